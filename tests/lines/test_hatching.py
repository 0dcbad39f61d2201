"""Hatching repeated over its host."""

import pytest

from linefix.lines.find import find_lines
from linefix.lines.hatching import courses
from render.displaylist import Fill, Page, Pattern, Pen, Solid, Stroke
from render.geometry import polyline, rectangle


def test_a_segment_that_rounding_shrinks_to_nothing_is_dropped():
    pen = Pen(0.3)
    stroke = Stroke(polyline((0, 0, 1e-18, 1e-18, 4, 4)), Solid((99, 99, 99)), pen)
    page = Page(99, 99, (Fill(rectangle((9, 9, 40, 40)), Pattern((stroke,), (0, 0, 8, 8), (8, 8))),))
    (line,) = find_lines(page, 0.75)
    assert [course.pen.width for course in courses(line, pen, page)] == pytest.approx([0.3])
