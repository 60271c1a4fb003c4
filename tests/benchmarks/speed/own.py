"""inward beside itself."""

import os
import statistics
import subprocess
import time
import timeit
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from . import problems
from .problems import Array, affine, eikonal_cloud, ellipse, travel_time, tukey_cloud, tukey_grid
from .program import Flags, Program, duration, head, row, times


def compare(program: Program, name: str, slow: Flags, quick: Flags, simd: str = "") -> None:
    first, second = program.best(slow, simd).seconds, program.best(quick).seconds
    row(name, duration(first), duration(second), times(first / second))


def jacobi(program: Program) -> None:
    head("The two solvers", "problem", "jacobi", "ordered", "faster", "the iteration alone")
    for name, flags in {
        "affine-classic, 128²": affine("affine-classic", 128),
        "eikonal-classic, 8000 points": eikonal_cloud("eikonal-classic", 8000, 2),
    }.items():
        slow, quick = program.best(flags | {"solver": "jacobi"}), program.best(flags)
        whole = slow.seconds / quick.seconds
        alone = slow.report["timings"]["solve"] / quick.report["timings"]["solve"]
        row(name, duration(slow.seconds), duration(quick.seconds), times(whole), times(alone))


def side_by_side(program: Program, flags: Flags) -> float:
    """The mean time of two runs at once, with a thread each."""

    def run(name: str) -> float:
        (program.folder / name).mkdir(exist_ok=True)
        return Program(program.build, program.folder / name).once(flags | {"threads": 1}).seconds

    with ThreadPoolExecutor(2) as pool:
        return sum(pool.map(run, "ab")) / 2


def threads(program: Program) -> None:
    head("Threads", "problem", "one", "two", "faster", "two separate runs")
    for name, flags in {
        "curvature, 512²": ellipse("curvature", 512),
        "tukey, 512²": tukey_grid("tukey", 512),
        "affine-classic, 512²": ellipse("affine-classic", 512),
        "eikonal, 128³": ellipse("eikonal", 128, 3),
        "eikonal, 10⁵ points in 3-D": eikonal_cloud("eikonal", 10**5, 3),
    }.items():
        # In turns, since a virtual machine's speed drifts.
        turns = [
            [
                *(program.once(flags | {"threads": count}).seconds for count in (1, 2)),
                side_by_side(program, flags),
            ]
            for _ in range(5)
        ]
        one, two, apart = map(statistics.median, zip(*turns, strict=True))
        row(name, duration(one), duration(two), times(one / two), times(2 * one / apart))


def vectors(program: Program) -> None:
    def kernels(simd: str) -> dict[str, float]:
        command = program.build / "tests/benchmarks/benchmark_kernels"
        lines = subprocess.check_output(
            command, text=True, env=os.environ | {"INWARD_SIMD": simd}
        ).splitlines()
        return {name: float(value) for name, value in (line.split("\t") for line in lines)}

    head("Vector instructions", "kernel or problem", "off", "on", "faster")
    off, on = kernels("off"), kernels("")
    for name in on:
        row(name, f"{off[name]:.0f} ns", f"{on[name]:.0f} ns", times(off[name] / on[name]))
    for name, flags in {
        "whole solve: curvature, 256²": ellipse("curvature", 256),
        "whole solve: tukey, 10⁴ points": tukey_cloud("tukey", 10**4, 2),
    }.items():
        compare(program, name, flags, flags, "off")


def plugins(program: Program) -> None:
    head("A plugin with F_h alone", "problem", "F_h alone", "shipped", "slower")
    library = program.build / "tests/benchmarks/libplain_equations.so"
    for name, flags in {
        "eikonal-classic, 512²": ellipse("eikonal-classic", 512),
        "affine-classic, 96²": affine("affine-classic", 96),
    }.items():
        plain = {"plugin-path": library, "equation": "plain-" + flags["equation"].removesuffix("-classic")}
        compare(program, name, flags | plain, flags)
    head("A plugin whose root is written once", "problem", "elliptic", "eikonal", "slower")
    for name, flags in {
        "an ellipse, 1024²": ellipse("eikonal", 1024),
        "a small disc, linear speed, 1024²": travel_time(1024, 2),
    }.items():
        example = {"plugin-path": program.build / "tests/benchmarks/libelliptic.so", "equation": "elliptic"}
        compare(program, name, flags | example | {"threads": 1}, flags | {"threads": 1})
    head("A speed law, at 512² on one thread", "law", "its time", "affine", "slower")
    shipped = affine("affine", 512) | {"threads": 1}
    for name, law in {
        "compiled": {"plugin-path": program.build / "tests/benchmarks/libpeeling.so", "equation": "peeling"},
        "a formula": {"equation": "front:speed=kappa^(1/3)"},
    }.items():
        compare(program, name, shipped | law, shipped)


