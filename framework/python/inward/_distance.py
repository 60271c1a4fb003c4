import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Floats
from ._errors import warn
from ._options import Field, File, Files, make_options


@dataclass(frozen=True, eq=False)
class Distances:
    """`u` has the grid's shape, or one value for each point, and is inf where no front arrives.

    `nearest` has the same shape, and is None unless it was asked for. `paths` has an array for each target,
    with a row for each point from there to its source. `report` is what --report writes.
    """

    u: Floats
    nearest: NDArray[np.int64] | None
    paths: list[Floats] = field(repr=False)
    report: dict[str, Any] = field(repr=False)


def distance(
    domain: Field | None = None,
    *,
    signed: bool | None = None,
    per_label: bool | None = None,
    inside: str | float | Sequence[float] | None = None,
    sources: File | ArrayLike | None = None,
    speed: Field | None = None,
    order: int | None = None,
    nearest: bool | File | None = None,
    targets: File | ArrayLike | None = None,
    grid: str | int | Sequence[int] | None = None,
    box: str | ArrayLike | None = None,
    spacing: str | ArrayLike | None = None,
    points: File | ArrayLike | None = None,
    equation: str | None = None,
    threads: int | None = None,
    out: Files | None = None,
    **options: Any,
) -> Distances:
    """Distances and travel times from a shape or from points, as `inward distance` gives them.

    Every flag of `inward distance --help` is a keyword, with _ for -. The shape is where `domain` is
    positive. `sources` and `targets` have a row of coordinates for each point, where node i of a grid is at
    (i + 1/2) times `spacing`. A `speed` of 0, or a masked one, is a wall. `nearest=True` asks for the nearest
    source or label at each node.

    Raises InputError, ConvergenceError or Error, and warns with InwardWarning.
    """
    keywords = dict(locals())
    keywords.update(keywords.pop("options"))
    if isinstance(nearest, bool | np.bool_):
        keywords["with_nearest"] = keywords.pop("nearest")
    u, labels, paths, text = _core.distance(make_options(keywords), warn)
    return Distances(u, None if labels is None else labels.astype(np.int64), paths, json.loads(text))
