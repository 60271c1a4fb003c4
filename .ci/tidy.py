"""Runs clang-tidy on every core, and skips a source that has passed with the same headers, flags and checks.

    .ci/tidy.py BUILD SOURCE...

Run it from the project's root. The stamps of what has passed are in ~/.cache/inward/tidy.
"""

import functools
import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# From version 22 the checks pass over system headers, where older ones spend most of their time.
TIDY = "clang-tidy-22"
ROOT = Path.cwd()
STAMPS = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "inward" / "tidy"


def flags_by_source(build: Path) -> dict[Path, list[str]]:
    flags: dict[Path, list[str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        flags.setdefault(Path(entry["file"]).resolve(), words[1 : words.index("-o")])
    return flags


def outside_flags(source: Path) -> list[str]:
    """For what the main build does not compile: the fuzzers, and code that builds against an installation."""
    standard = "-std=c11" if source.suffix == ".c" else "-std=c++20"
    return [standard, *(f"-I{ROOT / folder}" for folder in ("sdk/include", "framework/include", "framework"))]


@functools.cache
def digest(file: str) -> bytes:
    return hashlib.sha256(Path(file).read_bytes()).digest()


def stamp_of(source: Path, flags: list[str]) -> Path | None:
    """None if the headers cannot be listed; clang-tidy will then say why."""
    compiler = "cc" if source.suffix == ".c" else "c++"
    rule = subprocess.run([compiler, *flags, "-M", source], capture_output=True, text=True, check=False)
    if rule.returncode != 0:
        return None
    headers = shlex.split(rule.stdout.replace("\\\n", " "))[1:]
    checks = [str(folder / ".clang-tidy") for folder in source.parents if (folder / ".clang-tidy").exists()]
    key = hashlib.sha256(" ".join([*flags, str(source)]).replace(str(ROOT), "").encode() + tidy_version())
    for file in (*headers, *checks, __file__):
        key.update(digest(file))
    return STAMPS / key.hexdigest()


@functools.cache
def tidy_version() -> bytes:
    return subprocess.check_output([TIDY, "--version"])


def check(source: Path, flags: list[str]) -> str:
    stamp = stamp_of(source, flags)
    if stamp and stamp.exists():
        return "unchanged"
    # The compiler's warnings are the build's to report.
    command = [TIDY, "--quiet", str(source), "--", *flags, "-w"]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode != 0:
        print(run.stdout or run.stderr, flush=True)
        return "failed"
    if stamp:
        stamp.touch()
    return "clean"


def main() -> int:
    known = flags_by_source(Path(sys.argv[1]))
    sources = [Path(name).resolve() for name in sys.argv[2:]]
    STAMPS.mkdir(parents=True, exist_ok=True)
    jobs = int(os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or len(os.sched_getaffinity(0)))
    with ThreadPoolExecutor(jobs) as pool:
        outcomes = list(pool.map(lambda file: check(file, known.get(file) or outside_flags(file)), sources))
    print(", ".join(f"{outcomes.count(outcome)} {outcome}" for outcome in ("clean", "unchanged", "failed")))
    return int("failed" in outcomes)


if __name__ == "__main__":
    sys.exit(main())
