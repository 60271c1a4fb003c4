"""With --quasiconcave off, the eikonal equation is the one that scikit-fmm solves.

scikit-fmm is given a grid three times as fine, whose every third node is one of ours, so that its own error
counts for little. The two then agree to about a cell. Each bound only pins today's difference.
"""

import numpy as np
import pytest
import skfmm

import inward

FINER = 3


class Grid:
    def __init__(self, *shape):
        self.shape = shape
        self.cell = 1 / min(shape)

    def sample(self, function, finer=1):
        centres = [(np.arange(n * finer) + 0.5) / (n * finer) for n in self.shape]
        return function(*np.meshgrid(*centres, indexing="ij"))

    def march(self, level, slowness):
        rhs = self.sample(slowness, FINER)
        phi = np.ma.array(self.sample(level, FINER), mask=np.isinf(rhs))
        time = skfmm.travel_time(phi, 1 / rhs, dx=[1 / (n * FINER) for n in self.shape])
        return np.ma.filled(time, np.inf)[(slice(FINER // 2, None, FINER),) * len(self.shape)]

    def errors(self, level, slowness=lambda x, *_: 1 + 0 * x):
        """The mean and the largest difference, as the time to cross a cell."""
        domain, rhs = self.sample(level), self.sample(slowness)
        u = inward.solve(
            "eikonal", grid=self.shape, domain=domain, rhs=rhs, quasiconcave=False, edges="open"
        ).u
        reached = (domain > 0) & np.isfinite(rhs)
        assert np.isinf(u[np.isinf(rhs)]).all()
        difference = np.abs(u[reached] - self.march(level, slowness)[reached]) / (
            self.cell * rhs[reached].mean()
        )
        return difference.mean(), difference.max()


def flower(x, y):
    return 0.33 + 0.1 * np.cos(5 * np.arctan2(y - 0.5, x - 0.5)) - np.hypot(x - 0.5, y - 0.5)


def around(*centre):
    return lambda *at: np.sqrt(sum((x - c) ** 2 for x, c in zip(at, centre, strict=True))) - 0.12


def two_walls(x, y):
    return np.where(((abs(x - 0.35) < 0.05) & (y < 0.7)) | ((abs(x - 0.7) < 0.05) & (y > 0.3)), np.inf, 1)


@pytest.mark.parametrize("shape", [(80, 80), (100, 60)])
def test_the_distance_in_a_domain_that_is_not_convex(shape):
    mean, largest = Grid(*shape).errors(flower)
    assert mean < 0.1
    assert largest < 0.5


def test_the_travel_time_through_a_lens():
    mean, largest = Grid(80, 80).errors(
        around(0.2, 0.3), lambda x, y: 1 + 1.5 * np.exp(-((x - 0.6) ** 2 + (y - 0.5) ** 2) / 0.03)
    )
    assert mean < 0.25
    assert largest < 1


def test_the_travel_time_in_three_dimensions():
    mean, largest = Grid(24, 24, 24).errors(around(0.3, 0.4, 0.5), lambda x, y, z: 1 + x + 0.5 * z)
    assert mean < 0.25
    assert largest < 1


def test_the_way_around_obstacles():
    # Each method turns a wall's corner at its own nearest free node: up to a cell for each of four corners.
    mean, largest = Grid(80, 80).errors(around(0.15, 0.2), two_walls)
    assert mean < 2
    assert largest < 4


def test_the_time_from_point_sources():
    grid, sources = Grid(80, 80), np.array([[10, 20], [60, 55]])
    domain, fine = np.ones(grid.shape), np.ones((80 * FINER, 80 * FINER))
    domain[tuple(sources.T)] = 0
    fine[tuple(sources.T * FINER + FINER // 2)] = 0
    u = inward.solve(
        "eikonal", grid=grid.shape, domain=domain, rhs="1 + y", quasiconcave=False, edges="open"
    ).u
    difference = np.abs(u - grid.march(lambda x, y: fine, lambda x, y: 1 + y)) / (1.5 * grid.cell)
    assert difference.mean() < 0.5
    assert difference.max() < 1
