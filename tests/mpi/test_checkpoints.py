"""A run that stopped goes on from its checkpoint, on another number of processes."""

from pathlib import Path

import numpy as np
import pytest

SHAPE = "--grid 131x117 --box -1:1 --domain '0.8 - x^2 - 1.7*y^2'"


@pytest.mark.parametrize(
    "words",
    [
        "solve --equation eikonal --quasiconcave off --edges open --grid 200x180 --domain 'x+y-0.1'",
        f"solve --equation eikonal-classic {SHAPE}",
        f"solve --equation tukey {SHAPE}",
        f"solve --equation curvature {SHAPE}",
        "solve --equation affine-classic --grid 45x41",
    ],
)
def test_each_solver_goes_on_from_where_it_stopped(run, agree, words):
    whole = run(words, 3)
    sweeps = whole.report["sweeps"]
    run(f"{words} --checkpoint saved --max-sweeps {max(1, int(0.6 * sweeps))}", 3, status=3)
    rest = run(f"{words} --checkpoint saved", 2)
    assert rest.report["stages"][0]["start"] == "checkpoint"
    assert rest.report["sweeps"] < sweeps
    agree(rest, run(words))


def test_the_finished_solves_of_a_command_are_not_made_again(run, agree):
    words = f"distance {SHAPE} --signed --order 2 --speed 2+x"
    first = run(f"{words} --checkpoint saved", 2)
    Path("saved/solve-4.npy").unlink()
    again = run(f"{words} --checkpoint saved", 5)
    assert [stage["sweeps"] > 0 for stage in again.report["stages"]] == [False, False, False, True]
    agree(again, first)


def test_the_checkpoint_of_another_problem_is_refused_and_kept(run):
    speed = np.ones((30, 30))
    np.save("speed.npy", speed)
    words = "distance --speed speed.npy --checkpoint saved --source"
    run(f"{words} 3,3", 2)
    saved = Path("saved/solve-1.npy").read_bytes()
    assert "other options" in run(f"{words} 4,4", 2, status=2).messages[0]
    speed[29, 29] = 2
    np.save("speed.npy", speed)
    assert "other options" in run(f"{words} 3,3", 2, status=2).messages[0]
    assert Path("saved/solve-1.npy").read_bytes() == saved
    assert np.load("saved/solve-1.npy").shape == (30, 30)


def test_the_checkpoint_of_a_plugin_that_has_since_changed_is_refused(run, build):
    binary = (build / "tests/release/plugins-frozen.so").read_bytes()
    Path("mine.so").write_bytes(binary)
    Path("copy.so").write_bytes(binary)
    words = "solve --equation anisotropic:stretch=2 --grid 20x20 --checkpoint saved --plugin-path"
    run(f"{words} mine.so", 2)
    assert run(f"{words} copy.so", 3).report["sweeps"] == 0
    Path("mine.so").write_bytes(binary + b"\0")
    assert "or plugins" in run(f"{words} mine.so", 2, status=2).messages[0]


def test_a_checkpoint_needs_mpi(run):
    assert "needs --mpi" in run("solve --equation eikonal --grid 9x9 --checkpoint saved", status=2).stderr
