import json
import multiprocessing
import warnings
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import inward

RHS = np.random.default_rng(1).integers(1, 9, (14, 9)).astype(float)
RING = "min(0.45 - sqrt((x-0.5)^2 + (y-0.5)^2), sqrt((x-0.5)^2 + (y-0.5)^2) - 0.15)"


def travel_time(rhs):
    return inward.solve("eikonal", rhs=rhs).u


def test_the_distance_in_a_rectangle_has_axis_0_along_x():
    solution = inward.solve(
        "eikonal", grid=(60, 40), box=((0, 3), (-1, 0)), domain="min(x-0.5, 2.5-x, y+0.9, -0.1-y)"
    )
    x, y = np.meshgrid((np.arange(60) + 0.5) / 20, (np.arange(40) + 0.5) / 40 - 1, indexing="ij")
    exact = np.minimum.reduce([x - 0.5, 2.5 - x, y + 0.9, -0.1 - y]).clip(0)
    assert solution.u.dtype == np.float64
    assert solution.u.flags.writeable
    assert_allclose(solution.u, exact, atol=0.025)


@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({"grid": (12, 9), "box": [(0, 0.1 + 0.2), (-1, 2)]}, "--grid 12x9 --box 0:0.30000000000000004,-1:2"),
        (
            {"grid": np.array([12, 9]), "box": (-1, 1), "rhs": np.float32(2)},
            "--grid 12x9 --box=-1:1,-1:1 --rhs 2",
        ),
        ({"grid": "12x9", "spacing": np.array([0.5, 1e-3])}, "--grid 12x9 --spacing 0.5,0.001"),
        (
            {"grid": (7, 6, 5), "spacing": 2, "boundary_values": -3},
            "--grid 7x6x5 --spacing 2 --boundary-values=-3",
        ),
        ({"grid": (12, 9), "quasiconcave": False, "rhs": "1+x"}, "--grid 12x9 --quasiconcave off --rhs 1+x"),
        (
            {"grid": (12, 9), "neighborhood": "window:width=5", "exact": None},
            "--grid 12x9 --neighborhood window:width=5",
        ),
    ],
)
def test_keywords_mean_what_the_flags_mean(command, keywords, flags):
    command(f"solve --equation eikonal --out u.npy {flags}")
    assert_array_equal(inward.solve("eikonal", **keywords).u, np.load("u.npy"))


def test_files_are_read_and_written_as_by_the_command():
    np.save("rhs.npy", RHS)
    Path("problem.cfg").write_text("equation = eikonal\nrhs = rhs.npy\n")
    solution = inward.solve(config=Path("problem.cfg"), out=["u.npy", Path("u.csv")], report="report.json")
    assert_array_equal(solution.u, travel_time(RHS))
    assert_array_equal(solution.u, np.load("u.npy"))
    assert_array_equal(solution.u, np.loadtxt("u.csv", delimiter=","))
    assert solution.report["options"] == json.loads(Path("report.json").read_text())["options"]


def test_level_lines_are_saved_at_a_list_of_levels():
    inward.solve("eikonal", grid=(40, 40), levels=np.array([0.1, 0.3]), level_lines="lines.csv")
    lines = pd.read_csv("lines.csv")
    assert set(lines.level) == {0.1, 0.3}
    assert_allclose(0.5 - np.maximum(abs(lines.x - 0.5), abs(lines.y - 0.5)), lines.level, atol=1 / 160)


def test_a_file_name_need_not_be_utf8():
    name = "caf\udce9.npy"
    np.save(name, RHS)
    assert_array_equal(travel_time(name), travel_time(RHS))
    with pytest.raises(inward.InputError, match="caf"):
        travel_time("no-" + name)


