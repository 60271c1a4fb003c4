import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Floats
from ._errors import warn
from ._options import Field, File, Files, make_options


@dataclass(frozen=True, eq=False)
class Solution:
    """`u` has the grid's shape, or one value for each point. `report` is what --report writes."""

    u: Floats
    report: dict[str, Any] = field(repr=False)


def solve(
    equation: str | None = None,
    *,
    grid: str | int | Sequence[int] | None = None,
    box: str | ArrayLike | None = None,
    spacing: str | ArrayLike | None = None,
    points: File | ArrayLike | None = None,
    domain: Field | None = None,
    boundary_values: Field | None = None,
    rhs: Field | None = None,
    density: Field | None = None,
    initial: Field | None = None,
    exact: Field | None = None,
    neighborhood: str | None = None,
    stencil: str | None = None,
    integral: str | None = None,
    solver: str | None = None,
    quasiconcave: bool | str | None = None,
    tolerance: float | None = None,
    threads: int | None = None,
    plugin_path: Files | None = None,
    config: File | None = None,
    out: Files | None = None,
    report: File | None = None,
    **options: Any,
) -> Solution:
    """Solves an equation on a grid or a point cloud, as `inward solve` does.

    Every flag of `inward solve --help` is a keyword, with _ for -. A plugin is "name" or "name:key=value".
    A field is a number, an expression in x, y and z, a file or an array, whose axis 0 is x. An array for a
    plugin's own field or table goes under that parameter's name.

    The unknowns are the nodes where `domain` is positive; the others hold `boundary_values`. The nodes are
    the rows of `points`, or the centres of the cells of `grid` = (nx, ny) in `box` = ((x0, x1), (y0, y1)).
    With neither, the grid has the shape of an array, and `spacing` is 1 by default.

    Raises InputError, ConvergenceError or Error, and warns with InwardWarning.
    """
    keywords = dict(locals())
    keywords.update(keywords.pop("options"))
    u, text = _core.solve(make_options(keywords), warn)
    return Solution(u, json.loads(text))
