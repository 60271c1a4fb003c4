"""The problems that are timed, as flags of `inward solve`."""

import math

import numpy as np
from numpy.typing import NDArray

from .program import Flags

Array = NDArray[np.float64]

COS, SIN = math.cos(0.5), math.sin(0.5)
ELLIPSE = f"((({COS}*(x-.5)+{SIN}*(y-.5))/.45)^2+(({COS}*(y-.5)-{SIN}*(x-.5))/.25)^2)"
ELLIPSOID = f"({ELLIPSE}+((z-.5)/.35)^2)"
SQUARE_DEPTH = "2*min(x,1-x)*min(y,1-y)"
STRIP = 0.03


def grid(size: int, dimension: int = 2) -> str:
    return "x".join([str(size)] * dimension)


def radius(dimension: int) -> str:
    return "sqrt(" + "+".join(f"({axis}-.5)^2" for axis in "xyz"[:dimension]) + ")"


def cube_points(count: int, dimension: int) -> Array:
    return np.random.default_rng(1).random((count, dimension))


def ball_points(count: int) -> Array:
    points = 0.1 + 0.8 * cube_points(3 * count, 3)
    inside: Array = points[np.linalg.norm(points - 0.5, axis=1) < 0.4]
    return inside[:count]


def inside_strip(dimension: int) -> str:
    """The distance to the inner edge of a strip along the unit cube's faces."""
    return "min(" + ",".join(f"{axis},1-{axis}" for axis in "xyz"[:dimension]) + f")-{STRIP}"


def affine(equation: str, size: int) -> Flags:
    exact = f"0.75*(0.45*0.25)^(2/3)*(1-{ELLIPSE}^(2/3))"
    return {"equation": equation, "grid": grid(size), "domain": f"1-{ELLIPSE}", "exact": exact}


def ellipse(equation: str, size: int, dimension: int = 2) -> Flags:
    return {
        "equation": equation,
        "grid": grid(size, dimension),
        "domain": f"1-{ELLIPSE if dimension == 2 else ELLIPSOID}",
    }


def travel_time(size: int, dimension: int) -> Flags:
    return {
        "equation": "eikonal",
        "grid": grid(size, dimension),
        "domain": f"{radius(dimension)}-0.01",
        "rhs": "1/(1+2*y)",
        "quasiconcave": "off",
        "edges": "open",
    }


def tukey_grid(equation: str, size: int) -> Flags:
    return {"equation": equation, "grid": grid(size), "exact": SQUARE_DEPTH}


def tukey_cloud(equation: str, count: int, dimension: int) -> Flags:
    """The unit square, or a ball. The paper's scheme has u = 0 in a strip; ours needs no boundary."""
    if dimension == 2:
        flags: Flags = {"points": cube_points(count, 2), "exact": SQUARE_DEPTH}
        domain, density, shape = inside_strip(2), "1", "box"
    else:
        r = radius(3)
        flags = {"points": ball_points(count), "exact": f"pi*(0.4-{r})^2*(0.8+{r})/3"}
        domain, density, shape = f"{0.4 - STRIP}-{r}", f"{r}<0.4", "ball,radius=0.4"
    flags |= {"equation": equation, "box": "0:1"}
    if equation == "tukey":
        return flags | {"density": density}
    return flags | {"domain": domain, "integral": f"analytic:shape={shape}"}


def eikonal_cloud(equation: str, count: int, dimension: int) -> Flags:
    distance = inside_strip(dimension)
    return {
        "equation": equation,
        "points": cube_points(count, dimension),
        "domain": distance,
        "exact": distance,
    }
