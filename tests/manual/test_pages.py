"""Runs each page of the manual with the `inward` on PATH. CONTRIBUTING.md has the rules."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted(ROOT.glob("*.md")) + sorted(ROOT.glob("docs/*.md"))
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)

BLOCK = re.compile(r"^```([^\n]*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
FILE_NAME = re.compile(r"(?://|#) (\S+\.\w+): ")
# No theory gives this bound: it only pins today's errors.
MOST_RELATIVE_ERROR = 0.005


def blocks_of(page):
    blocks = BLOCK.findall(page.read_text())
    assert all(language for language, _ in blocks), "each code block must name its language"
    return [(language, code) for language, code in blocks if not language.endswith(" no-run")]


def shell_script(blocks):
    lines = []
    for language, code in blocks:
        if language == "sh":
            lines.append(code)
        elif name := FILE_NAME.match(code):
            lines.append(f"printf %s {shlex.quote(code)} >{name[1]}")
    return "\n".join(lines)


def output_of(command, folder):
    environment = {**os.environ, "MPLBACKEND": "agg", "INWARD_PLUGIN_PATH": ""}
    if shutil.which("ccache"):
        environment["CMAKE_CXX_COMPILER_LAUNCHER"] = "ccache"
    done = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stdout
    return done.stdout


@each_page
def test_the_examples_run_and_print_what_the_page_shows(page, tmp_path):
    prefix = Path(shutil.which("inward")).parents[1]
    (tmp_path / "build").symlink_to(prefix)
    (tmp_path / "examples").symlink_to(prefix / "share/doc/inward/examples")
    blocks = blocks_of(page)

    script = shell_script(blocks)
    output = output_of(["bash", "-euo", "pipefail", "-c", script], tmp_path)
    errors = [float(figure) for figure in re.findall(r"^error .* relative L1 ([^,]+),", output, re.MULTILINE)]
    assert len(errors) == len(re.findall(r"^inward solve (?:.|\\\n)*--exact", script, re.MULTILINE)), output
    assert all(error < MOST_RELATIVE_ERROR for error in errors), output

    if python := "\n".join(code for language, code in blocks if language == "python"):
        output += output_of([sys.executable, "-W", "error::UserWarning", "-c", python], tmp_path)

    for language, shown in blocks:
        if language == "text":
            pattern = f"...{shown.strip().replace('…', '...')}..."
            assert doctest.OutputChecker().check_output(pattern, output, doctest.ELLIPSIS), shown + output


def prose_of(page):
    return BLOCK.sub("", page.read_text())


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_of(page):
    """The file and the anchor of each link or picture within the project."""
    targets = re.findall(r'(?:\]\(|<img src=")([^)"\s]+)', re.sub(r"`[^`]*`", "", prose_of(page)))
    parts = [target.partition("#") for target in targets if "://" not in target]
    return [((page.parent / file).resolve() if file else page, anchor) for file, _, anchor in parts]


@each_page
def test_each_link_leads_to_a_file_and_a_heading(page):
    broken = [
        (file, anchor)
        for file, anchor in links_of(page)
        if not file.exists() or (anchor and anchor not in anchors_of(file))
    ]
    assert not broken


def test_the_readme_links_to_every_page():
    readme = ROOT / "README.md"
    assert set(PAGES) - {file for file, _ in links_of(readme)} == {readme}
