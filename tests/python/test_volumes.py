"""TIFF and NIfTI files, against tifffile, Pillow and nibabel."""

import gzip
import struct
import warnings
from pathlib import Path

import nibabel
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import inward

pytestmark = pytest.mark.filterwarnings("error::inward.InwardWarning")

SHAPE = (5, 21, 37)
VALUES = np.random.default_rng(0).integers(1, 120, SHAPE)
BALL = (np.sum(((np.indices(SHAPE).T - [2, 9, 20]) / [1.9, 7, 12]).T ** 2, axis=0) < 1).astype(np.uint8)
SPACING = (2, 0.7, 0.3)
# A turn about a slanted axis, a reflection and a shift.
OBLIQUE = np.eye(4)
OBLIQUE[:3, :3] = np.array([[2, -1, 2], [2, 2, -1], [-1, 2, 2]]) / 3 * SPACING * [-1, 1, 1]
OBLIQUE[:3, 3] = 90, -126, 7.5
IMAGEJ = {"imagej": True, "resolution": (1 / 0.3, 1 / 0.7)}
# Spelt out, since the versions of tifffile differ in what they escape.
ESCAPED_UNIT = "ImageJ=1.54f\nimages=5\nslices=5\nunit=\\u00B5m\n"


@pytest.fixture(autouse=True)
def no_library_prints(capfd):
    yield
    assert capfd.readouterr() == ("", "")


def lacks_nifti():
    try:
        inward.solve("eikonal", grid=(4, 4), out="no such folder/u.nii")
    except inward.InputError as error:
        return "without nifticlib" in str(error)


nifti = pytest.mark.skipif(lacks_nifti(), reason="this build has no nifticlib")


def save_tiff(values, name="in.tif", **keywords):
    tifffile.imwrite(name, values, **{"photometric": "minisblack", **keywords})
    return name


def save_nifti(values, affine=OBLIQUE, name="in.nii", kind=nibabel.Nifti1Image, unit="mm", order="<"):
    image = kind(values, affine, kind.header_class(endianness=order), dtype=values.dtype)
    image.header.set_xyzt_units(unit)
    image.to_filename(name)
    return name


def patched(name, place, form, *values):
    data = bytearray(Path(name).read_bytes())
    struct.pack_into(form, data, place, *values)
    Path(name).write_bytes(data)
    return name


