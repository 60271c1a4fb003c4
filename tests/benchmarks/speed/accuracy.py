"""The errors of the default schemes over three refinements: the table of docs/schemes.md."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from . import problems
from .problems import COS, ELLIPSE, ELLIPSOID, SIN, SQUARE_DEPTH, STRIP, cube_points, grid, radius
from .program import Flags, Program, head, row

ALONG, ACROSS = f"({COS}*(x-.5)+{SIN}*(y-.5))", f"({COS}*(y-.5)-{SIN}*(x-.5))"
CONVEX_SHAPES = {
    "test ellipse": (f"1-{ELLIPSE}", math.pi * 0.45 * 0.25),
    "ellipse 6:1": (f"1-({ALONG}/.48)^2-({ACROSS}/.08)^2", math.pi * 0.48 * 0.08),
    "square": ("0.4-max(abs(x-.5),abs(y-.5))", 0.64),
    "turned square": (f"0.35-max(abs{ALONG},abs{ACROSS})", 0.49),
    "triangle": ("min(y-.1,0.8*(x-.1)-0.2*(y-.1),0.8*(.9-x)-0.6*(y-.1))", 0.32),
}


def area_error(program: Program, domain: str, area: float, size: int) -> float:
    """The largest gap from area{u > t} = area - 2 pi t, over the first area."""
    out = program.folder / "u.npy"
    program.once({"equation": "curvature", "grid": grid(size), "domain": domain, "out": out})
    u = np.load(out)
    times = np.sort(u[u > 0])[::-1]
    return float(np.abs((np.arange(times.size) + 0.5) / size**2 - (area - 2 * math.pi * times)).max() / area)


def curvature_in_space(size: int) -> Flags:
    p, q, r = (2 / half_axis**2 for half_axis in (0.45, 0.25, 0.35))

    def form(a: float, b: float, c: float) -> str:
        return f"({a * p * p}*{ALONG}^2+{b * q * q}*{ACROSS}^2+{c * r * r}*(z-.5)^2)"

    return problems.ellipse("curvature", size, 3) | {
        "exact": f"1-{ELLIPSOID}",
        "rhs": f"{form(q + r, p + r, p + q)}/{form(1, 1, 1)}",
    }


def affine_in_space(size: int) -> Flags:
    return problems.ellipse("affine", size, 3) | {"exact": f"2/3*sqrt(.45*.25*.35)*(1-{ELLIPSOID}^.75)"}


def tukey_disc(size: int) -> Flags:
    r = radius(2)
    return {
        "equation": "tukey",
        "grid": grid(size),
        "domain": f"0.4-{r}",
        "exact": f"0.16*acos({r}/0.4)-{r}*sqrt(0.16-{r}^2)",
    }


def tukey_cloud(count: int) -> Flags:
    flags = {"equation": "tukey", "points": cube_points(count, 2), "box": "0:1", "density": 1}
    return flags | {
        "domain": problems.inside_strip(2),
        "boundary-values": SQUARE_DEPTH,
        "exact": SQUARE_DEPTH,
    }


def eikonal_ball(dimension: int, count: int) -> Flags:
    points, u = cube_points(3 * count, dimension), f"0.5-{radius(dimension)}"
    points = points[np.linalg.norm(points - 0.5, axis=1) < 0.5][:count]
    return {
        "equation": "eikonal",
        "points": points,
        "domain": f"{u}-{STRIP}",
        "boundary-values": u,
        "exact": u,
    }


def eikonal_ellipse(size: int) -> Flags:
    """The distance is to 20 000 points of the ellipse."""
    angles = np.linspace(0, 2 * math.pi, 20000)
    a, b = 0.45 * np.cos(angles), 0.25 * np.sin(angles)
    curve = np.column_stack([COS * a - SIN * b, SIN * a + COS * b]) + 0.5
    nodes = np.moveaxis((np.indices((size, size)) + 0.5) / size, 0, -1)
    return problems.ellipse("eikonal", size) | {"exact": cKDTree(curve).query(nodes, workers=-1)[0]}


def accuracy(program: Program) -> None:
    def study(name: str, sizes: tuple[int, ...], error: Callable[[int], float], dimension: int = 1) -> None:
        errors = [error(size) for size in sizes]
        order = -np.polyfit(np.log(sizes) / dimension, np.log(errors), 1)[0]
        row(name, ", ".join(map(str, sizes)), ", ".join(f"{value:.1e}" for value in errors), f"{order:.2f}")

    def norm(kind: str, problem: Callable[[int], Flags]) -> Callable[[int], float]:
        return lambda size: float(program.once(problem(size)).report["errors"][kind])

    head("Accuracy", "problem", "sizes", "errors", "order")
    planes, spaces, depths = (32, 64, 128, 256), (16, 24, 40, 64), (24, 48, 96, 192)
    for name, (domain, area) in CONVEX_SHAPES.items():
        study(f"`curvature`, {name}, area", planes, partial(area_error, program, domain, area))
    study(
        "`affine`, test ellipse, relative L¹", planes, norm("relative_l1", partial(problems.affine, "affine"))
    )
    study("`curvature`, ellipsoid, relative L¹", spaces, norm("relative_l1", curvature_in_space))
    study("`affine`, ellipsoid, relative L¹", spaces, norm("relative_l1", affine_in_space))
    study("`tukey`, square", depths, norm("l1", partial(problems.tukey_grid, "tukey")))
    study("`tukey`, disc", depths, norm("l1", tukey_disc))
    study("`tukey`, cloud in a square", (625, 2500, 10000, 40000), norm("l1", tukey_cloud), 2)
    study("`eikonal`, test ellipse", planes, norm("l1", eikonal_ellipse))
    study("`eikonal`, cloud in a disc", (500, 2000, 8000, 32000), norm("l1", partial(eikonal_ball, 2)), 2)
    study("`eikonal`, cloud in a ball", (1000, 4000, 16000, 64000), norm("l1", partial(eikonal_ball, 3)), 3)
