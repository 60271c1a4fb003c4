import doctest
import re
import runpy
import sys

import matplotlib
import numpy as np
import pytest
from PIL import Image

import inward


def test_the_worked_example_meets_the_area_law_and_draws_its_figure(root, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.setattr(sys, "argv", ["flow_and_depth.py", "figure.png"])
    names = runpy.run_path(str(root / "examples/flow_and_depth.py"))
    assert names["u"].max() == pytest.approx(0.32 / (2 * np.pi), rel=0.04)  # only pins today's error
    with Image.open("figure.png") as figure:
        assert np.ptp(figure.convert("L")) > 200


def test_the_rays_in_marmousi_take_the_time_of_the_first_arrival(root, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.setattr(sys, "argv", ["marmousi.py", "figure.png"])
    names = runpy.run_path(str(root / "examples/marmousi.py"))
    for ray in names["arrivals"].paths:
        cells = tuple((ray / names["h"]).astype(int).T)
        time = (np.linalg.norm(np.diff(ray, axis=0), axis=1) / names["speed"][cells][1:]).sum()
        assert time == pytest.approx(names["arrivals"].u[cells][0], rel=0.015)


def test_the_script_from_a_pde_to_a_convergence_plot(root, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["convergence.py", "plot.png"])
    names = runpy.run_path(str(root / "examples/convergence.py"))
    assert names["checked"].passed
    narrow, wide = names["study"].schemes
    assert narrow.order < 0.5 < 0.9 < wide.order
    with Image.open("plot.png") as figure:
        assert np.ptp(figure.convert("L")) > 200


def test_the_law_of_peeling_predicts_the_layers_of_a_sample(root, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.setattr(sys, "argv", ["peeling.py", "figure.png"])
    names = runpy.run_path(str(root / "examples/peeling.py"))
    assert names["predicted"].max() == pytest.approx(len(names["layers"]), rel=0.05)


def test_the_docstrings_examples_run():
    assert doctest.testmod(inward) == (0, 2)


def test_the_version_is_the_same_everywhere(root, command):
    assert f'\nversion = "{inward.__version__}"' in (root / "pyproject.toml").read_text()
    assert inward.__version__ in command("--version").stdout


@pytest.mark.parametrize("file", ["pyproject.toml", "docs/install.md"])
def test_the_advice_names_every_library_that_the_build_needs(root, file):
    packages = re.search(r"build_packages=\((.*?)\)", (root / "tests/packages.sh").read_text(), re.DOTALL)[1]
    # pip brings the first two, and the last is for the tests.
    assert set(packages.split()) - set((root / file).read_text().split()) <= {
        "cmake",
        "ninja-build",
        "doctest-dev",
    }
