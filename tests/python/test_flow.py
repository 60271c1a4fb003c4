import json
import os
import subprocess
import warnings
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from flow_shapes import (
    crossings,
    dumbbell_profile,
    gaps,
    nodes,
    petals,
    spiral,
    tracked_dumbbell,
    tracked_petals,
)
from PIL import Image
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLPolyDataReader

import inward

pytestmark = pytest.mark.filterwarnings("error")


def flow(equation, domain, times, **options):
    return inward.flow(equation, domain=domain, times=times, box=(0, 1), **{"threads": 1, **options})


def ball(radius, *shape, centre=0.5):
    return radius - np.sqrt(((nodes(*shape) - centre) ** 2).sum(axis=0))


def radii(front, centre=0.5, axes=slice(None)):
    return np.linalg.norm(np.concatenate([contour.points for contour in front])[:, axes] - centre, axis=1)


def blobs(shape, seed):
    """A random smooth function, with dents, holes and parts at the edges."""
    random, x = np.random.default_rng(seed), nodes(*shape)
    waves = random.normal(size=(12, len(shape))) * 9
    return sum(np.cos(np.tensordot(k, x, 1) + random.uniform(0, 7)) for k in waves)


def test_five_petals_follow_front_tracking():
    tracked = tracked_petals(0.004, count=320, steps=1000)
    for order, cells in (1, 0.25), (2, 0.014):  # SimpleITK's CurvatureFlow is within 0.007
        u = flow("curvature", petals(256), 0.004, order=order).u
        assert u.shape == (1, 256, 256)
        assert gaps(crossings(u[0]), tracked).max() * 256 < cells


def test_the_horse_and_a_spiral_lose_area_at_two_pi_until_they_vanish(root):
    warnings.filterwarnings("ignore", ".*under three cells wide")
    with Image.open(root / "examples/data/horse.png") as horse:
        half = 0.5 - np.asarray(horse.convert("L").reduce(2)) / 255
    for level, spacing in (half, 2), (spiral(160), 1 / 160):
        area = inward.flow("eikonal", domain=level, spacing=spacing, times=0).sizes[0]
        times = np.linspace(0, 1.05, 15) * area / (2 * np.pi)
        found = inward.flow("curvature", domain=level, spacing=spacing, times=times, threads=1)
        assert np.abs(found.sizes - np.maximum(area - 2 * np.pi * times, 0)).max() < 0.01 * area
        assert found.vanished == pytest.approx(area / (2 * np.pi), rel=0.01)
        assert found.fronts[-1] == []


@pytest.mark.parametrize(("order", "share"), [(1, 0.02), (2, 0.003)])
def test_a_ring_keeps_its_area_until_its_hole_closes(order, share):
    ring = np.minimum(ball(0.45, 128, 128), -ball(0.3, 128, 128))
    found = flow("curvature", ring, [0.04, 0.07, 0.11], order=order)
    area = np.pi * (0.45**2 - 0.3**2)
    assert found.sizes == pytest.approx([area, np.pi * (0.45**2 - 0.14), 0], abs=2 * share * area)
    assert [len(front) for front in found.fronts] == [2, 1, 0]
    assert found.vanished == pytest.approx(0.45**2 / 2, rel=share)


def test_the_affine_flow_keeps_an_ellipse_similar():
    z = (np.tensordot([1, 1j], nodes(128, 128), 1) - 0.5 - 0.5j) * np.exp(-0.4j)
    life = 0.75 * (0.4 * 0.2) ** (2 / 3)
    u = flow("affine", 1 - (z.real / 0.4) ** 2 - (z.imag / 0.2) ** 2, life / 2).u[0]
    z = (crossings(u) - 0.5 - 0.5j) * np.exp(-0.4j)
    assert np.hypot(z.real / 0.4, z.imag / 0.2) == pytest.approx(0.5**0.75, rel=0.005)


