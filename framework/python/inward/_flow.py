import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Floats, as_floats
from ._errors import InputError, warn
from ._options import EquationLike, Field, File, Files, make_options, take_equations


@dataclass(frozen=True, eq=False)
class Contour:
    """A polyline in 2-D, or a mesh in 3-D. `points` has a row of coordinates for each.

    A polyline has the inside to its left, and no `triangles`; it is closed if its last point is its first. A
    row of `triangles` is three rows of `points`, anticlockwise as seen from outside.
    """

    points: Floats
    triangles: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Flow:
    """`u[i]` is the result at `times[i]`: an image, or a function that is positive inside the shape.

    For a shape, `fronts[i]` are the contours at that time, `sizes[i]` is the area or the volume, and
    `vanished` is the time at which the shape did, or None. `report` is what --report writes.
    """

    u: Floats
    times: Floats
    sizes: Floats | None
    vanished: float | None
    fronts: list[list[Contour]] = field(repr=False)
    report: dict[str, Any] = field(repr=False)


def flow(
    equation: EquationLike | None = None,
    *,
    domain: Field | None = None,
    image: File | ArrayLike | None = None,
    times: str | ArrayLike | None = None,
    order: int | None = None,
    grow: bool | None = None,
    rhs: Field | None = None,
    inside: str | float | Sequence[float] | None = None,
    grid: str | int | Sequence[int] | None = None,
    box: str | ArrayLike | None = None,
    spacing: str | ArrayLike | None = None,
    threads: int | None = None,
    out: Files | None = None,
    fronts: Files | None = None,
    **options: Any,
) -> Flow:
    """Moves a shape, or every level line of a grey image, by a speed law, as `inward flow` does.

    Every flag of `inward flow --help` is a keyword, with _ for -, and so is each field of the equation. The
    equation may be a speed law in Python, as for `solve`. The shape is where `domain` is positive. Order 1
    is monotone, and order 2, the default, is far more accurate.

    Raises InputError or Error, and warns with InwardWarning.
    """
    keywords = dict(locals())
    keywords.update(keywords.pop("options"))
    # For `depth`, this keyword is an image's shape.
    del keywords["image"]
    if take_equations(keywords):
        raise InputError("flow needs a speed law, as in lambda x: x.kappa(), and cannot use a scheme F_h")
    given = make_options(keywords)
    if isinstance(image, str | bytes | os.PathLike):
        given.add_text("image", os.fsencode(image))
    elif image is not None:
        given.set_array("image", as_floats(image, "image", masked=np.nan))
    u, contours, text = _core.flow(given, warn)
    report = json.loads(text)
    sizes = report.get("area", report.get("volume"))
    return Flow(
        u,
        np.array(report["times"]),
        None if sizes is None else np.array(sizes),
        report.get("vanished"),
        [[Contour(xs, rows.astype(np.int64).reshape(-1, 3)) for xs, rows in front] for front in contours],
        report,
    )
