"""The painter on display lists made here."""

import math
import subprocess
import sys
from array import array

import numpy as np
import pytest

from halftone.kinds import Kind
from render.displaylist import Clip, ClipShape, Fill, Group, Image, Mask, Page, Pattern, Pen, Solid, Stroke
from render.filters import SOURCE, Filter, Step
from render.geometry import Path, polyline, rectangle, scaling
from render.skia import Painter, library
from tests.support import ROOT

BLACK, WHITE, RED = Solid((0, 0, 0)), Solid((255, 255, 255)), Solid((255, 0, 0))


def painter(*items, size=8, scale=1, antialias=False):
    return Painter(Page(size, size, items), scale, scale, antialias=antialias)


def green(*items, size=8, scale=1, **options):
    return painter(*items, size=size, scale=scale, **options).draw(0, size * scale, size * scale)[..., 1]


def box(*sides, paint=BLACK, **options):
    return Fill(rectangle(sides), paint, **options)


TRIANGLE = polyline((1.3, 2.2, 38.1, 9.7, 11.6, 37.4), closed=True)


@pytest.mark.parametrize(
    "item",
    [
        Fill(TRIANGLE, BLACK),
        Group((box(0, 0, 40, 40),), Clip((ClipShape(TRIANGLE),))),
        Group((box(0, 0, 40, 40),), Clip((ClipShape(TRIANGLE), ClipShape(TRIANGLE)))),
        Group((box(0, 0, 40, 40),), mask=Mask((Fill(TRIANGLE, WHITE),))),
        Fill(TRIANGLE.transformed((1, 0, 0, 1, 3e9, 3e9)), BLACK, (1, 0, 0, 1, -3e9, -3e9)),
    ],
)
def test_a_pixel_takes_the_colour_at_its_centre(item):
    y, x = np.mgrid[:40, :40] + 0.5
    corners = np.reshape(TRIANGLE.points, (3, 2))
    sides = zip(corners, np.roll(corners, -1, 0), strict=True)
    depth = np.min(
        [((c - a) * (y - b) - (d - b) * (x - a)) / math.hypot(c - a, d - b) for (a, b), (c, d) in sides], 0
    )
    clear = abs(depth) > 1 / 32  # Skia holds an edge to a 64th of a pixel
    assert (green(item, size=40) == np.where(depth > 0, 0, 255))[clear].all()


def test_a_thin_stroke_can_miss_every_centre_but_a_hairline_cannot():
    def inked(width):
        return (green(Stroke(polyline((0, 2.1, 8, 2.1)), BLACK, Pen(width))) == 0).sum()

    assert (inked(0.3), inked(0)) == (0, 8)


def test_a_stretched_pen_is_an_ellipse_and_its_dashes_end_with_it():
    dashed = Stroke(polyline((1, 0, 1, 8)), BLACK, Pen(1, dash=(2, 2)), (4, 0, 0, 1, 0, 0))
    expected = np.full((8, 8), 255)
    expected[[0, 1, 4, 5], 2:6] = expected[7] = 0
    assert (green(dashed, Stroke(polyline((0, 7.5, 8, 7.5)), BLACK, Pen(1))) == expected).all()


def test_without_paper_alpha_is_straight():
    pixels = painter(box(0, 0, 1, 1, paint=RED, alpha=0.2)).draw(0, 1, 2, paper=False)
    assert pixels.tolist() == [[[255, 0, 0, 51], [0, 0, 0, 0]]]


@pytest.mark.parametrize("scale", [3, 50])
def test_a_pattern_is_sharp_and_in_step_at_any_scale(scale):
    pattern = Pattern((box(0, 0, 0.5, 9),), (0, 0, 1.26, 2), (1.26, 2))
    picture = green(box(0, 0, 8, 8, paint=pattern), scale=scale)
    phase = (np.arange(8 * scale) + 0.5) / scale % 1.26
    clear = np.min([abs(phase - edge) for edge in (0, 0.5, 1.26)], 0) * scale > 0.02
    assert (picture == np.where(phase < 0.5, 0, 255))[:, clear].all()


def test_a_pattern_too_fine_to_lay_keeps_its_tone():
    pattern = Pattern((box(0, 0, 1, 4),), (0, 0, 4, 4), (4, 4))
    assert (green(box(0, 0, 800, 800, paint=pattern), size=800) == 0).mean() == 0.25


