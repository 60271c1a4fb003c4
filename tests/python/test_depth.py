import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import inward

SCORES = ["pde_depth", "halfspace_depth", "rank", "outlier"]


def table_of(scores):
    return np.column_stack([getattr(scores, name) for name in SCORES])


@pytest.fixture
def faithful(root):
    return pd.read_csv(root / "examples/data/faithful.csv")


@pytest.fixture
def iris(root):
    """Two measurements and the species."""
    sepals = pd.read_csv(root / "examples/data/iris.csv").iloc[:, :2].set_axis(["a", "b"], axis=1)
    return sepals.assign(kind=np.repeat(["setosa", "versicolor", "virginica"], 50))


def test_the_depths_of_old_faithful_are_near_the_exact_ones(root, faithful):
    exact = np.loadtxt(root / "examples/data/faithful.exact-depth.txt")
    depths = inward.depth(faithful)
    assert np.abs(depths.pde_depth - exact).mean() <= 0.006
    assert np.abs(depths.halfspace_depth - exact).max() < 1e-6
    assert depths.outlier.dtype == bool
    assert depths.query is None


def test_a_frame_an_array_a_mapping_and_a_file_agree(root, faithful):
    expected = table_of(inward.depth(root / "examples/data/faithful.csv"))
    for data in (
        faithful,
        faithful.convert_dtypes(),
        faithful.astype(object),
        faithful.to_numpy(),
        faithful.to_numpy().tolist(),
        faithful.to_dict("list"),
        faithful.to_records(index=False),
    ):
        assert_array_equal(table_of(inward.depth(data)), expected)


def test_one_column_has_the_depth_of_its_ranks():
    assert_array_equal(
        inward.depth(pd.Series([5, 1, 4, 2, 3])).halfspace_depth, np.array([1, 1, 2, 2, 3]) / 5
    )


