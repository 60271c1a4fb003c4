import json
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Floats, Table, as_array, as_text, columns_of
from ._errors import InputError, warn
from ._options import File, Files, is_single, is_text, listed, make_options, spelt


@dataclass(frozen=True, eq=False)
class Scores:
    """One value for each row, in order. A row with a missing value has NaN, and is no outlier."""

    pde_depth: Floats
    halfspace_depth: Floats
    rank: Floats
    outlier: NDArray[np.bool_]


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


def labels_of(value: Any, keyword: str) -> list[str]:
    table = columns_of(value)
    labels = as_array(table[0][1] if table and len(table) == 1 else value, keyword)
    if labels.ndim == 0 or labels.size != len(labels):
        raise InputError(f"{keyword} must name one column, or have one label for each row")
    return as_text(labels.ravel())


def depth_options(keywords: dict[str, Any]) -> _core.Options:
    labels: dict[str, list[str]] = {}
    for rows, keyword in (("data", "by"), ("query", "query_by")):
        if not is_single(keywords[keyword]):
            labels[keyword] = labels_of(keywords.pop(keyword), keyword)
        elif not (keywords[keyword] is None or is_text(keywords[keyword])):
            keywords[keyword] = column_word(keywords[keyword], columns_of(keywords[rows]))
    if not (keywords["columns"] is None or is_text(keywords["columns"])):
        table = columns_of(keywords["data"])
        keywords["columns"] = ",".join(column_word(column, table) for column in listed(keywords["columns"]))

    options = make_options(keywords)
    for keyword, cells in labels.items():
        options.set_table(keyword.replace("_", "-"), [("class", cells)])
    return options


def depth(
    data: File | ArrayLike | Any,
    *,
    columns: str | Sequence[Hashable] | None = None,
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

    `columns` lists labels, or positions from 0. `by` is one column, or a label for each row, and each class
    is then scored by itself. `query` holds new points to score against the data.

    Raises InputError, ConvergenceError or Error, and warns with InwardWarning.
    """
    keywords = dict(locals())
    keywords.update(keywords.pop("options"))
    rows, new, text = _core.depth(depth_options(keywords), warn)
    new_scores = Scores(*new[:3], new[3] == 1) if len(new[0]) else None
    return Depths(*rows[:3], rows[3] == 1, new_scores, json.loads(text))
