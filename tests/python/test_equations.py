"""F_h and speed laws in Python. Most are held to the same F_h in C++, which is solved a node at a time."""

import math
import traceback
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import inward

ELLIPSE = {"box": (-1, 1), "domain": "0.8 - x^2 - 2*(y - 0.3*x)^2"}
GRID = {"grid": (24, 20), **ELLIPSE}
CUBE = {"grid": (10, 9, 8), "box": (-1, 1), "domain": "0.9 - x^2 - y^2 - 2*z^2"}
CLOUD = {"points": np.random.default_rng(1).uniform(-1, 1, (700, 2)), "domain": ELLIPSE["domain"]}
WALLED = {"grid": (24, 24), "rhs": "abs(x - 0.5) < 0.05 && y < 0.7 ? inf : 1 + y", "quasiconcave": False}


def eikonal(x, p, t):
    return x.slope(p, t) - x.rhs()


def curvature(x, p, t):
    return x.bend(p, t) - x.rhs()


def affine(x, p, t):
    return np.cbrt(x.slope(p, t) ** 2 * np.maximum(x.bend(p, t), 0)) - x.rhs()


def damped(x, p, t):
    return x.slope(p, t) ** 2 + t - x.rhs()


def elliptic(x, p, t):
    px, py = p.unit()
    return x.slope(p, t) * np.hypot(px, py / 2) - 2 - x.position()[0]


def tukey(x, p, t):
    return x.slope(p, t) - x.integral(p)


def stepped(x, p, t):
    return np.where(x.slope(p, t) < x.rhs(), -1.0, 0.0)


def patchy(x, p, t):
    return x.slope(p, t) - (np.abs(x.position()[0] - 0.1) > 0.2)


def centres(low, high, n):
    return low + (high - low) * (np.indices((n, n)) + 0.5) / n


@pytest.mark.filterwarnings(
    "ignore:--rhs is 0 in places", "ignore:the domain is not convex", "ignore:u may be off"
)
@pytest.mark.parametrize(
    ("function", "formula", "problem"),
    [
        (eikonal, "slope-f", GRID),
        (eikonal, "slope-f", CUBE),
        (eikonal, "slope-f", CLOUD),
        (eikonal, "slope-f", {"grid": 40, "rhs": "1 + x"}),
        (eikonal, "slope-f", {**GRID, "stencil": "ring", "neighborhood": "window:width=3"}),
        (eikonal, "slope-f", {**GRID, "solver": "jacobi", "boundary_values": "x/3 - 5"}),
        (eikonal, "slope-f", {**GRID, "rhs": "x^2 + y^2 > 0.1"}),
        (eikonal, "slope-f", {**GRID, "rhs": 1e-20}),
        (eikonal, "slope-f", {**GRID, "rhs": 1e20}),
        (eikonal, "slope-f,test=optional", WALLED),
        (stepped, "slope-f", GRID),
        (patchy, "slope-(abs(x-0.1)>0.2)", GRID),
        (damped, "slope^2+u-f", {**GRID, "rhs": "0.1 + 3*x^2"}),
        (damped, "slope^2+u-f", CLOUD),
        (damped, "slope^2+u-f", WALLED),
        (eikonal, "slope-f", {**GRID, "rhs": "x > 0", "quasiconcave": False}),
        (elliptic, "slope*sqrt(px^2+py^2/4)-2-x", GRID),
        (elliptic, "slope*sqrt(px^2+py^2/4)-2-x", CLOUD),
        (tukey, "slope-integral", GRID),
        (curvature, "bend-f", GRID),
        (curvature, "bend-f", {**CUBE, "neighborhood": "window:width=5"}),
        (curvature, "bend-f", {**GRID, "stencil": "ring"}),
        (curvature, "bend-f", {**GRID, "domain": "abs(x) < 0.8 && abs(y) < 0.7 && (x < 0 || y < 0)"}),
        (affine, "(slope^2*pos(bend))^(1/3)-f", GRID),
        (affine, "(slope^2*pos(bend))^(1/3)-f", {**GRID, "rhs": 1e-12, "solver": "sweep"}),
    ],
)
def test_it_solves_as_the_same_formula_does(function, formula, problem):
    found = inward.solve(function, tolerance=1e-8, **problem)
    partners = {part: found.report["options"][part] for part in ("neighborhood", "stencil")}
    expected = inward.solve(f"expression:formula={formula}", tolerance=1e-8, **{**problem, **partners}).u
    assert found.u == pytest.approx(expected, rel=0, abs=1e-6 * np.ptp(expected[np.isfinite(expected)]))