def growth(program: Program) -> None:
    head("Four times the nodes, with the stencil fixed", "problem", "larger", "smaller", "ratio")
    for equation, size, fixed in (
        ("eikonal", 512, {}),
        ("tukey", 256, {"stencil": "directions:count=128"}),
        ("curvature", 256, {"neighborhood": "shell:cells=20"}),
        ("curvature-classic", 128, {}),
    ):
        name = f"{equation}, {2 * size}² and {size}²"
        compare(program, name, ellipse(equation, 2 * size) | fixed, ellipse(equation, size) | fixed)


def start(program: Program) -> None:
    def whole(*arguments: str) -> float:
        begin = time.perf_counter()
        subprocess.run([program.build / "bin/inward", *arguments], capture_output=True, check=True)
        return time.perf_counter() - begin

    head("Start-up, as whole processes", "affine, 4²", "affine, 256²", "share")
    solve = "solve", "--equation", "affine", "--domain", f"1-{problems.ELLIPSE}", "--grid"
    empty, full = (
        min(whole(*solve, "4x4") for _ in range(20)),
        min(whole(*solve, "256x256") for _ in range(3)),
    )
    row(duration(empty), duration(full), f"{empty / full:.1%}")


def large(program: Program) -> None:
    head("Large problems", "problem", "time", "peak memory", "bytes a node")
    for name, flags in {
        "eikonal, 2048²": ellipse("eikonal", 2048),
        "eikonal with an array of speeds, 256³": travel_time(256, 3)
        | {"rhs": 1 + np.indices((256,) * 3)[2] / 128},
        "curvature, 2048²": ellipse("curvature", 2048),
        "affine-classic, 512²": ellipse("affine-classic", 512),
        "tukey, 2048²": tukey_grid("tukey", 2048),
        "curvature, 128³": ellipse("curvature", 128, 3),
        "eikonal, 10⁶ points in 3-D": eikonal_cloud("eikonal", 10**6, 3),
        "the same with k = 30": eikonal_cloud("eikonal", 10**6, 3) | {"neighborhood": "knn:k=30"},
    }.items():
        result = program.once(flags)
        memory, nodes = result.report["peak_memory_bytes"], result.report["domain"]["nodes"]
        row(name, duration(result.seconds), f"{memory / 1e6:.0f} MB", f"{memory / nodes:.0f}")


def limits(program: Program) -> None:
    """The least time that a node can take: the slowest of its square roots, its samples and its memory."""

    def each(operation: Callable[[Array, Array], object], count: int, calls: int) -> float:
        source, target = np.full(count, 2.0), np.ones(count)
        return min(timeit.repeat(lambda: operation(source, target), number=calls, repeat=5)) / calls / count

    def copy(source: Array, target: Array) -> None:
        np.copyto(target, source)

    root, cached, byte = each(np.sqrt, 2**14, 200), each(copy, 2**14, 200), each(copy, 2**24, 1) / 16
    head("The machine, on one thread", "a square root", "a value from the cache", "memory")
    row(f"{root * 1e9:.2f} ns", f"{cached * 1e9:.2f} ns", f"{1e-9 / byte:.0f} GB/s")
    head("Time for each unknown node, on one thread", "problem", "iteration", "limit", "set by", "ratio")
    for name, (flags, roots) in {
        "eikonal, 2048²": (travel_time(2048, 2), 4),
        "eikonal, 192³": (travel_time(192, 3), 6),
        "curvature, 768²": (ellipse("curvature", 768), 1),
        "tukey, 640²": (tukey_grid("tukey", 640), 0),
    }.items():
        report = program.best(flags | {"threads": 1}).report
        took = report["timings"]["solve"] / report["domain"]["unknowns"]
        floors = {"square roots": roots * root, "samples": report["neighbours"] * cached, "memory": 24 * byte}
        cause = max(floors, key=floors.__getitem__)
        row(name, f"{took * 1e9:.0f} ns", f"{floors[cause] * 1e9:.1f} ns", cause, times(took / floors[cause]))
