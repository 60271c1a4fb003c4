"""Curvature motion on grids. The whole box is the domain, and f is the indicator of a set."""

import numpy as np

from . import shapes
from .bench import Bench, scientific
from .drawing import Panels

SIDES = (32, 64, 128)

PAPER_SECONDS = {
    "square": (0.19, 1.41, 15.45),
    "ellipse": (0.14, 1.10, 7.26),
    "two balls, from u = 0": (0.10, 0.54, 3.87),
    "two balls, from u = 1": (0.66, 1.33, 10.62),
}


def affine_flow(bench: Bench) -> None:
    """the affine flow with 7x7 at 32², 64² and 128², with both solutions for two balls"""
    bench.table(
        "affine-classic with the 7×7 stencil. The paper's seconds are from its own machine.",
        *(
            "grid",
            "set",
            "largest u",
            "relative L¹ error",
            "mean residual",
            "sweeps",
            "seconds",
            "paper's seconds",
        ),
    )
    panels = Panels("The affine flow at 128² with 7×7: f above, and the arrival time below", 2, 4)
    for column, side in enumerate(SIDES):
        x = shapes.grid(side)
        exact = shapes.ellipse_affine_time(x)
        sets = [shapes.indicator(shapes.box_distance(x)), shapes.indicator(exact), *[shapes.two_balls(x)] * 2]
        drawn = side == SIDES[-1]
        if drawn:
            for name, f in zip(PAPER_SECONDS, sets, strict=True):
                panels.field(name.split(",")[0], f, lines=False)
        for (name, printed), f in zip(PAPER_SECONDS.items(), sets, strict=True):
            start = {"initial": "1"} if name.endswith("u = 1") else {}
            result = bench.solve("affine-classic", grid=f"{side}x{side}", rhs=f, **start)
            error = f"{result.l1(exact) / exact.mean():.1%}" if name == "ellipse" else ""
            work = f"{result.sweeps:.0f}", f"{result.seconds:.2f}", f"{printed[column]:.2f}"
            bench.row([f"{side}²", name, f"{result.u.max():.4f}", error, scientific(result.residual), *work])
            if drawn:
                panels.field(name, result.u)
    bench.picture(panels.figure)


def mean_curvature(bench: Bench) -> None:
    """mean curvature at 50³ with 7x7x7: the cube and two balls"""
    bench.table(
        "curvature-classic at 50³ with 7×7×7.", "f", "largest u", "mean residual", "sweeps", "seconds"
    )
    panels = Panels("Mean curvature at 50³ with 7×7×7", 2, 3)
    side = 50
    x = shapes.grid(side, 3)
    for name, f in [("cube", np.ones(x.shape[:-1])), ("two balls", shapes.two_balls(x))]:
        result = bench.solve("curvature-classic", grid=f"{side}x{side}x{side}", rhs=f)
        u, top = result.u, float(result.u.max())
        bench.row(
            [name, f"{top:.4f}", scientific(result.residual), f"{result.sweeps:.0f}", f"{result.seconds:.1f}"]
        )
        for layer in (14, 24):
            panels.field(f"{name}, z = {x[0, 0, layer, 2]:.2f}", u[:, :, layer], top)
        diagonal = panels.field(f"{name}, x = y", np.diagonal(u).T, top, width=np.sqrt(2))
        diagonal.set(xlabel="along the diagonal", ylabel="z")
    bench.picture(panels.figure)
