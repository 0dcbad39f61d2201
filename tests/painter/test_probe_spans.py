"""Only the columns that hold probes are drawn a second time."""

import numpy as np

from linefix.formats.skia_document import SkiaBandRenderer
from linefix.lines.find import find_lines
from linefix.lines.records import ExtractedLine
from render.displaylist import Fill, Page, Pen, Solid, Stroke
from render.geometry import polyline, rectangle


def test_redrawing_the_spans_gives_the_whole_picture():
    lines = [Stroke(polyline((x, 5, x + 30, 25)), Solid((90, 0, 0)), Pen(0.3)) for x in (-10, 500, 2480)]
    panel, cover = (
        Fill(rectangle(box), Solid((200, 220, 9))) for box in ((0, 8, 2400, 20), (510, 0, 515, 30))
    )
    page = Page(2500, 30, (panel, *lines, cover))
    extracted = [ExtractedLine(line, line.path, 2.0) for line in find_lines(page, 0.75)]
    renderer = SkiaBandRenderer(page, 72, extracted, smooth=True)
    whole = renderer.with_probes(0, 30).copy()
    assert renderer._probed_spans(0, 30) == [(0, 768), (2304, 2500)]
    assert not np.array_equal(renderer.background(0, 30), whole)
    assert np.array_equal(renderer.with_probes(0, 30), whole)
