"""PDFium pulls in points that lie over 50,000 pixels away."""

import numpy as np
import pytest

import linefix
from tests.pdf.making import make, printed, stream

SCALE = 600 / 72
LENGTH = 7200  # 60,000 pixels
BAND = "0 9 m 7200 29 l 7200 31 l 0 11 l"
SLOPES = {
    "thin": ".5 G .5 w 0 10 m 7200 30 l S",
    "thick": "2 w 0 10 m 7200 30 l S",
    "curve": "2 w 0 10 m 1800 15 5400 25 7200 30 c S",
    "turned": "2 w .6 .8 -.8 .6 0 0 cm 8 6 m 4344 -5742 l S",
    "fill": "7200 29 m 7200 31 l 0 11 l 0 9 l f",
    "fill with a thin outline": f".5 G .3 w {BAND} b",
    "clip": f"{BAND} W n 0 0 7200 40 re f",
}


def centres_pt(ink, step):
    """The middle of the ink in each run of `step` columns, from the top."""
    sums = ink.reshape(len(ink), -1, step).sum(axis=2)
    return (np.arange(len(ink)) + 0.5) @ sums / sums.sum(axis=0) / SCALE


@pytest.mark.parametrize("tall", [False, True])
@pytest.mark.parametrize("mark", SLOPES)
def test_a_mark_across_a_huge_page_stays_straight(mark, tall):
    turn, size = (f"0 -1 1 0 0 {LENGTH}", (42, LENGTH)) if tall else ("1 0 0 -1 0 42", (LENGTH, 42))
    ink = printed(make(f"{turn} cm {SLOPES[mark]}", size=size))[0]
    expected = 10 + 20 * (np.arange(60) + 0.5) / 60
    assert centres_pt(ink.T if tall else ink, 1000) == pytest.approx(expected, abs=0.2)


@pytest.mark.parametrize("pen", ["2 w", ".5 G .5 w"])
def test_a_line_from_far_off_the_page_keeps_its_slope(pen):
    ink = printed(make(f"1 0 0 -1 0 72 cm {pen} -80000 -19980 m 40000 10020 l S", size=(72, 72)))[0]
    assert centres_pt(ink, 100) == pytest.approx(20 + (np.arange(6) + 0.5) * 3, abs=0.2)


def test_an_image_spans_the_seams_of_a_wide_page():
    entries = "/Subtype/Image/Width 3/Height 1/BitsPerComponent 8/ColorSpace/DeviceGray"
    data = make(
        "7200 0 0 12 0 0 cm /I Do", "/XObject<</I 5 0 R>>", stream(b"\xff\0\xff", entries), size=(7200, 12)
    )
    row = printed(data)[0, 50]
    assert row[20010:39990].all()
    assert row.sum() == pytest.approx(20000, abs=20)


@pytest.mark.parametrize(("pen", "warned"), [("2 w", True), (".5 G .3 w", False)])
def test_far_dashes_are_named_unless_they_are_laid_exactly(pen, warned):
    report = linefix.print(make(f"{pen} [5 3] 0 d -80000 9 m 90 9 l S"), jobs=1)
    assert any("dashes may be out of step" in warning for warning in report.warnings) == warned
