"""Keywords, as the options of the command line."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import as_floats, as_table, columns_of, is_number
from ._core import Options
from ._equation import Equation, FieldParameter, name_of, required_arguments
from ._errors import InputError
from ._speed_law import trace


class HasResidual(Protocol):
    @property
    def residual(self) -> Callable[..., Any]: ...


class HasSpeed(Protocol):
    @property
    def speed(self) -> Callable[..., Any]: ...


File: TypeAlias = str | os.PathLike[str]
Field: TypeAlias = float | File | ArrayLike
Files: TypeAlias = File | Sequence[File]
EquationLike: TypeAlias = str | Callable[..., Any] | HasResidual | HasSpeed

COMPARED = ("equation", "neighborhood", "stencil", "integral", "solver")  # `converge` takes lists of these
SWITCHES = ("quasiconcave", "header", "signed", "per_label", "with_nearest", "grow")


def is_text(value: object) -> bool:
    return isinstance(value, str | bytes | os.PathLike)


def spelt(value: Any, keyword: str) -> str:
    """A word, a path or a number, with no loss of digits."""
    if is_text(value):
        return os.fsdecode(value)
    if isinstance(value, int | np.integer | np.bool_):
        return str(int(value))
    if is_number(value):
        return repr(float(value))
    raise InputError(f"{keyword} cannot hold {value!r:.60}")


def is_single(value: Any) -> bool:
    return is_text(value) or not isinstance(value, Iterable)


def listed(value: Any) -> list[Any]:
    return [value] if is_single(value) else list(value)


def one_or_several(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [] if value is None else [value]


def joined(value: Any, separator: str, keyword: str) -> str:
    return separator.join(spelt(item, keyword) for item in listed(value))


def box_text(box: Any) -> str:
    """One pair (low, high) for each axis, or one for all."""
    pairs = listed(box)
    if all(is_number(end) for end in pairs):
        pairs = [pairs]
    return ",".join(joined(pair, ":", "box") for pair in pairs)


def texts_of(keyword: str, value: Any) -> list[str] | None:
    """The option's values on a command line, or None for an array."""
    if keyword in ("out", "plot", "fronts", "order", "plugin_path", "diagnostics", *COMPARED):
        return [spelt(item, keyword) for item in listed(value)]
    if keyword in ("grid", "image"):
        return [joined(value, "x", keyword)]
    if keyword in ("spacing", "names", "levels", "times", "inside", "source", "sizes"):
        return [joined(value, ",", keyword)]
    if keyword == "box":
        return [box_text(value)]
    if isinstance(value, bool | np.bool_) and keyword in SWITCHES:
        return [(("no", "yes") if keyword == "header" else ("off", "on"))[bool(value)]]
    return [spelt(value, keyword)] if is_text(value) or is_number(value) else None


def take_fields(keywords: dict[str, Any]) -> dict[FieldParameter, Any]:
    fields: dict[FieldParameter, Any] = {}
    for rank, keyword in enumerate(("fields", "vector_fields", "matrix_fields")):
        given = keywords.pop(keyword, None)
        if given is not None and not isinstance(given, Mapping):
            raise InputError(f"{keyword} must be a dictionary from names to fields")
        for name, value in (given or {}).items():
            if not (isinstance(name, str) and name.isascii() and name.isidentifier()):
                raise InputError(f"{keyword}: {name!r} is no name; use letters, digits and _")
            if value is None or any(name == other.name for other in fields):
                raise InputError(f"{keyword}: {name!r} must be given once, and not as None")
            fields[FieldParameter(name, rank)] = value
    return fields


def take_equations(keywords: dict[str, Any]) -> list[Equation]:
    """Puts SPECs in place of the equations in Python and their fields. Returns those that are F_h."""
    fields = take_fields(keywords)
    equations: list[Equation] = []

    def spec_of(given: Any) -> Any:
        if is_text(given):
            return given
        if isinstance(given, type):
            given = given()
        is_law = not hasattr(given, "residual") and callable(given) and required_arguments(given) == 1
        if is_law or (callable(getattr(given, "speed", None)) and not hasattr(given, "residual")):
            formula, read = trace(given if is_law else given.speed, list(fields))
            name, pairs = "front", [f"speed={formula}"]
        else:
            name, pairs, read = f"python.{name_of(given)}", [], list(fields)
            if any(name == other.name for other in equations):
                name += f".{len(equations) + 1}"
            equations.append(Equation(given, name, read))
        for field in read:
            value = fields[field]
            if isinstance(value, np.ndarray) and value.ndim == 0:
                value = value.item()
            if is_text(value) or is_number(value):
                pairs.append(f"{field.key}={spelt(value, field.name)}")
            else:
                keywords[field.key] = value
        return f"{name}:{','.join(pairs)}" if pairs else name

    several = one_or_several(keywords.get("equation"))
    if fields and all(map(is_text, several)):
        raise InputError("`fields` is for an equation in Python; a plugin's field goes under its own name")
    keywords["equation"] = [spec_of(one) for one in several]
    return equations


def make_options(keywords: Mapping[str, Any]) -> Options:
    options = Options()
    for keyword, value in keywords.items():
        if value is None:
            continue
        key = keyword if keyword.startswith("field_") else keyword.replace("_", "-")
        if isinstance(value, np.ndarray) and value.ndim == 0 and not np.ma.is_masked(value):
            value = value.item()
        if keyword in COMPARED and not all(map(is_text, one_or_several(value))):
            raise InputError(f'{keyword} must be a string, as in "name" or "name:key=value"')
        if callable(value):
            raise InputError(f"{keyword} cannot be a function; give its values as an array, or an expression")
        if (
            keyword in ("points", "data", "query", "sources", "targets")
            and (table := columns_of(value)) is not None
        ):
            options.set_table(key, as_table(table, keyword))
            continue
        texts = texts_of(keyword, value)
        if texts is None:
            options.set_array(
                key, as_floats(value, keyword, masked=0 if key in ("domain", "speed") else np.nan)
            )
        for text in texts or ():
            if "\0" in text:
                raise InputError(f"{keyword} holds a null character")
            options.add_text(key, os.fsencode(text))
    return options