def test_the_affine_flow_commutes_with_a_shear():
    def moved(shear):
        x, y = nodes(128, 128) - 0.5
        z = x + 1j * (y - shear * x)
        z = (
            crossings(flow("affine", 0.27 + 0.09 * np.cos(3 * np.angle(z)) - np.abs(z), 0.03).u[0])
            - 0.5
            - 0.5j
        )
        z -= 1j * shear * z.real
        z = z[np.argsort(np.angle(z))]
        return np.append(z, z[0])

    assert gaps(moved(0.6), moved(0)).max() * 128 < 0.2


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    ("equation", "options", "time", "radius"),
    [
        ("curvature:power=0.5", {}, (0.3**1.5 - 0.2**1.5) / 1.5, 0.2),
        ("curvature:power=2", {}, (0.3**3 - 0.2**3) / 3, 0.2),
        ("curvature", {"rhs": 2}, 0.05, 0.2),
        ("curvature-classic", {}, 0.025, 0.2),
        ("eikonal", {}, 0.1, 0.2),
        ("eikonal", {"grow": True}, 0.1, 0.4),
        ("eikonal", {"rhs": "1 / sqrt((x-0.5)^2 + (y-0.5)^2)"}, np.log(1.5), 0.2),
        ("front:speed=-1", {}, 0.1, 0.4),
        ("front:speed=kappa-10", {}, 0.01 + 0.01 * np.log(1.5), 0.4),
        ("front:speed=a*kappa", {"a": np.full((48, 96), 0.5)}, 0.05, 0.2),
        (lambda x: 2 * x.kappa(), {}, 0.0125, 0.2),
    ],
)
def test_a_circle_on_unequal_spacings_follows_its_law(equation, options, time, radius, order):
    front = flow(equation, ball(0.3, 48, 96), time, order=order, **options).fronts[0]
    assert np.abs(radii(front) - radius).max() * 48 < (0.5 if order == 1 else 0.05)


def test_a_speed_that_reads_the_normal_carries_a_circle_along():
    # The normal points inward, so this is the velocity (1, 0).
    front = flow("front:speed=nx+0.1*kappa", ball(0.2, 96, 96, centre=0.3), 0.1).fronts[0]
    assert radii(front, (0.4, 0.3)) == pytest.approx(0.02**0.5, abs=0.1 / 96)


def test_an_anisotropic_curvature_flow_loses_area_at_the_mean_mobility():
    for order, share in (1, 0.03), (2, 0.005):
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            sizes = flow("front:speed=(1+nx^2)*kappa", petals(96), [0, 0.01], order=order).sizes
        assert sizes[0] - sizes[1] == pytest.approx(1.5 * 2 * np.pi * 0.01, rel=share)
        assert ["only nearly monotone" in str(warning.message) for warning in said] == [True] * (2 - order)


def test_the_box_is_a_mirror():
    quarter = blobs((21, 30), 3)
    whole = np.block([[quarter, quarter[:, ::-1]], [quarter[::-1], quarter[::-1, ::-1]]])
    small, large = (
        inward.flow("curvature", image=image, times=6, order=1).u[0] for image in (quarter, whole)
    )
    assert np.abs(small - quarter).max() > 0.5
    assert small == pytest.approx(large[:21, :30], abs=1e-12)
    # A quarter of a circle, and a shape that then fills the box.
    found = flow("curvature", -ball(0.5, 50, 43, centre=0), [0.08, 0.2])
    assert radii(found.fronts[0], 0) == pytest.approx(0.3, rel=0.005)
    assert found.sizes == pytest.approx([1 - np.pi * 0.09 / 4, 1], rel=1e-3)
    assert (found.vanished, found.report["filled"]) == (None, pytest.approx(0.125, rel=0.01))


def test_growing_discs_merge_and_a_straight_front_rests_for_ever():
    two = np.maximum(ball(0.1, 64, 64, centre=0.35), ball(0.1, 64, 64, centre=0.65))
    found = flow("eikonal", two, [0.1, 0.15], grow=True)
    assert [len(front) for front in found.fronts] == [2, 1]
    half = 0.15 * 2**0.5
    lens = 2 * 0.25**2 * np.arccos(half / 0.25) - 2 * half * np.sqrt(0.25**2 - half**2)
    assert found.sizes[1] == pytest.approx(2 * np.pi * 0.25**2 - lens, rel=0.003)
    assert flow("affine", 0.4 - nodes(32, 32)[0], 1e30).sizes == pytest.approx([0.4])


@pytest.mark.parametrize("order", [1, 2])
def test_a_wall_holds_a_front_for_good(order):
    wall = "abs(x - 0.5) < 0.02 ? inf : 1"
    found = flow("eikonal", 0.2 - nodes(50, 12)[0], 30, rhs=wall, grow=True, order=order)
    assert found.sizes == pytest.approx([0.48], abs=0.011)