def test_a_report_with_names_that_are_not_utf8_runs_again():
    # The two differ only in bytes that JSON cannot hold.
    rhs, field, other = "caf\udce9 %41.npy", "caf\udce8 %41.npy", "other.npy"
    for name, values in ((rhs, RHS), (field, RHS**2), (other, 2 * RHS)):
        np.save(name, values)
    equation = f"expression:formula=a*slope-f,a={field}"
    first = inward.solve(equation, rhs=rhs, report="run.json")
    assert_array_equal(inward.solve(config="run.json").u, first.u)
    report = json.loads(Path("run.json").read_text(encoding="utf-8"))
    report["options"]["rhs"] = other
    Path("edited.json").write_text(json.dumps(report))
    assert_array_equal(inward.solve(config="edited.json").u, inward.solve(equation, rhs=other).u)


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), offset=1).reshape(array.shape)


FORMS = {
    **{code: lambda a, code=code: a.astype(code) for code in "i1 u1 >i2 u4 i8 >u8 f2 f4 >f8 g O".split()},
    "Fortran order": np.asfortranarray,
    "strided": lambda a: np.repeat(np.repeat(a, 2, axis=0), 3, axis=1)[::2, ::3],
    "reversed": lambda a: a[::-1, ::-1].copy()[::-1, ::-1],
    "unaligned and read-only": unaligned,
    "lists": np.ndarray.tolist,
    "decimals": lambda a: [[Decimal(cell) for cell in row] for row in a],
    "masked array": np.ma.array,
    "data frame": pd.DataFrame,
    "nullable data frame": lambda a: pd.DataFrame(a).astype("Int64"),
}


@pytest.mark.parametrize("form", FORMS)
def test_any_form_of_array_gives_the_same_answer_and_is_left_unchanged(form):
    rhs = FORMS[form](RHS.copy())
    assert_array_equal(travel_time(rhs), travel_time(RHS))
    assert_array_equal(np.array(rhs, dtype=float), RHS)


def test_broadcast_and_0d_arrays_are_constants():
    expected = inward.solve("eikonal", grid=(8, 6), rhs=2).u
    assert_allclose(inward.solve("eikonal", grid=(8, 6), rhs=np.broadcast_to(2, (8, 6))).u, expected)
    assert_array_equal(inward.solve("eikonal", grid=(8, 6), rhs=np.array(2)).u, expected)


def test_masked_entries_are_outside_a_domain_and_missing_elsewhere():
    inside = np.zeros(RHS.shape, bool)
    inside[3:11, 2:7] = True
    expected = inward.solve("eikonal", domain=inside, rhs=RHS).u
    masked = np.ma.array(RHS, mask=~inside)
    assert_array_equal(inward.solve("eikonal", domain=masked > 0, rhs=masked).u, expected)
    with pytest.raises(inward.InputError, match="rhs is NaN"):
        travel_time(masked)


def test_a_cloud_has_one_value_for_each_row_in_order():
    points = np.random.default_rng(2).uniform(-1, 1, (1500, 2))
    exact = 0.8 - np.hypot(*points.T)
    frame = pd.DataFrame(points, columns=["x", "y"], index=np.arange(1500)[::-1])
    u = inward.solve("eikonal", points=frame, domain=exact > 0, boundary_values=pd.Series(exact)).u
    assert u.shape == (1500,)
    assert np.abs(u - exact).mean() < 2e-3


