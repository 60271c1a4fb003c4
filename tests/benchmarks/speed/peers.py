"""inward beside the paper's own code."""

import importlib
import math
import os
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from . import problems
from .problems import Array
from .program import Program, head, outcome, row, times

# The paper's code stops when no value changes by this much. inward gets the same number as --tolerance,
# which is measured against the lift, and so is stricter.
TOLERANCE = 1e-5


@contextmanager
def silenced() -> Iterator[None]:
    """The paper's code prints from C++."""
    kept = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


@silenced()
def iterate(make: Callable[[], Any], exact: Array, unknown: Any) -> tuple[float, float]:
    start = time.perf_counter()
    solver, u = make(), np.zeros(exact.shape)
    change = math.inf
    while change >= TOLERANCE:
        before = u.copy()
        solver.iterate(u)
        change = np.abs(u - before).max()
    return time.perf_counter() - start, float(np.abs(u - exact)[unknown].mean())


def centres(size: int, dimension: int = 2) -> Array:
    return (np.indices((size,) * dimension) + 0.5) / size


def square_depth(x: Array, y: Array) -> Array:
    depth: Array = 2 * np.minimum(x, 1 - x) * np.minimum(y, 1 - y)
    return depth


def their_tukey_grid(code: Any, size: int) -> tuple[float, float]:
    density = np.ones((size, size))
    # Its ring has 8 directions for each unit of this number.
    return iterate(lambda: code.Tukey2DSolver(density, 6), square_depth(*centres(size)), density > 0)


def their_affine(code: Any, size: int) -> tuple[float, float]:
    x, y = centres(size) - 0.5
    s2 = ((problems.COS * x + problems.SIN * y) / 0.45) ** 2 + (
        (problems.COS * y - problems.SIN * x) / 0.25
    ) ** 2
    steps = [(i, j) for i in range(-3, 4) for j in range(-3, 4) if math.gcd(i, j) == 1]
    steps.sort(key=lambda step: math.atan2(*step))
    exact, rhs = 0.75 * (0.45 * 0.25) ** (2 / 3) * (1 - s2 ** (2 / 3)), 1.0 * (s2 < 1)
    return iterate(lambda: code.Affine2DSolver(rhs, np.array(steps, np.int32), 3), exact, s2 < 1)


def their_cloud(code: Any, count: int, dimension: int, tukey: bool) -> tuple[float, float]:
    points = (
        problems.ball_points(count) if tukey and dimension == 3 else problems.cube_points(count, dimension)
    )
    r = np.linalg.norm(points - 0.5, axis=1)
    depth = 0.4 - r if tukey and dimension == 3 else np.minimum(points, 1 - points).min(axis=1)
    exact = depth - problems.STRIP
    if tukey:
        exact = square_depth(*points.T) if dimension == 2 else math.pi * (0.4 - r) ** 2 * (0.8 + r) / 3
    k = 30 if tukey else 20
    held = []  # it keeps pointers into its arguments

    def make() -> Any:
        lengths, rows = cKDTree(points).query(points, k + 1, workers=-1)
        starts, boundary = np.arange(count + 1) * k, np.flatnonzero(depth <= problems.STRIP)
        held.extend(
            [points, lengths[:, 1:].ravel(), rows[:, 1:].ravel().astype(np.int32), starts.astype(np.int32)]
        )
        held.extend([np.ones(count), boundary.astype(np.int32)])
        return (
            code.TukeyGraph(*held, "square" if dimension == 2 else "circle")
            if tukey
            else code.EikonalGraph(*held)
        )

    return iterate(make, exact, depth > problems.STRIP)


@dataclass
class Case:
    name: str
    equation: str
    size: int
    problem: Callable[..., dict[str, Any]]
    theirs: Callable[..., tuple[float, float]]
    stencil: str = "wide"


def cloud_case(equation: str, count: int, dimension: int) -> Case:
    problem = problems.tukey_cloud if equation == "tukey" else problems.eikonal_cloud
    theirs = partial(their_cloud, dimension=dimension, tukey=equation == "tukey")
    return Case(
        f"{equation}, {count} points in {dimension}-D",
        equation,
        count,
        partial(problem, dimension=dimension),
        theirs,
    )


CASES = [
    Case("tukey, 96²", "tukey", 96, problems.tukey_grid, their_tukey_grid, "ring:count=48"),
    Case("affine, 128²", "affine", 128, problems.affine, their_affine),
    cloud_case("tukey", 10000, 2),
    cloud_case("tukey", 10000, 3),
    cloud_case("eikonal", 8000, 2),
    cloud_case("eikonal", 16000, 3),
]


def paper(program: Program) -> None:
    code = importlib.import_module("monotonescheme")
    head("The paper's code: time, mean error", "problem", "monotonescheme", "inward, same scheme", "faster")
    ratios = []
    for case in CASES:
        flags = case.problem(f"{case.equation}-classic", case.size)
        # Once each, since the paper's code takes minutes. Before that, a run loads the files of each.
        case.theirs(code, 16 if case.size < 1000 else 1000)
        program.once(flags)
        seconds, error = case.theirs(code, case.size)
        ours = program.once(flags | {"stencil": case.stencil, "tolerance": TOLERANCE})
        ratios.append(seconds / ours.seconds)
        row(case.name, outcome(seconds, error), outcome(ours.seconds, ours.error), times(ratios[-1]))
    row("geometric mean", "", "", times(statistics.geometric_mean(ratios)))
