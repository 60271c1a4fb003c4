"""The errors and times of inward.flow, beside SimpleITK's CurvatureFlow. tests/benchmarks/flow runs this."""

import importlib
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import flow_shapes as shapes
import numpy as np
from flow_shapes import Array, Curve

import inward

QUICK = "--quick" in sys.argv
HORSE = Path(__file__).resolve().parents[2] / "examples/data/horse.png"
T = TypeVar("T")


def timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def flow(equation: str, level: Array, times: Any, spacing: float, order: int = 2) -> inward.Flow:
    return inward.flow(equation, domain=level, times=times, spacing=spacing, order=order, threads=1)


def head(*columns: str) -> None:
    print(f"\n| {' | '.join(columns)} |\n|{' --- |' * len(columns)}")


def petals() -> None:
    itk = importlib.import_module("SimpleITK")
    itk.ProcessObject.SetGlobalDefaultNumberOfThreads(1)

    def peer(level: Array, cells: float) -> Array:
        # Steps of h^2 / 4, where its default is h^2 / 20.
        steps = int(np.ceil(4 * cells))
        u: Array = itk.GetArrayFromImage(
            itk.CurvatureFlow(itk.GetImageFromArray(level), cells / steps, steps)
        )
        return u

    tracked = shapes.tracked_petals(0.004)
    head("grid", "solver", "largest gap in cells", "seconds")
    for n in (128,) if QUICK else (256, 512):
        level = shapes.petals(n)
        runs = {
            f"inward, order {k}": timed(partial(flow, "curvature", level, 0.004, 1 / n, k)) for k in (1, 2)
        }
        results = {name: (found.u[0], seconds) for name, (found, seconds) in runs.items()}
        results["SimpleITK"] = timed(partial(peer, level, 0.004 * n * n))
        for name, (u, seconds) in results.items():
            gap = shapes.gaps(shapes.crossings(u), tracked).max() * n
            print(f"| {n}² | {name} | {gap:.4f} | {seconds:.2f} |")


def area() -> None:
    n = 128 if QUICK else 256
    r = np.hypot(*(shapes.nodes(n, n) - 0.5))
    cases = {"spiral": (shapes.spiral(n), 1 / n), "ring": (np.minimum(r - 0.3, 0.45 - r), 1 / n)}
    if not QUICK:
        cases["horse"] = inward.distance(HORSE, signed=True).u, 1
    head("shape", "order", "largest error of the area", "error of the time of vanishing", "seconds")
    for name, (level, h) in cases.items():
        first = flow("curvature", level, 0, h).sizes
        assert first is not None
        hole = np.pi * 0.3**2 if name == "ring" else 0
        life = (first[0] + hole) / (2 * np.pi)
        times = np.linspace(0, 1.05 * life, 43)
        exact = np.clip(2 * np.pi * (life - times), 0, first[0])
        for order in 1, 2:
            found, seconds = timed(partial(flow, "curvature", level, times, h, order))
            assert found.sizes is not None and found.vanished is not None
            errors = np.abs(found.sizes - exact).max() / first[0], abs(found.vanished / life - 1)
            print(f"| {name} | {order} | {errors[0]:.2%} | {errors[1]:.2%} | {seconds:.1f} |")


def outline(front: list[inward.Contour]) -> Curve:
    curve: Curve = max((contour.points for contour in front), key=len) @ np.array([1, 1j])
    return curve


def affine() -> None:
    n = 64 if QUICK else 256
    turn = np.exp(-0.4j)
    z = (np.tensordot([1, 1j], shapes.nodes(n, n), 1) - 0.5 - 0.5j) * turn
    level, life = 1 - (z.real / 0.4) ** 2 - (z.imag / 0.2) ** 2, 0.75 * 0.08 ** (2 / 3)
    head("order", "ellipse: largest error of its size, at half its life", "error of the time of vanishing")
    for order in 1, 2:
        found = flow("affine", level, [life / 2, 2 * life], 1 / n, order)
        z = (outline(found.fronts[0]) - 0.5 - 0.5j) * turn
        error = np.abs(np.hypot(z.real / 0.4, z.imag / 0.2) / 0.5**0.75 - 1).max()
        print(f"| {order} | {error:.2%} | {abs((found.vanished or 0) / life - 1):.2%} |")

    # Each row moves half a pixel further than the one above.
    horse = inward.distance(HORSE, signed=True).u
    horse = np.pad(horse, ((0, 0), (0, len(horse) // 2)), mode="edge")
    columns = np.arange(horse.shape[1])
    sheared = np.array([np.interp(columns - i / 2, columns, row) for i, row in enumerate(horse)])
    times = [2] if QUICK else [10, 25, 50, 100, 200, 300]
    head("time", "largest gap in pixels between the flow of the sheared horse and the shear of its flow")
    plain, other = (flow("affine", start, times, 1).fronts for start in (horse, sheared))
    for when, a, b in zip(times, map(outline, plain), map(outline, other), strict=True):
        a = a + 0.5j * (a.real - 0.5)
        print(f"| {when} | {max(shapes.gaps(a, b).max(), shapes.gaps(b, a).max()):.2f} |")


def space() -> None:
    n = 32 if QUICK else 128
    x, y, z = 2 * shapes.nodes(n, n, n) - 1
    head("shape", "largest error of a radius", "seconds")
    for name, axes, when in ("sphere", 3, 0.12), ("cylinder", 2, 0.24):
        level = 0.8 - np.linalg.norm([x, y, z][:axes], axis=0)
        found, seconds = timed(partial(flow, "curvature", level, when, 2 / n))
        radii = np.linalg.norm(found.fronts[0][0].points[:, :axes] - 1, axis=1)
        print(f"| {name}, to half its radius | {np.abs(radii / 0.4 - 1).max():.2%} | {seconds:.1f} |")
    times = [0.004, 0.008]
    found, seconds = timed(partial(flow, "curvature", shapes.dumbbell_profile(x) - y**2 - z**2, times, 2 / n))
    for when, front, (neck, bulb) in zip(times, found.fronts, shapes.tracked_dumbbell(times), strict=True):
        along, radii = front[0].points[:, 0] - 1, np.linalg.norm(front[0].points[:, 1:] - 1, axis=1)
        errors = radii[np.abs(along) < 1.01 / n].mean() / neck - 1, radii.max() / bulb - 1
        name = f"dumbbell at time {when}, with a neck of {neck * n / 2:.1f} cells"
        print(f"| {name} | {np.abs(errors).max():.2%} | {seconds:.1f} |")


if __name__ == "__main__":
    warnings.simplefilter("ignore", inward.InwardWarning)
    parts = {part.__name__: part for part in (petals, area, affine, space)}
    for chosen in [word for word in sys.argv[1:] if word != "--quick"] or parts:
        parts[chosen]()
