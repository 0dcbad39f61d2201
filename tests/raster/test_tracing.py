"""What the tracer finds, what it measures, and what it leaves."""

import math
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageFilter

from linefix.device import Device
from linefix.tracing import _eraser, _tracker
from linefix.tracing.trace import trace_lines
from render.displaylist import Image as Picture
from render.displaylist import Page
from render.geometry import IDENTITY, scaling
from render.skia.painter import Painter
from tests.raster import reference
from tests.raster.drawing import drawn, saved
from tests.regions import pages

GRID = "".join(f"M20 {at}.3H280M{at}.6 20V280" for at in range(30, 280, 40))


def traced(pixels, dpi=600):
    return trace_lines(pixels, scaling(72 / dpi), Device())


def points_of(stroke):
    return np.reshape(stroke.path.points, (-1, 2))


def length_of(stroke):
    return np.hypot(*np.diff(points_of(stroke), axis=0).T).sum()


def ink_of(strokes, paper=255):
    return sum(length_of(s) * s.pen.width * np.subtract(s.paint.rgb, paper) for s in strokes)


def redrawn(result, paper):
    """The strokes alone, on `paper`."""
    paths = "".join(
        f'<path d="{s.path.data()}" stroke="rgb{s.paint.rgb}" stroke-width="{s.pen.width}"/>'
        for s in result.strokes
    )
    return drawn(paths, result.pixels.shape[1::-1], paper)


@pytest.mark.parametrize("angle_deg", [0, 3, 30, 45, 61, 90, 135, 170])
@pytest.mark.parametrize(("width", "grey"), [(1.1, 230), (2.4, 128), (5.5, 200)])
def test_a_straight_line_keeps_its_place_and_its_ink(angle_deg, width, grey):
    way = np.array([math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))])
    (x1, y1), (x2, y2) = (200.3, 150.2) - 120 * way, (200.3, 150.2) + 120 * way
    result = traced(
        drawn(f'<path d="M{x1} {y1}L{x2} {y2}" stroke="#{f"{grey:x}" * 3}" stroke-width="{width}"/>')
    )
    (stroke,) = result.strokes
    assert abs((points_of(stroke) - (x1, y1)) @ (way[1], -way[0])).max() < 0.35
    assert length_of(stroke) == pytest.approx(240, abs=2 + width)
    assert stroke.pen.width == pytest.approx(width, abs=0.9)
    assert ink_of([stroke]) / length_of(stroke) == pytest.approx(width * (grey - 255), rel=0.04)
    assert (255 - result.pixels[..., 0]).sum() < 0.03 * 240 * width * (255 - grey)


@pytest.mark.parametrize(
    ("shape", "paper"),
    [
        ('<circle cx="200" cy="150" r="90" stroke="#39c" stroke-width="2"/>', "#ffffff"),
        ('<path d="M20 250C100 -90 250 400 380 40" stroke="#ffff80" stroke-width="1.5"/>', "#ffffff"),
        ('<path d="M20 40L380 260" stroke="#aaa" stroke-width="2"/>', "#203040"),
        ('<path d="M20 40L380 260" stroke="#a55" stroke-width="3"/>', "#ffe0a0"),
        (f'<path d="{GRID}" stroke="#bbb" stroke-width="2"/>', "#ffffff"),
        ('<path d="M20 40L380 90" stroke="#888" stroke-width="2" stroke-dasharray="30 12"/>', "#ffffff"),
        ('<path d="M20 200l160 10l30 -60l40 50l30 -40" stroke="#888" stroke-width="2"/>', "#ffffff"),
        (f'<path d="{"".join(f"M{x} 40l200 220" for x in range(10, 180, 15))}" stroke="#999"/>', "#ffffff"),
    ],
    ids=["circle", "yellow curve", "light on dark", "over a tint", "grid", "dashes", "corners", "hatching"],
)
def test_lines_leave_the_image_and_their_strokes_look_the_same(shape, paper):
    pixels, background = drawn(shape, paper=paper), np.array(list(bytes.fromhex(paper[1:])))
    result = traced(pixels)
    assert abs(result.pixels - background).sum() < 0.06 * abs(pixels - background).sum()
    together = (redrawn(result, paper) + (result.pixels - background)).clip(0, 255).astype(np.uint8)
    before, after = (
        np.asarray(Image.fromarray(p).filter(ImageFilter.GaussianBlur(2)), int) for p in (pixels, together)
    )
    assert abs(before - after).max() <= 12  # legs may overshoot a sharp corner by a pixel
    assert abs(together - background).sum() == pytest.approx(abs(pixels - background).sum(), rel=0.03)


def test_a_blurred_noisy_jpeg_scan(tmp_path):
    fine = drawn('<path d="M40 80L760 500" stroke="#aaa" stroke-width="4"/>', (800, 600))
    (tmp_path / "scan.jpg").write_bytes(
        saved(pages.scanned(fine, np.random.default_rng(1), 3), "JPEG", quality=85)
    )
    with Image.open(tmp_path / "scan.jpg") as scan:
        strokes = traced(np.asarray(scan)).strokes
    assert ink_of(strokes, 250) == pytest.approx(math.hypot(360, 210) * 2 * -85 * 240 / 255, rel=0.06)


