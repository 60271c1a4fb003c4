"""Keywords, as the options of the command line."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import as_floats, as_table, columns_of, is_number
from ._core import Options
from ._errors import InputError

File: TypeAlias = str | os.PathLike[str]
Field: TypeAlias = float | File | ArrayLike
Files: TypeAlias = File | Sequence[File]

SWITCHES = ("quasiconcave", "header", "signed", "per_label", "with_nearest")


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
    if keyword in ("out", "plot", "plugin_path"):
        return [spelt(item, keyword) for item in listed(value)]
    if keyword in ("grid", "image"):
        return [joined(value, "x", keyword)]
    if keyword in ("spacing", "names", "levels", "inside", "source"):
        return [joined(value, ",", keyword)]
    if keyword == "box":
        return [box_text(value)]
    if isinstance(value, bool | np.bool_) and keyword in SWITCHES:
        return [(("no", "yes") if keyword == "header" else ("off", "on"))[bool(value)]]
    return [spelt(value, keyword)] if is_text(value) or is_number(value) else None


def make_options(keywords: Mapping[str, Any]) -> Options:
    options = Options()
    for keyword, value in keywords.items():
        if value is None:
            continue
        key = keyword.replace("_", "-")
        if isinstance(value, np.ndarray) and value.ndim == 0 and not np.ma.is_masked(value):
            value = value.item()
        if keyword in ("equation", "neighborhood", "stencil", "integral") and not is_text(value):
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
