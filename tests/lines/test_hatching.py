"""Hatching repeated over its host."""

import numpy as np
import pytest

from linefix.convert.records import Layer
from linefix.device import Device
from linefix.lines.dots import dot_masks
from linefix.lines.find import find_lines
from linefix.lines.hatching import courses
from render.displaylist import Fill, Page, Pattern, Pen, Solid, Stroke
from render.geometry import joined, polyline, rectangle


def test_a_segment_that_rounding_shrinks_to_nothing_is_dropped():
    pen = Pen(0.3)
    stroke = Stroke(polyline((0, 0, 1e-18, 1e-18, 4, 4)), Solid((99, 99, 99)), pen)
    page = Page(99, 99, (Fill(rectangle((9, 9, 40, 40)), Pattern((stroke,), (0, 0, 8, 8), (8, 8))),))
    (line,) = find_lines(page, 0.75)
    assert [course.pen.width for course in courses(line, pen, page)] == pytest.approx([0.3])


def test_dots_ink_a_crossing_once():
    cross = joined([polyline((0, 1.2, 2.4, 1.2)), polyline((1.2, 0, 1.2, 2.4))])
    tile = Pattern((Stroke(cross, Solid((255, 0, 0)), Pen(0.6)),), (0, 0, 2.4, 2.4), (2.4, 2.4))
    page = Page(72, 72, (Fill(rectangle((0, 0, 72, 72)), tile),))
    (line,) = find_lines(page, 0.75)
    inked = np.zeros((600, 600), bool)
    for mask in dot_masks(line, page, Layer((255, 0, 0), 0.6), 1.0, Device()):
        rows, columns = mask.bits.shape
        inked[mask.top_px : mask.top_px + rows, mask.left_px : mask.left_px + columns] |= mask.bits
    assert inked.mean() == pytest.approx(1 - (1 - 0.6 / 2.4) ** 2, rel=0.02)
