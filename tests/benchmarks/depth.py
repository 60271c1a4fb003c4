"""Measures `inward depth`: its accuracy, its speed beside an exact method, and its growth with the rows.

Run it through tests/benchmarks/depth. inward's times are of the whole command, with reading and writing, and
are the median of three runs; ddalpha's are of its one call. The exit status is 1 if a target is missed.
"""

import argparse
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# R expressions, over packages that come with R or with ddalpha.
TABLES = [
    "faithful",
    "cars",
    "MASS::geyser",
    "MASS::mammals",
    "MASS::Animals",
    "quakes[, 1:2]",
    "quakes[, 4:5]",
    "MASS::Boston[, c('crim', 'medv')]",
    "EuStockMarkets[, 1:2]",
    "women",
    "iris[, 1:2]",
    "robustbase::starsCYG",
    "pressure",
    "mtcars[, c(2, 10)]",
    "trees",
    "MASS::hills",
    "robustbase::hbk[, 1:3]",
    "MASS::crabs[, 4:6]",
    "quakes[1:400, 1:3]",
    "iris[, 1:3]",
    "EuStockMarkets[1:300, 1:3]",
    "iris[, 1:4]",
    "USArrests",
    "stackloss",
    "rock",
    "na.omit(airquality)[, 1:4]",
    "swiss[, 1:4]",
    "mtcars[, c(1, 3, 4, 6)]",
    "LifeCycleSavings[, 1:4]",
    "robustbase::hbk",
]


@dataclass
class Line:
    text: str
    met: bool


@dataclass
class Run:
    pde: Floats
    halfspace: Floats
    seconds: float
    gigabytes: float


@dataclass
class Bench:
    program: str
    folder: Path
    quick: bool

    @property
    def table(self) -> Path:
        return self.folder / "table.csv"

    def write_gaussian(self, rows: int, columns: int) -> Floats:
        """Writes a correlated Gaussian sample, and returns the Mahalanobis radius of each row."""
        generator = np.random.default_rng(columns)
        round_sample = generator.standard_normal((rows, columns))
        mixed = round_sample @ generator.standard_normal((columns, columns))
        header = ",".join(f"x{column}" for column in range(columns))
        np.savetxt(self.table, mixed, fmt="%.12g", delimiter=",", header=header, comments="")
        return np.asarray(np.linalg.norm(round_sample, axis=1))

    def inward(self, *flags: str, repeats: int = 1) -> Run:
        out = self.folder / "depth.csv"
        times, peak = [], 0
        for _ in range(repeats):
            start = time.perf_counter()
            with subprocess.Popen(
                [self.program, "depth", self.table, "--out", out, *flags], stdout=subprocess.DEVNULL
            ) as child:
                _, status, usage = os.wait4(child.pid, 0)
            times.append(time.perf_counter() - start)
            if status != 0:
                raise SystemExit("inward depth failed")
            peak = max(peak, usage.ru_maxrss)
        pde, halfspace = np.loadtxt(out, delimiter=",", skiprows=1, usecols=(-4, -3), unpack=True)
        return Run(pde, halfspace, statistics.median(times), peak * 1024 / 1e9)

    def exact(self) -> tuple[Floats, float]:
        """The exact depth of each row of the table, and the seconds that it took."""
        script = (
            "x <- as.matrix(read.csv('table.csv')); suppressMessages(library(ddalpha));"
            "seconds <- system.time(depth <- depth.halfspace(x, x, exact = TRUE))[['elapsed']];"
            "cat(sprintf('%.17g', c(seconds, depth)))"
        )
        numbers = np.array(self.r(script).split(), dtype=np.float64)
        return numbers[1:], float(numbers[0])

    def r(self, script: str) -> str:
        return subprocess.check_output(["Rscript", "-e", script], cwd=self.folder, text=True)


