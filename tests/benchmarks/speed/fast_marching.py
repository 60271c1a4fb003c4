"""inward beside the fast-marching codes. All are called from Python, on one thread, and timed alike."""

import importlib
import math
import statistics
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .problems import Array
from .program import Program, duration, head, row, times

Solvers = dict[str, Callable[[], Array]]
RUNS = 5


@dataclass
class Case:
    name: str
    solvers: Solvers
    exact: Array | None = None


def centres(shape: tuple[int, ...]) -> Array:
    return (np.indices(shape) + 0.5) / shape[0]


def inside_ball(shape: tuple[int, ...]) -> Case:
    """Only scikit-fmm starts from a shape. Its mask lets it skip the outside, as inward does."""
    inward, skfmm = map(importlib.import_module, ("inward", "skfmm"))
    h, exact = 1 / shape[0], 0.48 - np.sqrt(((centres(shape) - 0.5) ** 2).sum(axis=0))
    masked = np.ma.masked_less(exact, -2 * h)
    solvers = {
        "inward": lambda: inward.solve("eikonal", domain=exact, spacing=h, quasiconcave=False, threads=1).u,
        "scikit-fmm": lambda: skfmm.distance(masked, dx=h),
    }
    return Case("disc" if len(shape) == 2 else "ball", solvers, np.where(exact > 0, exact, np.nan))


def from_point(name: str, speed: Array, node: tuple[int, ...], exact: Array | None = None) -> Case:
    """Each gets its arrays made beforehand. A speed of 0 is a wall, for which two peers need a low speed."""
    inward, skfmm, eikonalfm, pyekfmm = map(
        importlib.import_module, ("inward", "skfmm", "eikonalfm", "pyekfmm")
    )
    h, level, slow = 1 / speed.shape[0], np.ones(speed.shape), np.maximum(speed, 1e-6)
    level[node] = 0
    with np.errstate(divide="ignore"):
        rhs = 1 / speed
    masked = np.ma.masked_where(speed == 0, level) if (speed == 0).any() else level
    single, place = slow.astype(np.float32).flatten(order="F"), h * np.array((*node, 0)[:3])
    axes = {axis: [0, h, count] for axis, count in zip(("ax", "ay", "az"), (*speed.shape, 1), strict=False)}
    flags = {"spacing": h, "quasiconcave": False, "edges": "open", "threads": 1}
    solvers = {
        "inward": lambda: inward.solve("eikonal", domain=level, rhs=rhs, **flags).u,
        "pyekfmm": lambda: pyekfmm.eikonal(single, place, order=2, verb=0, **axes).reshape(
            speed.shape, order="F"
        ),
        "eikonalfm": lambda: eikonalfm.fast_marching(slow, node, (h,) * speed.ndim, 2),
        "scikit-fmm": lambda: skfmm.travel_time(masked, slow, dx=h),
    }
    return Case(name, solvers, exact)


def cases() -> Iterator[tuple[str, Case]]:
    for shape in (1024, 1024), (128, 128, 128):
        size, x = f"{shape[0]}{'²³'[len(shape) - 2]}", centres(shape)
        yield size, inside_ball(shape)

        speed, node = 1 + 2 * x[-1], tuple(count // 2 for count in shape)
        squared = sum((axis - axis[node]) ** 2 for axis in x)
        yield (
            size,
            from_point("linear speed", speed, node, np.arccosh(1 + 2 * squared / (speed * speed[node])) / 2),
        )
        yield (
            size,
            from_point("rough speed", np.exp(0.5 * np.random.default_rng(1).standard_normal(shape)), node),
        )

        # Fifteen walls, two cells thick, with a gap at one end and then at the other.
        band, within = np.divmod(np.indices(shape)[0], shape[0] // 16)
        walls = (band > 0) & (within < 2) & np.where(band % 2 == 0, x[1] > 0.06, x[1] < 0.94)
        yield size, from_point("maze", 1.0 - walls, (2,) * len(shape))

        # A wall that winds five times round the source.
        radius = np.hypot(x[0] - 0.5, x[1] - 0.5)
        turns = 10 * radius - np.arctan2(x[1] - 0.5, x[0] - 0.5) / (2 * math.pi)
        yield size, from_point("spiral", 1.0 - ((turns % 1 < 0.2) & (radius > 0.03) & (radius < 0.46)), node)
    speed = np.load(Path(__file__).parents[3] / "examples/data/marmousi2.npy").astype(np.float64)
    yield "281 × 1361", from_point("Marmousi2", speed, (0, speed.shape[1] // 2))


def fast_marching(_: Program) -> None:
    names = "inward", "pyekfmm", "eikonalfm", "scikit-fmm"
    head("Fast marching: time, mean error", "problem", *names, "faster than the quickest")
    warnings.simplefilter("ignore")
    ratios = []
    for size, case in cases():
        seconds, cells = dict.fromkeys(case.solvers, math.inf), {}
        # In turns, since a virtual machine's speed drifts.
        for _run in range(RUNS):
            for name, solver in case.solvers.items():
                start = time.perf_counter()
                u = solver()
                seconds[name] = min(seconds[name], time.perf_counter() - start)
                error = (
                    "" if case.exact is None else f", {np.nanmean(np.abs(np.asarray(u) - case.exact)):.1e}"
                )
                cells[name] = duration(seconds[name]) + error
        ours = seconds.pop("inward")
        ratios.append(min(seconds.values()) / ours)
        row(f"{case.name}, {size}", *(cells.get(name, "") for name in names), times(ratios[-1]))
    row("geometric mean", *[""] * len(names), times(statistics.geometric_mean(ratios)))
