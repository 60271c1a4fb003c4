import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _core
from ._arrays import Floats
from ._errors import ConvergenceError, warn
from ._options import EquationLike, Field, File, Files, make_options, take_equations


@dataclass(frozen=True, eq=False)
class Runs:
    """One scheme at each size. `order` is the slope of log error against log h, by least squares."""

    label: str
    order: float
    sizes: list[int]
    h: Floats
    error: Floats  # NaN for the reference itself
    seconds: Floats


@dataclass(frozen=True, eq=False)
class Study:
    """As text it is the command's table. `report` is what --report writes."""

    schemes: list[Runs]
    report: dict[str, Any] = field(repr=False)
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text


def converge(
    equation: EquationLike | Sequence[EquationLike] | None = None,
    *,
    sizes: str | Sequence[int] | None = None,
    exact: Field | None = None,
    norm: str | None = None,
    neighborhood: str | Sequence[str] | None = None,
    stencil: str | Sequence[str] | None = None,
    integral: str | Sequence[str] | None = None,
    solver: str | Sequence[str] | None = None,
    out: Files | None = None,
    report: File | None = None,
    **options: Any,
) -> Study:
    """Measures the error, the order and the time at several sizes, as `inward converge` does.

    The problem is given as for `solve`. The equation, the partners and the solver may be lists, and each
    combination is one scheme. `out` takes the table as .csv, and the plot as .png or .svg.
    """
    keywords = dict(locals())
    keywords.update(keywords.pop("options"))
    equations = take_equations(keywords)
    written, text = _core.converge(make_options(keywords), equations, warn)
    found = json.loads(written)
    schemes = []
    for scheme in found["schemes"]:
        label, runs = scheme["label"], scheme["runs"]
        if failed := [run["size"] for run in runs if not run["converged"]]:
            error = ConvergenceError(
                f"{label} did not converge at size {failed[0]}; raise --max-sweeps or --tolerance"
            )
            error.report = found
            raise error
        columns = (np.array([run[key] for run in runs], dtype=float) for key in ("h", "error", "seconds"))
        order = np.nan if scheme["order"] is None else scheme["order"]
        schemes.append(Runs(label, order, [run["size"] for run in runs], *columns))
    return Study(schemes, found, text)