@pytest.mark.parametrize(("function", "size", "solver"), [(eikonal, 128, "march"), (curvature, 48, "policy")])
def test_calls_are_few_and_large_and_the_quick_solver_is_found_unasked(function, size, solver):
    sizes = []

    def counted(x, p, t):
        sizes.append(t.size)
        return function(x, p, t)

    report = inward.solve(counted, grid=(size, size), **ELLIPSE).report
    assert [stage["solver"] for stage in report["stages"]] == [solver]
    assert np.median(sizes) > 100
    assert len(sizes) < report["sweeps"] * report["domain"]["unknowns"] / 20


def test_the_result_is_the_same_for_any_threads_and_from_any_thread():
    first = inward.solve(curvature, threads=1, **GRID).u
    with ThreadPoolExecutor(2) as pool:
        for u in pool.map(lambda threads: inward.solve(curvature, threads=threads, **GRID).u, (2, 3)):
            assert np.array_equal(u, first)


def test_a_class_may_bring_a_root_traits_and_partners():
    class Classic:
        traits = ("boundary_at_nodes",)
        neighborhood = "window:width=5"
        residual = staticmethod(eikonal)

        def root(self, x, p):
            return x.behind(p) + p.length() * x.rhs()

    expected = inward.solve("eikonal-classic", neighborhood="window:width=5", **GRID).u
    for equation in (Classic, Classic()):
        found = inward.solve(equation, **GRID)
        assert found.u == pytest.approx(expected, abs=1e-12)
        assert found.report["plugins"]["equation"]["name"] == "python.Classic"


def test_a_function_can_be_redefined_under_one_name():
    for speed in (1, 2):

        def equation(x, p, t, speed=speed):
            return speed * x.slope(p, t) - 1

        assert inward.solve(equation, grid=9).u.max() == pytest.approx(0.5 / speed, rel=1e-4)


@pytest.mark.filterwarnings("ignore:u may be off")
def test_fields_of_each_rank_arrive_as_arrays_expressions_and_numbers():
    def equation(x, p, t):
        unit = p.unit()
        stretch = np.einsum("in,ijn,jn->n", unit, x.field("metric"), unit) + x.field("metric")[0, 1]
        return x.slope(p, t) * (stretch + (x.field("wind") * unit).sum(axis=0)) - x.field("rhs") * x.field(
            "my_a"
        )

    x, y = centres(-1, 1, 16)
    problem = {"grid": (16, 16), **ELLIPSE}
    found = inward.solve(
        equation,
        fields={"rhs": 2 + x, "my_a": "max(1, 1 + y)"},
        vector_fields={"wind": np.stack([y / 4, 0 * x + 0.1], axis=-1)},
        matrix_fields={"metric": [[1, 0.5], [0, 2]]},
        **problem,
    )
    formula = "slope*(px^2+0.5*px*py+2*py^2+0.5+y/4*px+0.1*py)-(2+x)*max(1,1+y)"
    expected = inward.solve(f"expression:formula={formula}", stencil="wide", **problem)
    assert found.u == pytest.approx(expected.u, abs=1e-6)


def test_an_equation_that_reads_p_is_warned_unless_it_takes_the_slope_of_the_supporting_plane():
    def by_plane(x, p, t):
        return x.plane_slope(p, t) * np.hypot(p.unit()[0], p.unit()[1] / 2) - 1

    cone = "0.9 - sqrt(x^2 + 4*y^2)"
    problem = {"grid": (48, 48), "box": (-1, 1), "domain": cone, "exact": cone}
    assert inward.solve(by_plane, **problem).report["errors"]["relative_l1"] < 0.02
    with pytest.warns(inward.InwardWarning, match="plane_slope"):
        inward.solve(elliptic, **problem)


def test_the_neighbours_one_by_one_give_the_slope_of_the_supporting_plane():
    def by_hand(x, p, t):
        slopes = np.full_like(t, np.inf)
        for j in range(x.neighbour_count()):
            slope = (x.sample(j).value - t) / (p.unit() * x.offset(j)).sum(axis=0)
            slopes = np.where(x.is_behind(p, j), np.minimum(slopes, slope), slopes)
        return np.where(slopes < np.inf, slopes, -np.inf) - x.rhs()

    problem = {**CLOUD, "neighborhood": "radius:outer=0.22", "stencil": "directions:count=12"}
    u = 1 - np.hypot(*CLOUD["points"].T)
    expected = inward.residual(lambda x, p, t: x.plane_slope(p, t) - x.rhs(), u, **problem)
    assert np.isfinite(expected).mean() > 0.7
    assert inward.residual(by_hand, u, **problem) == pytest.approx(expected)


def test_a_scheme_with_no_direction_solves_poissons_equation_with_f_of_either_sign():
    def poisson(x, t):
        return -sum(x.along_axis(axis).second_difference(t) for axis in range(2)) - x.rhs()

    # The five-point Laplacian is exact on a cubic, and with cut arms it is of second order.
    x, y = centres(-1, 1, 32)
    found = inward.solve(poisson, grid=(32, 32), box=(-1, 1), domain="0.8 - x^2 - y^2", rhs="8*x")
    assert found.u == pytest.approx(x * np.maximum(0.8 - x**2 - y**2, 0), abs=1e-3)
    assert found.u.min() < -0.25


