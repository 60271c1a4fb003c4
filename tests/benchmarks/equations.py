"""The times of equations in Python. tests/benchmarks/equations runs this."""

import sys
import time
import warnings
from typing import Any

import numpy as np

import inward

QUICK = "--quick" in sys.argv
ELLIPSE = "1 - (x/0.95)^2 - (y/0.7)^2"
# Each with its size, and the shipped equation that has the same scheme.
CASES: list[tuple[str, int, Any, str]] = [
    ("`x.slope(p, t) - x.rhs()`", 256, lambda x, p, t: x.slope(p, t) - x.rhs(), "eikonal-classic"),
    ("`x.bend(p, t) - x.rhs()`", 128, lambda x, p, t: x.bend(p, t) - x.rhs(), "curvature-classic"),
    ("the speed law `np.cbrt(x.kappa())`", 128, lambda x: np.cbrt(x.kappa()), "affine"),
]


def seconds(equation: Any, size: int) -> float:
    times = []
    for _ in range(1 if QUICK else 3):
        start = time.perf_counter()
        inward.solve(equation, grid=(size, size), box=(-1, 1), domain=ELLIPSE, threads=1)
        times.append(time.perf_counter() - start)
    return min(times)


warnings.simplefilter("ignore", inward.InwardWarning)
print("| in Python | grid | seconds | in C++ | seconds |\n| --- | --- | --- | --- | --- |")
for text, size, function, shipped in CASES:
    print(
        f"| {text} | {size}² | {seconds(function, size):.2f} | `{shipped}` | {seconds(shipped, size):.2f} |"
    )
