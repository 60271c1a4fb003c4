"""The eikonal equation on clouds."""

import numpy as np

from . import shapes
from .bench import Bench, scientific
from .drawing import Panels

# The points this near the faces of the unit box hold u = 0. A wider strip would cut into the ellipse.
STRIP = 0.05

# The paper's iterations for the square, the ellipse and two balls, by dimension and number of points.
PAPER = {
    (2, 1000): (28, 23, 19),
    (2, 2000): (38, 26, 24),
    (2, 4000): (49, 37, 33),
    (2, 8000): (70, 47, 39),
    (3, 4000): (46, 29, 23),
    (3, 8000): (62, 29, 30),
    (3, 16000): (72, 44, 20),
}
DRAWN = [(2, 8000), (3, 16000)]


def on_clouds(bench: Bench) -> None:
    """the eikonal equation on clouds in 2-D and 3-D, with f the indicator of a set"""
    bench.table(
        "eikonal-classic with 20 neighbours. Algorithm 1 is `--solver jacobi` from u = 0.",
        *(
            "d",
            "n",
            "set",
            "paper's iterations",
            "Algorithm 1",
            "default solver's sweeps",
            "L¹ error",
            "seconds",
        ),
    )
    panels = Panels("|∇u| = f on 8000 points in 2-D, and on 16000 in 3-D cut through the centres", 2, 3)
    for (dimension, count), iterations in PAPER.items():
        x = np.random.default_rng(count).random((count, dimension))
        room = shapes.box_distance(x, 0.5 - STRIP)
        inside = shapes.indicator(room)
        distances = {
            "square": shapes.box_distance(x),
            "ellipse": shapes.ellipse_distance(x),
            "two balls": shapes.two_balls_distance(x),
        }
        for (name, distance), printed in zip(distances.items(), iterations, strict=True):
            f, exact = shapes.indicator(distance), np.minimum(distance, room)
            plain = bench.solve(
                "eikonal-classic", points=x, domain=inside, rhs=f, solver="jacobi", start="zero"
            )
            fast = bench.solve("eikonal-classic", points=x, domain=inside, rhs=f)
            sweeps = f"{plain.sweeps:.0f}", f"{fast.sweeps:.1f}"
            bench.row(
                [dimension, count, name, printed, *sweeps, scientific(fast.l1(exact)), f"{fast.seconds:.2f}"]
            )
            if (dimension, count) in DRAWN:
                panels.cloud(f"{name}, {dimension}-D", x, fast.u, tilt=0.5 if name == "two balls" else 0)
    bench.picture(panels.figure)