def test_orthogonal_chords_give_the_second_differences_of_a_quadratic():
    class Laplacian:
        traits = "no_test"

        def residual(self, x, p, t):
            return -x.along(p).second_difference(t) - x.across(p, 0, x.frame_count(p) - 1).second_difference(
                t
            )

    x, y = centres(0, 1, 16)
    residual = inward.residual(Laplacian, x**2 + 3 * x * y - 2 * y**2, box=(0, 1))
    assert residual[3:-3, 3:-3] == pytest.approx(2)


def test_the_residual_of_a_ramp_is_its_slope_less_f():
    x, _ = centres(0, 1, 16)
    for equation in (eikonal, "eikonal", "eikonal-classic"):
        residual = inward.residual(
            equation, 3 * x, box=(0, 1), rhs=0.5, boundary_values="3*x", domain="0.8 - y"
        )
        assert residual[:, :13] == pytest.approx(2.5, abs=1e-3)
        assert not residual[:, 13:].any()


def test_the_residual_marks_a_pit_and_a_node_that_is_not_reached_and_refuses_nan():
    u = np.ones((15, 15))
    u[4, 4], u[10, 10] = 0.5, np.inf
    residual = inward.residual(eikonal, u)
    assert residual[4, 4] == -np.inf
    assert np.argwhere(np.isnan(residual)).tolist() == [[10, 10]]
    u[10, 10] = np.nan
    with pytest.raises(inward.InputError, match=r"nan at node \(10, 10\)"):
        inward.residual(eikonal, u)
    with pytest.raises(inward.InputError, match=r"^u has shape 15x15"):
        inward.residual(eikonal, u, grid=(8, 8))


@pytest.mark.parametrize("calls_before", [0, 5, 30, 300])
@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt])
def test_an_exception_arrives_with_its_traceback_and_ends_the_calls(kind, calls_before, tmp_path):
    sites = []

    def failing(x, p, t):
        sites.append(x)
        if len(sites) > calls_before:
            raise kind("mine")
        return curvature(x, p, t)

    with pytest.raises(kind, match="mine") as caught:
        inward.solve(failing, grid=(40, 40), out="u.npy", diagnostics="d.csv")
    assert traceback.extract_tb(caught.tb)[-1].name == "failing"
    assert len(sites) == calls_before + 1
    assert not list(tmp_path.iterdir())
    if calls_before > 5:
        with pytest.raises(RuntimeError, match="only during the call"):
            sites[-1].rhs()


def misspelt(x, p, t):
    return eikonal(x, p, t)


misspelt.traits = ["strikt"]


