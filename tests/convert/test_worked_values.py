"""Conversions whose results are worked out by hand from the formulas."""

import math

import numpy as np
import pytest
from pytest import approx

from linefix.convert.records import Line
from linefix.device import Engine
from tests.convert.ink import PAPER, PERFECT, UM, convert, dash_ratio, grey, inked, only_layer

FINE = {"engine": PERFECT, "min_width": 0}


def test_width_with_no_device_minimum():
    layer = only_layer(Line(grey(128), grey(192), 0.24), method="width", **FINE)
    assert (layer.colour, layer.width_pt, layer.dash_pt) == (grey(0), approx(0.08), ())


def test_width_stops_at_the_device_minimum():
    layer = only_layer(Line(grey(128), grey(192), 0.24), method="width", engine=Engine(thinnest="0.12pt"))
    assert (layer.colour, layer.width_pt) == (grey(64), approx(0.12))


@pytest.mark.parametrize("method", ["width", "auto"])
def test_half_ink_becomes_solid_at_half_the_width(method):
    layer = only_layer(Line((127.5,), (0.0,), 0.24, inks=True), method=method)
    assert (layer.colour, layer.width_pt, layer.dash_pt) == ((255,), approx(0.12), ())


def test_the_first_channel_to_reach_its_end_sets_the_gain():
    layer = only_layer(Line((205, 155, 255), PAPER, 0.4), method="width")
    assert (layer.colour, layer.width_pt) == (approx((127.5, 0, 255), abs=0.5), approx(0.4 / 2.55))


def test_a_light_line_on_dark_goes_to_white():
    layer = only_layer(Line(grey(153), grey(51), 0.4))
    assert (layer.colour, layer.width_pt) == (grey(255), approx(0.2))


@pytest.mark.parametrize(("distance", "change_um"), [("300mm", 100), ("60cm", 200)])
def test_the_width_guard_follows_the_viewing_distance(distance, change_um):
    layer = only_layer(Line(grey(240), PAPER, 0.75), viewing_distance=distance)
    assert layer.width_pt == approx(0.75 - change_um * UM)


@pytest.mark.parametrize(
    ("boost", "level", "width_pt", "factor"),
    [
        (True, 200, 0.2, 1.2),
        (0.8, 200, 0.2, 0.8),
        (False, 200, 0.2, 1),
        (True, 200, 0.24, 1),
        (True, 100, 0.2, 1),
    ],
)
@pytest.mark.parametrize("method", ["width", "dash", "plates"])
def test_boost_scales_the_integral_of_fine_pale_lines(method, boost, level, width_pt, factor):
    layer = only_layer(Line(grey(level), PAPER, width_pt), method=method, boost=boost, **FINE)
    assert layer.colour == grey(0)
    assert layer.width_pt * dash_ratio(layer) == approx(width_pt * (255 - level) / 255 * factor)


def test_dash():
    layer = only_layer(Line(grey(144), grey(192), 0.24), method="dash", dash_period="0.48pt")
    assert (layer.colour, layer.width_pt, layer.dash_pt) == (grey(0), 0.24, approx((0.12, 0.36)))


@pytest.mark.parametrize(("dpi", "period_pt"), [(1200, 150 * UM), (300, 0.24 * 4)])
def test_the_period_is_150_um_unless_a_dash_would_be_under_a_pixel(dpi, period_pt):
    assert sum(only_layer(Line(grey(144), grey(192), 0.24), method="dash", dpi=dpi).dash_pt) == approx(
        period_pt
    )


def test_dash_shortens_visible_dashes_and_keeps_their_period_and_phase():
    layer = only_layer(Line(grey(204), PAPER, 0.3, (4, 2, 1, 2), 1.5), method="dash")
    assert (layer.dash_pt, layer.phase_pt) == (approx((0.8, 5.2, 0.2, 2.8)), 1.5)


