"""`--screen threshold`: no dots, and nothing pale is lost."""

import io

import numpy as np
import pikepdf
import pytest

from halftone import ScreenSettings, make_screen
from tests.cups.test_filter import pdf
from tests.labels.codes import plates, runs

HELVETICA = b"/F 11 Tf 10 30 Td (Total 5.75) Tj ET"


def printed(content, **options):
    return plates(with_font(pdf(content=content)), dpi=203, screen="threshold", **options)[0][0] > 0


def with_font(data):
    with pikepdf.open(io.BytesIO(data)) as document:
        font = {
            "/Type": pikepdf.Name.Font,
            "/Subtype": pikepdf.Name.Type1,
            "/BaseFont": pikepdf.Name.Helvetica,
        }
        document.pages[0].Resources.Font = {"/F": font}
        document.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize(("bits", "expected"), [(1, [0, 0, 0, 255, 255]), (2, [0, 85, 85, 170, 255])])
def test_the_screen_gives_the_nearest_level(bits, expected):
    plate = np.array([[0, 43, 127, 128, 255]], np.uint8)
    make_screen(ScreenSettings(name="threshold", bits=bits), 203).apply(plate)
    assert plate.tolist() == [expected]


def test_wide_tints_are_bare_or_solid():
    ink = printed(b"0.6 g 0 0 72 72 re f 0.4 g 72 0 72 72 re f")
    assert not ink[:, :203].any()
    assert ink[:, 203:].all()


@pytest.mark.parametrize(
    ("ground", "text", "inverted"), [(1, 0.75, False), (0.85, 0.55, False), (0.4, 0, True), (0, 1, True)]
)
def test_text_stands_out_from_any_ground(ground, text, inverted):
    black = printed(b"BT " + HELVETICA)
    ink = printed(b"%g g 0 0 144 72 re f %g g BT " % (ground, text) + HELVETICA)
    assert black.sum() > 500
    assert ((ink ^ inverted) != black).sum() <= 0.15 * black.sum()


@pytest.mark.parametrize(("width_pt", "width_px"), [(0.1, 1), (0.5, 1), (0.65, 2)])
@pytest.mark.parametrize("grey", [0, 0.8])
def test_equal_rules_print_solid_and_alike(width_pt, width_px, grey):
    rules = b"".join(b"10 %g m 130 %g l S " % (y, y) for y in np.arange(8) * 7.31 + 9)
    ink = printed(b"%g G %g w " % (grey, width_pt) + rules)[:, 35:360]
    assert (ink == ink[:, :1]).all()
    assert [length for _, length in runs(ink[:, 0])] == [width_px] * 8


def test_clipped_hatching_leaves_no_marks_on_the_rules_outside_its_shape():
    hatching = b"".join(b"%d 0 m %d 72 l " % (x, x + 72) for x in range(0, 90, 4))
    clip = b"50 30 m 90 30 l 70 70 l 60 60 l 55 55 l 52 50 l 51 40 l W n "
    ink = printed(b"0.7 G 0.3 w 0 10 m 144 10 l S " + clip + hatching + b"S")
    assert ink[:115].any()
    assert ink[130:].any(axis=1).sum() == 1
