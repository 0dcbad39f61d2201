"""Each compiled kernel against its plain reference, bit for bit."""

import numpy as np
import pytest

from halftone.kinds import Kind
from halftone.region_settings import RegionSettings, ScannerSettings
from halftone.regions import _lattice, _levels, _windows, chroma, correct_scan, enhance, windows
from halftone.regions.detail import photo_pixels
from tests.regions import pages, reference

SHAPES = [(1, 1), (3, 70), (41, 33)]


def noise(*shape):
    return np.random.default_rng(shape).integers(0, 256, shape, dtype=np.uint8)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("reach", [0, 1, 6, 14])
def test_windows(shape, reach):
    plane, side = noise(*shape), 2 * reach + 1
    near = reference.windows(plane, side)
    assert np.array_equal(windows.largest(plane, reach), near.max(axis=(2, 3)))
    assert np.array_equal(windows.smallest(plane, reach), near.min(axis=(2, 3)))
    assert np.array_equal(windows.mean(plane, reach), reference.mean(plane, side))
    assert np.array_equal(windows.count(plane > 99, reach), (near > 99).sum(axis=(2, 3)))


@pytest.mark.parametrize("shape", SHAPES)
def test_transitions(shape):
    plane, level, wanted = noise(3, *shape)
    wanted = (wanted > 200).view(np.uint8)
    found = _windows.transitions(windows.padded(plane, 6, 6), 13, level, wanted)
    assert np.array_equal(found, reference.transitions(plane, 13, level) * wanted)


def test_lattices():
    dots = np.hstack([pages.dots(0.4, 56, 5.3, 15), noise(56, 48) > 128]).view(np.uint8)
    found = _lattice.lattices(dots, np.ones((2, 5), np.uint8), 16, 24, 8, 150)
    due = [[reference.is_lattice(dots, 8 + 16 * y, 8 + 16 * x, 24, 8, 150) for x in range(5)] for y in (0, 1)]
    assert found.tolist() == due
    assert 0 < found.sum() < found.size


def test_density():
    pixels = noise(20, 50, 3)
    assert np.array_equal(_levels.density(*windows.planes_of(pixels)), reference.density(pixels))


def test_photo_or_not():
    plane = pages.photo(np.random.default_rng(1), 80, roughness=0.2)[..., 1].copy()
    plane[:30, 20] = plane[50, 40:] = 255
    settings = RegionSettings(photo_activity=(5, 9, 7))
    found = photo_pixels(plane, 600, settings)
    assert np.array_equal(found, reference.photo_pixels(plane, windows.curve(settings.photo_activity)))
    assert 0.1 < found.mean() < 0.9


@pytest.mark.parametrize(
    ("extension", "directions"), [(0, ()), (2, ("left", "right", "up", "down")), (1, ("up",))]
)
def test_neutral_or_chromatic(extension, directions):
    letters = pages.misregistered(pages.text(np.random.default_rng(1), 60, 5)[0], (1, 2), (0, -2))
    pixels = np.hstack([letters, noise(30, 15, 3).repeat(2, 0).repeat(2, 1)])
    settings = RegionSettings(
        sector_chroma=(30, 45, 60, 75, 90, 105), fringe_extension_px=extension, fringe_directions=directions
    )
    found = chroma.verdicts(windows.planes_of(pixels), 600, settings)
    assert np.array_equal(found, reference.verdicts(pixels, settings, extension))
    assert set(found.flat) == {0, 1, 2}


def test_filters_and_tone_curves():
    pixels, kinds = noise(30, 530, 3), noise(30, 530) % np.uint8(Kind.DETAIL)
    settings = RegionSettings(text_curve=(255, 0), halftone_curve=(0, 85))
    levels = np.arange(256)
    curves = {"text": 255 - levels, "halftone": (levels + 1) // 3, "photo": levels}
    kind_is = {
        "text": kinds >= Kind.COLOUR_TEXT,
        "halftone": kinds == Kind.HALFTONE,
        "photo": kinds == Kind.PHOTO,
    }
    due = np.dstack([reference.filtered(pixels[..., channel], kind_is, curves) for channel in range(3)])
    assert np.array_equal(enhance(pixels, kinds, 600, settings), due)


def test_shading():
    scan = noise(14, 40, 3)
    scan[:2] //= 8
    scan[2:4] |= 0xC0
    dark, white = scan[:2].mean(axis=0), scan[2:4].mean(axis=0)
    due = np.floor(255 * (scan[4:] - dark) / (white - dark) + 0.5).clip(0, 255)
    due[..., 2] = 255 - due[..., 2]
    settings = ScannerSettings(dark_rows=2, white_rows=2, blue_curve=(255, 0))
    assert np.array_equal(correct_scan(scan, settings), due)


def test_kernels_refuse_planes_that_do_not_fit():
    small, large = noise(4, 4), noise(9, 9)
    for call in (
        lambda: _windows.extreme(small, 5, True),
        lambda: _windows.transitions(large, 3, small, small),
        lambda: _levels.density(small, small, large),
        lambda: _lattice.lattices(large, small, 16, 48, 12, 1),
    ):
        with pytest.raises(ValueError, match=r"fit|size"):
            call()