def ranks(values: Floats) -> Floats:
    ordered = np.sort(values)
    return np.asarray(
        (np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")) / 2
    )


def rank_correlation(a: Floats, b: Floats) -> float:
    return float(np.corrcoef(ranks(a), ranks(b))[0, 1])


def planar_count(table: Path, row: int) -> int:
    """The rows in one row's lightest half-plane, in exact fractions of the decimals as they are written."""
    points = [[Fraction(cell) for cell in line.split(",")] for line in table.read_text().splitlines()[1:]]
    offsets = [(x - points[row][0], y - points[row][1]) for x, y in points if [x, y] != points[row]]
    least = len(offsets)
    for u, v in offsets:
        across = [u * y - v * x for x, y in offsets]
        along = [u * x + v * y for (x, y), side in zip(offsets, across, strict=True) if side == 0]
        least = min(least, sum(min(sum(t > 0 for t in ts), sum(t < 0 for t in ts)) for ts in (across, along)))
    return least + len(points) - len(offsets)


def differing(run: Run, exact: Floats) -> list[int]:
    """The rows whose half-space holds another number of rows."""
    return [int(row) for row in np.flatnonzero(np.abs(run.halfspace - exact) * len(exact) > 0.5)]


def compare_exact(bench: Bench, exact: Floats, columns: int) -> Line:
    """ddalpha has a tolerance, so in 2-D a third count settles a difference."""
    run = bench.inward("--halfspace", "exact")
    rows = differing(run, exact)
    upheld = sum(
        columns == 2 and planar_count(bench.table, row) == round(run.halfspace[row] * len(exact))
        for row in rows
    )
    verdict = f", and fractions uphold inward on {upheld}" if rows else ""
    return Line(f"{len(rows)} exact rows differ{verdict}; ", upheld == len(rows))


def tables(bench: Bench) -> Iterator[Line]:
    for name in TABLES[:2] if bench.quick else TABLES:
        columns = int(bench.r(f"x <- {name}; write.csv(x, 'table.csv', row.names = FALSE); cat(ncol(x))"))
        exact, _ = bench.exact()
        bound = bench.inward("--halfspace", "bound")
        error, target = np.abs(bound.halfspace - exact).mean(), 0.001 if columns == 2 else 0.005
        equal = compare_exact(bench, exact, columns) if columns <= 3 else Line("", True)
        pde, pde_target = np.abs(bound.pde - exact).mean(), 0.005 if columns == 2 else 0.008
        yield Line(
            f"{name}, {len(exact)} x {columns}: {equal.text}"
            f"mean error of the bound {error:.5f} (target {target}), "
            f"of the PDE {pde:.4f} (target {pde_target})",
            bool(error <= target and pde <= pde_target) and equal.met,
        )


def gaussian(bench: Bench) -> Iterator[Line]:
    for columns, target in [(2, 0.995), (3, 0.995), (10, 0.96)]:
        radii = bench.write_gaussian(4000, columns)
        run = bench.inward()
        correlation = rank_correlation(run.pde, -radii)
        yield Line(
            f"4000 x {columns}: rank correlation with the true depth {correlation:.4f} (target {target}); "
            f"of halfspace_depth {rank_correlation(run.halfspace, -radii):.4f}",
            correlation >= target,
        )


def speed(bench: Bench) -> Iterator[Line]:
    for rows, columns, target in [(10_000, 2, 30), (1000, 3, 10)]:
        count = rows // 10 if bench.quick else rows
        bench.write_gaussian(count, columns)
        exact, seconds = bench.exact()
        run = bench.inward("--halfspace", "exact", repeats=3)
        bound = bench.inward("--halfspace", "bound", repeats=3)
        yield Line(
            f"{count} x {columns}: {run.seconds:.3f} s against ddalpha's {seconds:.1f} s, "
            f"{seconds / run.seconds:.0f} times faster (target {target}); "
            f"{len(differing(run, exact))} rows differ; the bound takes {bound.seconds:.3f} s",
            not differing(run, exact) and (bench.quick or seconds >= target * run.seconds),
        )


def wide(bench: Bench) -> Iterator[Line]:
    columns = 2000 if bench.quick else 20_000
    runs = []
    for count in (columns, 10 * columns):
        values = np.random.default_rng(0).standard_normal((12, count))
        header = ",".join(f"gene{column}" for column in range(count))
        np.savetxt(bench.table, values, fmt="%.6g", delimiter=",", header=header, comments="")
        runs.append(bench.inward(repeats=3))
    small, large = runs
    yield Line(
        f"12 rows of {columns} to {10 * columns} columns: {small.seconds:.2f} s to {large.seconds:.2f} s, "
        f"{small.gigabytes:.3f} GB to {large.gigabytes:.3f} GB (target 15 times for both)",
        large.seconds <= 15 * small.seconds and large.gigabytes <= 15 * small.gigabytes,
    )


def growth(bench: Bench) -> Iterator[Line]:
    rows = 2000 if bench.quick else 100_000
    runs = []
    for count in (rows, 10 * rows):
        bench.write_gaussian(count, 2)
        runs.append(bench.inward(repeats=3))
    small, large = runs
    yield Line(
        f"{rows} to {10 * rows} rows: {small.seconds:.2f} s to {large.seconds:.2f} s, "
        f"{large.seconds / small.seconds:.1f} times (target 15); {large.gigabytes:.2f} GB (target 4)",
        large.seconds <= 15 * small.seconds and large.gigabytes < 4,
    )


PARTS: dict[str, Callable[[Bench], Iterator[Line]]] = {
    part.__name__: part for part in (tables, gaussian, speed, wide, growth)
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("program")
    parser.add_argument("parts", nargs="*", help="all of them, if none is named")
    parser.add_argument("--quick", action="store_true", help="small sizes, to try the script")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}; the parts are {', '.join(PARTS)}")
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        for name in options.parts or PARTS:
            for line in PARTS[name](Bench(options.program, Path(folder), options.quick)):
                print(f"{name}: {line.text}{'' if line.met else '  MISSED'}", flush=True)
                missed = missed or not line.met
    raise SystemExit(1 if missed else 0)


if __name__ == "__main__":
    main()
