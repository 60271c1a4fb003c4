"""Each solve here would take hours. Its warning about the domain tells the test that it has begun."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

import inward

ENDLESS = {
    "equation": "affine-classic",
    "solver": "jacobi",
    "grid": "400x400",
    "domain": "(x-0.5)^2 + (y-0.5)^2 - 0.01",
}
PRELUDE = f"""
import os, signal, sys, threading, time, warnings
sys.path.insert(0, {str(inward.prefix().parent)!r})
import inward
signal.signal(signal.SIGINT, signal.default_int_handler)
begun = threading.Event()
warnings.showwarning = lambda *_: begun.set()
def endless():
    inward.solve(**{ENDLESS}, out="u.npy")
"""


# The same, with F_h in Python. Sweeps alone would take hours too.
IN_PYTHON = """
def endless():
    def curvature(x, p, t):
        if t.size > 100:
            begun.set()
        return x.bend(p, t) - x.rhs()
    inward.solve(curvature, grid=(400, 400), solver="jacobi", out="u.npy")
"""
either_kind = pytest.mark.parametrize("equation", ["", IN_PYTHON], ids=["plugin", "function"])


def run_python(script):
    done = subprocess.run(
        [sys.executable, "-c", PRELUDE + script], capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_the_program_and_leaves_earlier_results(command, program, number):
    outputs = ["--out", "u.npy", "--out", "u.png", "--report", "report.json"]
    command("solve --equation eikonal --grid 16x16", *outputs)
    earlier = files()
    with subprocess.Popen(
        [program, "solve", *(f"--{key}={value}" for key, value in ENDLESS.items()), *outputs],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    ) as process:
        try:
            assert b"convex" in process.stderr.readline()
            process.send_signal(number)
            assert process.wait(timeout=120) in (-number, 128 + number)
        finally:
            process.kill()
    assert files() == earlier


@either_kind
def test_another_thread_runs_during_a_solve_and_its_ctrl_c_stops_it(equation):
    Path("u.npy").write_text("earlier")
    printed = run_python(
        equation
        + """
def interrupt():
    begun.wait()
    time.sleep(0.3)
    os.kill(os.getpid(), signal.SIGINT)
threading.Thread(target=interrupt).start()
try:
    endless()
except KeyboardInterrupt:
    print(inward.solve("eikonal", grid=(4, 3)).u.shape)
"""
    )
    assert printed == "(4, 3)\n"
    assert files() == {"u.npy": b"earlier"}


@either_kind
def test_python_can_exit_while_a_daemon_thread_solves(equation):
    start = "threading.Thread(target=endless, daemon=True).start(); print(begun.wait())"
    assert run_python(equation + start) == "True\n"
