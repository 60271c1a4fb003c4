"""A forked child solves, and dies of SIGTERM, whatever the other threads of its parent were doing."""

import contextlib
import multiprocessing
import signal
import subprocess
import sys
import threading
import time
import warnings

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import inward

pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")

FORK = multiprocessing.get_context("fork")
PATIENCE = 60  # seconds, for what takes milliseconds
DISC = {"grid": (24, 24), "domain": "0.2-(x-0.5)^2-(y-0.5)^2"}
RUNS = {
    "threads": {"equation": "eikonal", "grid": (96, 96), "rhs": "1+x*y"},
    "array": {"equation": "eikonal", **DISC, "out": "u.npy"},
    "picture": {"equation": "eikonal", **DISC, "out": "u.png"},
    "expression": {"equation": "expression:formula=slope-f", **DISC},
    "front": {"equation": "front:speed=1+0*kappa", **DISC},
    "table": {"equation": "curvature-function-classic:g=sqrt(s)", "grid": (8, 8)},
}


def solve(run, **more):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", inward.InwardWarning)
        return inward.solve(**run, **more).u


@contextlib.contextmanager
def solving_all_the_while(run):
    stop = threading.Event()

    def keep_solving():
        while not stop.is_set():
            inward.solve(**run, threads=4)

    thread = threading.Thread(target=keep_solving)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def solve_and_wait(run, pipe):
    pipe.send(solve(run))
    time.sleep(2 * PATIENCE)


@pytest.mark.filterwarnings("ignore::inward.InwardWarning")
@pytest.mark.parametrize("name", RUNS)
def test_a_child_that_is_forked_during_a_solve(name, forks=8):
    expected = solve(RUNS[name])
    with solving_all_the_while(RUNS[name]):
        for pause in np.random.default_rng(0).uniform(0, 0.01, forks):
            time.sleep(pause)
            near, far = FORK.Pipe()
            child = FORK.Process(target=solve_and_wait, args=(RUNS[name], far))
            child.start()
            far.close()
            try:
                assert near.poll(PATIENCE), "the child hangs"
                assert_array_equal(near.recv(), expected)
                child.terminate()
                child.join(PATIENCE)
                assert child.exitcode == -signal.SIGTERM
            finally:
                child.kill()


def every_command(threads):
    points = np.random.default_rng(1).normal(size=(700, 2)).round(1)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        solution = inward.solve("affine", **DISC, threads=threads)
        results = [
            solution.u,
            inward.distance(**DISC, signed=True, threads=threads).u,
            inward.flow("curvature", **DISC, times=0.01, threads=threads).u,
            inward.depth(points, threads=threads).pde_depth,
        ]
    return results, solution.report["threads"], [str(warning.message) for warning in caught]


def test_a_pool_after_a_solve_on_several_threads_has_the_same_bits_and_says_that_it_has_one():
    expected, threads, _ = every_command(4)
    assert threads == 4
    with FORK.Pool(2) as pool:
        asked, default = pool.map_async(every_command, [4, 0]).get(PATIENCE)
    for results, threads, _ in (asked, default):
        for result, same in zip(results, expected, strict=True):
            assert_array_equal(result, same)
        assert threads == 1
    assert any("forkserver" in message for message in asked[2])
    assert not any("forkserver" in message for message in default[2])


def test_a_parent_that_has_used_one_thread_leaves_its_children_all_of_theirs():
    script = """
import inward, os
inward.solve("eikonal", grid=(96, 96), threads=1)
if os.fork() == 0:
    print(inward.solve("eikonal", grid=(96, 96), threads=3).report["threads"], flush=True)
    os._exit(0)
os.wait()
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True, timeout=PATIENCE) == "3\n"
