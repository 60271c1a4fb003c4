"""A function or a class with F_h, as the host sees it. What it needs is found by trying it."""

import inspect
import re
import zlib
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._arrays import Floats
from ._core import Entries
from ._errors import InputError
from ._site import Direction, Jet, Reader, Setting, Site

# The features that each quantity takes. Without "rhs" or "unit" an equation has a trait instead.
TAKES = {
    "position": set[str](),
    "field": set[str](),
    "rhs": {"rhs"},
    "unit": {"unit"},
    "integral": {"plane"},
    "bend": {"across"},
    "across": {"across"},
    "frame_count": {"across", "frames"},
    "along": {"behind", "ahead"},
    "plane_slope": {"neighbours", "unit"},
    "offset": {"neighbours", "unit"},
    "neighbour_rhs": {"neighbours", "neighbour_rhs", "rhs"},
    **{name: {"behind"} for name in ("behind", "length", "slope", "rising_slope")},
    **{name: {"chords"} for name in ("along_axis", "chord", "chord_count")},
    **{name: {"neighbours"} for name in ("neighbour_count", "sample", "is_behind")},
    **{name: {"neighbours", "mass"} for name in ("mass", "neighbour_mass")},
}


class FieldParameter(NamedTuple):
    name: str
    rank: int  # its number of axes

    @property
    def key(self) -> str:
        """For the host, where it must not be taken for an option."""
        return f"field_{self.name}"


class Partners(NamedTuple):
    on_grids: bool
    neighborhood: str
    stencil: str
    integral: str = "projection"


# The host takes the first row that provides what the equation needs.
PARTNERS = (
    Partners(True, "window:width=5", "directions"),
    Partners(False, "knn:k=30", "directions"),
    Partners(True, "window:width=7", "wide"),
    Partners(False, "knn:k=30,inner=0.4", "wide"),
    Partners(True, "window:width=3", "chords"),
)


