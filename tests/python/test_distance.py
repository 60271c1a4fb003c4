"""inward.distance against times in closed form. h is the spacing."""

import json

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import inward


def nodes(shape, spacing):
    """Their positions, with the coordinates along the last axis."""
    return (np.moveaxis(np.indices(shape), 0, -1) + 0.5) * spacing


def radius(points, centre):
    return np.linalg.norm(points - centre, axis=-1)


def linear_speed(points, source):
    """The speed 1 + 2z, and its travel time."""
    speed = 1 + 2 * points[..., -1]
    return speed, np.arccosh(1 + 2 * radius(points, source) ** 2 / (speed * (1 + 2 * source[-1]))) / 2


def length(path):
    return np.linalg.norm(np.diff(path, axis=0), axis=1).sum()


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    ("shape", "spacing"), [((30,), (2,)), ((30, 21), (1, 2.5)), ((12, 9, 10), (1, 3, 2)), ((2, 2), (1, 1))]
)
@pytest.mark.parametrize("count", [1, 3, 40])
def test_a_constant_speed_gives_the_exact_cones(shape, spacing, count, order):
    points = nodes(shape, spacing)
    sources = np.random.default_rng(count).uniform(size=(count, len(shape))) * shape * spacing
    cones = np.array([radius(points, source) for source in sources])
    found = inward.distance(grid=shape, spacing=spacing, sources=sources, speed=4, order=order, nearest=True)
    assert found.u == pytest.approx(cones.min(axis=0) / 4, abs=1e-12)
    assert np.array_equal(found.nearest, cones.argmin(axis=0))


@pytest.mark.parametrize("source", [(0.5 + 1 / 256, 0.25 + 1 / 256), (0.503, 0.2511), (0.3, 0)])
def test_order_2_is_of_second_order_in_a_linear_speed(source):
    errors = {}
    for n in 64, 128:
        speed, exact = linear_speed(nodes((n, n), 1 / n), source)
        for order in 1, 2:
            u = inward.distance(speed=speed, spacing=1 / n, sources=[source], order=order).u
            errors[n, order] = np.abs(u - exact).mean()
    assert errors[128, 1] < 0.01 / 128
    assert errors[128, 2] < 0.1 / 128**2
    assert errors[128, 2] < errors[64, 2] / 2.5


def test_order_2_in_space_with_unequal_spacings():
    spacing, source = (1 / 24, 1 / 32, 1 / 40), (0.4, 0.55, 0.3)
    speed, exact = linear_speed(nodes((24, 32, 40), spacing), source)
    u = inward.distance(speed=speed, spacing=spacing, sources=[source], order=2).u
    assert np.abs(u - exact).mean() < 0.1 / 24**2


def test_order_2_is_no_worse_where_fronts_collide():
    sources, points = [(0.2, 0.3), (0.7, 0.35), (0.5, 0.6)], nodes((96, 96), 1 / 96)
    speed = linear_speed(points, sources[0])[0]
    times = np.array([linear_speed(points, source)[1] for source in sources])
    first, second = (
        inward.distance(speed=speed, spacing=1 / 96, sources=sources, order=order, nearest=True)
        for order in (1, 2)
    )
    assert np.abs(second.u - times.min(axis=0)).mean() < np.abs(first.u - times.min(axis=0)).mean()
    # A wrong label is one whose front is less than half a cell behind.
    assert (np.take_along_axis(times, second.nearest[None], 0) - times.min(axis=0)).max() < 0.5 / 96


