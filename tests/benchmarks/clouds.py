"""Prints the tables of docs/performance.md. Run it through tests/benchmarks/clouds."""

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Report = dict[str, Any]

BALL = "0.47 - sqrt((x-0.5)^2 + (y-0.5)^2 + (z-0.5)^2)"
CUBE = "min(x, y, z, 1-x, 1-y, 1-z) - 0.03"
DISC = "0.45 - sqrt((x-0.5)^2 + (y-0.5)^2)"
AXES = {2: (0.45, 0.3), 3: (0.45, 0.35, 0.3)}


def uniform(count: int, dimension: int) -> Floats:
    return np.random.default_rng(0).random((count, dimension))


def solve(program: str, points: Floats, **flags: str) -> Report:
    """The report, with the seconds of the whole command."""
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "points.npy"), points)
        words = [word for key, value in flags.items() for word in ("--" + key.replace("_", "-"), value)]
        command = [program, "solve", "--points", "points.npy", "--report", "report.json", *words]
        start = time.perf_counter()
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        seconds = time.perf_counter() - start
        return dict(json.loads(Path(folder, "report.json").read_text()), seconds=seconds)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def head(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def uneven(program: str) -> None:
    head("`eikonal` in a disc: largest error, and sweeps", "`surround`", "`knn:k=80`")
    lines = np.stack(np.meshgrid(np.linspace(0, 1, 11), np.linspace(0, 1, 601)), -1).reshape(-1, 2)
    jitter = 1e-7 * np.random.default_rng(1).standard_normal((2000, 2))
    for name, points in {
        "20 000 uniform points": uniform(20_000, 2),
        "11 lines of 601 points": lines,
        "200 points, each with 10 near copies": np.repeat(uniform(200, 2), 10, 0) + jitter,
    }.items():
        problem = {"equation": "eikonal", "domain": DISC, "boundary_values": DISC, "exact": DISC}
        runs = [solve(program, points, **problem, neighborhood=spec) for spec in ("surround", "knn:k=80")]
        row(name, *(f"{run['errors']['max']:.1e}, {run['sweeps']:.0f}" for run in runs))


def cost(program: str, count: int) -> None:
    head(f"`eikonal`, {count} points in 3-D", "neighborhood", "time", "bytes a point", "mean error")
    for name, level in {"cube": CUBE, "ball": BALL}.items():
        for spec in ("surround", "knn:k=128"):
            problem = {"equation": "eikonal", "domain": level, "exact": level, "neighborhood": spec}
            run = solve(program, uniform(count, 3), **problem)
            memory = run["peak_memory_bytes"] / count
            row(name, f"`{spec}`", f"{run['seconds']:.1f} s", f"{memory:.0f}", f"{run['errors']['l1']:.1e}")


def curved_problem(equation: str, dimension: int) -> dict[str, str]:
    """An ellipse or ellipsoid, with its affine flow, or with the f for which u = 1 - s^2."""
    axes = dict(zip("xyz", AXES[dimension], strict=False))
    squared = " + ".join(f"(({name}-0.5)/{axis})^2" for name, axis in axes.items())
    problem = {"equation": equation, "domain": f"1 - ({squared})"}
    if equation == "affine":
        power = 2 / 3 if dimension == 2 else 3 / 4
        height = np.prod(AXES[dimension]) ** (2 / (dimension + 1)) / (2 * power)
        return problem | {"exact": f"{height} * (1 - ({squared})^{power})"}
    slopes = [" + ".join(f"({name}-0.5)^2/{axis**power}" for name, axis in axes.items()) for power in (6, 4)]
    trace = sum(axis**-2 for axis in axes.values())
    return problem | {"exact": problem["domain"], "rhs": f"2 * ({trace} - ({slopes[0]}) / ({slopes[1]}))"}


def curvature(program: str, sizes: list[tuple[int, int]]) -> None:
    head("random points in the unit box: relative L¹ error, and time", "`curvature`", "`affine`")
    for dimension, count in sizes:
        points = uniform(count, dimension)
        runs = [solve(program, points, **curved_problem(name, dimension)) for name in ("curvature", "affine")]
        cells = (f"{run['errors']['relative_l1']:.2%}, {run['seconds']:.1f} s" for run in runs)
        row(f"{'ellipse' if dimension == 2 else 'ellipsoid'}, {count}", *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--quick", action="store_true", help="small sizes, to try the script")
    options = parser.parse_args()
    program = str(Path(options.program).resolve())
    uneven(program)
    cost(program, 5000 if options.quick else 10**6)
    sizes = [(2, 2000), (3, 6000), (2, 8000), (2, 32_000), (2, 128_000), (3, 100_000)]
    curvature(program, sizes[:2] if options.quick else sorted(sizes))


if __name__ == "__main__":
    main()
