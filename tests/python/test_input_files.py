"""Files that NumPy, pandas and Pillow write, read by the program."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps

import inward

RHS = np.random.default_rng(1).integers(1, 100, (7, 5))
ROW, COLUMN = np.mgrid[:26, :37]
SHAPE = (ROW > 2) & (COLUMN > 3) & (3 * ROW + 2 * COLUMN < 72)  # no symmetry hides a flip


@pytest.fixture
def solved(command):
    def solve(flags):
        command(f"solve --equation eikonal {flags} --out u.npy --threads 1")
        return np.load("u.npy")

    return solve


@pytest.mark.filterwarnings("ignore:--rhs is 0 in places")
@pytest.mark.parametrize("code", "b1 i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8 g".split())
def test_npy_of_every_dtype_byte_order_layout_and_version(solved, code):
    values = {"b": RHS > 20, "f": RHS / 8, "g": RHS / 8}.get(code[0], RHS)
    expected = inward.solve("eikonal", rhs=values.astype(float)).u
    for byte_order, layout, version in [("<", "C", 1), (">", "F", 1), ("<", "F", 2), (">", "C", 3)]:
        with open("rhs.npy", "wb") as file:
            np.lib.format.write_array(file, values.astype(byte_order + code, order=layout), (version, 0))
        assert_array_equal(solved("--rhs rhs.npy"), expected)


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (RHS + 1j, "c16"),
        (RHS.astype(str), "U21"),
        (RHS.astype(object), "|O"),
        (np.zeros(3, "f8,f8"), "structured"),
    ],
)
def test_npy_that_holds_no_real_numbers_is_refused(command, array, cause):
    np.save("rhs.npy", array)
    assert cause in command("solve --equation eikonal --rhs rhs.npy", status=2).stderr


def painted(inside, outside):
    return Image.fromarray(np.where(SHAPE[..., None], inside, outside).astype(np.uint8).squeeze())


def with_transparent_palette():
    image = Image.fromarray(SHAPE.astype(np.uint8)).convert("P")
    image.putpalette([0, 0, 0, 0, 0, 0])
    image.info["transparency"] = 0
    return image


IMAGES = {
    "1 bit": lambda: Image.fromarray(SHAPE),
    "light on dark": lambda: painted(255, 0),
    "dark on light": lambda: painted(0, 255),
    "labels 0 and 1": lambda: painted(1, 0),
    "16 bits": lambda: Image.fromarray((SHAPE * 40000 + 300).astype(np.uint16)),
    "16-bit labels": lambda: Image.fromarray(SHAPE.astype(np.uint16)),
    "RGB": lambda: painted([200, 30, 30], [250, 250, 240]),
    "RGB of one grey level": lambda: painted([255, 0, 0], [0, 130, 0]),
    "palette": lambda: painted([0, 0, 255], [255, 255, 0]).quantize(2),
    "palette with transparency": with_transparent_palette,
    "grey with alpha": lambda: painted([255, 255], [255, 0]),
    "black on transparent black": lambda: painted([0, 0, 0, 255], [0, 0, 0, 0]),
    "white on transparent white": lambda: painted([255, 255, 255, 255], [255, 255, 255, 0]),
}


@pytest.mark.parametrize("kind", IMAGES)
def test_every_kind_of_png_is_the_same_domain(solved, kind):
    IMAGES[kind]().save("shape.png")
    assert_allclose(solved("--domain shape.png"), inward.solve("eikonal", domain=SHAPE).u, atol=1e-9)


@pytest.mark.parametrize("recolour", [lambda image: image, ImageOps.invert])
def test_an_antialiased_edge_places_the_boundary_between_pixels(solved, recolour):
    def distance(finer):
        x, y = (np.mgrid[: 40 * finer, : 48 * finer] + 0.5) / finer
        return 16.3 - np.hypot(x - 19.7, y - 25.2)

    recolour(Image.fromarray(distance(16) > 0).convert("L").reduce(16)).save("disc.png")
    inside = distance(1) > 0
    assert np.abs(solved("--domain disc.png") - distance(1))[inside].mean() < 0.1


def test_a_png_as_a_field_is_its_grey_level(solved):
    Image.fromarray(RHS.astype(np.uint8)).save("rhs.png")
    assert_allclose(solved("--rhs rhs.png"), inward.solve("eikonal", rhs=RHS / 255).u, rtol=1e-9)


WRITERS = {
    "savetxt": lambda frame, name: np.savetxt(name, frame),
    "savetxt with a header": lambda frame, name: np.savetxt(name, frame, header="x y"),
    "pandas with its index": lambda frame, name: frame.to_csv(name),
    "continental": lambda frame, name: frame.to_csv(name, sep=";", decimal=",", encoding="utf-8-sig"),
    "Unicode text": lambda frame, name: frame.to_csv(
        name, sep="\t", encoding="utf-16", lineterminator="\r\n"
    ),
    "all quoted": lambda frame, name: frame.to_csv(name, quoting=1, index=False),
    "y before x": lambda frame, name: frame[["y", "x"]].to_csv(name),
    "with names": lambda frame, name: frame.assign(site="north")[["site", "x", "y"]].to_csv(name),
    "aligned": lambda frame, name: Path(name).write_text(frame.to_string()),
    "gzipped": lambda frame, name: Path(name).write_bytes(gzip.compress(frame.to_csv().encode())),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_points_however_they_were_saved(solved, writer):
    frame = pd.DataFrame(np.random.default_rng(2).integers(-9999, 9999, (200, 2)) / 1e4, columns=["x", "y"])
    WRITERS[writer](frame, "points.csv")
    expected = inward.solve("eikonal", points=frame, domain="0.5-x^2-y^2").u
    assert_array_equal(solved("--points points.csv --domain 0.5-x^2-y^2"), expected)


@pytest.mark.parametrize("keywords", [{}, {"header": False, "index": False}])
def test_a_field_that_pandas_saved(solved, keywords):
    pd.DataFrame(RHS / 8).to_csv("rhs.csv", **keywords)
    assert_array_equal(solved("--rhs rhs.csv"), inward.solve("eikonal", rhs=RHS / 8).u)


def test_columns_named_by_numbers_get_a_warning_with_the_flag_that_settles_it(command, solved):
    pd.DataFrame(RHS / 8).to_csv("rhs.csv", index=False)
    assert (
        "rhs.csv, line 1: the row that begins '0'" in command("solve --equation eikonal --rhs rhs.csv").stderr
    )
    assert_array_equal(solved("--rhs rhs.csv --header yes"), inward.solve("eikonal", rhs=RHS / 8).u)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n\n3,NA\n4,5\n", "points.csv, line 4: the value in column 'y' is missing"),
        ("x,y\n1,2\ninf,3\n4,5\n", "points.csv, line 3: the value in column 'x' is infinite"),
        ("x,y,z\n1,2,\n2,3,\n", "points.csv: column 'z' has no values"),
        ("x,y\n1,2\n3,about 4\n4,5\n", "points.csv, line 3: 'about 4' in column 'y'"),
        ("id,x,y\n1,5,2\n2,3,4\n", "the points have 3; remove 'id'"),
    ],
)
def test_a_fault_among_points_is_named(command, text, message):
    Path("points.csv").write_text(text)
    assert message in command("solve --equation eikonal --points points.csv", status=2).stderr


def test_an_edge_list_as_networkx_writes_it(command):
    Path("points.csv").write_text('Survey of 2024\n""\nx\n0\n1\n3\n4\n')
    Path("edges.txt").write_text("1 0 {}\n1 2 {}\n2 3 {}\n")
    flags = "--points points.csv --domain x --neighborhood graph:file=edges.txt --out u.npy"
    assert (
        "column 'column3' holds text, and is left out"
        in command(f"solve --equation eikonal-classic {flags}").stderr
    )
    assert_allclose(np.load("u.npy"), [0, 1, 3, 4])