PLUGIN = """
#include <inward/abi.h>
#include <math.h>
static int residuals(const void* self, const inward_site* x, double t, double* out, inward_failure* failure) {
  return 1;
}
static int continuous(const void* self, const inward_jet* u, double* out, inward_failure* failure) {
  const double *g = u->gradient, *h = u->hessian, slope = hypot(g[0], g[1]), f = u->rhs;
  const double bend = (2 * g[0] * g[1] * h[1] - g[1] * g[1] * h[0] - g[0] * g[0] * h[3]) / (slope * slope);
  *out = OPERATOR;
  return 0;
}
static const inward_equation_calls calls = {sizeof calls, residuals, 0, GIVEN ? continuous : 0};
static const inward_plugin plugin = {sizeof plugin, INWARD_EQUATION, "own", "", "1", INWARD_GRIDS,
                                     .needs = INWARD_BEHIND, .calls = &calls};
static const inward_plugin* const plugins[] = {&plugin};
static const inward_library library = {INWARD_ABI_VERSION, sizeof library, 1, plugins};
const inward_library* inward_entry(void) { return &library; }
"""


@pytest.mark.parametrize(
    ("operator", "outcome"),
    [
        ("bend - f", "curvature"),
        ("slope * pow(bend / slope, 1.0 / 3) - f", "affine"),
        ("slope * slope * bend - f * f * f", "affine"),
        ("-h[0] - h[3] - f", "is no law of motion"),
        ("bend + u->value - f", "the value of u"),
        (None, "has no continuous operator"),
    ],
)
def test_a_plugin_of_release_1_flows_in_any_form_or_is_refused(root, operator, outcome):
    Path("own.c").write_text(
        PLUGIN.replace("OPERATOR", operator or "0").replace("GIVEN", "1" if operator else "0")
    )
    subprocess.run(
        ["cc", "-shared", "-fPIC", f"-I{root}/tests/sdk/frozen", "own.c", "-o", "own.so", "-lm"], check=True
    )
    options = {"domain": petals(40), "times": 0.002, "rhs": 2}
    if " " in outcome:
        with pytest.raises(inward.InputError, match=outcome):
            flow("own", plugin_path="own.so", **options)
    else:
        own, shipped = flow("own", plugin_path="own.so", **options), flow(outcome, **options)
        assert gaps(crossings(own.u[0]), shipped.fronts[0][0].points @ [1, 1j]).max() * 40 < 0.01


def test_a_sphere_and_a_cylinder_shrink_at_their_rates():
    octant, bar = ball(0.8, 28, 32, 36, centre=0), ball(0.8, 32, 32, centre=0)[..., None] + np.zeros(5)
    for equation, time in ("curvature", 0.07), ("affine", (0.8**1.5 - 0.6**1.5) / 1.5):
        found = flow(equation, octant, time)
        assert radii(found.fronts[0], 0) == pytest.approx(0.6, rel=0.005)
        assert found.sizes[0] == pytest.approx(np.pi * 0.6**3 / 6, rel=0.01)
    for equation, radius in ("curvature", 0.6), ("affine", 0.8):
        found = inward.flow(
            equation, domain=bar, spacing=1 / 32, times=0.14 if radius < 0.8 else 0.02, threads=1
        )
        assert radii(found.fronts[0], 0, slice(2)) == pytest.approx(radius, rel=0.005)


def test_a_dumbbell_follows_front_tracking_and_then_pinches():
    x, y, z = (np.indices((58, 28, 28)) + 0.5) / 64
    times = [0.004, 0.008, 0.02]
    level = dumbbell_profile(x) - y**2 - z**2
    found = inward.flow("curvature", domain=level, spacing=1 / 64, times=times, threads=1)
    for front, (neck, bulb) in zip(found.fronts, tracked_dumbbell(times[:2], 150), strict=False):
        r = radii(front, 0, slice(1, 3))
        assert r[front[0].points[:, 0] == 0].mean() == pytest.approx(neck, rel=0.01)
        assert r.max() == pytest.approx(bulb, rel=0.01)
    assert found.fronts[-1][0].points[:, 0].min() > 0.05


