import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOLegacy import vtkDataSetReader
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

import inward

# Small grids and narrow windows keep these quick.
pytestmark = pytest.mark.filterwarnings("ignore:u may be off")

BOUNDARY, EQUATION, TEST, NOTHING = range(4)
STALLED = {"grid": (20, 16), "domain": "0.2 - (x-0.5)^2 - (y-0.5)^2", "solver": "jacobi", "max_sweeps": 3}


@pytest.mark.parametrize("equation", ["eikonal-classic", lambda x, p, t: x.slope(p, t) - x.rhs()])
def test_the_direction_points_away_from_the_nearest_side(equation):
    solution = inward.solve(equation, grid=(21, 21), diagnostics=True)
    found = solution.diagnostics
    assert np.array_equal(found.u, solution.u)
    for node, direction in {(2, 10): (1, 0), (18, 10): (-1, 0), (10, 2): (0, 1), (10, 18): (0, -1)}.items():
        assert found.direction[node] == pytest.approx(direction)
        assert found.set_by[node] == EQUATION
    assert np.abs(found.change).max() < 1e-6
    assert np.abs(found.residual[found.set_by == EQUATION]).max() < 1e-6
    assert inward.solve(equation, grid=(5, 5)).diagnostics is None


def test_a_value_that_the_test_sets_is_a_neighbours_and_the_equation_does_not_hold_there():
    rhs = np.random.default_rng(0).uniform(0.1, 3, (24, 24))
    solution = inward.solve("eikonal-classic", rhs=rhs, neighborhood="window:width=3", diagnostics=True)
    found = solution.diagnostics
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(found.u, 1), (3, 3))
    copies = np.isclose(windows, found.u[..., None, None], rtol=1e-6, atol=0).sum(axis=(2, 3)) > 1
    assert copies[found.set_by == TEST].all()
    assert (found.set_by[found.residual > 1e-3] == TEST).all()
    assert (found.set_by == TEST).sum() >= solution.report["empty_subdifferentials"] > 0


def test_a_run_that_does_not_converge_leaves_its_iterate_and_its_history():
    with pytest.raises(inward.ConvergenceError) as caught:
        inward.solve("curvature-classic", diagnostics=True, **STALLED)
    with pytest.raises(inward.ConvergenceError, match="--diagnostics") as longer:
        inward.solve("curvature-classic", **{**STALLED, "max_sweeps": 4})
    found, step = caught.value.diagnostics, longer.value.u - caught.value.u
    assert found.change == pytest.approx(step, abs=1e-8)
    assert longer.value.report["stages"][0]["history"][3] == {"sweeps": 4, "change": step.max()}
    assert np.array_equal(found.residual, inward.residual("curvature-classic", found.u, **STALLED))
    assert not np.stack([found.u, found.residual, found.change])[:, found.set_by == BOUNDARY].any()


def test_a_long_history_is_thinned_evenly_and_ends_with_the_last_pass():
    report = inward.solve(
        "curvature-classic", grid=(18, 18), neighborhood="window:width=5", solver="jacobi"
    ).report
    history = report["stages"][0]["history"]
    sweeps = [entry["sweeps"] for entry in history]
    assert len(history) <= 128 < sweeps[-1] == report["sweeps"]
    assert len(set(np.diff(sweeps[:-1]))) == 1
    assert history[-1]["change"] <= report["threshold"] < history[-2]["change"]


def test_each_stage_has_a_history_of_its_own():
    problem = {"grid": (24, 24), "stencil": "ring"}
    stages = inward.solve("eikonal-classic", **problem).report["stages"]
    assert [stage["solver"] for stage in stages] == ["march", "sweep"]
    assert [stage["history"][-1]["sweeps"] for stage in stages] == [stage["sweeps"] for stage in stages]
    assert stages[0]["history"][-1]["change"] is None


def test_nodes_with_no_solution_are_shown():
    def equation(x, p, t):
        return np.where(x.position()[0] > 0.5, -1, x.slope(p, t) - 1)

    with pytest.raises(inward.InputError, match="no root") as caught:
        inward.solve(equation, grid=(8, 8), quasiconcave=False, diagnostics=["d.png", "d.csv"])
    assert (caught.value.diagnostics.set_by == [[EQUATION]] * 4 + [[NOTHING]] * 4).all()
    assert np.isinf(pd.read_csv("d.csv")["u"]).sum() == 32


@pytest.mark.parametrize("nodes", ["--grid 12x9", "--grid 6x5x4", "--grid 9", "--points points.npy"])
def test_the_files_agree_on_exit_status_3(command, nodes):
    np.save("points.npy", np.random.default_rng(0).uniform(0, 1, (200, 2)))
    cloud = "points" in nodes
    files = ["d.csv", "d.vtk", "d.vtp" if cloud else "d.vti", "d.png", "d.svg"]
    command(
        f"solve --equation eikonal-classic {nodes} --solver jacobi --max-sweeps 1 --out u.npy",
        "--report=r.json",
        *("--domain", "min(x, 1-x) > 0.2 && min(y, 1-y) > 0.2" if cloud else "1"),
        *(f"--diagnostics={file}" for file in files),
        status=3,
    )
    assert not Path("u.npy").exists()
    assert "diagnostics" not in json.loads(Path("r.json").read_text())["options"]
    table = pd.read_csv("d.csv")
    axes = [name for name in "xyz" if name in table]
    names = ["u", "residual", "change", "set_by", *(f"direction_{axis}" for axis in axes)]
    assert list(table) == axes + names
    assert table["change"].max() > 0
    in_vtk_order = table if cloud else table.sort_values(axes[::-1])
    for file, reader in ((files[1], vtkDataSetReader()), (files[2], vtkXMLGenericDataObjectReader())):
        reader.SetFileName(file)
        reader.Update()
        for name in names:
            values = vtk_to_numpy(reader.GetOutput().GetPointData().GetArray(name))
            assert values == pytest.approx(in_vtk_order[name].to_numpy(), rel=1e-12)
    with Image.open("d.png") as picture:
        assert np.ptp(np.asarray(picture.convert("L"))[picture.height * 2 // 3 :]) > 100
    assert "Set by the test" in Path("d.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("solve --diagnostics d.npy", "only one array"),
        ("solve --diagnostics d.vtp", "for clouds"),
        ("solve --diagnostics d.csv --out d.csv", "d.csv"),
        ("converge --sizes 8,16 --diagnostics d.csv", "diagnostics"),
    ],
)
def test_a_file_that_cannot_hold_them_is_refused_before_the_solve(command, flags, message):
    assert message in command(flags, "--equation=eikonal", "--grid=8x8", status=2).stderr
    assert not list(Path().iterdir())
