import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Floats
from ._errors import Error, InputError, warn
from ._options import EquationLike, Field, File, Files, make_options, take_equations


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """What --diagnostics writes. Each array has the shape of u, and `direction` then its components."""

    u: Floats  # the last iterate
    residual: Floats  # S_h
    change: Floats  # T(u) - u
    set_by: NDArray[np.int8]  # 0: the boundary, 1: the equation, 2: the subdifferential test, 3: nothing
    direction: Floats  # a unit vector, or 0 where there is none


def diagnostics_of(arrays: list[Floats]) -> Diagnostics | None:
    if not arrays:
        return None
    u, residual, change, set_by, *direction = arrays
    return Diagnostics(u, residual, change, set_by.astype(np.int8), np.stack(direction, axis=-1))


@dataclass(frozen=True, eq=False)
class Solution:
    """`u` has the grid's shape, or one value for each point. `report` is what --report writes."""

    u: Floats
    report: dict[str, Any] = field(repr=False)
    diagnostics: Diagnostics | None = field(default=None, repr=False)


def solve(
    equation: EquationLike | None = None,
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
    fields: Mapping[str, Field] | None = None,
    vector_fields: Mapping[str, Field] | None = None,
    matrix_fields: Mapping[str, Field] | None = None,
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
    diagnostics: bool | Files | None = None,
    **options: Any,
) -> Solution:
    """Solves an equation on a grid or a point cloud, as `inward solve` does.

    Every flag of `inward solve --help` is a keyword, with _ for -. A plugin is "name" or "name:key=value".
    A field is a number, an expression in x, y and z, a file or an array, whose axis 0 is x. An array for a
    plugin's own field or table goes under that parameter's name.

    The equation may also be F_h as a function of (x, p, t) over arrays, where x is a Site and p a Direction;
    a function of (x, t), for a scheme with no direction; a speed law, as a function of a Front; or a class
    with one of these as its method `residual` or `speed`. They read `fields` by name.

    The unknowns are the nodes where `domain` is positive; the others hold `boundary_values`. The nodes are
    the rows of `points`, or the centres of the cells of `grid` = (nx, ny) in `box` = ((x0, x1), (y0, y1)).
    With neither, the grid has the shape of an array, and `spacing` is 1 by default.

    With `diagnostics`, True or a file, the result says more of each node, and so does an Error.

    Raises InputError, ConvergenceError or Error, and warns with InwardWarning.
    """
    keywords = dict(locals())
    keywords.update(keywords.pop("options"))
    if isinstance(diagnostics, bool | np.bool_):
        del keywords["diagnostics"]
    equations = take_equations(keywords)
    left: dict[str, Any] = {}
    try:
        _core.solve(left, make_options(keywords), equations, bool(diagnostics), warn)
    except Error as error:
        if "report" in left:
            error.u, error.report = left["u"], json.loads(left["report"])
        error.diagnostics = diagnostics_of(left.get("diagnostics", []))
        raise
    return Solution(left["u"], json.loads(left["report"]), diagnostics_of(left["diagnostics"]))


def residual(equation: EquationLike | None, u: Field, **options: Any) -> Floats:
    """S_h of u at each node: the largest F_h over the directions that pass the subdifferential test.

    The problem is given as for `solve`, and u is read at its unknown nodes. The result is 0 at the others,
    -inf where no direction passes, and NaN where u is inf.
    """
    if "initial" in options:
        raise InputError("`initial` is for a solve; the residual is that of u")
    keywords = {"equation": equation, "initial": u, **options}
    equations = take_equations(keywords)
    try:
        return _core.residual(make_options(keywords), equations, warn)
    except InputError as error:
        error.args = (str(error).replace("--initial", "u"),)
        raise