@pytest.mark.parametrize("equation", ["curvature", "affine"])
def test_a_convex_front_is_where_solve_says_that_it_arrives(equation):
    options = {"domain": "1 - x^4 - 3*y^2", "grid": (96, 96), "box": (-1.1, 1.1), "threads": 1}
    arrival = inward.solve(equation, **options).u
    found = inward.flow(equation, times=arrival.max() * np.array([0.5, 1.2]), **options)
    assert found.vanished == pytest.approx(arrival.max(), rel=0.02)
    assert np.abs(found.u[0][(found.u[0] > 0) != (arrival > found.times[0])]).max(initial=0) < 0.5 * 2.2 / 96


@pytest.mark.parametrize(
    ("equation", "time", "shape"),
    [
        ("curvature", 0.02, (45, 60)),
        ("affine", 0.05, (45, 60)),
        ("curvature:power=2", 0.001, (45, 40)),
        ("eikonal", 0.1, (45, 60)),
        ("front:speed=kappa-8*x+3*ny", 0.01, (45, 60)),
        ("curvature", 0.01, (18, 20, 22)),
        ("affine", 0.02, (18, 20, 22)),
    ],
)
def test_order_one_keeps_nested_shapes_and_ordered_images_so(equation, time, shape):
    warnings.filterwarnings("ignore", ".*under three cells wide")
    for seed in range(2):
        lower, random = blobs(shape, seed), np.random.default_rng(seed)
        upper = lower + random.exponential(size=shape) * (random.random(shape) < 0.1) * 0.03**seed
        options = {"times": [time / 9, time], "order": 1, "box": (0, 1), "threads": 1}
        for key in "domain", "image":
            small, large = (inward.flow(equation, **{key: start}, **options).u for start in (lower, upper))
            assert (large - small).min() > -1e-12
            assert (large - small).max() > 1e-4


@pytest.mark.parametrize("order", [1, 2])
def test_every_level_line_of_an_image_moves_and_no_extremum_grows(order):
    r = -ball(0, 64, 64)
    u = inward.flow("affine", image=np.cos(3 * r), box=(0, 1), times=0.02, order=order).u[0]
    exact = np.cos(3 * (r ** (4 / 3) + 0.02 * 4 / 3) ** 0.75)
    assert np.abs(u - exact)[(r > 0.1) & (r < 0.35)].max() < (0.006 if order == 1 else 0.001)
    noise = np.random.default_rng(1).integers(0, 256, (30, 41))
    u = inward.flow("curvature", image=noise, times=[1, 10], order=order).u
    assert 0 <= u[0].min() < u[1].min() < u[1].max() < u[0].max() <= 255


def test_the_bits_depend_on_neither_threads_nor_vectors(program):
    np.save("start.npy", blobs((150, 130), 0))
    for threads, vectors in (1, "off"), (3, ""):
        words = f"flow --equation affine --domain start.npy --times 3 --threads {threads} --out {threads}.npy"
        subprocess.run([program, *words.split()], env={**os.environ, "INWARD_SIMD": vectors}, check=True)
    assert np.array_equal(np.load("1.npy"), np.load("3.npy"))


def read_vtk(reader, path):
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def test_the_files_of_a_shape_hold_its_flow(command):
    files = "--out u.npy --out u.pvd --out u.csv --out u.vtk --out u.png --out u.svg"
    files += " --fronts f.csv --fronts f.pvd --report r.json"
    said = command(
        f"flow --equation curvature --grid 40x30 --box -1:1 --times 0:0.4:0.2 {files} --domain",
        "0.64 - x^2 - y^2",
    ).stdout
    u, report = np.load("u.npy"), json.loads(Path("r.json").read_text())
    assert report["area"] == pytest.approx([0.64 * np.pi, 0.24 * np.pi, 0], rel=0.01)
    assert report["vanished"] == pytest.approx(0.32, rel=0.01)
    assert "vanished" in said
    series = [(float(e.get("timestep")), e.get("file")) for e in ElementTree.parse("u.pvd").iter("DataSet")]
    assert series == [(0, "u-0.vti"), (0.2, "u-1.vti"), (0.4, "u-2.vti")]
    values = read_vtk(vtkXMLImageDataReader(), "u-1.vti").GetPointData().GetScalars()
    assert np.array_equal(vtk_to_numpy(values), u[1].T.ravel())
    assert np.array_equal(np.loadtxt("u.csv", delimiter=",", skiprows=1)[:, -1], u.ravel())
    assert sorted(path.name for path in Path().glob("*.vtk")) == ["u-0.vtk", "u-1.vtk", "u.vtk"]
    time, _, x, y = np.loadtxt("f.csv", delimiter=",", skiprows=1).T
    assert x**2 + y**2 == pytest.approx(0.64 - 2 * time, abs=0.003)
    assert [read_vtk(vtkXMLPolyDataReader(), f"f-{i}.vtp").GetNumberOfLines() for i in range(3)] == [1, 1, 0]
    with Image.open("u.png") as picture:
        assert np.ptp(picture.convert("L")) > 200
    command("flow --config r.json --out again.npy")
    assert np.array_equal(np.load("again.npy"), u)


