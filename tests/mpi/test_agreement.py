"""Several processes give the solution of one. The grids are odd, so that the blocks are uneven."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

ELLIPSE = "--grid 61x47 --box -1:1 --domain '0.8 - x^2 - 1.7*y^2 - 0.6*x*y'"
ELLIPSOID = "--grid 23x19x21 --box -1:1 --domain '0.9 - x^2 - 1.5*y^2 - 1.2*z^2'"
PEANUT = "--grid 53x45 --box -1:1 --domain 'max(0.2 - (x-0.4)^2 - y^2, 0.25 - (x+0.4)^2 - y^2)'"


def solvers(done):
    return [stage["solver"] for stage in done.report["stages"]]


def test_any_number_of_processes_will_do(same):
    same(f"solve --equation eikonal {ELLIPSE} --rhs '1 + 0.3*x' --exact 1", 1, 2, 3, 4, 7)


def test_more_processes_than_cells_leave_some_blocks_empty(same):
    same("solve --equation eikonal --grid 3x2", 5)
    same("solve --equation eikonal --grid 37 --rhs 1+x", 3)


@pytest.mark.parametrize(
    "words, processes, solver",
    [
        (f"eikonal {ELLIPSOID} --boundary-values 0.1*x", 8, "tiles"),
        (f"eikonal {ELLIPSE} --solver march", 4, "march"),
        (f"eikonal-classic {ELLIPSE}", 3, "march"),
        (f"eikonal-classic {ELLIPSE} --solver sweep", 3, "sweep"),
        ("eikonal-classic --grid 15x13 --solver jacobi", 4, "jacobi"),
        (f"tukey {ELLIPSE}", 4, "march"),
        (f"tukey-classic {ELLIPSE} --density 'exp(-x^2-y^2)'", 2, "march"),
        (f"curvature {ELLIPSE}", 4, "sweep"),
        (f"curvature {ELLIPSE} --solver policy", 3, "policy"),
        (f"affine-classic {ELLIPSE}", 4, "policy"),
        (f"gauss {ELLIPSOID}", 2, "sweep"),
        (f"'front:speed=kappa*(a+x),a=2+y' {ELLIPSE}", 2, "sweep"),
        (f"curvature {PEANUT}", 4, "sweep"),
    ],
)
def test_each_solver_spans_blocks(same, words, processes, solver):
    assert solvers(same(f"solve --equation {words}", processes))[0] == solver


@pytest.mark.parametrize("scheme", ["eikonal-classic", "eikonal-classic --solver sweep"])
def test_a_plateau_that_spans_processes_rises_from_below(same, run, scheme):
    """The test holds u level along the neck between the two discs, which each cut crosses."""
    done = same(f"solve --equation {scheme} {PEANUT}", 2, 6)
    free = run(f"solve --equation {scheme} {PEANUT} --quasiconcave off")
    assert (done.u - free.u).max() > 0.1 * free.u.max()


def test_the_test_raises_the_tiles_solution_in_one_block_only(same):
    """A small hole sends out no front, and only the process that has it sees the test fail."""
    done = same("solve --equation eikonal --grid 61x47 --domain '(x-0.3)^2 + (y-0.35)^2 - 0.01^2'", 2, 6)
    assert solvers(done) == ["tiles", "sweep"]


def test_a_plateau_of_policy_iteration_spans_processes(same):
    assert solvers(same(f"solve --equation affine-classic {PEANUT}", 4)) == ["policy"]


@pytest.mark.parametrize("solver", ["tiles", "march"])
def test_a_maze_crosses_the_blocks_many_times(same, solver):
    speed = np.ones((75, 70))
    speed[4::8, :-4] = speed[8::8, 4:] = 0
    speed[0, 60] = speed[1, 60:62] = speed[0, 62] = speed[1, 62] = 0  # shuts in one node
    np.save("maze.npy", speed)
    done = same(f"distance --speed maze.npy --source 1.5,1.5 --solver {solver}", 4, 6)
    assert done.u[-1, -1] > 17 * 60
    assert len(done.messages) == 1 and "shut in 1 nodes" in done.messages[0]


@pytest.mark.parametrize("equation", ["eikonal", "eikonal-classic", "affine", "affine-classic", "tukey"])
def test_a_block_may_have_no_unknown_node(same, equation):
    same(f"solve --equation {equation} --grid 90x40 --box 0:3,0:1 --domain '0.2 - (x-2.2)^2 - (y-0.5)^2'", 3)


@pytest.mark.parametrize(
    "dtype, order", [("<f4", "F"), (">f8", "C"), (">i2", "F"), ("<f2", "C"), ("u1", "C")]
)
def test_a_field_may_have_any_type_and_order(same, dtype, order):
    speed = np.random.default_rng(1).integers(1, 6, (19, 26, 21))
    np.save("speed.npy", np.asarray(speed, dtype, order=order))
    same("distance --speed speed.npy --source 3.2,20,9.9", 4)


@pytest.mark.parametrize("order", [1, 2])
def test_rays_from_a_source_cross_blocks(same, order):
    """The ball of seeds is wider than the halo, and the second source is on a corner of four blocks."""
    x, y = np.meshgrid(np.arange(301), np.arange(283), indexing="ij")
    np.save("speed.npy", 2 + x / 400 + 0.1 * np.sin(y / 90) + (y > 250))
    same(f"distance --speed speed.npy --source 148.5,130.5 --order {order}", 4)
    same(f"distance --speed speed.npy --source 30,40 --source 150,141 --source 301,0 --order {order}", 4)


@pytest.mark.parametrize("flags", ["--signed", "--signed --order 2", "--per-label", "--inside 3"])
def test_masks_and_labels(same, flags):
    x, y = np.meshgrid(np.arange(57), np.arange(49), indexing="ij")
    labels = np.where(np.hypot(x - 20, y - 24) < 15, 1 + (y > 20), 3 * (np.hypot(x - 42, y - 30) < 10))
    labels[28, 24] = 0
    np.save("labels.npy", labels)
    same(f"distance --domain labels.npy {flags}", 4)


def test_fields_from_files_reach_the_coarser_grids(same):
    x, y = np.meshgrid(np.linspace(-1, 1, 83), np.linspace(-1, 1, 77), indexing="ij")
    np.save("mask.npy", x**2 + 1.5 * y**2 < 0.8)
    np.save("f.npy", 1 + 0.2 * x)
    done = same("solve --equation affine --domain mask.npy --rhs f.npy", 3)
    assert done.report["stages"][0]["start"] == "coarse"


def test_a_metric_varies_from_node_to_node(same):
    x, y = np.meshgrid(np.linspace(0, 1, 45), np.linspace(0, 1, 39), indexing="ij")
    np.save("metric.npy", np.stack([1 + 2 * x, 0.3 * y, 1 + 0 * x], axis=-1))
    same("distance --grid 45x39 --source 0.4,0.6 --equation riemannian:metric=metric.npy", 4)
    same("distance --grid 68x12 --edges boundary --equation riemannian:metric=1+x", 3)


@pytest.mark.parametrize(
    "flags", ["anisotropic:stretch=2", "eikonal --stencil midpoints", "tukey --integral sorted-masses"]
)
def test_plugins_built_for_release_1_need_no_change(same, build, flags):
    same(f"solve --equation {flags} --grid 25x23 --plugin-path {build}/tests/release/plugins-frozen.so", 3)


@pytest.mark.parametrize("equation", ["eikonal", "curvature", "tukey", "affine-classic"])
def test_the_bits_do_not_depend_on_the_threads(run, equation):
    for threads in (1, 3):
        run(f"solve --equation {equation} {ELLIPSE} --threads {threads} --out {threads}.npy", 2, files=False)
    assert Path("1.npy").read_bytes() == Path("3.npy").read_bytes()


def test_a_warning_about_partners_is_given_once(run):
    (message,) = run(f"solve --equation tukey {ELLIPSE} --stencil directions:count=6", 4).messages
    assert "too few directions" in message


def test_a_large_density_is_summed_over_squares_in_the_right_places(run):
    """The depth in a disc is the area of a segment. Its slope is at most the diameter."""
    r2, cell, diameter = "((x-0.8)^2+(y-0.7)^2)", 2 / 4201, 0.1
    exact = f"0.0025*acos(min(1,sqrt({r2}/0.0025)))-sqrt({r2}*max(0,0.0025-{r2}))"
    words = f"solve --equation tukey --grid 4201x4099 --box -1:1 --domain 0.0025-{r2} --exact {exact}"
    done = run(f"{words} --threads 1 --report r.json", 2, files=False)
    (warning,) = done.messages
    assert "summed over 2 cells" in warning
    assert json.loads(Path("r.json").read_text())["errors"]["max"] < cell / 4 * diameter


def test_global_indices_have_64_bits(build):
    subprocess.run(
        [os.environ["MPIEXEC"], "-n", "1", build / "tests/mpi/test_blocks"], check=True, timeout=100
    )
