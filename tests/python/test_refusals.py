"""Every "This would work" that the plugins can lead to is run."""

import contextlib
import shlex
import warnings

import numpy as np
import pytest

import inward

PLUGINS = inward.plugins()
ADVICE = "This would work: "
# Each is refused by the plugin itself, on some domain or on all.
AWKWARD = [("neighborhood", "window:width=4"), ("neighborhood", "radius:outer=1e-6")]


def nodes(kind, dimension):
    if kind == "grid":
        return {"grid": (5,) * dimension}
    points = np.random.default_rng(0).uniform(-1, 1, (40, dimension))
    # Chords need boundary points on every side.
    points[: 2 * dimension] = 1.2 * np.vstack([np.eye(dimension), -np.eye(dimension)])
    return {"points": points, "domain": np.argsort(np.argsort(-np.linalg.norm(points, axis=1))) > 30}


def advice_for(problem):
    try:
        with contextlib.suppress(inward.ConvergenceError):
            inward.solve(**problem, max_sweeps=1)
    except inward.InputError as refusal:
        return str(refusal).partition(ADVICE)[2]
    return ""


@pytest.mark.parametrize(
    ("kind", "dimension"), [("grid", 2), ("grid", 3), ("cloud", 2), ("cloud", 3), ("cloud", 4)]
)
@pytest.mark.parametrize("quasiconcave", [True, False])
def test_what_a_refusal_offers_runs(kind, dimension, quasiconcave):
    warnings.simplefilter("ignore", inward.InwardWarning)
    partners = [(plugin["kind"], plugin["name"]) for plugin in PLUGINS if plugin["kind"] != "equation"]
    base = nodes(kind, dimension) | {"quasiconcave": quasiconcave, "threads": 1}
    offers = {}
    for equation in (plugin["name"] for plugin in PLUGINS if plugin["kind"] == "equation"):
        for key, spec in partners + AWKWARD:
            if key == "integral" and "tukey" not in equation:
                continue
            problem = base | {"equation": equation, key: spec}
            offers[advice_for(problem)] = problem
    del offers[""]
    assert offers
    for advice, problem in offers.items():
        words = shlex.split(advice)
        flags = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
        assert np.isfinite(inward.solve(**problem | flags).u).all(), advice


def test_a_stencil_that_does_not_suit_is_named_as_the_cause():
    with pytest.raises(inward.InputError, match="stencil 'chords' does not provide.*" + ADVICE):
        inward.solve("eikonal", grid=(8, 8), quasiconcave=False, stencil="chords")


def test_an_offer_keeps_the_equations_parameters():
    with pytest.raises(inward.InputError, match=ADVICE + "--equation curvature:power=1/2 "):
        inward.solve("curvature:power=1/2", grid=(8, 8), stencil="sectors")


def test_a_speed_law_that_is_refused_gets_no_advice_about_the_sides_of_an_equation(command):
    said = command("solve --equation front:speed=-kappa --grid 16x16", status=2).stderr
    assert "not negative" in said
    assert "left side" not in said
