"""Solvers for PDEs whose solutions have convex level sets, distances and travel times, and data depth.

>>> import inward
>>> inward.solve("curvature", grid=(128, 128), box=(-1, 1), domain="0.8 - x^2 - 2*y^2").u.shape
(128, 128)
"""

try:
    from ._core import version as _version
except ImportError as error:
    if "cannot open shared object file" not in str(error):
        raise
    raise ImportError(
        f"inward needs a system library that is missing ({error}). On Debian 12:\n"
        "  sudo apt-get install libtbb12 libmuparser2v5 libfmt9 zlib1g libpng16-16 libcairo2 "
        "libboost-program-options1.74.0 libqhull-r8.0 fonts-dejavu-core"
    ) from error

from ._check import Check, Finding, check
from ._converge import Runs, Study, converge
from ._depth import Depths, Scores, depth
from ._distance import Distances, distance
from ._errors import ConvergenceError, Error, InputError, InwardWarning
from ._flow import Contour, Flow, flow
from ._plugins import plugins, prefix
from ._site import Direction, Jet, Site
from ._solve import Diagnostics, Solution, residual, solve
from ._speed_law import Front

__version__ = _version()
__all__ = [
    "Check",
    "Contour",
    "ConvergenceError",
    "Depths",
    "Diagnostics",
    "Direction",
    "Distances",
    "Error",
    "Finding",
    "Flow",
    "Front",
    "InputError",
    "InwardWarning",
    "Jet",
    "Runs",
    "Scores",
    "Site",
    "Solution",
    "Study",
    "check",
    "converge",
    "depth",
    "distance",
    "flow",
    "plugins",
    "prefix",
    "residual",
    "solve",
]
