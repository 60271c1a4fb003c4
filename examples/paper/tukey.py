"""Tukey depth on grids and on clouds."""

import numpy as np

from . import shapes
from .bench import Bench, Result, scientific
from .drawing import Panels
from .shapes import RADIUS, Floats

DONUT_HOLE = 0.2
SMALL_HOLE, SMALL_HOLE_CENTRE = 0.04, (0.65, 0.6)

# The grid's side and the number of directions, and the paper's errors for each.
GRIDS = ((32, 16), (64, 32), (96, 48))
# It prints the circle's first as 6.45e-2; its own code gives a tenth of that.
PAPER_ON_GRIDS = {
    "square": (7.66e-3, 6.94e-3, 6.29e-3),
    "circle": (6.45e-3, 2.13e-3, 1.48e-3),
    "donut": (5.15e-3, 1.36e-3, 7.84e-4),
}

COUNTS = (1000, 3000, 10000)
PAPER_ON_CLOUDS = {
    "square": (5.74e-4, 2.24e-4, 1.59e-4),
    "disc": (2.24e-3, 9.15e-4, 8.38e-4),
    "ball": (5.76e-4, 3.31e-4, 2.76e-4),
}
NEIGHBOURS = 30
SEEDS = 5


def _density_and_depth(name: str, side: int) -> tuple[Floats, Floats]:
    x = shapes.grid(side)
    if name == "square":
        return np.ones((side, side)), shapes.square_depth(x)
    r = shapes.length(x - 0.5)
    density, depth = shapes.indicator(RADIUS - r), shapes.ball_depth(x)
    if name == "donut":
        return density - shapes.indicator(DONUT_HOLE - r), depth - shapes.ball_depth(x, DONUT_HOLE)
    return density, depth


def _depth_on_grid(bench: Bench, density: Floats, directions: int) -> Result:
    side = len(density)
    return bench.solve(
        "tukey-classic", grid=f"{side}x{side}", density=density, stencil=f"ring:count={directions}"
    )


def on_grids(bench: Bench) -> None:
    """Tukey depth on grids: square, circle and donut, and 512² with 8 to 240 directions"""
    bench.table(
        "tukey-classic with the ring on the 3×3 block, and line-sum.",
        *("density", "grid", "directions", "paper's error", "L¹ error", "ratio", "seconds"),
    )
    for name, errors in PAPER_ON_GRIDS.items():
        for (side, directions), printed in zip(GRIDS, errors, strict=True):
            density, exact = _density_and_depth(name, side)
            result = _depth_on_grid(bench, density, directions)
            error = result.l1(exact)
            figures = (
                scientific(printed),
                scientific(error),
                f"{error / printed:.2f}",
                f"{result.seconds:.2f}",
            )
            bench.row([name, f"{side}²", directions, *figures])

    panels = Panels("Tukey depth at 128² with 64 directions", 3, 3)
    for name in PAPER_ON_GRIDS:
        density, exact = _density_and_depth(name, 128)
        panels.field(f"{name}: density", density, lines=False)
        panels.field("computed", _depth_on_grid(bench, density, 64).u, float(exact.max()))
        panels.field("exact", exact)
    bench.picture(panels.figure)

    bench.table("The square at 512².", "directions", "L¹ error", "seconds")
    panels = Panels("Tukey depth of the square at 512²", 2, 3)
    density, exact = _density_and_depth("square", 512)
    for directions in (8, 16, 48, 240):
        result = _depth_on_grid(bench, density, directions)
        bench.row([directions, scientific(result.l1(exact)), f"{result.seconds:.2f}"])
        panels.field(f"{directions} directions", result.u, float(exact.max()))
    panels.field("exact", exact)
    bench.picture(panels.figure, "-directions")