def test_an_outline_has_a_different_ground_on_each_side():
    result = traced(drawn('<path d="M-9 150.4H409V309H-9z" fill="#ccc" stroke="#666" stroke-width="3"/>'))
    assert (result.pixels[:149, 10:-10] == 255).all() and (result.pixels[152:, 10:-10] == 204).all()
    assert result.strokes[0].paint.rgb == (102, 102, 102)
    assert result.strokes[0].pen.width == pytest.approx(3, abs=0.1)


def test_what_covers_a_line_stays_whole():
    bar = '<rect x="190" width="14" height="300" fill="#333"/>'
    result = traced(drawn(f'<path d="M20 150H380" stroke="#aaa" stroke-width="2"/>{bar}'))
    assert (result.pixels[:, 190:204] == 0x33).all()
    assert sorted(bool(points_of(s)[:, 0].max() <= 191) for s in result.strokes) == [False, True]
    assert max(points_of(s)[:, 0].min() for s in result.strokes) >= 203


def test_a_line_on_a_clear_ground():
    pixels = drawn(
        '<path d="M20 40L380 260" stroke="#c00" stroke-opacity=".5" stroke-width="3"/>', paper=None
    )
    result = traced(pixels)
    (stroke,) = result.strokes
    assert stroke.paint.rgb == pytest.approx((204, 0, 0), abs=3)
    assert stroke.alpha * stroke.pen.width == pytest.approx(1.5, rel=0.03)
    assert result.pixels[..., 3].sum() < 0.02 * pixels[..., 3].sum()


@pytest.mark.parametrize("dpi", [200, 600])
def test_text_photos_and_halftones_hold_no_lines(dpi):
    rng = np.random.default_rng(dpi)
    scans = [pages.text(rng, 500, size_pt, dpi, ink=(110, 110, 110))[0] for size_pt in (5, 8, 12)]
    scans += [pages.photo(rng, 500, roughness) for roughness in (0, 0.6, 1.2)]
    scans += [pages.halftone(rng, 300, 60, dpi, tints=(0.2, 0.5, 0.8))]
    assert [traced(pixels, dpi) for pixels in scans] == [None] * len(scans)


@pytest.mark.parametrize(
    ("style", "dpi"),
    [
        ('stroke="#888" stroke-width="8"', 600),
        ('stroke="#000" stroke-width="3"', 600),
        ('stroke="#000" shape-rendering="crispEdges"', 600),
        ('stroke="#888"', 90),
    ],
    ids=["thick", "solid", "bilevel", "coarse"],
)
def test_lines_that_a_screen_does_not_harm_stay_in_the_image(style, dpi):
    assert traced(drawn(f'<path d="M20 40L380 260" {style}/>'), dpi) is None


def test_tracing_twice_finds_nothing_more_and_the_input_is_not_changed():
    pixels = drawn(f'<path d="{GRID}M30 30L270 250" stroke="#999" stroke-width="1.5"/>').copy()
    before = pixels.copy()
    assert traced(traced(pixels).pixels) is None
    assert np.array_equal(pixels, before)


def test_the_tracker_equals_its_reference():
    shapes = '<circle cx="80" cy="70" r="50" stroke="#39c" stroke-width="5"/><path d="M0 9L190 140" stroke="#888" stroke-width="3"/>'  # noqa: E501
    pixels = pages.scanned(drawn(shapes, (180, 150), "#dec"), np.random.default_rng(3))
    found = _tracker.ridges(pixels, 7, 20, 6.0, 7, 2, 20)
    due = list(reference.Tracker(pixels, 7, 20, 6.0).ridges(7, 2, 20))
    assert max(len(marks) for _, marks in due) > 60
    assert [(channel, marks.tolist()) for channel, marks in found] == [
        (c, marks.tolist()) for c, marks in due
    ]


def test_the_eraser_equals_its_reference():
    rng = np.random.default_rng(5)
    pixels = rng.integers(0, 256, (24, 30, 3), dtype=np.uint8)
    points = np.array([(-1, 2), (0.5, 2.7), (1.5, 3.1), (14.5, 12.2), (15.1, 13.5), (22, 26)], float)
    arguments = points, rng.uniform(0, 255, (6, 2, 3)), np.array([-90.0, 40, 0]), 2.2, 3.4, 2.5
    found, due = pixels.copy(), pixels.copy()
    _eraser.erase(found, *arguments)
    reference.erase(due, *arguments)
    assert np.array_equal(found, due) and not np.array_equal(found, pixels)


@pytest.mark.parametrize("seed", range(12))
def test_scribbles_of_any_layout_and_resolution_keep_their_tone(seed):
    rng = np.random.default_rng(seed)
    paths = "".join(
        f'<path d="M{" ".join(map(str, rng.integers(-20, 220, 6)))}" stroke="#{rng.bytes(3).hex()}" '
        f'stroke-width="{rng.uniform(0.3, 4)}"/>'
        for _ in range(rng.integers(2, 12))
    )
    pixels = drawn(paths, (200, 160), None if seed % 3 == 0 else "#fff")
    pixels = pixels[..., 1] if seed % 3 == 1 else pixels
    result = traced(pixels, (300, 400, 600, 800)[seed % 4])
    assert result.pixels.shape == pixels.shape
    page = Page(200, 160, (Picture(result.pixels), *(replace(s, matrix=IDENTITY) for s in result.strokes)))
    before, after = (
        int((255 - Painter(drawing, 1, 1, antialias=True).draw(0, 160, 200)).sum())
        for drawing in (Page(200, 160, (Picture(pixels),)), page)
    )
    assert after == pytest.approx(before, rel=0.04)