def test_columns_that_are_no_numbers_are_not_coordinates(faithful):
    rows = len(faithful)
    wide = faithful.assign(
        day=pd.date_range("1990-01-01", periods=rows),
        note=["dry", None] * (rows // 2),
        long=faithful.eruptions > 3,
        site=pd.Categorical(["north", "south"] * (rows // 2)),
    )
    before = wide.copy()
    assert_array_equal(table_of(inward.depth(wide)), table_of(inward.depth(faithful)))
    pd.testing.assert_frame_equal(wide, before)


def test_a_frame_of_truth_values_alone_is_data():
    answers = np.random.default_rng(5).random((30, 3)) > 0.5
    assert_array_equal(table_of(inward.depth(pd.DataFrame(answers))), table_of(inward.depth(answers * 1.0)))


def test_a_frame_is_written_and_reported_as_its_file_would_be(command, iris):
    iris.to_csv("iris.csv", index=False)
    command("depth iris.csv --by kind --out command.csv --report command.json")
    depths = inward.depth(iris, by="kind", out="python.csv", plot="python.svg")
    pd.testing.assert_frame_equal(pd.read_csv("python.csv"), pd.read_csv("command.csv"))
    with open("command.json") as report, open("python.svg") as plot:
        for ours, theirs in zip(depths.report["classes"], json.load(report)["classes"], strict=True):
            assert {**ours, "solve": None} == {**theirs, "solve": None}  # that part has timings
        assert "versicolor" in plot.read()


def test_each_class_is_scored_by_itself_however_it_is_given(iris):
    expected = np.concatenate([table_of(inward.depth(group)) for _, group in iris.groupby("kind")])
    numbers, codes = iris[["a", "b"]].to_numpy(), iris.kind.factorize()[0]
    for data, by in [
        (iris, "kind"),
        (iris, 2),
        (iris.astype({"kind": "category"}), "kind"),
        (iris.assign(kind=codes), "kind"),
        (iris, iris.kind),
        (numbers, iris[["kind"]]),
        (numbers, list(iris.kind)),
        (numbers, codes),
        (np.column_stack([codes, numbers]), 0),
    ]:
        assert_array_equal(table_of(inward.depth(data, by=by)), expected)


def test_columns_are_labels_or_positions_from_0():
    values = np.random.default_rng(3).normal(size=(40, 3))
    expected = table_of(inward.depth(values[:, 1:]))
    for names, columns in [
        (["a", "b", "c"], ["b", "c"]),
        (["a", "b", "c"], "b,c"),
        (["a", "b", "c"], [1, 2]),
        ([0, 1, 2], [1, 2]),
        ([3, 2, 1], [2, 1]),
        (["2", "b, (cm", " c"], ["b, (cm", " c"]),
        (["a", "a", "a"], range(1, 3)),
    ]:
        assert_array_equal(
            table_of(inward.depth(pd.DataFrame(values, columns=names), columns=columns)), expected
        )
    assert_array_equal(table_of(inward.depth(values, columns=[1, 2])), expected)


def test_a_query_is_matched_by_the_names_of_its_columns_and_classes(iris):
    depths = inward.depth(iris, by="kind", query=iris[["kind", "b", "a"]][::-7])
    assert_array_equal(depths.query.halfspace_depth, depths.halfspace_depth[::-7])
    codes = iris.kind.factorize()[0]
    numbers = iris[["a", "b"]].to_numpy()
    far = inward.depth(numbers, by=codes, query=[[100, 100]], query_by=[1.0]).query
    assert (far.halfspace_depth[0], far.outlier[0]) == (0, True)


@pytest.mark.parametrize("form", ["NaN", "None", "NA", "masked", "label"])
def test_a_row_with_a_missing_value_is_kept_with_no_depth(faithful, form):
    expected = table_of(inward.depth(faithful[1:]))
    first = (faithful.index == 0)[:, None] & [False, True]
    data, by = {
        "NaN": (faithful.mask(first), None),
        "None": (np.where(first, None, faithful), None),
        "NA": (faithful.convert_dtypes().mask(first), None),
        "masked": (np.ma.array(faithful, mask=first), None),
        "label": (faithful, [None] + ["all"] * (len(faithful) - 1)),
    }[form]
    with pytest.warns(inward.InwardWarning, match="1 of 272 rows has a missing value"):
        scores = table_of(inward.depth(data, by=by))
    assert_array_equal(scores, [[np.nan, np.nan, np.nan, 0], *expected])


def test_the_outlyingness_of_clean_rows_is_their_mahalanobis_distance():
    rows = np.random.default_rng(1).uniform(size=(80, 3)) @ [[1, 2, 0], [0, 1, 5], [3, 0, 1]]
    points = np.vstack([rows, [[9, 9, 9]]])
    offsets = points - rows.mean(axis=0)
    expected = np.sqrt(np.sum(offsets @ np.linalg.inv(np.cov(rows.T)) * offsets, axis=1))
    depths = inward.depth(rows, query=points[-1:])
    assert np.allclose([*depths.outlyingness, *depths.query.outlyingness], expected)


@pytest.mark.parametrize("dtype", ["int64", "Int64", "object"])
def test_long_ids_keep_their_digits(dtype):
    ids = [1234567890123456789, 1234567890123456790] * 3
    frame = pd.DataFrame({"id": pd.Series(ids, dtype=dtype), "x": [1.0, 2, 3, 4, 5, 6]})
    for by in ("id", frame.id):
        depths = inward.depth(frame, by=by, columns=["x"], out="out.csv")
        assert [group["label"] for group in depths.report["classes"]] == [str(i) for i in ids[:2]]
        assert pd.read_csv("out.csv").id.tolist() == ids


def test_columns_can_be_excluded_and_classes_can_come_from_several(iris):
    iris["half"] = np.tile([0, 1], 75)
    expected = table_of(inward.depth(iris[["a"]], by=iris.kind + iris.half.astype(str)))
    for by in (["kind", "half"], "kind,half", iris[["kind", "half"]]):
        assert_array_equal(table_of(inward.depth(iris, by=by, exclude=["b", "half"])), expected)


def test_codes_for_missing_values_are_numbers_or_words():
    with pytest.warns(inward.InwardWarning, match="2 of 5 rows have a missing value"):
        depths = inward.depth({"a": [1, -99, "unk", 3, 2]}, missing=[-99, "unk"])
    assert_array_equal(depths.rank, [2, np.nan, np.nan, 2, 1])


def test_a_row_that_pandas_writes_empty_keeps_its_place(faithful):
    faithful.iloc[3] = np.nan
    faithful.to_csv("gap.csv", index=False)
    with pytest.warns(inward.InwardWarning, match="the first is row 4"):
        assert_array_equal(table_of(inward.depth("gap.csv")), table_of(inward.depth(faithful)))


def test_a_stack_of_images_is_scored_as_its_flattened_rows():
    images = np.random.default_rng(4).integers(0, 256, (30, 8, 8), dtype=np.uint8)
    assert_array_equal(table_of(inward.depth(images)), table_of(inward.depth(images.reshape(30, 64))))


@pytest.mark.parametrize(
    ("data", "keywords", "message"),
    [
        ({"a": [1, 2, 4], "b": [3, "about 5", 1]}, {}, "row 2: 'about 5' in column 'b'"),
        ({"a": [1, 2, 4], "b": ["3", "5", "1"]}, {}, "column 'b' holds numbers as text"),
        ({"a": ["x", "y"]}, {}, "no column of numbers"),
        ({"a": [1, 2, 4], "b": [3, 1]}, {}, "differ in length"),
        ({"a": [1, 2, 4], "b": [3, np.inf, 1]}, {}, "row 2: the value in column 'b' is infinite"),
        ({"a": [1, 2, 4], "b": [3j, 1, 1]}, {}, "column 'b' has dtype complex"),
        ({"a": [1, 2, 4]}, {"by": "kind"}, "no column 'kind'"),
        ({"a": [1, 2, 4]}, {"by": ["x", "y"]}, "2 labels for 3 rows"),
        ({"a": [1, 2, 4]}, {"columns": [1]}, "no column 1; positions count from 0"),
        (pd.DataFrame({"a": []}), {}, "no values"),
        (pd.DataFrame(), {}, "no columns"),
        (None, {}, "no data"),
    ],
)
def test_bad_data_raise_an_error_that_names_the_cause(data, keywords, message):
    with pytest.raises(inward.InputError, match=message):
        inward.depth(data, **keywords)
