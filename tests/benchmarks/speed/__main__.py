import sys
import tempfile
from pathlib import Path

from . import accuracy, fast_marching, own, peers, release
from .program import Program

PARTS = {
    "accuracy": accuracy.accuracy,
    "paper": peers.paper,
    "fmm": fast_marching.fast_marching,
    "release": release.release,
    "jacobi": own.jacobi,
    "threads": own.threads,
    "vectors": own.vectors,
    "plugins": own.plugins,
    "growth": own.growth,
    "start": own.start,
    "large": own.large,
    "limits": own.limits,
}

build, *names = sys.argv[1:]
if unknown := set(names) - set(PARTS):
    sys.exit(f"There is no part {', '.join(sorted(unknown))}; the parts are {', '.join(PARTS)}.")
with tempfile.TemporaryDirectory() as folder:
    for name in names or PARTS:
        PARTS[name](Program(Path(build), Path(folder)))
