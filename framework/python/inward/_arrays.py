"""Arrays, lists and data frames of any dtype, as float64 or as text. NaN and "" mark a missing value."""

import numbers
import sys
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

Floats = NDArray[np.float64]
Table = list[tuple[Hashable, Any]]  # each column's label and cells


def is_missing(cell: object) -> bool:
    pandas = sys.modules.get("pandas")
    if cell is None or cell is np.ma.masked or (pandas and (cell is pandas.NA or cell is pandas.NaT)):
        return True
    return isinstance(cell, float | np.floating | np.datetime64 | np.timedelta64) and bool(cell != cell)


def is_number(cell: object) -> bool:
    # A Decimal is a Number but no Real.
    if isinstance(cell, numbers.Real | np.bool_):
        return not isinstance(cell, np.timedelta64)
    return isinstance(cell, numbers.Number) and not isinstance(cell, numbers.Complex)


def columns_of(value: Any) -> Table | None:
    """The columns of a data frame, a mapping or a structured array, and None for anything else."""
    if hasattr(value, "columns") and not hasattr(value, "items"):
        return [(label, value[label]) for label in getattr(value, "column_names", value.columns)]
    if isinstance(value, Mapping) or hasattr(value, "columns"):
        return list(value.items())
    if isinstance(value, np.ndarray) and value.dtype.names:
        return [(label, value[label]) for label in value.dtype.names]
    return None


def as_array(value: Any, name: str) -> NDArray[Any]:
    if isinstance(value, np.ma.MaskedArray):
        return value
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise InputError(f"{name} is no array, since its rows differ in length") from error
    # NumPy turns a list of numbers and words into words.
    return np.asarray(value, dtype=object) if array.dtype.kind in "SU" else array


def as_floats(value: Any, name: str, masked: float = np.nan) -> Floats:
    """It may share memory with `value`, and so is never to be written."""
    if (table := columns_of(value)) is not None:
        require_rows(table, name)
        return np.stack([as_floats(cells, f"{name}: column {label!r}") for label, cells in table], axis=-1)
    array = as_array(value, name)
    cells = np.asarray(array)
    if cells.dtype.kind in "biuf":
        floats = cells.astype(np.float64, order="C", copy=False)
    elif cells.dtype.kind in "OSU":
        floats = np.array([as_float(cell, name) for cell in array.flat]).reshape(array.shape)
    else:
        raise InputError(f"{name} has dtype {array.dtype}, and needs real numbers")
    return np.where(np.ma.getmask(array), masked, floats) if np.ma.is_masked(array) else floats


def as_float(cell: Any, name: str) -> float:
    if is_missing(cell):
        return np.nan
    if not is_number(cell):
        raise InputError(f"{name} holds {cell!r:.60}, which is no real number")
    return float(cell)


def require_rows(table: Table, name: str) -> None:
    if not table:
        raise InputError(f"{name} has no columns")
    for label, cells in table:
        if np.ndim(cells) != 1:
            raise InputError(f"{name}: column {label!r} must have one value for each row")
        if len(cells) != len(table[0][1]):
            raise InputError(f"{name}: columns {table[0][0]!r} and {label!r} differ in length")


def has_long_integers(cells: Any, floats: Floats) -> bool:
    """Whether float64 would round any, as it does IDs of over 15 digits."""
    if not (np.abs(floats) >= 2.0**53).any():
        return False
    return any(isinstance(cell, numbers.Integral) and abs(int(cell)) >= 2**53 for cell in cells)


def as_numbers(cells: Any, array: NDArray[Any], name: str) -> Floats | list[str]:
    """Long integers go as text, which the library reads as numbers that keep their spelling."""
    floats = as_floats(array, name)
    return as_text(cells) if has_long_integers(cells, floats) else floats


def as_column(cells: Any, name: str) -> Floats | list[str]:
    """Numbers stay numbers. Words, categories, truth values and dates are text, as they are in a CSV file."""
    array = as_array(cells, name)
    categorical = str(getattr(cells, "dtype", "")) == "category"
    if array.dtype.kind == "c" or (array.dtype.kind in "iuf" and not categorical):
        return as_numbers(cells, array, name)
    if array.dtype.kind == "O" and not categorical:
        present = (cell for cell in array if not is_missing(cell))
        if all(is_number(cell) and not isinstance(cell, bool | np.bool_) for cell in present):
            return as_numbers(cells, array, name)
    return as_text(array)


def as_table(table: Table, name: str) -> list[tuple[str, Floats | list[str]]]:
    require_rows(table, name)
    # Truth values are flags beside numbers, but are the data where there is nothing else.
    all_boolean = all(getattr(getattr(cells, "dtype", None), "kind", "") == "b" for _, cells in table)
    convert = as_floats if all_boolean else as_column
    return [(as_word(label), convert(cells, f"{name}: column {label!r}")) for label, cells in table]


def as_word(cell: object) -> str:
    """In valid Unicode."""
    return (cell if isinstance(cell, bytes) else str(cell).encode(errors="backslashreplace")).decode(
        errors="replace"
    )


def as_text(cells: Iterable[Any]) -> list[str]:
    def text(cell: object) -> str:
        # A whole number is spelt alike, whether or not a missing value has made its column float.
        return as_word(
            int(cell) if isinstance(cell, float | np.floating) and float(cell).is_integer() else cell
        )

    return ["" if is_missing(cell) else text(cell) for cell in cells]
