"""The kernel that lays lines as masks, against the geometry of the lines."""

import math

import numpy as np
import pytest

from render.displaylist import Pen
from render.exact.scatter import NO_PAINT, Scatterer
from render.exact.strokes import DeviceStroke, DeviceStrokes, StrokeParameters
from render.geometry import IDENTITY, polyline

SIDE = 3000  # more than one band, and more than one mask across


def painted(stacks, *lines):
    """The paint of each pixel, or -1. A line is its ends, its width and its label."""
    strokes = (
        DeviceStroke(
            polyline(ends), IDENTITY, StrokeParameters(Pen(width), IDENTITY[:4], 0, 1.9, 9, label=label)
        )
        for ends, width, label in lines
    )
    page = np.full((SIDE, SIDE), -1, np.int8)
    for paint, left, top, bits in Scatterer(stacks, SIDE, SIDE).masks(DeviceStrokes(strokes)):
        page[top : top + len(bits), left : left + bits.shape[1]][bits] = paint
    return page


@pytest.mark.parametrize("angle_deg", [0, 3, 22, 45, 70, 90, 160])
@pytest.mark.parametrize(
    ("width", "shares"), [(1.1, [0.1]), (2.5, [0.2]), (1.5, [0.8]), (4.2, [1, 0.5, 0.06]), (2, [0.4, 0.1])]
)
def test_each_level_has_its_share_evenly_along_the_line(angle_deg, width, shares):
    cos, sin = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))
    x, y, half = 1500.3, 1499.6, 1400
    ends = (x - half * cos, y - half * sin, x + half * cos, y + half * sin)
    page = painted([list(enumerate(shares))], (ends, width, 0))
    for level, share in enumerate(shares):
        rows, columns = np.nonzero(page >= level)
        dx, dy = columns + 0.5 - x, rows + 0.5 - y
        along, across = np.sort(dx * cos + dy * sin), dy * cos - dx * sin
        assert len(along) == pytest.approx(2 * half * width * share, rel=0.02)
        assert np.diff(along).max() <= 1 / (width * share) + 3
        assert (abs(across.mean()) < 0.6, np.abs(across).max() < width / 2 + 1.3) == (True, True)


@pytest.mark.parametrize("y", [100, 100.3, 100.5])
def test_no_single_row_holds_all_of_a_level_line(y):
    rows = np.nonzero(painted([[(0, 0.5)]], ((0, y, 900, y), 2, 0)) == 0)[0]
    assert np.bincount(rows).max() < 0.6 * len(rows)


def test_a_later_line_hides_an_earlier_one_even_where_it_has_no_dots():
    ends = (0, 50.5, 900, 50.5)
    page = painted([[(0, 1.0)], [(NO_PAINT, 1.0), (1, 0.2)]], (ends, 3, 0), (ends, 3, 1))
    assert ((page == 0).sum(), (page == 1).sum()) == (0, pytest.approx(540, abs=2))


def test_a_label_with_no_stack_is_refused():
    with pytest.raises(ValueError, match="no levels"):
        painted([[(0, 1.0)]], ((0, 5, 9, 5), 1, 1))
