"""A lifted line gets the ink that it is due, wherever it runs and whatever it meets."""

import math
from itertools import cycle, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import linefix
from tests.drawings import PX_PER_PT, grey, ink, plates, svg

PIXEL_UM = 25400 / 600
RADIUS = 40


def stroke(path, tint, width, more=""):
    return f'<path d="{path}" fill="none" stroke="{grey(tint)}" stroke-width="{width}" {more}/>'


def panel(tint, box='width="100" height="100"'):
    return f'<rect {box} fill="{grey(tint)}"/>'


def due_px(length_pt, width_pt, contrast):
    return length_pt * width_pt * contrast * PX_PER_PT**2


def added(body, ground="", **options):
    """What the line changes: 1 where it adds ink, and -1 where it clears it."""
    return ink(svg(ground + body), **options).astype(int) - ink(svg(ground), **options)


def ring_points(count):
    turns = np.linspace(0, 2 * math.pi, count + 1)
    return [f"{50 + RADIUS * math.cos(turn):.4f} {50 + RADIUS * math.sin(turn):.4f}" for turn in turns]


def pieces(tint, widths):
    points = ring_points(2500)
    return "".join(stroke(f"M{a}L{b}", tint, width) for (a, b), width in zip(pairwise(points), cycle(widths)))


RINGS = {
    "circle": lambda tint, width: stroke("M10 50a40 40 0 0 0 80 0a40 40 0 0 0-80 0z", tint, width),
    "tiny segments": lambda tint, width: stroke("M" + " ".join(ring_points(6000)), tint, width),
    "separate tiny lines": lambda tint, width: pieces(tint, [width]),
    "tiny lines that differ": lambda tint, width: pieces(tint, [0.99 * width, width, 1.01 * width]),
}


@pytest.mark.parametrize("ring", RINGS)
@pytest.mark.parametrize(
    ("tint", "ground", "width"),
    [(0.12, 0, 0.15), (0.3, 0, 0.3), (0.75, 0, 0.55), (0, 1, 0.2), (0.7, 1, 0.3)],
)
def test_curves_are_unbroken_and_true_in_weight_and_shape(ring, tint, ground, width):
    rows, columns = np.nonzero(added(RINGS[ring](tint, width), panel(ground)))
    x, y = (columns + 0.5) / PX_PER_PT - 50, (rows + 0.5) / PX_PER_PT - 50
    turns, contrast = np.sort(np.arctan2(y, x)), abs(tint - ground)
    per_sector, _ = np.histogram(turns, 12, (-math.pi, math.pi))
    assert per_sector / due_px(2 * math.pi * RADIUS / 12, width, contrast) == pytest.approx(1, abs=0.08)
    gap_um = (np.diff(turns).max() * RADIUS * PX_PER_PT - 1) * PIXEL_UM
    assert gap_um <= max(150, 1.5 * PIXEL_UM / (width * PX_PER_PT * contrast))
    across_um = (np.hypot(x, y) - RADIUS) * PX_PER_PT * PIXEL_UM
    assert abs(across_um.mean()) < 10
    assert math.sqrt(12 * across_um.var() + PIXEL_UM**2) == pytest.approx(
        width * PX_PER_PT * PIXEL_UM, abs=100
    )


@pytest.mark.parametrize("path", ["M10 50.03H90", "M10 50.3H90", "M21.72 21.72L78.28 78.28", "M26 18L74 82"])
@pytest.mark.parametrize(("tint", "ground"), [(0.6, 0.3), (0.9, 0.5), (0, 0.4), (0, 0.8), (0.2, 0.6)])
def test_a_line_over_a_tint_keeps_its_contrast_along_its_length(path, tint, ground):
    change = added(stroke(path, tint, 0.25), panel(ground))
    assert change.sum() == pytest.approx(due_px(80, 0.25, tint - ground), rel=0.06)
    columns = np.flatnonzero(change.any(axis=0))
    assert np.diff(columns).max() <= 8  # one cell of the screen


@given(
    tint=st.floats(0.08, 0.98),
    width=st.floats(0.13, 0.74),
    angle=st.floats(0, 360),
    centre=st.tuples(st.floats(25, 35), st.floats(25, 35)),
)
@settings(max_examples=40)
def test_the_integral_is_kept(tint, width, angle, centre):
    line = stroke("M-20 0H20", tint, width, f'transform="translate{centre} rotate({angle})"')
    due = due_px(40, width, round(255 * tint) / 255)
    assert ink(svg(line, 60, 60)).sum() == pytest.approx(due, rel=0.02, abs=2)


@pytest.mark.parametrize("y_px", [255.2, 256.0, 256.7])
def test_a_line_along_the_seam_between_strips_is_like_any_other(y_px):
    counts = [ink(svg(stroke(f"M10 {y / PX_PER_PT}H90", 0.15, 0.5))).sum(axis=0) for y in (y_px, y_px + 100)]
    assert np.array_equal(*counts)