@pytest.mark.parametrize("block", [2, 6])
def test_order_2_is_no_worse_in_a_rough_speed(block):
    coarse = np.exp(0.4 * np.random.default_rng(block).normal(size=(48 // block, 48 // block)))

    def times(factor, order):
        speed = np.kron(coarse, np.ones((block * factor, block * factor)))
        u = inward.distance(speed=speed, spacing=1 / factor, sources=[(20.5, 15.5)], order=order).u
        return u[factor // 2 :: factor, factor // 2 :: factor]

    fine = times(7, 1)
    # The reference has about a seventh of the error itself, so it cannot rank results within 1%.
    assert np.abs(times(1, 2) - fine).mean() < 1.01 * np.abs(times(1, 1) - fine).mean()


def test_order_2_leaves_no_hole_among_walls_and_extreme_speeds():
    random = np.random.default_rng(0)
    speed = 10 ** random.uniform(-6, 6, (40, 40)) * (random.uniform(size=(40, 40)) > 0.03)
    speed[20, 20] = 1
    found = inward.distance(
        speed=speed, sources=[(20.3, 20.6)], order=2, targets=np.argwhere(speed > 1e5) + 0.5
    )
    assert np.array_equal(np.isfinite(found.u), speed > 0)
    assert found.u.min() >= 0
    assert all(np.array_equal(path[-1], (20.3, 20.6)) for path in found.paths)


@pytest.mark.parametrize("shape", [(96, 96), (32, 32, 32)])
def test_the_signed_distance_from_a_ball(shape):
    h = 1 / shape[0]
    r = radius(nodes(shape, h), 0.47)
    first, second = (inward.distance(0.09 - r**2, signed=True, spacing=h, order=order).u for order in (1, 2))
    assert np.array_equal(second > 0, r < 0.3)
    assert np.abs(first - (0.3 - r)).mean() < 0.1 * h
    assert np.abs(second - (0.3 - r)).mean() < h**2


def test_a_formula_a_mask_and_labels_all_have_two_sides():
    exact = 10 - nodes((32, 4), 1)[..., 0]
    assert inward.distance("10 - x", grid=(32, 4), spacing=1, signed=True).u == pytest.approx(exact, abs=1e-4)
    for domain in exact > 0, (exact > 0) * np.arange(1, 5):
        assert inward.distance(domain, signed=True).u == pytest.approx(exact, abs=1e-4)
    assert inward.distance(exact).u == pytest.approx(np.maximum(exact, 0), abs=1e-4)


@pytest.mark.parametrize("outside", [0, np.nan, -1])
def test_the_speed_outside_a_shape_does_not_matter(outside):
    mask = np.pad(np.ones((6, 8)), 3)
    u = inward.distance(mask, speed=np.where(mask, 2, outside), order=2).u
    assert u == pytest.approx(inward.distance(mask, order=2).u / 2)


def test_every_node_may_be_a_source():
    sources = nodes((3, 3), 1).reshape(-1, 2)
    assert inward.distance(speed=np.full((3, 3), 2), sources=sources).u.max() == 0


def test_a_shape_and_a_source_both_send_out_fronts():
    points = nodes((40, 20), 1)
    found = inward.distance(points[..., 0] - 3, sources=[(30, 10)], nearest=True)
    from_shape, from_source = np.maximum(points[..., 0] - 3, 0), radius(points, (30, 10))
    assert found.u == pytest.approx(np.minimum(from_shape, from_source), abs=1e-4)
    assert np.array_equal(found.nearest, np.where(from_shape < from_source, -1, 0))


def test_touching_labels_keep_their_own_distances():
    labels = np.repeat([0, 0, 5, 5, 5, 5, 9, 9, 9, 2, 0], 3).reshape(11, 3)
    own = [0, 0, 0.5, 1.5, 1.5, 0.5, 0.5, 1.5, 0.5, 0.5, 0]
    assert inward.distance(labels, per_label=True).u[:, 1] == pytest.approx(own, abs=1e-4)
    assert inward.distance(labels).u.max() == pytest.approx(3.5, abs=1e-4)


def test_a_source_behind_a_wall_gets_no_node_that_is_as_far_from_it_as_from_another():
    x, y = (np.mgrid[:256, :256] + 0.5) / 256
    speed = np.where((abs(x - 0.5) < 0.02) & (y < 0.7), 0.0, 1.0)
    found = inward.distance(speed=speed, spacing=1 / 256, sources=[(0.2, 0.3), (0.9, 0.9)], nearest=True)
    # The second source is nearer to the wall's end, so it gets all that lies beyond.
    assert (found.nearest[x > 0.52] == 1).all()
    assert (found.nearest[(x < 0.48) & (y < 0.6)] == 0).all()


def test_each_node_gets_the_nearest_label_or_part():
    points, centres = nodes((120, 90), 1), [(20, 20), (34, 27), (95, 60)]
    gaps = np.array([radius(points, centre) - 6 for centre in centres])
    labels = np.where(gaps.min(axis=0) < 0, np.array([4, 7, 300])[gaps.argmin(axis=0)], 0)
    for domain, names in (labels, [4, 7, 300]), (-gaps.min(axis=0), [1, 2, 3]):
        rows = np.searchsorted(names, inward.distance(domain, nearest=True).nearest)
        assert (np.take_along_axis(gaps, rows[None], 0) - gaps.min(axis=0)).max() < 1


@pytest.mark.parametrize("order", [1, 2])
def test_a_front_and_a_path_go_round_a_wall(order):
    speed, points = np.ones((64, 64)), nodes((64, 64), 1)
    speed[32, :48] = 0
    source, target = (16.3, 8.2), (50, 10)
    found = inward.distance(speed=speed, sources=[source], targets=[target], order=order)
    assert found.u[:32] == pytest.approx(radius(points, source)[:32], abs=1e-12)
    shortest = length(np.array([source, (32, 48), (33, 48), target]))
    (path,) = found.paths
    assert np.array_equal(path[[0, -1]], [target, source])
    assert shortest <= length(path) < shortest + 1.5
    assert speed[tuple(path.astype(int).T)].all()


def test_a_ray_in_a_linear_speed_is_an_arc():
    """Its centre is where the speed would be 0."""
    speed = linear_speed(nodes((80, 80), 1 / 80), (0, 0))[0]
    (ray,) = inward.distance(speed=speed, spacing=1 / 80, sources=[(0.1, 0.2)], targets=[(0.9, 0.2)]).paths
    assert radius(ray, (0.5, -0.5)) == pytest.approx(np.hypot(0.4, 0.7), abs=0.2 / 80)


def test_paths_from_both_sides_end_on_the_shape():
    level, targets = 12 - radius(nodes((50, 50), 1), 25), np.array([(28, 29), (45, 40), (25, 37.2)])
    for target, path in zip(targets, inward.distance(level, signed=True, targets=targets).paths, strict=True):
        assert radius(path[-1], 25 + 12 * (target - 25) / radius(target, 25)) < 0.4


def test_what_a_wall_shuts_in_has_no_time_label_or_path():
    speed = np.ma.masked_array(np.ones((9, 9)), np.indices((9, 9))[0] == 4)
    with pytest.warns(inward.InwardWarning) as warnings:
        found = inward.distance(speed=speed, sources=[(1, 1)], targets=[(8, 8)], nearest=True, order=2)
    assert "have no path" in str(warnings[-1].message)
    assert np.isinf(found.u[4:]).all() and (found.nearest[4:] == -1).all()
    assert found.paths[0].shape == (0, 2)


def test_an_axis_of_length_1_changes_nothing():
    speed = linear_speed(nodes((30, 20), 0.05), (0, 0))[0]
    flat = inward.distance(speed=speed, spacing=0.05, sources=[(0.4, 0.3)], order=2).u
    thin = inward.distance(speed=speed[:, None], spacing=0.05, sources=[(0.4, 0, 0.3)], order=2).u
    assert thin[:, 0] == pytest.approx(flat, abs=1e-5)
    assert inward.distance([[0, 0, 1, 1, 1]], signed=True).u[0] == pytest.approx(np.arange(5) - 1.5, abs=1e-4)


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_cloud(dimension):
    points = np.random.default_rng(1).uniform(size=(3000, dimension))
    source, target = np.full(dimension, 0.3), np.full(dimension, 0.9)
    found = inward.distance(points=points, sources=[source], targets=[target])
    assert np.median(np.abs(found.u - radius(points, source))) < 1e-12
    assert length(found.paths[0]) == pytest.approx(radius(target, source), rel=0.03)
    errors = []
    for cloud in points[: len(points) // 8], points:
        speed, exact = linear_speed(cloud, source)
        errors.append(np.abs(inward.distance(points=cloud, sources=[source], speed=speed).u - exact).mean())
    assert errors[1] < errors[0] / 2


def test_a_front_on_a_cloud_follows_the_cloud():
    random = np.random.default_rng(2)
    angle, r = random.uniform(0, 5, 3000), random.uniform(1, 1.1, 3000)
    u = inward.distance(
        points=np.stack([r * np.cos(angle), r * np.sin(angle)], axis=1), sources=[(1.01, 0)]
    ).u
    assert u[angle > 2] == pytest.approx(angle[angle > 2], rel=0.03)


def sheared_hyperbolic(n, ratio):
    """The metric and the distance from (0.43, 0.43) of a half-plane, squeezed along one direction."""
    shear = np.eye(2) - (1 - 1 / ratio) * np.outer((0.8, 0.6), (0.8, 0.6))
    points, source = nodes((n, n), 1 / n) @ shear, np.array([0.43, 0.43]) @ shear
    height = 1 + points[..., 1]
    exact = np.arccosh(1 + radius(points, source) ** 2 / (2 * height * (1 + source[1])))
    return shear @ shear / height[..., None, None] ** 2, exact


def test_a_riemannian_metric_is_accurate_at_an_anisotropy_of_10_and_warns_beyond():
    metric, exact = sheared_hyperbolic(48, 10)
    problem = {"equation": "riemannian", "grid": (48, 48), "sources": [(0.43, 0.43)]}
    u = inward.distance(metric=metric, **problem).u
    assert np.abs(u - exact).mean() < 0.01 * exact.mean()
    triangle = metric.reshape(48, 48, 4)[..., [0, 1, 3]]
    assert inward.distance(metric=triangle, **problem).u == pytest.approx(u)
    with pytest.warns(inward.InwardWarning, match="anisotropy reaches 30"):
        inward.distance(metric=sheared_hyperbolic(48, 30)[0], **problem)


def test_a_metric_that_turns_too_fast_for_the_grid_is_a_warning():
    """Steps round the centre are ten times shorter, so the plane is a cone that is cut and unrolled."""
    steps = nodes((64, 64), 1 / 64) - 0.5
    r, angle = radius(steps, 0), np.arctan2(steps[..., 1], steps[..., 0])
    metric = 0.01 * np.eye(2) + 0.99 * steps[..., None] * steps[..., None, :] / r[..., None, None] ** 2
    with pytest.warns(inward.InwardWarning, match="turns or changes too fast"):
        u = inward.distance(equation="riemannian", metric=metric, grid=(64, 64), sources=[(0.8, 0.5)]).u
    exact = np.sqrt(r**2 + 0.3**2 - 2 * r * 0.3 * np.cos(angle / 10))
    assert np.abs(u - exact)[r < 0.48].mean() < 0.1 * exact[r < 0.48].mean()


def test_a_constant_metric_gives_its_cone_and_straight_paths():
    steps = nodes((40, 40), 1) - (12, 9)
    found = inward.distance(
        equation="riemannian:metric=5;-3;2", grid=(40, 40), spacing=1, sources=[(12, 9)], targets=[(35, 20)]
    )
    assert found.u == pytest.approx(np.sqrt(np.einsum("...i,ij,...j", steps, [[5, -3], [-3, 2]], steps)))
    assert length(found.paths[0]) == pytest.approx(np.hypot(23, 11), rel=0.01)


def test_the_result_is_the_same_on_any_number_of_threads():
    speed = np.exp(0.1 * np.random.default_rng(3).normal(size=(150, 130)))
    one, three = (
        inward.distance(speed=speed, sources=[(9, 9), (99.5, 70)], order=2, nearest=True, threads=threads)
        for threads in (1, 3)
    )
    assert np.array_equal(one.u, three.u) and np.array_equal(one.nearest, three.nearest)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"sources": None}, "give a shape with --domain, or a point"),
        ({"sources": [(1.5, 0.5)]}, "source 0 at .* is outside the box"),
        ({"sources": [(0.5, 0.5, 0.5)]}, "a row of 2 coordinates"),
        ({"sources": [(np.nan, 0.5)]}, "not finite"),
        ({"sources": np.zeros((0, 2))}, "has no points"),
        ({"targets": [(0.5, -1)]}, "target 0 at .* is outside the box"),
        ({"speed": "x < 0.5 ? 0 : 1"}, "is in a wall"),
        ({"speed": "x - 0.5"}, r"--speed is -0.4375 at node \(0, 0\)"),
        ({"speed": 0}, "no front moves"),
        ({"signed": True}, "cannot go with sources"),
        ({"sources": None, "domain": "x - 0.5", "per_label": True}, "whole numbers"),
        ({"order": 3}, "--order must be"),
        ({"paths": "paths.csv"}, "--paths needs --targets"),
        ({"equation": "tukey"}, "does not allow --quasiconcave off"),
        ({"equation": "riemannian:metric=1;2;1"}, "positive definite"),
        ({"equation": "riemannian:metric=1;2"}, "has 2 components"),
        ({"equation": "riemannian", "metric": np.ones((7, 8, 2, 2))}, "needs the nodes' 8x8"),
    ],
)
def test_bad_input_is_refused_with_its_cause(keywords, cause):
    with pytest.raises(inward.InputError, match=cause):
        inward.distance(**{"grid": (8, 8), "sources": [(0.2, 0.2)]} | keywords)


def test_the_command_writes_its_files_and_repeats_from_its_report(command, tmp_path):
    (tmp_path / "targets.csv").write_text("y,x\n0.9,0.1\n0.5,0.8\n")
    command(
        "distance --grid 40x30 --source 0.2,0.2 --source 0.9,0.6 --speed 1+x --order 2 --out u.npy "
        "--out u.png --nearest nearest.npy --targets targets.csv --paths paths.csv --report run.json"
    )
    found = inward.distance(
        grid=(40, 30),
        sources=[(0.2, 0.2), (0.9, 0.6)],
        speed="1+x",
        order=2,
        nearest=True,
        targets="targets.csv",
    )
    assert np.array_equal(np.load("u.npy"), found.u) and np.array_equal(np.load("nearest.npy"), found.nearest)
    paths = pd.read_csv("paths.csv")
    assert list(paths) == ["path", "x", "y", "u"]
    assert paths[paths.path == 1][["x", "y"]].to_numpy() == pytest.approx(found.paths[1])
    assert found.paths[1][0] == pytest.approx((0.8, 0.5))
    with Image.open("u.png") as picture:
        red, green, _ = np.moveaxis(np.asarray(picture.convert("RGB"), dtype=int), -1, 0)
    assert (red - green > 120).sum() > 100, "the paths are drawn"
    assert json.loads((tmp_path / "run.json").read_text())["command"] == "distance"
    command("distance --config run.json --out again.npy")
    assert np.array_equal(np.load("again.npy"), found.u)


def test_a_run_that_does_not_converge_writes_only_its_report(command, tmp_path):
    command(
        "distance --grid 32x32 --source 0.1,0.1 --solver jacobi --max-sweeps 1 --out u.npy --report run.json",
        status=3,
    )
    assert [path.name for path in tmp_path.iterdir()] == ["run.json"]
