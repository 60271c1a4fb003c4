"""From a PDE to a convergence plot.

    |grad u|^2 + u = 1 in a disc,    u = 0 on its boundary.

At the distance d from the boundary, the solution is u = d - d^2 / 4.

Usage: python convergence.py [PLOT.png]
"""

import sys

import numpy as np
from numpy.typing import NDArray

import inward


class Damped:
    def residual(self, x: inward.Site, p: inward.Direction, t: NDArray[np.float64]) -> NDArray[np.float64]:
        """F_h: the left side minus the right, with t in place of u(x), for many nodes and directions."""
        return x.slope(p, t) ** 2 + t - x.rhs()

    def continuous(self, u: inward.Jet) -> np.float64:
        """The PDE itself. It is optional, and lets `check` test that F_h agrees with it."""
        return u.slope() ** 2 + u.value() - u.rhs()


distance = "(0.4 - sqrt((x - 0.5)^2 + (y - 0.5)^2))"
exact = f"{distance} - {distance}^2 / 4"

# 1. Does the scheme have what the convergence theory needs?
checked = inward.check(Damped)
print(checked)

# 2. Solve it, and see that the result satisfies the scheme.
solution = inward.solve(Damped, grid=(64, 64), domain=distance, exact=exact)
residual = inward.residual(Damped, solution.u, grid=(64, 64), domain=distance)
print(f"mean error {solution.report['errors']['l1']:.1e}, median |S_h| {np.median(np.abs(residual)):.1e}\n")

# 3. Refine the grid. With only 8 directions the error soon stops falling.
study = inward.converge(
    Damped,
    sizes=[16, 32, 64, 128],
    domain=distance,
    exact=exact,
    neighborhood=["window:width=3", "window:width=7"],
    out=sys.argv[1] if len(sys.argv) > 1 else "convergence.png",
)
print(study)
