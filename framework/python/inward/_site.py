"""What an equation reads. The names are those of the C++ layer, with an array in place of each number.

An array has an entry for each pair of a node and a direction in the call. A vector has its components
along axis 0, so `x.position()[0]` is the x of every entry.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Floats
from ._errors import InputError

# Gives a quantity of quantities.cpp, from its name, components (0 for a number), index, frame and t.
Reader: TypeAlias = Callable[[str, int, int, int, Floats], Floats]


@dataclass(frozen=True)
class Setting:
    """What all the sites of one problem share."""

    dimension: int
    fields: Mapping[str, tuple[int, int]]  # each one's first index in a site, and its number of axes
    signed_slope: bool

    def field(self, name: str) -> tuple[int, int]:
        if name not in self.fields:
            raise InputError(f"the equation reads the field {name!r}; give it as fields={{{name!r}: ...}}")
        return self.fields[name]


def within(index: int, count: float, what: str) -> int:
    if not 0 <= index < count:
        raise IndexError(f"there is no {what} {index}")
    return index


class Arm(NamedTuple):
    """A sample of u, at a distance from x."""

    value: Floats
    length: Floats


class Chord(NamedTuple):
    """Two samples on opposite sides of x. Their lengths differ where one meets the boundary."""

    plus: Arm
    minus: Arm

    def second_difference(self, t: ArrayLike) -> Floats:
        """Of u along the chord, with t in place of u(x). It falls as t rises."""
        (a, h), (b, k) = self
        difference: Floats = 2 * (np.subtract(a, t) / h + np.subtract(b, t) / k) / (h + k)
        return difference


class View:
    __slots__ = ("_reader", "_setting", "_t")

    def __init__(self, reader: Reader, setting: Setting, t: Floats) -> None:
        self._reader, self._setting, self._t = reader, setting, t

    def _read(self, name: str, components: int = 0, index: int = 0, frame: int = 0) -> Floats:
        return self._reader(name, components, index, frame, self._t)


class Direction(View):
    """The directions p that are tried. Each points the way that u rises."""

    __slots__ = ()

    def unit(self) -> Floats:
        """p / |p|."""
        return self._read("unit", self._setting.dimension)

    def length(self) -> Floats:
        """|p|: the distance from x to the sample behind it."""
        return self._read("length")


class Site(View):
    """The nodes x, with the samples of u around them. It is valid during one call."""

    __slots__ = ()

    def _at(self, name: str, t: ArrayLike) -> Floats:
        values = self._t if t is self._t else np.broadcast_to(np.asarray(t, dtype=float), self._t.shape)
        return self._reader(name, 0, 0, 0, values)

    def _chord(self, name: str, index: int = 0, frame: int = 0) -> Chord:
        a, h, b, k = self._read(name, 4, index, frame)
        return Chord(Arm(a, h), Arm(b, k))

    def _neighbour(self, name: str, j: int, components: int = 0) -> Floats:
        return self._read(name, components, within(j, 2**16, "neighbour"))

    def dimension(self) -> int:
        return self._setting.dimension

    def position(self) -> Floats:
        return self._read("position", self.dimension())

    def rhs(self, neighbour: int | None = None) -> Floats:
        """f at x, or at a neighbour."""
        return self._read("rhs") if neighbour is None else self._neighbour("neighbour_rhs", neighbour)

    def field(self, name: str) -> Floats:
        """One of `fields`, `vector_fields` or `matrix_fields`, with its components along the first axes."""
        index, rank = self._setting.field(name)
        if rank == 0:
            return self._read("field", 0, index)
        size = self.dimension()
        return self._read("field", size**rank, index).reshape((*[size] * rank, -1))

    def behind(self, p: Direction) -> Floats:
        """u(x - p)."""
        return self._read("behind")

    def slope(self, p: Direction, t: ArrayLike) -> Floats:
        """(t - u(x - p)) / |p|, which approximates |grad u|.

        It is 0 where it would be negative, so that its powers are real and rise with it. Such a direction
        fails the subdifferential test anyway. An equation that drops the test by its `traits` gets the sign.
        """
        return self._at("slope" if self._setting.signed_slope else "rising_slope", t)

    def plane_slope(self, p: Direction, t: ArrayLike) -> Floats:
        """The least (t - u(y)) / p.(x - y) over the neighbours y behind the unit vector p."""
        return self._at("plane_slope", t)

    def bend(self, p: Direction, t: ArrayLike) -> Floats:
        """Minus the Laplacian across p, which approximates |grad u| times the mean curvature."""
        return self._at("bend", t)

    def frame_count(self, p: Direction) -> int:
        """The most that any direction has. One with fewer repeats its last."""
        return int(self._read("frame_count").max())

    def across(self, p: Direction, axis: int = 0, frame: int = 0) -> Chord:
        """A frame has dimension() - 1 orthogonal chords across p."""
        return self._chord(
            "across", within(axis, self.dimension() - 1, "chord"), within(frame, 2**16, "frame")
        )

    def along(self, p: Direction) -> Chord:
        """The chord from x + p to x - p."""
        return self._chord("along")

    def along_axis(self, axis: int) -> Chord:
        """The shortest chord along an axis."""
        return self._chord("along_axis", within(axis, self.dimension(), "axis"))

    def chord_count(self) -> int:
        """The most that any node has. The chords that a node lacks are NaN."""
        return int(self._read("chord_count").max())

    def chord(self, c: int) -> Chord:
        return self._chord("chord", within(c, 2**16, "chord"))

    def integral(self, p: Direction) -> Floats:
        """Of the density, over the hyperplane through x normal to p."""
        return self._read("integral")

    def mass(self, p: Direction, neighbour: int | None = None) -> Floats:
        """Of the half-space behind x, or behind a neighbour; NaN where that is not itself behind p."""
        return self._read("mass") if neighbour is None else self._neighbour("neighbour_mass", neighbour)

    def neighbour_count(self) -> int:
        """The most that any node has. The neighbours that a node lacks are NaN."""
        return int(self._read("neighbour_count").max())

    def sample(self, neighbour: int) -> Arm:
        return Arm(*self._neighbour("sample", neighbour, 2))

    def offset(self, neighbour: int) -> Floats:
        return self._neighbour("offset", neighbour, self.dimension())

    def is_behind(self, p: Direction, neighbour: int) -> NDArray[np.bool_]:
        return self._neighbour("is_behind", neighbour) >= 1


class Jet:
    """The derivatives of a smooth function at one point, for an equation's `continuous`."""

    def __init__(self, setting: Setting, arrays: tuple[Floats, ...], numbers: Floats) -> None:
        self._setting = setting
        self._position, self._fields, self._gradient, self._hessian = arrays
        self._rhs, self._value, self._integral, self._slope, self._bend, self._bend_product = numbers

    def dimension(self) -> int:
        return self._setting.dimension

    def position(self) -> Floats:
        return self._position

    def field(self, name: str) -> Floats:
        index, rank = self._setting.field(name)
        return self._fields[index : index + self.dimension() ** rank].reshape([self.dimension()] * rank)

    def gradient(self) -> Floats:
        return self._gradient

    def hessian(self, i: int, j: int) -> np.float64:
        return np.float64(self._hessian[i, j])

    def rhs(self) -> np.float64:
        return np.float64(self._rhs)

    def value(self) -> np.float64:
        return np.float64(self._value)

    def integral(self) -> np.float64:
        return np.float64(self._integral)

    def slope(self) -> np.float64:
        """|grad u|."""
        return np.float64(self._slope)

    def bend(self) -> np.float64:
        """|grad u| times the mean curvature of the level set."""
        return np.float64(self._bend)

    def bend_product(self) -> np.float64:
        """In 3-D, |grad u|^2 times the Gauss curvature of the level set."""
        return np.float64(self._bend_product)
