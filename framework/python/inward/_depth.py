import json
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Floats, Table, as_array, as_text, columns_of
from ._errors import InputError, warn
from ._options import File, Files, is_single, is_text, joined, listed, make_options, spelt


@dataclass(frozen=True, eq=False)
class Scores:
    """One value for each row, in order. A row with a missing value has NaN, and is no outlier."""

    pde_depth: Floats
    halfspace_depth: Floats
    rank: Floats
    outlier: NDArray[np.bool_]
    outlyingness: Floats = field(kw_only=True, default_factory=lambda: np.empty(0))


@dataclass(frozen=True, eq=False)
class Depths(Scores):
    """The scores of the data. `query` has those of the new points, and `report` is what --report writes."""

    query: Scores | None
    report: dict[str, Any] = field(repr=False)


def column_word(column: Any, table: Table | None) -> str:
    """The command line's word for a column that Python gives by its label, or by its position from 0."""
    labels = [label for label, _ in table or ()]
    if column in labels:
        if labels.count(column) > 1:
            raise InputError(f"data has more than one column {column!r}; give its position")
        position = labels.index(column)
    elif isinstance(column, int | np.integer) and not isinstance(column, bool):
        position = int(column)
        if position < 0 or (table and position >= len(table)):
            raise InputError(f"data has no column {position}; positions count from 0")
    else:
        return spelt(column, "a list of columns")
    # A name comes before a number there, so the number is padded until it is no column's name.
    names = {str(label) for label in labels}
    word = str(position + 1)
    while word in names:
        word = "0" + word
    return word


def labels_of(value: Any, keyword: str) -> list[tuple[str, list[str]]]:
    """One or more columns, with a label for each row."""
    columns = []
    for label, cells in columns_of(value) or [("class", value)]:
        labels = as_array(cells, keyword)
        if labels.ndim == 0 or labels.size != len(labels):
            raise InputError(f"{keyword} must name columns, or have one label for each row")
        # NumPy makes floats of integers beside a missing value, and would round long ones.
        columns.append(
            (str(label), as_text(cells if labels.ndim == 1 and labels.dtype.kind == "f" else labels.ravel()))
        )
    return columns


def lists_columns(value: Any, rows: Any) -> bool:
    """Whether `value` lists labels of columns, and not the class of each row."""
    table = columns_of(rows)
    if not isinstance(value, list | tuple) or not value or not table:
        return False
    labels = [label for label, _ in table]
    return len(value) != len(table[0][1]) and all(is_single(item) and item in labels for item in value)


def depth_options(keywords: dict[str, Any]) -> _core.Options:
    def column_list(keyword: str, rows: str) -> None:
        if not (keywords[keyword] is None or is_text(keywords[keyword])):
            table = columns_of(keywords[rows])
            keywords[keyword] = ",".join(column_word(column, table) for column in listed(keywords[keyword]))

    labels: dict[str, list[tuple[str, list[str]]]] = {}
    for rows, keyword in (("data", "by"), ("query", "query_by")):
        if is_single(keywords[keyword]) or lists_columns(keywords[keyword], keywords[rows]):
            column_list(keyword, rows)
        else:
            labels[keyword] = labels_of(keywords.pop(keyword), keyword)
    for keyword in ("columns", "exclude"):
        column_list(keyword, "data")
    for keyword in ("missing", "add_columns"):
        if keywords.get(keyword) is not None:
            keywords[keyword] = joined(keywords[keyword], ",", keyword) or None
    keywords["exclude"] = keywords["exclude"] or None

    options = make_options(keywords)
    for keyword, columns in labels.items():
        options.set_table(keyword.replace("_", "-"), columns)
    return options


def depth(
    data: File | ArrayLike | Any,
    *,
    columns: str | Sequence[Hashable] | None = None,
    exclude: str | Sequence[Hashable] | None = None,
    missing: float | str | Sequence[float | str] | None = None,
    by: File | int | ArrayLike | None = None,
    query: File | ArrayLike | Any = None,
    query_by: File | int | ArrayLike | None = None,
    neighborhood: str | None = None,
    stencil: str | None = None,
    integral: str | None = None,
    threads: int | None = None,
    plugin_path: Files | None = None,
    out: Files | None = None,
    plot: Files | None = None,
    report: File | None = None,
    **options: Any,
) -> Depths:
    """Finds how central each row is, as `inward depth` does.

    Every flag of `inward depth --help` is a keyword, with _ for -. `data` and `query` are files, data frames,
    mappings of columns, or arrays whose first axis counts the rows. Columns of text are not coordinates.

    `columns` and `exclude` list labels, or positions from 0. `missing` lists codes for a missing value.
    `by` is a column, a list of a frame's columns, or a label for each row, and each class is then scored by
    itself. `query` holds new points to score against the data.

    Raises InputError, ConvergenceError or Error, and warns with InwardWarning.
    """
    keywords = dict(locals())
    keywords.update(keywords.pop("options"))
    rows, new, text = _core.depth(depth_options(keywords), warn)
    new_scores = Scores(*new[:3], new[3] == 1, outlyingness=new[4]) if len(new[0]) else None
    return Depths(*rows[:3], rows[3] == 1, new_scores, json.loads(text), outlyingness=rows[4])