def read(name):
    """What inward reads: an image that has had no time to flow."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*if it is a colour image")
        return inward.flow("curvature", image=name, times=0).u[0]


def grid_of(name, **keywords):
    return inward.distance(domain=name, **keywords).report["domain"]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("dtype", ["u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f2", "f4", "f8"])
def test_each_type_of_tiff(dtype, order):
    values = (VALUES if dtype[0] == "u" else VALUES - 60 if dtype[0] == "i" else VALUES / 7 - 3).astype(dtype)
    assert_array_equal(read(save_tiff(values, byteorder=order)), values)


@pytest.mark.parametrize(
    "keywords",
    [
        {"rowsperstrip": 4},
        {"tile": (16, 16)},
        {"tile": (32, 48), "compression": "zlib"},
        {"compression": "zlib", "predictor": True, "rowsperstrip": 8, "byteorder": ">"},
        {"compression": "lzma"},
        {"bigtiff": True},
        {"bigtiff": True, "byteorder": ">", "tile": (16, 32)},
        {"metadata": None},
        {"truncate": True},
        {"imagej": True, "truncate": True, "byteorder": ">", "metadata": {"axes": "ZYX"}},
        {"ome": True, "metadata": {"axes": "ZYX"}},
        {"photometric": "miniswhite"},
        {"photometric": "palette", "colormap": np.zeros((3, 65536), np.uint16)},
    ],
    ids=lambda keywords: "-".join(keywords),
)
def test_each_layout_of_tiff(keywords):
    values = (VALUES * 500).astype(np.uint16)
    assert_array_equal(read(save_tiff(values, **keywords)), values)


@pytest.mark.parametrize(
    ("mode", "compression"),
    [("L", "tiff_lzw"), ("L", "packbits"), ("L", "jpeg"), ("1", "group4"), ("1", "raw"), ("F", "tiff_lzw")],
)
def test_the_stacks_of_pillow(mode, compression):
    pages = [Image.fromarray(page.astype(np.uint8)).convert(mode) for page in VALUES]
    pages[0].save("in.tif", save_all=True, append_images=pages[1:], compression=compression)
    with Image.open("in.tif") as stack:
        expected = [stack.seek(page) or np.array(stack) for page in range(len(pages))]
    # Two decoders of JPEG may round differently.
    assert_allclose(read("in.tif"), np.array(expected, float), atol=compression == "jpeg", rtol=0)


def test_a_boolean_stack_and_one_with_thumbnails():
    assert_array_equal(read(save_tiff(BALL > 0, photometric=None)), BALL)
    with tifffile.TiffWriter("in.tif") as file:
        for page in BALL:
            file.write(page[::4, ::4], subfiletype=1, metadata=None)
            file.write(page, metadata=None)
    assert_array_equal(read("in.tif"), BALL)


@pytest.mark.parametrize("planar", ["contig", "separate"])
@pytest.mark.parametrize("alpha", [[], [np.full(SHAPE, 255)]])
def test_grey_that_was_saved_as_colour(planar, alpha):
    values = np.stack([VALUES] * 3 + alpha, axis=-1 if planar == "contig" else 1).astype(np.uint8)
    assert_array_equal(read(save_tiff(values, photometric="rgb", planarconfig=planar, tile=(16, 16))), VALUES)


@pytest.mark.parametrize(
    ("keywords", "spacing", "unit"),
    [
        ({**IMAGEJ, "metadata": {"axes": "ZYX", "spacing": 2, "unit": "micron"}}, SPACING, "um"),
        ({**IMAGEJ, "metadata": {"axes": "ZYX", "spacing": 2}}, SPACING, None),
        (
            {"resolution": IMAGEJ["resolution"], "metadata": None, "description": ESCAPED_UNIT},
            (1, 0.7, 0.3),
            "um",
        ),
        (
            {**IMAGEJ, "metadata": {"axes": "ZYX", "spacing": 2000, "unit": "um", "zunit": "nm"}},
            SPACING,
            "um",
        ),
        ({"imagej": True, "metadata": {"axes": "ZYX"}}, (1, 1, 1), None),
        (
            {
                "ome": True,
                "resolution": (300, 300),
                "metadata": {
                    "axes": "ZYX",
                    "PhysicalSizeX": 0.3,
                    "PhysicalSizeY": 0.7,
                    "PhysicalSizeYUnit": "µm",
                    "PhysicalSizeZ": 0.002,
                    "PhysicalSizeZUnit": "mm",
                },
            },
            SPACING,
            "um",
        ),
        ({}, (1, 1, 1), None),
        ({"resolution": (72, 72)}, (1, 1, 1), None),
        ({"resolution": (37.8, 37.8), "resolutionunit": "centimeter"}, (1, 1, 1), None),
    ],
)
def test_the_spacing_of_a_stack(keywords, spacing, unit):
    grid = grid_of(save_tiff(BALL, **keywords))
    assert_allclose(grid["spacing"], spacing, rtol=1e-14)
    assert grid.get("unit") == unit


def test_resolution_tags_alone():
    metric = {"resolution": (4, 2), "resolutionunit": "centimeter"}
    assert grid_of(save_tiff(BALL[2], **metric))["spacing"] == [0.5, 0.25]
    with pytest.warns(inward.InwardWarning, match=r"\?,0.5,0.25 cm, and 0.25 is taken"):
        assert grid_of(save_tiff(BALL, **metric))["spacing"] == [0.25, 0.5, 0.25]
    with pytest.warns(inward.InwardWarning, match="200 pixels per inch"):
        assert grid_of(save_tiff(BALL[2], resolution=(200, 200)))["spacing"] == [0.005, 0.005]
    assert grid_of("in.tif", spacing=1)["spacing"] == [1, 1]


def test_channels_are_taken_for_slices_with_a_warning():
    with pytest.warns(inward.InwardWarning, match="5 channels are taken for the slices"):
        assert_allclose(grid_of(save_tiff(BALL, **IMAGEJ, metadata={"spacing": 2}))["spacing"], SPACING)


@pytest.mark.parametrize("name", ["in.tif", pytest.param("in.nii.gz", marks=nifti)])
@pytest.mark.parametrize("axis", range(3))
def test_the_distance_from_a_face_is_in_the_files_units(name, axis):
    index = np.indices(SHAPE)[axis]
    mask = (index > 1).astype(np.uint8)
    if name == "in.tif":
        save_tiff(mask, **IMAGEJ, metadata={"axes": "ZYX", "spacing": 2, "unit": "mm"})
    else:
        save_nifti(mask, name=name)
    expected = np.maximum(index - 1.5, 0)
    assert_allclose(inward.distance(domain=Path(name)).u, expected * SPACING[axis], rtol=1e-4)
    assert_allclose(inward.distance(domain=name, grid=SHAPE).u, expected * SPACING[axis], rtol=1e-4)
    assert_allclose(inward.distance(domain=name, spacing=3).u, expected * 3, rtol=1e-4)
    assert_allclose(inward.distance(domain=name, box=(0, 1)).u, expected / SHAPE[axis], rtol=1e-4)


def test_masks_and_labels_have_the_boundary_of_a_boolean_array():
    expected = inward.distance(domain=BALL > 0, signed=True).u
    labels = BALL * np.where(np.indices(SHAPE)[2] < 20, 3, 200).astype(np.uint8)
    for values in (BALL, BALL * 255, labels, np.where(BALL, 1, np.nan), BALL - 0.5):
        assert_array_equal(inward.distance(domain=save_tiff(values), signed=True).u, expected)
    assert_array_equal(inward.distance(domain=save_tiff(255 - 255 * BALL), inside=0, signed=True).u, expected)
    save_tiff(labels)
    assert_array_equal(inward.distance(domain="in.tif", inside=3).u, inward.distance(domain=labels == 3).u)
    assert_array_equal(
        inward.distance(domain="in.tif", per_label=True).u, inward.distance(domain=labels, per_label=True).u
    )


def test_what_may_be_no_mask_is_warned_of():
    soft = np.clip(4 - np.hypot(*(np.indices((21, 21)) - 10)) / 2, 0, 1)
    for values, message in ((soft, "soft edges"), (1 - BALL, "corners")):
        with pytest.warns(inward.InwardWarning, match=message):
            warned = inward.distance(domain=save_tiff(values)).u
        assert_array_equal(inward.distance(domain="in.tif", inside="nonzero").u, warned)


@pytest.mark.parametrize("mask", [BALL, BALL[2]], ids=["stack", "image"])
def test_a_tiff_result_has_the_values_and_the_spacing(mask):
    metadata = {"axes": "ZYX"[-mask.ndim :], "spacing": 2, "unit": "um"}
    result = inward.distance(domain=save_tiff(mask, **IMAGEJ, metadata=metadata), out="u.TIFF")
    with tifffile.TiffFile("u.TIFF") as file:
        assert_array_equal(file.asarray(), result.u.astype(np.float32), strict=True)
        assert file.series[0].axes == metadata["axes"]
        assert file.imagej_metadata["unit"] == "um"
        assert file.imagej_metadata.get("spacing") == (2 if mask.ndim == 3 else None)
        assert_allclose(file.pages[-1].resolution, IMAGEJ["resolution"], rtol=2e-7)
    again = inward.distance(domain="in.tif", exact="u.TIFF").report
    assert again["errors"]["max"] <= result.u.max() * 2**-24
    inward.distance(domain="in.tif", spacing=5, out="u.tif")
    with tifffile.TiffFile("u.tif") as file:
        assert "unit" not in file.imagej_metadata
        assert_allclose(file.pages[0].resolution, 0.2, rtol=2e-7)


@pytest.mark.parametrize("values", [VALUES + 2**24, VALUES * 1e-50])
def test_a_tiff_result_that_single_precision_would_spoil_has_doubles(values):
    inward.flow("curvature", image=values, times=0, out="u.tif")
    assert_array_equal(tifffile.imread("u.tif"), values)


@nifti
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image])
def test_each_type_of_nifti(kind, order):
    for dtype in ["u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f4", "f8"]:
        values = (VALUES if dtype[0] == "u" else VALUES - 60 if dtype[0] == "i" else VALUES / 7).astype(dtype)
        assert_array_equal(read(save_nifti(values, kind=kind, order=order)), values)


@nifti
def test_scaled_values_after_an_extension():
    image = nibabel.Nifti1Image(VALUES / 7 + 1000, OBLIQUE, dtype=np.int16)
    image.header.extensions.append(nibabel.nifti1.Nifti1Extension("comment", b"a remark" * 9))
    image.to_filename("in.nii.gz")
    assert nibabel.load("in.nii.gz").dataobj.slope != 1
    assert_allclose(read("in.nii.gz"), nibabel.load("in.nii.gz").get_fdata(), rtol=1e-15)
    # A slope of 0 means that there is no scaling.
    assert_array_equal(read(patched(save_nifti(BALL), 112, "<2f", 0, 5)), BALL)
    # The background is 0.1 * -3 + 0.3, which in single precision is above 0.
    scaled = patched(save_nifti(10 * BALL.astype(np.int16) - 3), 112, "<2f", 0.1, 0.3)
    assert_array_equal(read(scaled) > 0, BALL)


@nifti
@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image])
@pytest.mark.parametrize("codes", [(1, 4), (1, 0), (0, 2), (0, 0)])
@pytest.mark.parametrize("mask", [BALL, BALL[..., None], BALL[..., 20:21]], ids=["3-D", "one time", "slice"])
def test_a_nifti_result_lies_over_its_input(kind, codes, mask):
    image = kind(mask, None)
    image.set_qform(OBLIQUE, codes[0])
    image.set_sform(nibabel.affines.from_matvec(np.eye(3), [1, 2, 3]) @ OBLIQUE, codes[1])
    image.header.set_xyzt_units("micron", "sec")
    image.to_filename("in.nii")
    given = nibabel.load("in.nii")
    for name, spacing in (("u.nii", None), ("u.nii.gz", 3)):
        result = inward.distance(domain="in.nii", spacing=spacing, out=name)
        written = nibabel.load(name)
        assert type(written) is kind
        assert_array_equal(written.get_fdata(), result.u.reshape(mask.shape))
        assert_array_equal(written.get_qform(), given.get_qform())
        assert_array_equal(written.get_sform(), given.get_sform())
        assert_array_equal(written.affine, given.affine)
        assert (written.header["qform_code"], written.header["sform_code"]) == codes
        assert written.header.get_xyzt_units() == ("micron", "sec")


@nifti
@pytest.mark.parametrize("shape", [(4, 8, 2), (40000, 2)])
def test_a_nifti_result_with_no_such_input_has_the_nodes_positions(shape):
    result = inward.solve("eikonal", grid=shape, box=[(-1, n / 2 - 1) for n in shape], out="u.nii")
    written = nibabel.load("u.nii")
    assert_array_equal(written.get_fdata(), result.u)
    node = np.array([3, 1, 1])[: len(shape)]
    for affine in (written.get_qform(), written.get_sform()):
        position = nibabel.affines.apply_affine(affine, np.pad(node, (0, 3 - len(shape))))
        assert_array_equal(position[: len(shape)], -1 + (node + 0.5) / 2)


@nifti
def test_every_command_writes_volumes_and_its_report_runs_again(command):
    save_nifti(BALL, name="in.nii.gz")
    for words in ("solve --equation eikonal", "distance", "flow --equation eikonal --times 0.1,0.2"):
        done = command(f"{words} --domain in.nii.gz --out u.npy --out u.nii.gz --out u.tif --report run.json")
        assert "2,0.7,0.3 mm, from in.nii.gz" in done.stdout
        last = np.load("u.npy").reshape(-1, *SHAPE)[-1]
        assert_array_equal(nibabel.load("u.nii.gz").get_fdata(), last)
        assert_array_equal(nibabel.load("u.nii.gz").affine, nibabel.load("in.nii.gz").affine)
        assert_array_equal(tifffile.imread("u.tif"), last.astype(np.float32))
        command(f"{words.split()[0]} --config run.json --out again.nii.gz --out again.tif")
        for ending in ("nii.gz", "tif"):
            assert Path(f"again.{ending}").read_bytes() == Path(f"u.{ending}").read_bytes()
    assert_array_equal(nibabel.load("u-0.nii.gz").get_fdata(), np.load("u.npy")[0])
    assert_array_equal(tifffile.imread("u-0.tif"), np.load("u.npy")[0].astype(np.float32))
    command("distance --domain in.nii.gz --nearest nearest.nii")
    assert_array_equal(nibabel.load("nearest.nii").get_fdata(), 1)


@nifti
def test_inputs_that_disagree_are_not_mixed():
    speed, mask = VALUES.astype(np.float32), save_nifti(BALL)
    expected = inward.distance(domain=BALL, speed=speed, spacing=SPACING).u

    def solved(affine, unit="mm", **keywords):
        return inward.distance(domain=mask, speed=save_nifti(speed, affine, "v.nii", unit=unit), **keywords).u

    assert_array_equal(solved(OBLIQUE), expected)
    assert_array_equal(solved(np.diag([1000, 1000, 1000, 1]) @ OBLIQUE, "micron"), expected)
    assert_array_equal(inward.distance(domain=BALL, speed=save_nifti(speed, name="v.nii")).u, expected)
    with pytest.raises(
        inward.InputError, match=r"in.nii has a spacing of 2,0.7,0.3 mm, but v.nii has 1,1,1 mm"
    ):
        solved(np.eye(4))
    shift = nibabel.affines.from_matvec(np.eye(3), [0, 1, 0])
    for moved in (OBLIQUE @ np.diag([1, 1, -1, 1]), OBLIQUE @ shift):
        with pytest.raises(inward.InputError, match="differ in orientation or position"):
            solved(moved)
        with pytest.warns(inward.InwardWarning, match="matched by their indices"):
            assert_array_equal(solved(moved, spacing=SPACING), expected)
    with pytest.warns(inward.InwardWarning, match="columns of a TIFF"):
        assert_array_equal(inward.distance(domain=mask, speed=save_tiff(speed)).u, expected)


def test_a_field_of_an_equation_must_agree_with_the_grid():
    field = save_tiff(np.full(BALL[2].shape, 2.0), resolution=(4, 2), resolutionunit="none")
    equation = f"expression:formula=a*slope-f,a={field}"
    with pytest.raises(inward.InputError, match=r"the grid has a spacing of 1,1, but in.tif has 0.5,0.25"):
        inward.solve(equation, domain=BALL[2])
    assert inward.solve(equation, domain=BALL[2], spacing=1).report["converged"]


@nifti
def test_an_sform_that_a_grid_cannot_follow_is_warned_of():
    for column, message in (([0, 3, 0], "its sform has 1,3,1"), ([0.6, 0.8, 0], "right angles")):
        image = nibabel.Nifti1Image(BALL, np.eye(4))
        affine = np.eye(4)
        affine[:3, 1] = column
        image.set_sform(affine)
        image.to_filename("in.nii")
        with pytest.warns(inward.InwardWarning, match=message):
            assert grid_of("in.nii")["spacing"] == [1, 1, 1]


def two_sizes():
    save_tiff(BALL[0], metadata=None)
    return save_tiff(BALL[0, 1:], append=True, metadata=None)


def with_tags(**tags):
    with tifffile.TiffFile(save_tiff(BALL[2], metadata=None), mode="r+") as file:
        for name, value in tags.items():
            file.pages[0].tags[name].overwrite(value, dtype="I")
    return "in.tif"


def holding(name, content):
    Path(name).write_bytes(content)
    return name


FOUR = np.stack([BALL, BALL], axis=1)
COLOUR = VALUES[:3].T.astype(np.uint8)
RGB = np.zeros(SHAPE, [(letter, "u1") for letter in "RGB"])
BAD_TIFFS = [
    (lambda: save_tiff(COLOUR, photometric="rgb"), "colours"),
    (lambda: save_tiff(COLOUR.T, photometric="rgb", planarconfig="separate"), "photometric='minisblack'"),
    (lambda: save_tiff(COLOUR[..., [0, 0, 0, 1]], photometric="rgb"), "transparent"),
    (lambda: save_tiff(FOUR), "shape is '5, 2, 21, 37'"),
    (lambda: save_tiff(FOUR, imagej=True, metadata={"axes": "ZCYX"}), "5 slices, 2 channels"),
    (lambda: save_tiff(FOUR, ome=True, metadata={"axes": "TZYX"}), "2 slices, 1 channels and 5 time"),
    (lambda: save_tiff(BALL, metadata=None, description="ImageJ=1\nslices=9\n"), "9 planes, but holds 5"),
    (lambda: save_tiff(BALL.astype(np.complex64)), "complex"),
    (lambda: save_tiff(BALL, volumetric=True, tile=(16, 16, 16)), "slices within a page"),
    (two_sizes, "not one stack"),
    (lambda: with_tags(ImageWidth=2**31 - 1, ImageLength=2**31 - 1, RowsPerStrip=2**31 - 1), "memory"),
    (lambda: with_tags(ImageLength=4000), "cut short"),
    (lambda: with_tags(Compression=12345), "libtiff lacks"),
    (lambda: holding("in.tif", b"1,2\n3,4\n"), "no TIFF"),
    (lambda: "absent.tiff", "cannot read"),
]
BAD_NIFTIS = [
    (lambda: save_nifti(np.stack([BALL, BALL], axis=-1)), "5x21x37x2"),
    (lambda: save_nifti(RGB), "RGB24"),
    (lambda: save_nifti(BALL.astype(np.complex64)), "COMPLEX64"),
    (lambda: save_nifti(BALL, name="in.hdr", kind=nibabel.Nifti1Pair), "pair"),
    (lambda: patched(save_nifti(BALL), 40, "<4h", 3, 32767, 32767, 32767), "cut short"),
    (lambda: patched(save_nifti(BALL), 40, "<h", 8), "its dim"),
    (lambda: patched(save_nifti(BALL), 42, "<h", -5), "its dim"),
    (lambda: patched(save_nifti(BALL), 70, "<h", 77), "no datatype 77"),
    (lambda: patched(save_nifti(BALL), 108, "<f", np.nan), "damaged"),
    (lambda: holding("in.nii.gz", gzip.compress(b"1,2\n3,4\n")), "no NIfTI"),
]


@pytest.mark.parametrize(
    ("make", "message"), BAD_TIFFS + [pytest.param(*bad, marks=nifti) for bad in BAD_NIFTIS]
)
def test_a_file_that_is_no_volume_is_refused(make, message):
    with pytest.raises(inward.InputError, match=message):
        inward.distance(domain=make())


@pytest.mark.parametrize(
    "make",
    [
        lambda: save_tiff(BALL),
        lambda: save_tiff(BALL, imagej=True, truncate=True, metadata={"axes": "ZYX"}),
        lambda: save_tiff(BALL, metadata=None, compression="zlib", tile=(16, 16)),
        pytest.param(lambda: save_nifti(BALL), marks=nifti),
        pytest.param(lambda: save_nifti(BALL, name="in.nii.gz"), marks=nifti),
    ],
)
def test_a_file_that_is_cut_short_never_gives_other_values(make):
    name = make()
    whole, refused = Path(name).read_bytes(), 0
    for size in range(0, len(whole), 7):
        try:
            assert_array_equal(read(holding(name, whole[:size])), BALL)
        except inward.InputError:
            refused += 1
    assert refused > 0.9 * len(whole) / 7


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"points": VALUES[0, :, :2] / 120, "domain": "x-0.5", "out": "u.tif"}, "grids in 2-D and 3-D"),
        ({"grid": 9, "out": "u.nii"}, "grids in 2-D and 3-D"),
        ({"grid": (9, 9), "diagnostics": "all.nii.gz"}, "only one array"),
        ({"grid": (9, 9), "spacing": 1e-12, "out": "u.tif"}, "change the units"),
    ],
)
def test_a_result_that_a_volume_cannot_hold_is_refused(keywords, message):
    with pytest.raises(inward.InputError, match=message):
        inward.solve("eikonal", **keywords)
