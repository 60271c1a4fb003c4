"""The experiments' sets in the unit box, and their exact solutions. Coordinates are on the last axis."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

RADIUS = 0.4
HALF_SIDE = 0.4
HALF_AXES = (0.5, 0.25)
TURN = np.pi / 3
BALL_CENTRES = (0.3, 0.7)
BALL_RADIUS = {2: 0.22, 3: 0.3}


def grid(side: int, dimension: int = 2) -> Floats:
    centres = (np.arange(side, dtype=np.float64) + 0.5) / side
    return np.stack(np.meshgrid(*[centres] * dimension, indexing="ij"), axis=-1)


def length(x: Floats) -> Floats:
    return np.asarray(np.linalg.norm(x, axis=-1))


def indicator(level: Floats) -> Floats:
    return (level > 0).astype(np.float64)


def box_distance(x: Floats, half_side: float = HALF_SIDE) -> Floats:
    """To the outside of the centred square or cube."""
    return np.asarray(np.maximum(half_side - np.abs(x - 0.5).max(axis=-1), 0))


def _ellipse_coordinates(x: Floats) -> Floats:
    """Along the long axis, and away from it. In 3-D the ellipse is spun about that axis."""
    axis = np.array([np.cos(TURN), np.sin(TURN), 0])[: x.shape[-1]]
    along = (x - 0.5) @ axis
    return np.stack([np.abs(along), length(x - 0.5 - along[..., None] * axis)], axis=-1)


def ellipse_radius(x: Floats) -> Floats:
    """0 at the centre and 1 on the boundary."""
    return length(_ellipse_coordinates(x) / HALF_AXES)


def ellipse_distance(x: Floats) -> Floats:
    """To the outside: the least distance to a tangent."""
    at = _ellipse_coordinates(x)
    distance = np.full(x.shape[:-1], np.inf)
    for angle in np.linspace(0, np.pi / 2, 500):
        normal = np.array([np.cos(angle), np.sin(angle)])
        distance = np.minimum(distance, np.hypot(*(normal * HALF_AXES)) - at @ normal)
    return np.asarray(np.maximum(distance, 0))


def ellipse_affine_time(x: Floats) -> Floats:
    extinction = 0.75 * (HALF_AXES[0] * HALF_AXES[1]) ** (2 / 3)
    return np.asarray(extinction * np.maximum(1 - ellipse_radius(x) ** (4 / 3), 0))


def two_balls_distance(x: Floats) -> Floats:
    """To the outside of both."""
    nearest = np.minimum(length(x - BALL_CENTRES[0]), length(x - BALL_CENTRES[1]))
    return np.asarray(np.maximum(BALL_RADIUS[x.shape[-1]] - nearest, 0))


def two_balls(x: Floats) -> Floats:
    return indicator(two_balls_distance(x))


def square_depth(x: Floats) -> Floats:
    """Of the density 1 on the unit square."""
    return np.asarray(2 * np.minimum(x, 1 - x).prod(axis=-1))


def ball_depth(x: Floats, radius: float = RADIUS) -> Floats:
    """Of the density 1 on the centred disc or ball: the size of the cap beyond x."""
    r = np.minimum(length(x - 0.5), radius)
    if x.shape[-1] == 3:
        return np.asarray(np.pi * (radius - r) ** 2 * (2 * radius + r) / 3)
    return np.asarray(radius**2 * np.arccos(r / radius) - r * np.sqrt(radius**2 - r**2))