def test_each_stretch_answers_to_its_own_background():
    change = added(stroke("M10 50H90", 0.4, 0.3), panel(1, 'x="50" width="50" height="100"'))
    half = round(50 * PX_PER_PT)
    assert change[:, :half].sum() == pytest.approx(due_px(40, 0.3, 0.4), rel=0.03)
    assert change[:, half:].sum() == pytest.approx(due_px(40, 0.3, -0.6), rel=0.03)


@pytest.mark.parametrize("cover", [0, 0.3, 1])
def test_a_line_hidden_by_a_later_object_stays_hidden(cover):
    box = f'<circle cx="50" cy="50" r="20" fill="{grey(cover)}"/>'
    lines = stroke("M10 30L90 70M10 30.1H90", 0.6, 0.6)
    change = ink(svg(lines + box)) != ink(svg(box))
    rows, columns = np.nonzero(change)
    nearest_px = np.hypot(rows + 0.5 - 50 * PX_PER_PT, columns + 0.5 - 50 * PX_PER_PT).min()
    assert nearest_px > 20 * PX_PER_PT - 1


@pytest.mark.parametrize(("tint", "width"), [(0.2, 0.6), (0.9, 1), (0.45, 1.2)])
def test_a_wider_line_that_is_hidden_changes_a_tint_only_where_they_meet(tint, width):
    box = f'<circle cx="50" cy="50" r="20" fill="{grey(0.3)}"/>'
    rows, columns = np.nonzero(ink(svg(stroke("M10 30L90 70", tint, width) + box)) != ink(svg(box)))
    assert np.hypot(rows + 0.5 - 50 * PX_PER_PT, columns + 0.5 - 50 * PX_PER_PT).min() > 20 * PX_PER_PT - 10
    assert np.array_equal(ink(svg(stroke("M40 45L60 55", tint, width) + box)), ink(svg(box)))


def test_a_hidden_line_does_not_show_where_a_later_line_crosses_it():
    box, later = panel(0, 'x="5" y="5" width="90" height="90"'), stroke("M50 10V90", 0.2, 0.3)
    assert np.array_equal(ink(svg(stroke("M10 50H90", 0.9, 0.7) + box + later)), ink(svg(later)))


def test_a_translucent_object_fades_the_line_beneath_it():
    veil = '<rect width="100" height="100" fill="#fff" opacity="0.6"/>'
    assert ink(svg(stroke("M10 50H90", 0.5, 0.4) + veil)).sum() == pytest.approx(
        due_px(80, 0.4, 0.2), rel=0.03
    )


def test_a_clip_cuts_the_line():
    clip = '<clipPath id="c"><rect x="30" width="20" height="100"/></clipPath>'
    dots = ink(svg(clip + stroke("M10 50H90", 0.5, 0.4, 'clip-path="url(#c)"')))
    columns = np.flatnonzero(dots.any(axis=0))
    assert (columns[0], columns[-1] + 1) == pytest.approx((30 * PX_PER_PT, 50 * PX_PER_PT), abs=1)
    assert dots.sum() == pytest.approx(due_px(20, 0.4, 0.5), rel=0.03)


@pytest.mark.parametrize(
    "twice",
    [stroke("M10 30L90 60", 0.3, 0.4) + stroke("M90 60L10 30", 0.3, 0.4), stroke("M10 30L90 60Z", 0.3, 0.4)],
)
def test_a_border_drawn_twice_is_no_darker(twice):
    assert ink(svg(twice)).sum() == pytest.approx(due_px(math.hypot(80, 30), 0.4, 0.3), rel=0.03)


def test_a_road_keeps_only_the_edges_of_its_casing():
    road = stroke("M10 30L90 60", 0.6, 0.72) + stroke("M10 30L90 60", 0, 0.3)
    assert ink(svg(road)).sum() == pytest.approx(due_px(math.hypot(80, 30), 0.42, 0.6), rel=0.1)


def test_a_line_shows_in_the_gaps_of_white_dashes_on_it_unless_both_are_hidden():
    rail = stroke("M10 50H90", 0.5, 0.5) + stroke("M10 50H90", 0, 0.5, 'stroke-dasharray="4 4"')
    assert ink(svg(rail)).sum() == pytest.approx(due_px(40, 0.5, 0.5), rel=0.05)
    assert not ink(svg(rail + panel(0))).any()


def test_a_line_that_only_extends_a_fill_is_screened_with_it():
    outlined = panel(0.3, f'x="12" y="12" width="24" height="24" stroke="{grey(0.3)}" stroke-width="0.48"')
    strip = panel(0.3, 'x="48" y="12" width="24" height="24"') + panel(
        0.3, 'x="48" y="36" width="24" height="0.48"'
    )
    assert (ink(svg(outlined + strip)) != ink(svg(outlined + strip), fix=False)).sum() <= 8


