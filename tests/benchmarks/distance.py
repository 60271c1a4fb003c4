"""The errors and times of inward.distance beside its peers. tests/benchmarks/distance runs this."""

import importlib
import sys
import time
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import inward

Array = NDArray[np.float64]
Solvers = Mapping[str, Callable[[], Array]]

eikonalfm, pyekfmm, skfmm = map(importlib.import_module, ("eikonalfm", "pyekfmm", "skfmm"))
QUICK = "--quick" in sys.argv


def compare(title: str, solvers: Solvers, exact: Array) -> None:
    print(f"\n{title}\n\n| solver | mean error | largest error | seconds |\n| --- | --- | --- | --- |")
    for name, solver in solvers.items():
        seconds = []
        for _ in range(1 if QUICK else 3):
            start = time.perf_counter()
            u = solver()
            seconds.append(time.perf_counter() - start)
        error = np.abs(u - exact)
        print(f"| {name} | {error.mean():.1e} | {error.max():.1e} | {min(seconds):.3f} |", flush=True)


def centres(size: int, dimension: int) -> Array:
    return (np.indices((size,) * dimension) + 0.5) / size


def radii(shape: tuple[int, ...], node: tuple[int, ...], h: float) -> Array:
    r: Array = h * np.sqrt(sum((index - at) ** 2 for index, at in zip(np.indices(shape), node, strict=True)))
    return r


def point_solvers(speed: Array, node: tuple[int, ...], h: float) -> Solvers:
    r, source = radii(speed.shape, node, h), h * (np.array(node) + 0.5)
    shape, place = (*speed.shape, 1)[:3], h * np.array((*node, 0)[:3])
    axes = {name: [0, h, count] for name, count in zip(("ax", "ay", "az"), shape, strict=True)}

    def ours(order: int) -> Array:
        return inward.distance(speed=speed, sources=[source], spacing=h, order=order, threads=1).u

    return {
        "inward, order 1": lambda: ours(1),
        "inward, order 2": lambda: ours(2),
        "eikonalfm, factored, order 2": lambda: (
            r * eikonalfm.factored_fast_marching(speed, node, (h,) * speed.ndim, 2)
        ),
        "pyekfmm, order 2": lambda: pyekfmm.eikonal(speed, place, order=2, verb=0, **axes).reshape(
            speed.shape, order="F"
        ),
    }


def source() -> None:
    for size, dimension in ((128, 2), (32, 3)) if QUICK else ((1024, 2), (128, 3)):
        speed = 1 + 2 * centres(size, dimension)[-1]
        node = (size // 2,) * (dimension - 1) + (size // 4,)
        r = radii(speed.shape, node, 1 / size)
        exact = np.arccosh(1 + 2 * r**2 / (speed * speed[node])) / 2
        title = f"A point source in the speed 1 + 2z, {size}^{dimension} nodes"
        compare(title, point_solvers(speed, node, 1 / size), exact)


def ellipse_distance(x: Array, y: Array, a: float, b: float) -> Array:
    """The nearest point is (a² x / (t + a²), b² y / (t + b²)), at the t that puts it on the ellipse."""
    x, y = np.abs(x), np.abs(y)
    low, high = b * y - b * b, np.hypot(a * x, b * y) - b * b
    for _ in range(60):
        t = (low + high) / 2
        beyond = (a * x / (t + a * a)) ** 2 + (b * y / (t + b * b)) ** 2 > 1
        low, high = np.where(beyond, t, low), np.where(beyond, high, t)
    distance: Array = -t * np.hypot(x / (t + a * a), y / (t + b * b))
    return distance


def signed() -> None:
    size, a, b = 128 if QUICK else 1024, 0.4, 0.22
    x, y = centres(size, 2) - 0.5
    level = 1 - (x / a) ** 2 - (y / b) ** 2

    def ours(order: int) -> Array:
        return inward.distance(level, signed=True, spacing=1 / size, order=order, threads=1).u

    solvers = {
        "inward, order 1": lambda: ours(1),
        "inward, order 2": lambda: ours(2),
        "scikit-fmm, order 2": lambda: skfmm.distance(level, dx=1 / size, order=2),
    }
    compare(f"The signed distance from an ellipse, {size}^2 nodes", solvers, ellipse_distance(x, y, a, b))


def refined(values: Array, factor: int) -> Array:
    """By linear interpolation, so that every node is a node of the result."""
    for axis, count in enumerate(values.shape):
        places = np.arange((count - 1) * factor + 1) / factor
        values = np.apply_along_axis(
            lambda row, at: np.interp(at, np.arange(len(row)), row), axis, values, places
        )
    return values


def marmousi() -> None:
    speed = np.load(Path(__file__).parents[2] / "examples/data/marmousi2.npy").astype(np.float64)
    speed, h = speed[:, 600:760].copy() if QUICK else speed, 0.0125
    node = (0, speed.shape[1] // 2)
    fine = point_solvers(refined(speed, 4), (0, 4 * node[1]), h / 4)
    for name in "eikonalfm, factored, order 2", "inward, order 2":
        title = f"Marmousi2, in seconds, against {name} on a grid four times finer"
        compare(title, point_solvers(speed, node, h), fine[name]()[::4, ::4])


def metric() -> None:
    """A disc of hyperbolic space, sheared so that the metric both varies and is anisotropic."""
    print("\nA point source in a sheared hyperbolic metric: mean error over mean distance\n")
    print("| nodes | anisotropy | order 1 | order 2 |\n| --- | --- | --- | --- |")
    for size, dimension, ratios in (
        (48 if QUICK else 128, 2, (2, 10, 30)),
        (12 if QUICK else 32, 3, (2, 10, 30)),
    ):
        for ratio in ratios:
            fast = np.array([0.9, 0.4, 0.2][:dimension])
            shear = np.eye(dimension) - (1 - 1 / ratio) * np.outer(fast, fast) / (fast @ fast)
            points, start = np.moveaxis(centres(size, dimension), 0, -1), np.full(dimension, 0.43)
            height, start_height = 1 + (points @ shear)[..., -1], 1 + (start @ shear)[-1]
            exact = np.arccosh(1 + (((points - start) @ shear) ** 2).sum(-1) / (2 * height * start_height))
            tensors = shear @ shear / height[..., None, None] ** 2
            errors = []
            for order in 1, 2:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", inward.InwardWarning)
                    u = inward.distance(
                        equation="riemannian", metric=tensors, grid=exact.shape, sources=[start], order=order
                    ).u
                errors.append(f"{np.abs(u - exact).mean() / exact.mean():.2%}")
            print(f"| {size}^{dimension} | {ratio} | {' | '.join(errors)} |", flush=True)


PARTS = {part.__name__: part for part in (source, signed, marmousi, metric)}
for part in [word for word in sys.argv[1:] if word != "--quick"] or PARTS:
    PARTS[part]()