def test_an_array_can_be_a_plugins_parameter():
    chain = np.column_stack([np.arange(5), np.arange(1, 6)])
    points = np.array([0, 1, 3, 4, 8, 9.0])[:, None] * [0.6, 0.8]
    u = inward.solve(
        "eikonal-classic", points=points, domain=[0, 1, 1, 1, 1, 0], neighborhood="graph", file=chain
    ).u
    assert_allclose(u, [0, 1, 3, 4, 1, 0])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"equation": "eikonel"}, "did you mean 'eikonal'"),
        ({"tolerence": 1e-3}, "did you mean 'tolerance'"),
        ({"rsh": RHS}, "rsh"),
        ({"rhs": RHS.T}, "has shape 9x14, but the grid is 14x9"),
        ({"rhs": RHS + 0j}, "rhs has dtype complex128"),
        ({"rhs": 1j}, "rhs has dtype complex128"),
        ({"rhs": RHS.astype("M8[s]")}, "rhs has dtype datetime64"),
        ({"rhs": [[1, "two"]]}, "rhs holds 'two'"),
        ({"rhs": [[1, 2], [3]]}, "rows differ in length"),
        ({"rhs": lambda x, y: x}, "rhs cannot be a function"),
        ({"rhs": np.nan}, "(?i)nan"),
        ({"rhs": np.empty((0, 0))}, "shape 0x0"),
        ({"grid": (14.5, 9)}, "whole numbers"),
        ({"grid": (10**6, 10**6)}, "memory|nodes"),
        ({"box": [(0, 1), (0, None)]}, "box cannot hold None"),
        ({"stencil": {"name": "ring"}}, "stencil must be a string"),
        ({"threads": [1, 2]}, "'threads' cannot be an array"),
        ({"out": "u.npy\0.png"}, "null character"),
        ({"out": "no/folder/u.npy"}, "there is no folder"),
        (
            {"grid": None, "points": {"x": [1, 2], "y": [1, None]}},
            "row 2: the value in column 'y' is missing",
        ),
    ],
)
def test_bad_input_raises_a_value_error_that_names_the_cause(keywords, message):
    with pytest.raises(inward.InputError, match=message) as raised:
        inward.solve(**{"equation": "eikonal", "grid": (14, 9), **keywords})
    assert isinstance(raised.value, ValueError)
    assert not list(Path().iterdir())


def test_a_run_that_does_not_converge_raises():
    with pytest.raises(inward.ConvergenceError):
        inward.solve("affine-classic", grid=(24, 24), solver="jacobi", max_sweeps=2)


def test_a_failed_write_raises_the_base_error():
    with pytest.raises(inward.Error, match="No space left") as raised:
        inward.solve("eikonal", grid=(8, 8), report="/dev/full")
    assert type(raised.value) is inward.Error


def test_a_warning_names_the_callers_line_and_is_in_the_report(capfd):
    with pytest.warns(inward.InwardWarning, match="convex") as caught:
        solution = inward.solve("eikonal", grid=(24, 24), domain=RING)
    assert {warning.filename for warning in caught} == {__file__}
    assert [str(warning.message) for warning in caught] == solution.report["warnings"]
    assert capfd.readouterr() == ("", "")


def test_a_warning_that_is_an_error_stops_the_run_before_it_writes():
    with warnings.catch_warnings(), pytest.raises(inward.InwardWarning, match="convex"):
        warnings.simplefilter("error")
        inward.solve("eikonal", grid=(24, 24), domain=RING, out="u.npy")
    assert not list(Path().iterdir())


def test_threads_and_forked_processes_get_the_same_answers():
    fields = [np.kron(RHS + i, np.ones((6, 6))) for i in range(4)]
    expected = [travel_time(rhs) for rhs in fields]
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(travel_time, fields)), expected)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of fork in a process with threads
        with multiprocessing.get_context("fork").Pool(2) as pool:
            assert_array_equal(pool.map_async(travel_time, fields).get(timeout=300), expected)


def test_plugins_lists_all_four_kinds():
    found = {(plugin["kind"], plugin["name"]) for plugin in inward.plugins()}
    assert found >= {
        ("equation", "tukey"),
        ("stencil", "ring"),
        ("neighborhood", "knn"),
        ("integral", "line-sum"),
    }


def test_a_broken_library_on_the_plugin_path_is_a_warning():
    Path("broken.so").write_text("not a library")
    with pytest.warns(inward.InwardWarning, match="broken.so is not a plugin"):
        assert inward.plugins(plugin_path=Path()) == inward.plugins()
