"""What a user made with release 1 still works: problem files, reports, results, plugins and programs."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

KEPT = Path(__file__).resolve().parent / "kept"
RESULTS = KEPT / "results"
COMMANDS = {"grid": "solve", "volume": "solve", "cloud": "solve", "depth": "depth", "converge": "converge"}
# Columns that keep their place but not their values: a time, and what later versions find more exactly.
FREE_COLUMNS = {"seconds", "halfspace_depth", "rank", "outlier"}
# Ten times the default --tolerance, on results of size about 1. The record holds the bits.
NEAR = 1e-5


@pytest.fixture
def run(program, tmp_path, monkeypatch):
    """Runs `inward WORDS MORE...` in a folder with the kept problem files, and checks its exit status."""
    for file in (*KEPT.glob("*.conf"), KEPT / "table.csv"):
        shutil.copy(file, tmp_path)
    monkeypatch.chdir(tmp_path)

    def inward(words, *more, status=0):
        done = subprocess.run([program, *words.split(), *more], capture_output=True, text=True, timeout=300)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout

    return inward


def read_json(file):
    return json.loads(Path(file).read_text())


def assert_table_kept(name):
    """The old columns come first, with their names and their values."""
    old, new = (list(csv.reader(file.read_text().splitlines())) for file in (RESULTS / name, Path(name)))
    assert len(new) == len(old)
    for old_row, new_row in zip(old, new, strict=True):
        for column, was, now in zip(old[0], old_row, new_row[: len(old_row)], strict=True):
            if was != now and (old_row is old[0] or column not in FREE_COLUMNS):
                assert float(now) == pytest.approx(float(was), abs=NEAR), (name, column)


def assert_keys_kept(old, new, path=""):
    """Each key is still there, with a value of the same kind. The stages that are timed may change."""
    if isinstance(old, dict):
        for key in ["total"] if path.endswith("/timings") else old:
            assert key in new, f"{path}/{key}"
            assert_keys_kept(old[key], new[key], f"{path}/{key}")
    elif isinstance(old, list):
        assert isinstance(new, list), path
        for was, now in zip(old, new, strict=False):
            assert_keys_kept(was, now, path)
    elif old is not None:
        assert type(old) is type(new) or {type(old), type(new)} == {int, float}, path


@pytest.mark.parametrize("name", COMMANDS)
def test_a_problem_file_gives_the_old_result_and_report(run, name):
    run(f"{COMMANDS[name]} --config {name}.conf --report new.json")
    assert_table_kept(f"{name}.csv")
    assert_keys_kept(read_json(RESULTS / f"{name}.json"), read_json("new.json"))
    if name == "grid":
        assert_table_kept("grid-lines.csv")
        np.testing.assert_allclose(np.load("grid.npy"), np.load(RESULTS / "grid.npy"), atol=NEAR, strict=True)


@pytest.mark.parametrize("name", COMMANDS)
def test_an_old_report_repeats_its_run(run, name):
    Path("old.json").write_text((RESULTS / f"{name}.json").read_text().replace("/kept", os.getcwd()))
    run(f"{COMMANDS[name]} --config old.json --out {name}.csv")
    assert_table_kept(f"{name}.csv")


@pytest.mark.parametrize("result", ["grid.csv", "grid.npy", "volume.csv", "cloud.csv"])
def test_an_old_result_reads_back_as_a_field(run, result):
    run(f"solve --config {Path(result).stem}.conf --report new.json --exact", RESULTS / result)
    assert read_json("new.json")["errors"]["max"] < NEAR


def test_every_flag_is_still_offered(run):
    for line in (RESULTS / "flags.txt").read_text().splitlines():
        command, *flags = line.split()
        assert flags and set(flags) <= set(re.findall(r"--[a-z-]+", run(f"{command} --help"))), command


def test_every_plugin_still_takes_what_it_took(run):
    today = {(plugin["kind"], plugin["name"]): plugin for plugin in json.loads(run("plugins --json"))}
    for old in read_json(RESULTS / "plugins.json"):
        new = today[old["kind"], old["name"]]
        assert old.keys() <= new.keys()
        assert set(old["domains"]) <= set(new["domains"]) and set(old["provides"]) <= set(new["provides"])
        assert new["min_dimension"] <= old["min_dimension"]
        assert (new["max_dimension"] or np.inf) >= (old["max_dimension"] or np.inf)
        parameters = {parameter["name"]: parameter for parameter in new["parameters"]}
        for was in old["parameters"]:
            now = parameters[was["name"]]
            assert now["type"] == was["type"] and set(was.get("choices", ())) <= set(now.get("choices", ()))
            for end, sign in (("min", -1), ("max", 1)):
                assert now.get(end) is None or sign * now[end] >= sign * was[end], (old["name"], was)


def test_exit_statuses(run):
    run("solve --config grid.conf --report /dev/full", status=1)
    run("solve --equation absent --grid 8", status=2)
    run("solve --config grid.conf --solver jacobi --max-sweeps 1", status=3)


@pytest.mark.parametrize("headers", ["frozen", "current"])
def test_cpp_plugins(run, build, headers):
    """On the unit square. The bound is the width of a cell, which is also the mass of a row of them."""
    library = build / "tests" / "release" / f"plugins-{headers}.so"
    np.save("cloud.npy", (np.mgrid[:24, :24].reshape(2, -1).T + 0.5) / 24)
    for flags in (
        "anisotropic:stretch=2 --grid 24x24 --exact min(x/2,(1-x)/2,y,1-y)",
        "eikonal --stencil midpoints --grid 24x24 --exact min(x,1-x,y,1-y)",
        "eikonal --neighborhood quadrants --points cloud.npy --domain x-0.1 --boundary-values x --exact x",
        "tukey --integral sorted-masses --grid 24x24 --exact 2*min(x,1-x)*min(y,1-y)",
    ):
        run(f"solve --equation {flags} --report new.json --plugin-path", library)
        assert read_json("new.json")["errors"]["max"] < 1 / 24, flags


@pytest.mark.parametrize("headers", ["frozen", "current"])
def test_cpp_program(build, headers, tmp_path):
    subprocess.run([build / "tests" / "release" / f"program-{headers}"], cwd=tmp_path, check=True)


def test_python_program(build, tmp_path):
    environment = {**os.environ, "PYTHONPATH": str(build / "python")}
    subprocess.run([sys.executable, KEPT / "program.py"], cwd=tmp_path, env=environment, check=True)