def test_auto_cuts_micro_dashes_inside_visible_dashes():
    layer = only_layer(Line(grey(204), PAPER, 0.12, (4, 2, 1, 2), 1.5))
    along = np.arange(0, 90, 0.001)
    place, drawn = (along + 1.5) % 9, inked(layer, along)
    first, second = place < 4, (place >= 6) & (place < 7)
    assert not drawn[~(first | second)].any()
    assert (drawn[first].mean(), drawn[second].mean()) == approx((0.2, 0.2), abs=0.005)
    assert max(layer.dash_pt[::2]) <= 0.25


def test_an_odd_dash_list_repeats():
    layer = only_layer(Line(grey(204), PAPER, 0.12, (3,)))
    assert (sum(layer.dash_pt), dash_ratio(layer)) == approx((6, 0.1))


@pytest.mark.parametrize(("cap", "cap_area"), [("round", math.pi / 4), ("square", 1)])
@pytest.mark.parametrize("level", [60, 220])
def test_the_caps_of_dashes_keep_their_ink(cap, cap_area, level):
    layer = only_layer(Line(grey(level), PAPER, 0.5, (1, 2), cap=cap))
    caps_pt = cap_area * layer.width_pt * (layer.cap == cap)
    ink = layer.width_pt * sum(dash + caps_pt for dash in layer.dash_pt[::2])
    assert ink == approx(0.5 * (1 + cap_area * 0.5) * (255 - level) / 255)


def test_a_round_dot_shrinks_by_the_root_of_its_gain():
    layer = only_layer(Line(grey(127.5), PAPER, 0.6, cap="round", length_pt=0))
    assert (layer.colour, layer.width_pt, layer.cap) == (grey(0), approx(0.6 / math.sqrt(2)), "round")


@pytest.mark.parametrize("length_pt", [0.5, 0.9, 1.7])
def test_a_short_path_holds_whole_periods(length_pt):
    layer = only_layer(Line(grey(170), PAPER, 0.12, length_pt=length_pt))
    assert inked(layer, np.linspace(0, length_pt, 3000)).mean() == approx(1 / 3, abs=0.005)


def test_contrast():
    gaps, top = convert(Line(grey(102), grey(51), 0.24, (0.24, 0.12)), method="contrast").layers
    assert (gaps.colour, gaps.width_pt, gaps.dash_pt) == (grey(0), 0.24, ())
    assert (top.colour, top.width_pt, top.dash_pt) == (grey(255), 0.24, approx((0.12, 0.24)))


@pytest.mark.parametrize("method", ["contrast", "plates"])
def test_lower_gives_a_solid_line_of_the_mean(method):
    layer = only_layer(Line(grey(102), grey(51), 0.24, (0.24, 0.12)), method=method, direction="lower")
    assert (layer.colour, layer.width_pt, layer.dash_pt) == (grey(85), 0.24, ())


def test_plates():
    line = Line((133, 56, 252, 41), (207, 224, 54, 36), 0.24, (0.12, 0.24), inks=True)
    bare, *inks = convert(line, method="plates", dpi=2400).layers
    assert (bare.colour, bare.dash_pt, bare.overprint) == ((0, 0, 0, 0), (), False)
    assert [layer.colour for layer in inks] == [tuple(row) for row in 255 * np.eye(4)]
    assert [round(layer.dash_pt[0], 2) for layer in inks] == [0.26, 0.24, 0.17, 0.05]
    assert all(layer.overprint and sum(layer.dash_pt) == approx(0.36) for layer in inks)
    middles = [(layer.dash_pt[0] / 2 - layer.phase_pt) / 0.36 for layer in inks]
    assert np.exp(2j * np.pi * np.array(middles)) == approx([1, 1j, -1, -1j])


def test_plates_of_75_percent_on_25_are_three_pixels_solid_and_one_bare():
    line = Line((191.25,), (63.75,), 0.24, inks=True)
    bare, top = convert(line, method="plates", dash_period="4px").layers
    assert (bare.colour, top.colour, top.dash_pt) == ((0,), (255,), approx((0.36, 0.12)))