def beside_eikonal(bench: Bench) -> None:
    """the eikonal equation against Tukey depth on a disc with a small hole, at 512²"""
    side = 512
    x = shapes.grid(side)
    disc, _ = _density_and_depth("circle", side)
    holed = disc - shapes.indicator(SMALL_HOLE - shapes.length(x - SMALL_HOLE_CENTRE))
    bench.table(
        f"What a hole with {1 - holed.sum() / disc.sum():.1%} of the mass changes. "
        "The eikonal equation has the 7×7 stencil, and Tukey depth a ring of 48.",
        *("equation", "largest change, over the largest u", "distance that the deepest point moves"),
    )
    solutions = {
        "eikonal": [bench.solve("eikonal-classic", grid=f"{side}x{side}", rhs=f).u for f in (disc, holed)],
        "Tukey": [_depth_on_grid(bench, density, 48).u for density in (disc, holed)],
    }
    panels = Panels("A disc with a small hole, at 512²", 2, 3)
    panels.field("density", holed, lines=False)
    for name, (before, after) in solutions.items():
        shift = np.linalg.norm(x[after == after.max()].mean(axis=0) - 0.5)
        bench.row([name, f"{np.abs(after - before).max() / before.max():.1%}", f"{shift:.3f}"])
        panels.field(name, after)
    panels.field("the hole", disc - holed, lines=False)
    changes = {name: np.abs(after - before) / before.max() for name, (before, after) in solutions.items()}
    for name, change in changes.items():
        panels.field(f"{name}: change / largest u", change, float(changes["eikonal"].max()), lines=False)
    bench.picture(panels.figure)


def _depth_on_cloud(bench: Bench, name: str, count: int, seed: int) -> tuple[Floats, Result, Floats]:
    """u = 0 in a strip as wide as a neighborhood's radius. With a much thinner one there is no solution."""
    random = np.random.default_rng([count, seed])
    if name == "square":
        x = random.random((count, 2))
        room, exact = shapes.box_distance(x, 0.5), shapes.square_depth(x)
        integral = "analytic:shape=box,centre=0.5,radius=0.5"
        strip = np.sqrt(NEIGHBOURS / (np.pi * count))
    else:
        x = random.random((8 * count, 2 if name == "disc" else 3))
        x = x[shapes.length(x - 0.5) < RADIUS][:count]
        room, exact = RADIUS - shapes.length(x - 0.5), shapes.ball_depth(x)
        integral = f"analytic:shape=ball,centre=0.5,radius={RADIUS}"
        strip = RADIUS * (NEIGHBOURS / count) ** (1 / x.shape[1])
    return (
        x,
        bench.solve("tukey-classic", points=x, domain=shapes.indicator(room - strip), integral=integral),
        exact,
    )


def on_clouds(bench: Bench) -> None:
    """Tukey depth on clouds: square, disc and ball, with the L¹ and the mean squared error"""
    bench.table(
        f"tukey-classic with {NEIGHBOURS} neighbours and the analytic integral; means over {SEEDS} clouds.",
        *("density", "n", "paper's error", "L¹ error", "mean squared error", "seconds"),
    )
    for name, errors in PAPER_ON_CLOUDS.items():
        panels = Panels(f"Tukey depth of the {name}" + (", cut at z = 0.5" if name == "ball" else ""), 2, 3)
        drawn = []
        for count, printed in zip(COUNTS, errors, strict=True):
            runs = [_depth_on_cloud(bench, name, count, seed) for seed in range(SEEDS)]
            l1, square, seconds = np.mean(
                [(u.l1(exact), u.mean_square(exact), u.seconds) for _, u, exact in runs], axis=0
            )
            bench.row(
                [name, count, scientific(printed), scientific(l1), scientific(square), f"{seconds:.2f}"]
            )
            drawn.append(runs[0])
        top = max(float(max(result.u.max(), exact.max())) for _, result, exact in drawn)
        for x, result, _ in drawn:
            panels.cloud(f"computed, n = {len(x)}", x, result.u, top)
        for x, _, exact in drawn:
            panels.cloud(f"exact, n = {len(x)}", x, exact, top)
        bench.picture(panels.figure, f"-{name}")
