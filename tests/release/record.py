"""Runs the cases of cases.txt. As a program, it writes the record of a build: record.py BUILD FILE"""

import configparser
import ctypes
import hashlib
import itertools
import json
import platform
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from inputs import write_inputs

HERE = Path(__file__).resolve().parent
SAMPLES = 12


def read_ini(name):
    ini = configparser.ConfigParser(interpolation=None, delimiters="=")
    ini.read_string((HERE / name).read_text())
    return ini


def cases():
    for line in (HERE / "cases.txt").read_text().splitlines():
        if line and not line.startswith("#"):
            choices = [part.split("|") for part in re.split("[{}]", line)]
            yield from ("".join(parts).strip() for parts in itertools.product(*choices))


def solve(program, folder, case):
    """u as a flat array, and the report. The folder holds the inputs."""
    equation, problem, *flags = case.split()
    words = ["--equation", equation, *shlex.split(read_ini("problems.ini")["problems"][problem]), *flags]
    command = [program, "solve", *words, "--threads", "2", "--out", "u.npy", "--report", "report.json"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, f"inward solve {shlex.join(words)}\n{done.stderr}"
    return np.load(folder / "u.npy").ravel(), json.loads((folder / "report.json").read_text())


def digest(values):
    return hashlib.sha256(np.asarray(values, "<f8").tobytes()).hexdigest()[:16]


def entry(case, u, report):
    """The samples are spread evenly over the distinct values of u, from the least to the greatest."""
    finite = np.flatnonzero(np.isfinite(u))
    distinct = finite[np.unique(u[finite], return_index=True)[1]]
    nodes = distinct[np.linspace(0, len(distinct) - 1, SAMPLES).round().astype(int)]
    return {
        "case": case,
        "hash": digest(u),
        "sweeps": report["sweeps"],
        "residual": report["residual"],
        "infinite": len(u) - len(finite),
        "mean": float(f"{u[finite].mean():.12g}"),
        "samples": {int(node): float(f"{u[node]:.12g}") for node in nodes},
    }


def arithmetic(program):
    """What the bits depend on. glibc picks its functions by the processor, so its version is not enough."""
    libm = ctypes.CDLL("libm.so.6")
    values = []
    for name in "exp log pow sin cos tan acos atan2 cbrt erfc hypot".split():
        function = ctypes.CFUNCTYPE(*[ctypes.c_double] * 3)((name, libm))
        values += [function(i / 5003, 1 / 3) for i in range(1, 5003)]
    marks = re.findall(rb"(GCC|clang)(?:: \([^)]*\)| version) (\d+\.\d+)", Path(program).read_bytes())
    compilers = sorted({b" ".join(mark).decode() for mark in marks})
    return {"processor": platform.machine(), "compiler": ", ".join(compilers), "libm": digest(values)}


def main():
    program = Path(sys.argv[1]).resolve() / "bin" / "inward"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_inputs(folder)
        lines = [arithmetic(program), *(entry(case, *solve(program, folder, case)) for case in cases())]
    Path(sys.argv[2]).write_text("".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines))


if __name__ == "__main__":
    main()