def required_arguments(function: Callable[..., Any]) -> int:
    """Any number stands for three."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return 3
    if any(parameter.kind is parameter.VAR_POSITIONAL for parameter in parameters):
        return 3
    return sum(
        parameter.default is parameter.empty and parameter.kind <= parameter.POSITIONAL_OR_KEYWORD
        for parameter in parameters
    )


def name_of(given: Any) -> str:
    name = getattr(given, "name", None) or getattr(given, "__name__", type(given).__name__)
    return re.sub(r"[^\w.+-]+", "_", str(name).strip("<>"))


class Equation:
    """The description. solve.cpp reads its attributes."""

    def __init__(self, given: Any, name: str, fields: Sequence[FieldParameter]) -> None:
        self.name, self.fields = name, fields
        self.residual = getattr(given, "residual", given)
        arguments = required_arguments(self.residual) if callable(self.residual) else 0
        if arguments not in (2, 3):
            raise InputError(
                'equation must be a string, as in "name:key=value", a function of (x, p, t), of (x, t) or of '
                f"x, or a class with the method `residual` or `speed`; {given!r:.60} is none of these"
            )
        self.has_direction = arguments == 3
        self.root, self.continuous = getattr(given, "root", None), getattr(given, "continuous", None)
        traits = getattr(given, "traits", ())
        self.traits = [traits] if isinstance(traits, str) else list(traits)
        self.min_dimension = getattr(given, "min_dimension", 0)
        self.max_dimension = getattr(given, "max_dimension", 0)
        chosen = {part: getattr(given, part) for part in ("neighborhood", "stencil") if hasattr(given, part)}
        self.partners = [row._replace(**chosen) for row in PARTNERS]
        self.instances: list[Instance] = []

    def make(self, lower: Floats, upper: Floats, tested: bool) -> "Instance":
        self.instances.append(Instance(self, lower, upper, tested))
        return self.instances[-1]

    def limit_dimensions(self) -> None:
        """To those from 1 to 3 in which it can be called, as `px, py = p.unit()` can only in 2-D."""

        def works(dimension: int) -> bool:
            try:
                Instance(self, np.zeros(dimension), np.ones(dimension), True)
            except (IndexError, ValueError):
                return False
            return True

        if working := [dimension for dimension in (1, 2, 3) if works(dimension)]:
            self.min_dimension = max(self.min_dimension, working[0])
            if working[-1] < 3:
                self.max_dimension = min(self.max_dimension or 3, working[-1])


class Trial:
    """Made-up sites within a box, which note what is read of them."""

    SIZE = 7

    def __init__(self, lower: Floats, upper: Floats, part: slice = slice(None)) -> None:
        self.lower, self.upper, self.part = lower, upper, part
        self.names: set[str] = set()
        self.taken: set[str] = set()
        self.t = np.linspace(0.7, 1.3, self.SIZE)[part]

    def read(self, name: str, components: int, index: int, frame: int, t: Floats) -> Floats:
        self.names.add(name)
        self.taken |= TAKES[name] | ({"frames"} if frame > 0 else set())
        random = np.random.default_rng([zlib.crc32(name.encode()), index, frame])
        values = random.uniform(0.5, 1.5, (max(components, 1), self.SIZE))[:, self.part]
        if name == "position":
            values = (self.lower + (self.upper - self.lower) * values.T / 2).T
        elif name == "unit":
            values /= np.linalg.norm(values, axis=0)
        elif name.endswith("_count"):
            values[:] = 2
        return values if components else values[0]


class Instance:
    """The equation for one problem."""

    def __init__(self, equation: Equation, lower: Floats, upper: Floats, tested: bool) -> None:
        self.equation = equation
        places, self.field_count = {}, 0
        for name, rank in equation.fields:
            places[name] = self.field_count, rank
            self.field_count += len(lower) ** rank
        signed_slope = "no_test" in equation.traits or (not tested and "test_optional" in equation.traits)
        self.setting = Setting(len(lower), places, signed_slope)

        trial = Trial(lower, upper)
        self.require_entrywise(self.call("F_h", equation.residual, trial.read, trial.t), trial)
        if equation.root is not None:
            self.call("root", equation.root, trial.read, trial.t)
        self.adds_descent = not tested and "rising_slope" in trial.names
        taken = trial.taken
        if equation.has_direction and not taken & {"neighbours", "across", "chords"}:
            taken.add("behind")
        self.readable = {name for name, takes in TAKES.items() if takes <= taken}
        needs, traits = taken - {"rhs", "unit"}, set(equation.traits)
        traits |= {
            trait for trait, what in (("ignores_rhs", "rhs"), ("isotropic", "unit")) if what not in taken
        }
        if not equation.has_direction:
            needs = needs - {"neighbours"} | {"chords"}
            traits |= {"no_test", "signed_rhs"}
        elif taken <= {"behind", "rhs"}:
            # The largest F_h over all p is then that of the steepest slope, with or without the test.
            traits.add("test_optional")
        self.needs, self.traits = sorted(needs), sorted(traits)

    def refusal(self, cause: str) -> InputError:
        return InputError(f"equation '{self.equation.name}': {cause}")

    def require_entrywise(self, whole: Floats, trial: Trial) -> None:
        for part in (slice(1, 6), slice(0, 1), slice(6, 7)):
            fewer = Trial(trial.lower, trial.upper, part)
            values = self.call("F_h", self.equation.residual, fewer.read, fewer.t)
            if not np.allclose(values, whole[part], rtol=1e-6, atol=0, equal_nan=True):
                raise self.refusal(
                    "an entry of F_h depends on the other entries, or on earlier calls. Write np.maximum for "
                    "np.max, and give axis=0 to a sum or a norm over components"
                )

    def call(self, what: str, function: Callable[..., Any], reader: Reader, t: Floats) -> Floats:
        arguments: list[Any] = [Site(reader, self.setting, t)]
        if self.equation.has_direction:
            arguments.append(Direction(reader, self.setting, t))
        if what == "F_h":
            arguments.append(t)
        # A search tries huge values, and the host reports a NaN with its node.
        with np.errstate(all="ignore"):
            given = function(*arguments)
        values = np.asarray(given)
        if values.shape != t.shape or values.dtype.kind not in "fiu" or np.ma.is_masked(given):
            found = "None" if given is None else f"dtype {values.dtype} and shape {values.shape}"
            raise self.refusal(
                f"{what} must give a real number for each entry, in shape {t.shape}, not {found}"
            )
        return np.ascontiguousarray(values, dtype=float)

    def reader(self, entries: Entries) -> Reader:
        def read(name: str, components: int, index: int, frame: int, t: Floats) -> Floats:
            if name not in self.readable:
                raise self.refusal(f"it reads `{name}` only at times; read it before any branch")
            return entries.read(name, components, index, frame, t)

        return read

    def residuals(self, entries: Entries, t: Floats) -> Floats:
        # With no test, F_h must still fall below 0 with t where f = 0.
        descent = np.minimum(entries.read("slope", 0, 0, 0, t), 0) if self.adds_descent else None
        values = self.call("F_h", self.equation.residual, self.reader(entries), t)
        return values if descent is None else values + descent

    def roots(self, entries: Entries, t: Floats) -> Floats:
        assert self.equation.root is not None
        return self.call("root", self.equation.root, self.reader(entries), t)

    def continuous(self, arrays: tuple[Floats, ...], numbers: Floats) -> float:
        assert self.equation.continuous is not None
        with np.errstate(all="ignore"):
            return float(self.equation.continuous(Jet(self.setting, arrays, numbers)))