def test_plates_of_light_multiply_and_a_neutral_is_black_alone():
    layers = convert(Line((204, 102, 255), PAPER, 0.3), method="plates").layers
    assert [(each.colour, each.overprint) for each in layers] == [
        ((0, 255, 255), True),
        ((255, 0, 255), True),
    ]
    layer = only_layer(Line(grey(204), PAPER, 0.3), method="plates")
    assert (layer.colour, layer.overprint) == (grey(0), False)


@pytest.mark.parametrize("method", ["auto", "width", "dash", "contrast", "plates", "search"])
@pytest.mark.parametrize("background", [(0, 0, 0, 0), (0, 0, 0, 30), None])
def test_k_only_stays_k_only(method, background):
    layers = convert(Line((0, 0, 0, 90), background, 0.3, inks=True), method=method).layers
    assert layers and all(layer.colour[:3] == (0, 0, 0) for layer in layers)


def test_auto_is_plates_where_inks_would_stay_tints():
    layers = convert(Line((51, 102, 0, 0), (0, 0, 0, 0), 0.3, inks=True)).layers
    assert [layer.colour for layer in layers] == [(255, 0, 0, 0), (0, 255, 0, 0)]
    assert [layer.width_pt * dash_ratio(layer) for layer in layers] == approx([0.06, 0.12])


def test_a_dark_colour_gets_a_black_core():
    bright, core = convert(Line((0, 102, 102), None, 0.4)).layers
    assert (bright.colour, bright.width_pt) == ((0, 255, 255), 0.4)
    assert (core.colour, core.width_pt, core.dash_pt) == (grey(0), approx(0.24), ())


def test_orange_is_yellow_with_a_red_core():
    yellow, red = convert(Line((255, 102, 0), None, 0.4)).layers
    assert (yellow.colour, yellow.width_pt, red.colour) == ((255, 255, 0), 0.4, (255, 0, 0))
    assert (red.width_pt, red.overprint) == (approx(0.24), False)


def test_brown_has_two_cores_and_the_black_one_lies_within_the_red():
    layers = convert(Line((102, 51, 0), None, 0.5)).layers
    assert [layer.colour for layer in layers] == [(255, 255, 0), (255, 0, 0), (0, 0, 0)]
    assert [layer.width_pt for layer in layers] == approx([0.5, 0.4, 0.3])


def test_a_stub_keeps_its_caps_and_its_ink():
    bright, core = convert(Line((0, 102, 102), None, 0.4, cap="round", length_pt=0.6)).layers
    assert (bright.cap, bright.width_pt, core.cap) == ("round", 0.4, "round")
    area, core_area = (width * 0.6 + math.pi * width**2 / 4 for width in (0.4, core.width_pt))
    assert core_area == approx(0.6 * area, rel=0.01)
    dot, _ = convert(Line((0, 102, 102), None, 0.4, cap="round", length_pt=0.0)).layers
    assert dot.cap == "round"


def test_lower_width_stops_at_the_target_contrast():
    layer = only_layer(Line(grey(195), PAPER, 0.2), method="width", direction="lower")
    assert (layer.colour, layer.width_pt) == (grey(225), approx(0.4))


def test_pure_red_can_be_lowered_as_far_as_the_guard():
    layer = only_layer(Line((255, 0, 0), PAPER, 100 * UM), method="width", direction="lower")
    assert (layer.colour, layer.width_pt) == (
        approx((255, 127.5, 127.5), abs=0.5),
        approx(200 * UM, rel=0.01),
    )


def test_lower_dash_closes_the_gaps():
    layer = only_layer(Line(grey(0), grey(192), 0.24, (0.12, 0.36)), method="dash", direction="lower")
    assert (layer.colour, layer.width_pt, layer.dash_pt) == (grey(144), 0.24, ())


def test_a_translucent_line_is_its_blend_with_the_background():
    assert only_layer(Line(grey(0), grey(200), 0.4, alpha=0.5)).width_pt == approx(0.2)


