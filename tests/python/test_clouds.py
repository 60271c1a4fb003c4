"""Clouds that are clustered, scanned in lines, holed or walled, against exact solutions."""

import warnings

import numpy as np
import pytest

import inward

DISC = "0.9 - sqrt(x^2 + y^2)"


def uniform(count, dimension=2, seed=0):
    return np.random.default_rng(seed).uniform(-1, 1, (count, dimension))


def lattice(*counts):
    return np.stack(np.meshgrid(*(np.linspace(-1, 1, n) for n in counts)), -1).reshape(-1, len(counts))


def rings():
    angles = np.linspace(0, 2 * np.pi, 500, endpoint=False)
    circle = np.stack([np.cos(angles), np.sin(angles)], 1)
    return np.concatenate([radius * circle + 0.05 for radius in np.arange(0.1, 1.2, 0.15)])


def uneven():
    """A patch is 1000 times as dense as the rest."""
    return np.concatenate([uniform(1000), 0.05 * uniform(2500, seed=1) + 0.3])


def copies(distinct, each):
    points = np.repeat(uniform(distinct), each, 0)
    return points + 1e-7 * np.random.default_rng(1).standard_normal(points.shape)


def quietly(call, *arguments, **options):
    """The result, and the text of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return call(*arguments, threads=1, **options), " ".join(str(each.message) for each in caught)


def to_disc(points, **options):
    return quietly(inward.solve, "eikonal", points=points, domain=DISC, boundary_values=DISC, **options)


def from_left(points, **options):
    """The distance from the strip x < -0.9."""
    return quietly(inward.solve, "eikonal", points=points, domain="x + 0.9", quasiconcave="off", **options)


@pytest.mark.parametrize("test", ["on", "off"])
@pytest.mark.parametrize("points", [lattice(11, 601), rings(), uneven()], ids=["lines", "rings", "uneven"])
def test_the_distance_to_a_circle_is_right_on_uneven_clouds(points, test):
    result, _ = to_disc(points, quasiconcave=test)
    error = np.abs(result.u - (0.9 - np.linalg.norm(points, axis=1)))
    assert error.max() < 0.02
    assert error.mean() < 0.003


def test_a_neighborhood_that_leaves_scan_lines_apart_is_warned_of():
    assert "with no neighbours across the gaps" in to_disc(lattice(11, 601), neighborhood="knn:k=80")[1]
    assert "gaps" not in to_disc(lattice(11, 601))[1]


@pytest.mark.parametrize("each", [10, 100])
def test_near_copies_cost_and_give_what_exact_copies_do(each):
    near, _ = to_disc(copies(100, each))
    alone, _ = to_disc(uniform(100))
    assert near.report["sweeps"] < 3 * alone.report["sweeps"]
    assert np.abs(near.u[::each] - alone.u).max() < 1e-3


def test_with_the_test_off_near_copies_still_reach_other_points():
    points = copies(100, 100)
    assert (
        np.abs(to_disc(points, quasiconcave="off")[0].u - (0.9 - np.linalg.norm(points, axis=1))).max() < 0.1
    )


def test_an_arm_to_the_boundary_follows_a_varying_f():
    level = "0.81 - x^2 - y^2"
    problem = {"points": uniform(3000), "domain": level, "exact": level, "rhs": "2 * sqrt(x^2 + y^2)"}
    assert quietly(inward.solve, "eikonal", **problem)[0].report["errors"]["relative_l1"] < 0.03


def test_with_the_test_on_a_hole_is_crossed():
    points = lattice(51, 51)
    points = points[np.hypot(points[:, 0] - 0.4, points[:, 1]) > 0.3]
    assert np.abs(to_disc(points)[0].u - (0.9 - np.linalg.norm(points, axis=1))).max() < 0.01


def round_the_tip(points, half_width):
    """For points with x > 0.3 and y < 0.3, behind a barrier from y = -1 to y = 0.5."""
    return 0.9 + half_width + np.hypot(points[:, 0] - half_width, points[:, 1] - 0.5)


def is_behind(points):
    return (points[:, 0] > 0.3) & (points[:, 1] < 0.3)


@pytest.mark.parametrize("points", [uniform(6000), lattice(75, 75)], ids=["random", "lattice"])
def test_with_the_test_off_the_front_goes_round_a_hole(points):
    points = points[(np.abs(points[:, 0]) > 0.15) | (points[:, 1] > 0.5)]
    behind = is_behind(points)
    assert np.abs(from_left(points)[0].u - round_the_tip(points, 0.15))[behind].max() < 0.12
    assert (
        np.abs(from_left(points, neighborhood="surround:gaps=cross")[0].u - points[:, 0] - 0.9)[behind].max()
        < 0.05
    )


@pytest.mark.parametrize("neighborhood", ["surround", "knn:k=80"])
@pytest.mark.parametrize("kind", ["row", "formula"])
def test_the_front_does_not_jump_a_thin_wall(kind, neighborhood):
    points = uniform(4000)
    if kind == "row":
        points = np.concatenate([points, np.stack([np.zeros(400), np.linspace(-1, 0.5, 400)], 1)])
        rhs = np.where(points[:, 0] == 0, np.inf, 1)
    else:
        rhs = "abs(x) < 0.01 && y < 0.5 ? inf : 1"
    u = from_left(points, rhs=rhs, neighborhood=neighborhood)[0].u
    assert np.abs(u - round_the_tip(points, 0))[is_behind(points)].max() < 0.08
    assert np.isfinite(u[np.abs(points[:, 0]) > 0.01]).all()


def test_a_wall_with_chance_gaps_is_warned_of():
    points = uniform(4000)
    rhs = np.where(np.abs(points[:, 0]) < 0.015, np.inf, 1)
    assert "too wide to tell a wall from a door" in from_left(points, rhs=rhs)[1]


def test_a_path_keeps_to_its_side_of_a_wall():
    points = lattice(41, 41)
    speed = np.where((np.abs(points[:, 0]) < 1e-9) & (points[:, 1] < 0.51), 0.0, 1.0)
    result, said = quietly(
        inward.distance, points=points, speed=speed, sources=[(-0.5, -0.5)], targets=[(0.5, -0.5)]
    )
    assert result.paths[0][:, 1].max() > 0.5
    assert "wall" not in said


def test_with_the_test_off_the_front_follows_a_curved_sheet():
    angle, z = np.pi * uniform(3000).T
    points = np.stack([np.cos(angle), np.sin(angle), z / 5], 1)
    result, _ = quietly(inward.solve, "eikonal", points=points, domain="0.95 - x", quasiconcave="off")
    assert np.abs(result.u - np.maximum(np.abs(angle) - np.arccos(0.95), 0)).max() < 0.05


def test_in_space_it_is_as_accurate_as_the_128_nearest():
    ball = "0.9 - sqrt(x^2 + y^2 + z^2)"
    problem = {"points": uniform(8000, 3), "domain": ball, "exact": ball}
    errors = [
        quietly(inward.solve, "eikonal", **problem, **flags)[0].report["errors"]["l1"]
        for flags in ({}, {"neighborhood": "knn:k=128"})
    ]
    assert errors[0] < 1.1 * errors[1]


def two_clusters(count, columns):
    rows = np.random.default_rng(0).standard_normal((count, columns))
    rows[: count * 3 // 10] += 10
    return rows


@pytest.mark.parametrize("shape", [(300, 2), (300, 3), (6000, 2)])
def test_the_depth_of_two_clusters_is_near_the_exact_one(shape):
    result, _ = quietly(inward.depth, two_clusters(*shape), halfspace="exact")
    assert np.abs(result.pde_depth - result.halfspace_depth).max() <= 0.02


def test_clusters_in_many_dimensions_are_warned_of():
    assert "in 2 parts" in quietly(inward.depth, two_clusters(1000, 5))[1]


def test_a_source_that_its_near_copies_hide_is_warned_of():
    points = np.concatenate([uniform(2000), np.zeros((1, 2)), 1e-7 * lattice(10, 10)])
    domain = np.where(points[:, 0] < -0.9, 0.0, 1.0)
    domain[2000] = 0
    said = quietly(inward.solve, "eikonal", points=points, domain=domain, quasiconcave="off")[1]
    assert "has a near copy on the boundary" in said


def ellipse(points, axes):
    """1 - s^2, where s is 1 on the boundary, and the f for which it solves the curvature equation."""
    weights = 1 / np.square(axes)
    normal = points * weights / np.linalg.norm(points * weights, axis=1, keepdims=True)
    level = "1" + "".join(f" - ({name} / {axis})^2" for name, axis in zip("xyz", axes, strict=False))
    return level, 1 - points**2 @ weights, 2 * (weights.sum() - normal**2 @ weights)


def curvature_error(points, axes, as_mask=False):
    level, exact, rhs = ellipse(points, axes)
    domain = (exact > 0) * 1.0 if as_mask else level
    u = quietly(inward.solve, "curvature", points=points, domain=domain, rhs=rhs)[0].u
    return np.abs(u - exact)[exact > 0].sum() / exact[exact > 0].sum()


def test_curvature_converges_on_random_points():
    coarse, fine = (curvature_error(uniform(count), (0.9, 0.6)) for count in (1000, 8000))
    assert fine < min(0.02, 0.7 * coarse)


def test_curvature_runs_in_space_on_scan_lines_and_with_a_mask():
    assert curvature_error(uniform(6000, 3), (0.9, 0.7, 0.6)) < 0.1
    assert curvature_error(lattice(30, 200), (0.9, 0.6)) < 0.05
    assert curvature_error(uniform(4000), (0.9, 0.6), as_mask=True) < 0.06


def test_chords_refuse_a_point_on_the_edge_of_the_cloud():
    with pytest.raises(inward.Error, match="no neighbours on one side"):
        quietly(inward.solve, "curvature", points=uniform(300), domain="x")
