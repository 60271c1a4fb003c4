"""inward beside the paper's own code and beside scikit-fmm."""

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
from .program import Flags, Program, Result, head, outcome, row, times

# The paper's code stops when no value changes by this much. inward gets the same number as --tolerance,
# where it bounds the error of the iteration, which is stricter.
TOLERANCE = 1e-5


def load(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        return None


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
    problem: Callable[..., Flags]
    theirs: Callable[..., tuple[float, float]]
    sizes: tuple[int, ...]  # for the default scheme to try
    stencil: str = "wide"


def cloud_case(equation: str, count: int, dimension: int) -> Case:
    problem = problems.tukey_cloud if equation == "tukey" else problems.eikonal_cloud
    theirs = partial(their_cloud, dimension=dimension, tukey=equation == "tukey")
    sizes = (125, 250, 500, 1000, 2000, 4000, 8000, 16000)
    return Case(
        f"{equation}, {count} points in {dimension}-D",
        equation,
        count,
        partial(problem, dimension=dimension),
        theirs,
        sizes,
    )


GRIDS = (12, 16, 24, 32, 48, 64, 96, 128)
CASES = [
    Case("tukey, 96²", "tukey", 96, problems.tukey_grid, their_tukey_grid, GRIDS, "ring:count=48"),
    Case("affine, 128²", "affine", 128, problems.affine, their_affine, GRIDS),
    cloud_case("tukey", 10000, 2),
    cloud_case("tukey", 10000, 3),
    cloud_case("eikonal", 8000, 2),
    cloud_case("eikonal", 16000, 3),
]


def first_to_reach(program: Program, case: Case, error: float) -> tuple[int, Result]:
    for size in case.sizes:
        flags = case.problem(case.equation, size) | {"tolerance": TOLERANCE}
        if program.once(flags).error <= error:
            return size, program.best(flags)
    raise RuntimeError(f"{case.name}: the default scheme does not reach the error {error}")


def paper(program: Program) -> None:
    code = load("monotonescheme")
    baseline = "monotonescheme" if code else "--solver jacobi (monotonescheme is not installed)"
    head(
        "The paper's code: time, mean error",
        "problem",
        baseline,
        "same scheme",
        "faster",
        "default scheme (size)",
        "faster",
    )
    same, default = [], []
    for case in CASES:
        flags = case.problem(f"{case.equation}-classic", case.size) | {
            "stencil": case.stencil,
            "tolerance": TOLERANCE,
        }
        if code:
            seconds, error = case.theirs(code, case.size)
        else:
            plain = program.once(flags | {"solver": "jacobi"})
            seconds, error = plain.seconds, plain.error
        ours = program.best(flags)
        size, best = first_to_reach(program, case, error)
        same.append(seconds / ours.seconds)
        default.append(seconds / best.seconds)
        cells = (
            outcome(ours.seconds, ours.error),
            times(same[-1]),
            f"{outcome(best.seconds, best.error)} ({size})",
        )
        row(case.name, outcome(seconds, error), *cells, times(default[-1]))
    row(
        "geometric mean",
        "",
        "",
        times(statistics.geometric_mean(same)),
        "",
        times(statistics.geometric_mean(default)),
    )


def ball_distance(size: int, dimension: int) -> Flags:
    exact = 0.48 - np.sqrt(((centres(size, dimension) - 0.5) ** 2).sum(axis=0))
    return {"equation": "eikonal", "grid": problems.grid(size, dimension), "domain": exact, "exact": exact}


def fmm(program: Program) -> None:
    """The distance inside a disc or ball. Both sides get the same array, and solve only inside."""
    code = load("skfmm")
    baseline = "scikit-fmm, first order" if code else "--solver jacobi (scikit-fmm is not installed)"
    head(
        "Fast marching: time, mean error",
        "problem",
        baseline,
        "same grid",
        "faster",
        "half the grid",
        "faster",
    )
    for size, dimension in ((1024, 2), (128, 3)):
        flags = ball_distance(size, dimension)
        if code:
            exact = flags["exact"]
            level, seconds = np.ma.masked_less(exact, -2 / size), math.inf
            for _ in range(3):
                start = time.perf_counter()
                u = code.distance(level, dx=1 / size, order=1)
                seconds = min(seconds, time.perf_counter() - start)
            error = float(np.abs(u - exact)[exact > 0].mean())
        else:
            plain = program.once(flags | {"solver": "jacobi"})
            seconds, error = plain.seconds, plain.error
        cells = [f"eikonal, {size}{'²³'[dimension - 2]}", outcome(seconds, error)]
        for ours in flags, ball_distance(size // 2, dimension):
            # Reading the exact solution is no part of the solve.
            taken = program.best({key: value for key, value in ours.items() if key != "exact"}).seconds
            cells += [outcome(taken, program.once(ours).error), times(seconds / taken)]
        row(*cells)