@pytest.mark.parametrize(
    ("equation", "more", "message"),
    [
        (5, {}, "none of these"),
        (lambda: 0, {}, "none of these"),
        (lambda x, p, t: None, {}, "not None"),
        (lambda x, p, t: x.slope(p, t) >= 1, {}, "dtype bool"),
        (lambda x, p, t: x.slope(p, t) * p.unit(), {}, r"shape \(2, 7\)"),
        (lambda x, p, t: np.max(x.slope(p, t), 0) - x.rhs(), {}, "np.maximum for"),
        (lambda x, p, t: x.slope(p, t) / np.linalg.norm(p.unit()) - 1, {}, "axis=0"),
        (lambda x, p, t: x.slope(p, t) - (x.rhs() if t.size > 7 else 1), {}, "only at times"),
        (lambda x, p, t: x.bend(p, t) ** (1 / 3) - 1, {}, r"at node \(\d+, \d+\).* NaN"),
        (lambda x, p, t: x.slope(p, t) - x.field("a"), {}, "fields={'a'"),
        (lambda x, p, t: 0 * t - 1, {}, "< 0 for every t"),
        (lambda x, p, t: 0 * t + 1, {"quasiconcave": False}, ">= 0 for every t"),
        (elliptic, {"quasiconcave": False}, "does not allow --quasiconcave off"),
        (curvature, {"stencil": "sectors"}, "samples across p"),
        (misspelt, {}, "did you mean 'strict'"),
        (eikonal, {"fields": {"a": np.ones((3, 3))}}, "field_a"),
        (eikonal, {"fields": {"a,b": 1}}, "no name"),
        ("eikonal", {"fields": {"a": 1}}, "under its own name"),
        (lambda x: math.sqrt(x.kappa()), {}, "`math`"),
        (lambda x: max(x.kappa(), 1), {}, "`max`"),
        (lambda x: np.interp(x.kappa(), [0, 1], [0, 1]), {}, "interp"),
        (lambda x: x.kappa() * np.ones(3), {}, "one of `fields`"),
        (lambda x: x.kappa() ** 2, {}, "not monotone"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(equation, more, message):
    with pytest.raises(inward.InputError, match=message):
        inward.solve(equation, **GRID, **more)


def test_a_speed_law_gets_the_chord_scheme():
    class Affine:
        def speed(self, x):
            return x.kappa() ** (1 / 3)

    problem = {"grid": (64, 64), "box": (-1, 1), "domain": "1 - (x/0.9)^2 - (y/0.5)^2"}
    exact = "0.75 * (0.9*0.5)^(2/3) * (1 - ((x/0.9)^2 + (y/0.5)^2)^(2/3))"
    found = inward.solve(Affine, exact=exact, **problem)
    assert found.report["errors"]["relative_l1"] < 0.015
    assert found.u == pytest.approx(inward.solve("affine", **problem).u, abs=1e-5)


def test_a_speed_law_reads_the_curvature_on_a_cloud():
    found = inward.solve(
        lambda x: x.kappa(), points=CLOUD["points"], domain="0.8 - x^2 - y^2", exact="(0.8 - x^2 - y^2) / 2"
    )
    assert found.report["errors"]["relative_l1"] < 0.05


def test_each_function_in_a_speed_law_means_what_it_does_in_numpy():
    def speed(s, a):
        total = 30 + np.where((s > 0.3) & ~(a <= 1.5) | (s == 7), -(s**2), 2**-s) - np.clip(s, 0.2, 0.6) / -3
        for function in (np.sqrt, np.cbrt, np.exp, np.log, np.log2, np.log10, np.log1p, np.expm1, np.square):
            total *= 1 + function(s) / 16
        for (
            name
        ) in "sin cos tan sinh cosh tanh arcsin arccos arctan arcsinh arctanh sign abs reciprocal".split():
            total += getattr(np, name)(s - 0.5 if name in ("sign", "abs") else s)
        return (
            total
            + np.hypot(s, a)
            + np.arctan2(s, a)
            + np.maximum(s, 0.5)
            - np.minimum(a, 1.2)
            + np.arccosh(a)
        )

    s = (np.arange(20) + 0.5) / 20
    found = inward.solve(lambda x: speed(x.position()[0], x.field("a")), grid=20, fields={"a": 1 + s, "b": 1})
    expected = inward.residual(lambda x: 1, found.u, box=(0, 1), rhs=1)
    assert (expected + 1) * speed(s, 1 + s) == pytest.approx(1, rel=1e-5)


def test_converge_compares_functions_and_plugins():
    study = inward.converge(
        [lambda x, p, t: eikonal(x, p, t), lambda x, p, t: 2 * x.slope(p, t) - 1, "eikonal"],
        sizes=[16, 32],
        domain="0.4 - sqrt((x-0.5)^2 + (y-0.5)^2)",
        exact="0.4 - sqrt((x-0.5)^2 + (y-0.5)^2)",
        norm="relative-l1",
    )
    own, halved, shipped = study.schemes
    assert (own.label, halved.label, own.sizes) == ("python.lambda", "python.lambda.2", [16, 32])
    assert own.h == pytest.approx([1 / 16, 1 / 32])
    assert halved.error == pytest.approx(0.5, abs=0.02)
    assert own.error[1] < 0.02
    assert shipped.order > 0.7
    assert f"eikonal: order {shipped.order:.2f}" in str(study)
    with pytest.raises(inward.ConvergenceError, match="at size 16") as caught:
        inward.converge(curvature, sizes=[16, 20], exact=1, max_sweeps=1)
    assert caught.value.report["command"] == "converge"


@pytest.mark.filterwarnings("ignore:u may be off", "ignore:.*is not monotone")
def test_check_passes_a_sound_equation_and_shows_the_fault_of_another():
    class Sound:
        residual = staticmethod(elliptic)

        def continuous(self, u):
            return np.hypot(u.gradient()[0], u.gradient()[1] / 2) - 2 - u.position()[0]

    class Inconsistent(Sound):
        def continuous(self, u):
            return u.slope() - 2 - u.position()[0]

    def failures(checked):
        assert not checked
        return " ".join(finding.text for finding in checked.findings if finding.verdict == "failed")

    sound = inward.check(Sound, **GRID)
    assert sound.passed, str(sound)
    assert any("F3" in finding.text and finding.verdict == "held" for finding in sound.findings)
    assert "F3" in failures(inward.check(Inconsistent, **GRID))
    assert "F1" in failures(inward.check(lambda x, p, t: -elliptic(x, p, t)))
    assert "F1" in failures(inward.check("expression:formula=f-slope", **GRID))
    with pytest.raises(ZeroDivisionError):
        inward.check(lambda x, p, t: 1 / 0)