def test_over_an_unknown_background_translucency_is_traded_and_a_tint_gets_paper_under_it():
    layer = only_layer(Line((255, 0, 0), None, 0.4, alpha=0.5))
    assert (layer.colour, layer.width_pt, layer.alpha) == ((255, 0, 0), approx(0.2), 1)
    under, top = convert(Line(grey(127.5), None, 0.4)).layers
    assert (under.colour, under.width_pt, top.colour, top.width_pt) == (PAPER, 0.4, grey(0), approx(0.2))


def test_a_hairline_counts_as_the_minimum_width():
    black = convert(Line(grey(0), PAPER, 0))
    assert (black.method, black.layers[0].width_pt, black.layers[0].dash_pt) == (
        "min-width",
        approx(0.12),
        (),
    )
    pale = only_layer(Line(grey(204), PAPER, 0.01), min_width="0.2pt")
    assert (pale.width_pt, dash_ratio(pale)) == approx((0.2, 0.2))


def test_a_line_that_must_keep_its_width_is_only_dashed():
    layer = only_layer(Line(grey(204), PAPER, 0.5, angle_deg=0, keep_width=True))
    assert (layer.width_pt, dash_ratio(layer)) == approx((0.5, 0.2))


@pytest.mark.parametrize(("angle_deg", "width_pt"), [(90, 0.24), (135, 3 * 0.12 / math.sqrt(2)), (30, 0.18)])
def test_a_level_or_diagonal_line_takes_whole_rows_of_pixels(angle_deg, width_pt):
    layer = only_layer(Line(grey(127.5), PAPER, 0.36, angle_deg=angle_deg))
    assert (layer.width_pt, dash_ratio(layer)) == approx((width_pt, 0.18 / width_pt))


def test_an_underlay_reaches_no_further_than_the_micro_dashes_on_it():
    assert [layer.cap for layer in convert(Line(grey(220), None, 0.4, cap="round")).layers] == ["butt"] * 2


def test_the_tone_curve_sets_the_ink():
    layer = only_layer(Line(grey(127.5), PAPER, 0.5), engine=Engine(tone=(0, 191.25, 255)))
    assert layer.width_pt == approx(0.375)


def test_a_line_that_the_tone_curve_would_lose_keeps_its_own_ink():
    layer = only_layer(Line(grey(250), PAPER, 0.12), engine=Engine(tone=(0, 0, 255)))
    assert (layer.colour, dash_ratio(layer)) == (grey(0), approx(5 / 255))


def test_spread_comes_off_the_width():
    assert only_layer(Line(grey(51), PAPER, 0.5), engine=Engine(spread="0.1pt")).width_pt == approx(0.3)


@pytest.mark.parametrize(
    ("line", "settings", "reason"),
    [
        (Line(grey(0), PAPER, 0.3), {}, "already solid"),
        (Line(grey(0), PAPER, 0.02), {"min_width": 0}, "already solid"),
        (Line(grey(90), PAPER, 0), {"min_width": 0}, "zero width"),
        (Line(grey(90), grey(91), 0.3), {}, "same colour as the background"),
        (Line(grey(90), None, 0.3, alpha=0), {}, "same colour as the background"),
        (Line((255, 240, 0), PAPER, 0.3), {}, "already at full contrast"),
        (Line(grey(128), PAPER, 0.12), {"method": "width"}, "width held by the guards"),
        (Line(grey(240), PAPER, 0.12, length_pt=0.1), {}, "too short to dash"),
        (Line(grey(128), PAPER, 0.12, (9000, 1)), {}, "own dashes too long to cut"),
        (Line(grey(240), PAPER, 0.3), {"direction": "lower"}, "already at low contrast"),
        (Line((115, 0, 153, 191), None, 0.5, inks=True), {}, "dark enough to print whole"),
    ],
)
def test_lines_that_would_not_improve_are_left(line, settings, reason):
    conversion = convert(line, **settings)
    assert (conversion.layers, conversion.reason) == ((), reason)