@pytest.mark.parametrize("scale", [2, 40])
def test_a_blur_is_gaussian_and_strips_leave_no_seam(scale):
    blur = Filter((Step("blur", (SOURCE,), (2, 2)),), (-20, -20, 40, 40))
    page = painter(Group((box(-20, 10, 40, 40),), filter=blur), size=20, scale=scale)
    side = 20 * scale
    column = np.concatenate(
        [page.draw(top, side // 5, side)[:, 3, 0].copy() for top in range(0, side, side // 5)]
    )
    expected = [127.5 * math.erfc(((row + 0.5) / scale - 10) / 2 / math.sqrt(2)) for row in range(side)]
    assert column == pytest.approx(expected, abs=6)


def test_a_turned_filter_has_no_seams_between_its_columns():
    turn = (0.8, 0.6, -0.6, 0.8, 0, 0)
    blur = Filter((Step("blur", (SOURCE,), (3, 3)),), (-2000, -2000, 2000, 2000), turn)
    page = painter(Group((box(-99, 20, 1300, 99),), filter=blur), size=1200)
    rows = page.draw(10, 20, 1200)[..., 0].astype(int)
    expected = [127.5 * math.erfc((row - 9.5) / 3 / math.sqrt(2)) for row in range(20)]
    assert abs(rows.T - expected).max() < 12


def test_an_offset_brings_pixels_from_outside_the_strip():
    offset = Filter((Step("offset", (SOURCE,), (0, 6)),), (0, 0, 8, 8))
    assert painter(Group((box(0, 0, 1, 1),), filter=offset)).draw(6, 1, 2)[0, :, 0].tolist() == [0, 255]


@pytest.mark.parametrize("pixel", [[7], [[7, 7, 7]], [[7, 7, 7, 255]]])
def test_every_layout_of_image(pixel):
    picture = green(Image(np.array([pixel], np.uint8), scaling(4)))
    assert (picture[:4, :4] == 7).all()
    assert (picture == 255).sum() == 48


def test_kinds_follow_the_topmost_object():
    clear_right = np.array([[[0, 0, 0, 255], [0, 0, 0, 0]]], np.uint8)
    classes = np.array([[Kind.PHOTO, Kind.BLACK_TEXT]], np.uint8)
    page = painter(
        Stroke(polyline((0, 0.5, 7, 0.5)), BLACK, Pen(1)),
        Group((box(1, 0, 3, 1, kind=Kind.TEXT),), alpha=0.3),
        box(2, 0, 3, 1),
        Image(clear_right, (1, 0, 0, 1, 3, 0)),
        Image(np.zeros((1, 2), np.uint8), (1, 0, 0, 1, 5, 0), kinds=classes),
    )
    names = [Kind(kind).name for kind in page.kinds(0, 1, 8)[0]]
    assert names == ["LINE", "TEXT", "GRAPHIC", "IMAGE", "LINE", "PHOTO", "BLACK_TEXT", "GRAPHIC"]
    assert (page.has_image(0, 4), page.has_image(4, 4)) == (True, False)


def test_a_path_whose_points_do_not_suit_its_verbs_is_not_passed_on():
    with pytest.raises(ValueError, match="take 4 points"):
        green(Fill(Path(b"MC", array("d", (0, 0))), BLACK))


def test_a_failed_import_names_the_packages():
    code = "import sys; sys.modules['skia'] = None; import render.skia"
    result = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=False
    )
    assert "libegl1 and libgl1" in result.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    "damage", [lambda data: b"\x63" + data[1:], lambda data: data[:1] + b"\0" + data[2:]]
)
def test_paths_are_still_drawn_if_skia_refuses_or_misreads_their_stored_form(monkeypatch, damage):
    curve = (1, 1, 7, 1, 9, 5, 5, 9, 1, 7)
    ring = Fill(Path(b"MLCZMLLLZ", array("d", (*curve, 3, 3, 5, 3, 5, 5, 3, 5))), BLACK, even_odd=True)
    expected = green(ring, scale=4).copy()
    assert library._reads_stored_paths() and (expected[8, 8], expected[16, 16]) == (0, 255)
    serialized = library.serialized
    monkeypatch.setattr(library, "serialized", lambda *arguments: damage(serialized(*arguments)))
    monkeypatch.setattr(library, "_reads_stored_paths", library._reads_stored_paths.__wrapped__)
    assert np.array_equal(green(ring, scale=4), expected)
