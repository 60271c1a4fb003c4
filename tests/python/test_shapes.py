"""Which nodes a --domain puts inside: labels, colours, and parts that fall between nodes."""

import numpy as np
import pytest
from PIL import Image

import inward

TRAVEL = {"equation": "eikonal", "quasiconcave": False, "edges": "open"}


def discs():
    """Labelled 1 to 25."""
    i, j = np.indices((100, 100))
    return np.where(np.hypot(i % 20 - 9.5, j % 20 - 9.5) < 7, 1 + i // 20 * 5 + j // 20, 0)


def inside(domain, **keywords):
    return inward.solve(domain=domain, **TRAVEL, **keywords).u > 0


@pytest.mark.parametrize("kind", ["16 bits", "8 bits", "spread", "palette"])
def test_every_label_of_an_image_is_inside(kind):
    labels = discs() * (10 if kind == "spread" else 1)
    image = Image.fromarray(labels.astype(np.uint16 if kind == "16 bits" else np.uint8))
    if kind == "palette":
        image.putpalette([channel for k in range(26) for channel in (10 * k, 3 * k, k % 2 * 9 * k)])
    image.save("labels.png")
    assert np.array_equal(inside("labels.png"), labels > 0)
    chosen = np.unique(labels)[[1, 7]]
    assert np.array_equal(inside("labels.png", inside=chosen), np.isin(labels, chosen))
    assert np.array_equal(inside(labels, inside=chosen), np.isin(labels, chosen))
    nearest = inward.distance("labels.png", per_label=True, nearest=True).nearest
    assert np.array_equal(nearest[labels > 0], labels[labels > 0])


def test_noise_on_black_is_no_label():
    noise = np.random.default_rng(0).choice([0, 0, 0, 0, 0, 0, 0, 1, 2], (100, 100))
    Image.fromarray(np.where(discs() > 0, 255, noise).astype(np.uint8)).save("noisy.png")
    assert np.array_equal(inside("noisy.png"), discs() > 0)


@pytest.mark.parametrize("soft", [False, True])
def test_a_mixed_border_is_a_warning_and_inside_settles_it(soft):
    level = 38 - np.hypot(*(np.indices((64, 64)) - 31.5))
    Image.fromarray(np.uint8(255 * (np.clip(level + 0.5, 0, 1) if soft else level > 0))).save("disc.png")
    with pytest.warns(inward.InwardWarning, match="is mixed: .* give --inside white"):
        inside("disc.png")
    clear = np.abs(level) > 0.05
    assert np.array_equal(inside("disc.png", inside="white")[clear], level[clear] > 0)
    assert np.array_equal(inside("disc.png", inside="#000000")[clear], level[clear] < 0)


@pytest.mark.parametrize(
    ("value", "cause"),
    [(26, "from 0 to 25"), ("purple", "must be white, black"), ("#ff0000", "no such colour")],
)
def test_inside_must_name_something_in_the_image(value, cause):
    Image.fromarray(discs().astype(np.uint8)).save("labels.png")
    with pytest.raises(inward.InputError, match=cause):
        inside("labels.png", inside=value)


@pytest.mark.parametrize("small", ["R - 0.01", "R^2 - 1e-8", "R", "R < 0.01 ? 0 : 1"])
@pytest.mark.parametrize("dimension", [2, 3])
def test_a_source_between_nodes_is_a_warning(small, dimension):
    def from_point(at):
        return "sqrt(" + "+".join(f"({axis} - {at})^2" for axis in "xyz"[:dimension]) + ")"

    large, grid = f"{from_point(0.8)} - 0.1", (64, 64) if dimension == 2 else (16, 16, 16)
    if dimension == 3:
        small = small.replace("0.01", "0.04")
    with pytest.warns(inward.InwardWarning, match=r"between nodes .* --source 0\.2\d*,0\.2"):
        inside(f"min({large}, {small.replace('R', from_point(0.25))})", grid=grid)
    assert not inside(large, grid=grid).all()
