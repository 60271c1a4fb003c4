"""Whatever goes wrong on one process ends them all, with one message and no partial result."""

import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

DISC = "solve --equation eikonal --grid 40x40"


def only_message(done):
    (message,) = done.messages
    assert done.u is None and not done.stdout.count("solver")
    return message


def test_a_bad_value_in_the_last_block_is_named_as_by_one_process(run):
    f = np.ones((40, 40))
    f[37, 38] = f[38, 3] = np.nan
    np.save("f.npy", f)
    for words in [f"{DISC} --rhs f.npy", f"{DISC} --rhs 'x > 0.9 && y > 0.9 ? -1 : 1'"]:
        assert only_message(run(words, 4, status=2)) == only_message(run(words, status=2))
    assert "--speed is NaN" in only_message(run("distance --speed f.npy --source 1,1", 4, status=2))


def test_a_plugin_that_fails_on_one_process_ends_all(run):
    words = "solve --equation 'expression:formula=slope-f+0*sqrt(0.9-x)' --grid 40x40"
    assert "expression" in only_message(run(words, 3, status=2))
    assert "expression" in only_message(run(words, status=2))


def test_a_run_that_does_not_converge_leaves_only_its_report(run):
    done = run("solve --equation affine --grid 60x60 --max-sweeps 2", 2, status=3)
    assert "did not converge" in only_message(done)
    assert done.report["converged"] is False


@pytest.mark.parametrize(
    "words, cause",
    [
        ("depth table.csv", "runs in one process"),
        ("flow --equation curvature --grid 20x20 --domain x-0.5 --times 1", "runs in one process"),
        ("solve --equation eikonal --points f.npy", "cloud"),
        (f"{DISC} --out u.png", "pictures"),
        (f"{DISC} --out -", ".npy"),
        ("distance --grid 9x9 --source 0,0 --targets f.npy --paths p.csv", "--targets needs the whole grid"),
        (f"{DISC} --rhs f.csv", "f.csv is no .npy file"),
        (f"{DISC} --rhs f.npy", "has shape 30x40, but the grid is 40x40"),
        ("solve --equation eikonal --rhs short.npy", "cut short"),
        ("solve --equation eikonal --rhs missing.npy", "cannot read missing.npy"),
        ("solve --equation eikonal --rhs f.npy --out f.npy", "it is the input"),
        (f"{DISC} --gird 3", "did you mean"),
    ],
)
def test_what_cannot_be_done_is_refused_once(run, words, cause):
    np.save("f.npy", np.ones((30, 40)))
    np.savetxt("f.csv", np.ones((40, 40)))
    Path("short.npy").write_bytes(Path("f.npy").read_bytes()[:-8])
    assert cause in only_message(run(words, 2, status=2, files=False))


def test_a_write_that_fails_on_one_process_keeps_the_earlier_result(command_line):
    """Only the last block lies beyond the limit on file size, which leaves room for MPI's shared memory."""
    Path("u.npy").write_text("earlier")
    launcher, n, count, *program = command_line("distance --grid 1100x1100 --source 0,0 --out u.npy", 2)
    limited = ["sh", "-c", 'ulimit -f 16384 && exec "$@"', "sh"]
    done = subprocess.run(
        [launcher, n, count, *limited, *program], capture_output=True, text=True, timeout=100
    )
    assert done.returncode == 1 and done.stderr.count("inward: cannot write u.npy") == 1
    assert os.listdir() == ["u.npy"] and Path("u.npy").read_text() == "earlier"


def children_of(pid):
    tasks = Path(f"/proc/{pid}/task").iterdir()
    return [int(child) for task in tasks for child in (task / "children").read_text().split()]


@pytest.mark.parametrize("victim", [0, -1])
def test_a_killed_process_leaves_no_hang_and_a_checkpoint_that_serves(
    command_line, run, agree, victim, monkeypatch
):
    """It is killed while a checkpoint is written, which is most of the time."""
    monkeypatch.delenv("OMPI_MCA_odls_base_sigkill_timeout")
    words = "solve --equation eikonal-classic --solver sweep --grid 150x140"
    saving = "--checkpoint saved --checkpoint-seconds 0"
    job = subprocess.Popen(command_line(f"{words} {saving} --out u.npy", 3), stderr=subprocess.DEVNULL)
    while not Path("saved/solve-1.npy").exists():
        assert job.poll() is None
        time.sleep(0.002)
    os.kill(children_of(job.pid)[victim], signal.SIGKILL)
    assert job.wait(timeout=60) != 0
    assert os.listdir() == ["saved"]
    for leftover in Path("saved").glob(".inward-*"):  # if the root died before the others knew its name
        assert leftover.stat().st_size <= 256
        leftover.unlink()
    agree(run(f"{words} --checkpoint saved", 2), run(words))


def test_a_build_without_mpi_says_how_to_get_it(build):
    shutil.copytree(build / "bin", "bin")
    shutil.copytree(build / "lib/inward", "lib/inward")
    assert subprocess.run(["bin/inward", *DISC.split()], capture_output=True).returncode == 0
    done = subprocess.run(["bin/inward", *DISC.split(), "--mpi"], capture_output=True, text=True)
    assert done.returncode == 2 and "libopenmpi-dev" in done.stderr


def test_no_mpi_library_is_loaded_without_the_flag(run, monkeypatch):
    monkeypatch.setenv("LD_DEBUG", "files")
    assert "libmpi" not in run(DISC).stderr
    assert "libmpi" in run(f"{DISC} --mpi").stderr