def test_a_mesh_is_closed_and_encloses_the_volume():
    found = flow("eikonal", ball(0.4, 20, 24, 28), 0.1, fronts=["m.vtp", "m.obj"])
    [mesh] = found.fronts[0]
    edges = np.concatenate([mesh.triangles[:, pair] for pair in ([0, 1], [1, 2], [2, 0])])
    assert {tuple(edge) for edge in edges} == {tuple(edge) for edge in edges[:, ::-1]}
    assert np.linalg.det(mesh.points[mesh.triangles]).sum() / 6 == pytest.approx(found.sizes[0])
    assert read_vtk(vtkXMLPolyDataReader(), "m.vtp").GetNumberOfPolys() == len(mesh.triangles)
    assert Path("m.obj").read_text().count("f ") == len(mesh.triangles)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_an_image_is_written_as_a_plain_image(command, dtype):
    white = np.iinfo(dtype).max
    Image.fromarray(((blobs((20, 33), 1) + 12) / 24 * white).astype(dtype)).save("in.png")
    command("flow --equation affine --image in.png --times 0,2 --out out.png --out out.npy")
    with Image.open("in.png") as start, Image.open("out-0.png") as first, Image.open("out.png") as last:
        assert np.array_equal(first, start)
        assert np.array_equal(last, np.round(np.load("out.npy")[1] * white))


def test_converge_finds_the_orders():
    options = {"domain": "0.8 - sqrt(x^2 + y^2)", "box": (-1, 1), "times": 0.3, "sizes": (32, 64, 128)}
    study = inward.converge("eikonal", order=(1, 2), exact="0.25 - x^2 - y^2", **options)
    assert [scheme.order for scheme in study.schemes] == pytest.approx([1, 2], abs=0.25)
    assert inward.converge("curvature", **{**options, "times": 0.1}).schemes[0].order > 1.5


def test_thin_parts_are_warned_of():
    with pytest.warns(inward.InwardWarning, match="under three cells wide"):
        flow("curvature", np.minimum(ball(0.4, 64, 64), -ball(0.375, 64, 64)), 1e-4)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"times": None}, "give --times"),
        ({"times": [0.2, 0.1]}, "must rise"),
        ({"times": -1}, "must rise"),
        ({"times": np.inf}, "--times must be"),
        ({"image": np.ones((16, 16))}, "either a shape"),
        ({"domain": None, "image": np.full((16, 16), np.nan)}, "--image is nan at node"),
        ({"domain": np.ones((16, 16))}, "has no front"),
        ({"domain": np.arange(9.0) - 4}, "2-D or 3-D"),
        ({"equation": "tukey"}, "integrates a density"),
        ({"equation": "front:speed=-kappa"}, "ill-posed"),
        ({"equation": "front:speed=sqrt(x-0.5)"}, "gives the speed NaN"),
        ({"equation": "front:speed=sqrt(kappa),dents=formula"}, "also for a negative curvature"),
        ({"rhs": -1}, "give --grow"),
        ({"stencil": "wide"}, "needs chords"),
        ({"sped": np.ones((16, 16))}, "for no option"),
        ({"out": "u.vtp"}, "must be one of"),
        ({"out": "a.pvd", "fronts": "a.pvd"}, "a.pvd"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, cause):
    with pytest.raises(inward.InputError, match=cause):
        inward.flow(
            **{"equation": "curvature", "domain": ball(0.3, 16, 16), "box": (0, 1), "times": 0.01, **options}
        )
    assert not list(Path().iterdir())
