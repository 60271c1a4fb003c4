"""One exception for each of the command's exit statuses, and the class of its warnings."""

import warnings
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._arrays import Floats
    from ._solve import Diagnostics


class Error(RuntimeError):
    """A run failed, as when a file could not be written. The base of inward's other exceptions.

    It holds what the run has left: the last iterate, the report, and the diagnostics if they were asked for.
    """

    __module__ = "inward"
    u: "Floats | None" = None
    report: dict[str, Any] | None = None
    diagnostics: "Diagnostics | None" = None


class InputError(Error, ValueError):
    """An option, an array or a file cannot be used."""

    __module__ = "inward"


class ConvergenceError(Error):
    """The solver stopped before it reached the tolerance."""

    __module__ = "inward"


class InwardWarning(UserWarning):
    """What the command would print as a warning."""

    __module__ = "inward"


def warn(message: str) -> None:
    """For _core to call from within a public function, whose caller the warning then names."""
    warnings.warn(message, InwardWarning, stacklevel=3)
