"""The tests import the package that PYTHONPATH names, and run the program that comes with it."""

import subprocess
from pathlib import Path

import pytest

import inward


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def program():
    return inward.prefix() / "bin" / "inward"


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command(program):
    """Runs `inward WORDS MORE...`, and checks its exit status."""

    def run(words, *more, status=0):
        done = subprocess.run([program, *words.split(), *more], capture_output=True, text=True, timeout=300)
        assert done.returncode == status, done.stderr
        return done

    return run
