"""The tests start real processes on this machine, and hold their results to those of a run without --mpi."""

import json
import os
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

# Open MPI reads these as it would its flags. They keep all traffic on this machine, and let more processes
# than cores take turns.
OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_segment_size": str(4 << 20),
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
}


@dataclass
class Run:
    stdout: str
    stderr: str
    u: np.ndarray | None
    report: dict | None

    @property
    def messages(self):
        return [line for line in self.stderr.splitlines() if line.startswith("inward:")]


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, value in OPEN_MPI.items():
        monkeypatch.setenv(name, value)


@pytest.fixture(scope="session")
def build():
    return Path(os.environ["INWARD_BUILD"])


@pytest.fixture
def command_line(build):
    """The words of `inward WORDS` on so many processes. With 0 it has no --mpi."""

    def words_of(words, processes):
        launcher = [os.environ["MPIEXEC"], "-n", str(processes)] if processes else []
        return [*launcher, build / "bin/inward", *shlex.split(words), *(["--mpi"] if processes else [])]

    return words_of


@pytest.fixture
def run(command_line):
    def run_one(words, processes=0, status=0, files=True):
        out, report = Path("u.npy"), Path("report.json")
        if files:
            out.unlink(missing_ok=True)
            report.unlink(missing_ok=True)
            words += f" --threads 2 --out {out} --report {report}"
        done = subprocess.run(command_line(words, processes), capture_output=True, text=True, timeout=200)
        assert done.returncode == status, done.stderr
        assert not list(Path().rglob(".inward-*"))
        return Run(
            done.stdout,
            done.stderr,
            np.load(out) if files and out.exists() else None,
            json.loads(report.read_text()) if files and report.exists() else None,
        )

    return run_one


@pytest.fixture
def agree():
    def check(many, one, tolerance=1e-6):
        """Each run is within the tolerance of the solution, as a share of its range."""
        finite = np.isfinite(one.u)
        assert many.u.shape == one.u.shape
        np.testing.assert_array_equal(many.u[~finite], one.u[~finite])
        assert np.abs(many.u[finite] - one.u[finite]).max() <= 2 * tolerance * np.ptp(one.u[finite])

    return check


@pytest.fixture
def same(run, agree):
    """Runs a command alone and on each number of processes, compares all, and gives the last run."""

    def compare(words, *counts):
        one = run(words)
        for processes in counts:
            many = run(words, processes)
            agree(many, one)
            assert many.report["mpi"]["processes"] == processes
            for key in ["options", "domain", "plugins", "warnings", "h", "neighbours", "directions"]:
                assert many.report[key] == one.report[key], key
            for key in ["u", "errors"]:
                assert many.report.get(key, {}) == pytest.approx(
                    one.report.get(key, {}), rel=1e-2, abs=1e-5
                ), key
            assert many.messages == one.messages
            assert many.stdout.count("solver") == 1
        return many

    return compare
