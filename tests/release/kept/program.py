"""A program written for release 1, which uses every public name of its Python package."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import inward

warnings.simplefilter("error", inward.InwardWarning)

# Distances, to within a cell on the grid and the gap between points on the cloud.
n = 48
x, y = (np.mgrid[:n, :n] + 0.5) / n
exact = 0.4 - np.hypot(x - 0.5, y - 0.5)
solution = inward.solve("eikonal", domain=exact, spacing=1 / n, rhs=2, out=[Path("u.npy")], threads=1)
assert isinstance(solution, inward.Solution)
assert np.abs(solution.u - 2 * np.maximum(exact, 0)).max() < 2 / n
assert np.array_equal(np.load("u.npy"), solution.u)
assert solution.report["domain"]["shape"] == [n, n]

points = np.column_stack([x.ravel(), y.ravel()])
cloud = inward.solve(
    "eikonal", points=points, domain=points[:, 0] > 0.1, boundary_values="x", quasiconcave=False
)
assert np.abs(cloud.u - points[:, 0]).max() < 1 / n

path = np.column_stack([np.arange(4), np.arange(1, 5)])
chain = inward.solve(
    "eikonal-classic", points=np.arange(5.0)[:, None], domain="x", neighborhood="graph", file=path
)
assert np.allclose(chain.u, np.arange(5))

# A circle of radius r vanishes at the time r^2 / 2.
flow = inward.solve(
    "curvature", grid=(64, 64), box=((-2, 2), (-2, 2)), domain="3 - x^2 - y^2", tolerance=1e-4
)
assert abs(flow.u.max() / 1.5 - 1) < 0.05

# On a line, a row's depth is the share of its class from it to the nearer end.
table = pd.DataFrame({"size": [4, 1, 3, 2, 5, 30, 10, 20], "other": range(8), "kind": list("aaaaabbb")})
depths = inward.depth(table, columns=["size"], by="kind")
assert isinstance(depths, inward.Depths) and depths.query is None
for column in (depths.pde_depth, depths.halfspace_depth):
    assert np.allclose(column, [2 / 5, 1 / 5, 3 / 5, 2 / 5, 1 / 5, 1 / 3, 1 / 3, 2 / 3])
assert depths.rank[2] == depths.rank[7] == 1
assert depths.outlier.dtype == bool and len(depths.report["classes"]) == 2

new = inward.depth(points[::7], columns=[0, 1], query=[[0.5, 0.5], [9, 9]]).query
assert isinstance(new, inward.Scores)
assert new.halfspace_depth[0] > 0.45 and new.halfspace_depth[1] == 0
assert list(new.outlier) == [False, True]

assert issubclass(inward.Error, RuntimeError) and issubclass(inward.InputError, ValueError)
with pytest.raises(inward.InputError):
    inward.solve("absent", grid=8)
with pytest.raises(inward.ConvergenceError):
    inward.solve("curvature", grid=(32, 32), solver="jacobi", max_sweeps=1)
with pytest.raises(inward.InwardWarning):
    inward.solve("eikonal", domain=np.abs(exact - 0.2) < 0.1)

assert {"kind", "name", "file", "parameters"} <= inward.plugins()[0].keys()
assert (inward.prefix() / "include" / "inward" / "plugin.hpp").is_file()
assert isinstance(inward.__version__, str)
