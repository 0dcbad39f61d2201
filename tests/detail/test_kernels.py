"""Each compiled kernel of the detail pass against its plain reference, bit for bit."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

from halftone.detail._cells import survey
from halftone.detail._diffuse import diffuse
from halftone.detail._edges import clean
from halftone.detail._marks import compact, soften_hairlines
from halftone.detail.cells import cells_of, spread
from tests.detail import reference

SHAPES = [(1, 1), (3, 70), (41, 133)]


def drawing(shape, seed):
    """Anti-aliased lines and boxes, solid and tinted, as a window in a wider array."""
    rng = np.random.default_rng(seed)
    picture = Image.new("L", (8 * shape[1] + 24, 8 * shape[0]))
    pen = ImageDraw.Draw(picture)
    pen.rectangle((0, 0, 2 * shape[1], 8 * shape[0]), fill=60)
    for _ in range(12):
        ends = (rng.random(4) * (picture.size * 2)).tolist()
        pen.line(ends, fill=int(rng.choice([255, 255, 0, 50, 200])), width=int(rng.integers(4, 40)))
    return np.array(picture.reduce(8))[:, 3:]


@pytest.mark.parametrize("shape", SHAPES)
def test_cells(shape):
    plate = drawing(shape, 1)
    assert np.array_equal(cells_of(plate), reference.cells(plate))


@pytest.mark.parametrize(("level", "content"), [(0, 0), (255, 1), (1, 2), (254, 2)])
def test_a_survey_sees_the_last_pixel(level, content):
    plate = np.zeros((5, 77), np.uint8)
    plate[-1, -1] = level
    assert survey(plate) == content


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("reach", [(0, 1), (1, 1), (3, 2), (8, 8)])
def test_spread(shape, reach):
    values = np.random.default_rng(2).integers(0, 256, shape, np.uint8)
    for pick in (np.minimum, np.maximum):
        expected = [pick.reduce(reference.near(values, *at, *reach), axis=None) for at in np.ndindex(shape)]
        assert spread(values, pick, *reach).ravel().tolist() == expected


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("dot", [(1, 1), (2, 1), (2, 2)])
@pytest.mark.parametrize(("step", "sparing"), [(255, False), (255, True), (85, False)])
def test_diffusion(shape, dot, step, sparing):
    plate, rng = drawing(shape, 3), np.random.default_rng(3)
    detail = (rng.random(cells_of(plate).low.shape) < 0.8).astype(np.uint8)
    spared = np.sort(rng.integers(0, 256, (2, *detail.shape), np.uint8), axis=0) if sparing else None
    shares = (np.arange(256) ** 2 // 255).astype(np.uint8)
    expected = reference.diffuse(plate, detail, spared, shares, *dot, step)
    diffuse(plate, detail, spared, shares, *dot, step)
    assert np.array_equal(plate, expected)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(4))
def test_cleaning(shape, seed):
    plate = drawing(shape, seed)
    expected, cells = reference.clean(plate), cells_of(plate)
    clean(plate, cells, np.arange(cells.low.size))
    assert np.array_equal(plate, expected)
    assert np.array_equal(cells, reference.cells(plate))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("darkest", [12, 254])
def test_compacting(shape, darkest):
    rng = np.random.default_rng(4)
    plate = rng.integers(1, darkest, shape, np.uint8) * (rng.random(shape) < 0.3)
    expected, cells = reference.compact(plate, 4), cells_of(plate)
    compact(plate, cells, np.arange(cells.low.size), 0, np.zeros_like(cells.low), 4, 1, 1)
    assert np.array_equal(plate, expected)
    assert np.array_equal(cells, reference.cells(plate))


@pytest.mark.parametrize("shape", SHAPES)
def test_softening_hairlines(shape):
    plate = np.random.default_rng(5).choice(np.array([0, 90, 255], np.uint8), shape)
    expected, cells = reference.soften_hairlines(plate), cells_of(plate)
    soften_hairlines(plate, cells, np.arange(cells.low.size))
    assert np.array_equal(plate, expected)
    assert np.array_equal(cells, reference.cells(plate))