def test_crossings_are_inked_once():
    grid = "".join(f"M10 {n}H90M{n} 10V90" for n in range(12, 90, 2))
    area_pt = 2 * 39 * 80 * 0.6 - 39**2 * 0.6**2
    assert ink(svg(stroke(grid, 0.4, 0.6))).sum() == pytest.approx(due_px(area_pt, 1, 0.4), rel=0.03)


def test_a_corner_is_filled():
    dots = ink(svg(stroke("M12 12H60V60H12Z", 0.97, 0.72)))
    for x, y in [(100, 100), (500, 100), (500, 500), (100, 500)]:
        assert dots[y - 2 : y + 2, x - 2 : x + 2].mean() >= 0.85


@pytest.mark.parametrize(("cap", "dash_pt"), [("butt", 3), ("square", 3.5), ("round", 3 + math.pi / 8)])
def test_visible_dashes_keep_their_place_and_their_caps(cap, dash_pt):
    dots = ink(svg(stroke("M10 50H88.5", 0.5, 0.5, f'stroke-dasharray="3 2" stroke-linecap="{cap}"')))
    places_pt = (np.flatnonzero(dots.any(axis=0)) + 0.5) / PX_PER_PT
    assert ((places_pt - 9.6) % 5 < 3.8).all()
    assert dots.sum() == pytest.approx(due_px(16 * dash_pt, 0.5, 0.5), rel=0.02)


def test_a_black_hairline_is_one_continuous_pixel_unless_the_minimum_is_off():
    hairline = svg(stroke("M12 30L84 41", 1, 0.02))
    assert ink(hairline)[:, 101:699].any(axis=0).all()
    assert ink(hairline, min_width=0).sum() == pytest.approx(due_px(math.hypot(72, 11), 0.02, 1), rel=0.03)


def test_thick_lines_and_fills_are_untouched():
    page = svg(
        stroke("M24 12V96", 0.4, 4.8) + stroke("M36 48H96", 1, 0.48) + panel(0.3, 'width="12" height="96"')
    )
    assert np.array_equal(plates(page), plates(page, fix=False))
    assert linefix.print(page).reasons() == {"already solid": 1}


def test_a_line_too_long_to_count_is_still_drawn():
    assert ink(svg(stroke("M-1e12 5H1e12", 0.4, 0.3))).any()


def test_a_neutral_line_prints_in_black_alone():
    inks = plates(svg(stroke("M10 50H90", 0.5, 0.3)), inks="cmyk") > 0
    assert not inks[:3].any()
    assert inks[3].sum() == pytest.approx(due_px(80, 0.3, 0.5), rel=0.02)


@pytest.mark.parametrize("bits", [2, 8])
def test_deeper_plates_get_solid_dots_of_the_same_weight(bits):
    ground = panel(0.2)
    change = plates(svg(ground + stroke("M10 50H90", 0.6, 0.3)), bits=bits).astype(int) - plates(
        svg(ground), bits=bits
    )
    assert change.sum() / 255 == pytest.approx(due_px(80, 0.3, 0.4), rel=0.03)


def test_boost_adds_ink_to_fine_pale_lines_only():
    fine, wide = svg(stroke("M10 50H90", 0.3, 0.2)), svg(stroke("M10 50H90", 0.3, 0.3))
    assert ink(fine, boost=True).sum() == pytest.approx(1.2 * ink(fine).sum(), rel=0.02)
    assert ink(wide, boost=True).sum() == ink(wide).sum()


@pytest.mark.parametrize("method", ["width", "dash", "contrast", "width,dash"])
def test_other_methods_keep_the_ink_too(method):
    page = svg(stroke("M10 30L90 60", 0.35, 0.4))
    assert ink(page, method=method).sum() == pytest.approx(due_px(math.hypot(80, 30), 0.4, 0.35), rel=0.08)
    assert linefix.print(page, method=method).lines[0].method not in ("", "exact")


GRAPH_PAPER = (
    '<pattern id="fine" width="2" height="2" patternUnits="userSpaceOnUse">'
    f"{stroke('M2 0H0V2', 0.3, 0.5)}</pattern>"
    '<pattern id="coarse" width="10" height="10" patternUnits="userSpaceOnUse">'
    '<rect width="10" height="10" fill="url(#fine)"/></pattern>'
    '<circle cx="50" cy="50" r="40" fill="url(#coarse)"/>'
)


def test_nested_hatching_on_the_tiles_edge_keeps_the_half_that_shows():
    dots = ink(svg(GRAPH_PAPER))
    assert dots.sum() == pytest.approx(due_px(math.pi * 40**2, 1 - (1.75 / 2) ** 2, 0.3), rel=0.04)
    rows, columns = np.nonzero(dots)
    assert np.hypot(rows - 50 * PX_PER_PT, columns - 50 * PX_PER_PT).max() < 40 * PX_PER_PT + 1.5
