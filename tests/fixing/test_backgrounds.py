import math

import numpy as np
import pytest

from linefix.lines import backgrounds as verdicts
from linefix.lines.backgrounds import find_backgrounds
from linefix.lines.find import find_lines
from linefix.reasons import Reason
from render.displaylist import Fill, Gradient, Group, Image, Mask, Pattern, Pen, Solid, Stroke, Unknown
from render.geometry import joined, polyline, rectangle
from tests.fixing.marks import BLACK, GREY, SAND, WHITE, clipped, line, page, panel

ALL = (0, 0, 200, 200)
RAMP = Gradient((0, 0, 200, 0), ((0, BLACK, 1), (1, WHITE, 1)))


def backdrops(*items, size=200):
    sheet = page(*items, size=size)
    return find_backgrounds(sheet, find_lines(sheet, 0.75))


def under(*items):
    """The colour under a level line across the middle of the page."""
    return backdrops(*items, line(20, 100, 180, 100))[-1].colour


@pytest.mark.parametrize(
    ("items", "colour"),
    [
        ((), WHITE),
        ((panel(ALL),), SAND),
        ((panel(ALL, BLACK), panel((10, 90, 190, 110))), SAND),
        ((panel(ALL, BLACK, alpha=0.2),), (204, 204, 204)),
        ((Group((panel(ALL, BLACK),), alpha=0.2),), (204, 204, 204)),
        ((panel((20, 50, 180, 150)),), SAND),
        ((panel((0, 0, 200, 97)),), WHITE),
        ((line(0, 100, 200, 100, width=8, rgb=SAND),), SAND),
        ((clipped(rectangle((0, 0, 200, 50)), panel(ALL)),), WHITE),
        ((clipped(rectangle((0, 50, 200, 150)), panel(ALL)),), SAND),
        ((Fill(joined([rectangle(ALL), rectangle((9, 9, 191, 191))]), Solid(SAND), even_odd=True),), WHITE),
        ((Fill(joined([rectangle(ALL), rectangle((9, 9, 191, 191))]), Solid(SAND)),), SAND),
        ((Fill(polyline((0, 100, 200, 100)), Solid(BLACK)),), WHITE),
        ((Fill(rectangle(ALL), Unknown()), panel(ALL)), SAND),
        ((panel((-1e9, -1e9, 1e9, 1e9)),), SAND),
    ],
)
def test_one_colour_is_found(items, colour):
    assert under(*items) == colour


@pytest.mark.parametrize(
    "item",
    [
        panel((0, 0, 100, 200)),
        panel((0, 0, 200, 100)),
        panel((99.98, 99.98, 100.02, 100.02), BLACK),
        line(100, 0, 100, 200, width=0.8),
        line(0, 100, 200, 100, width=8, dash=(5, 5)),
        line(90, 60, 100, 90, 110, 60, width=8),
        Fill(rectangle(ALL), RAMP),
        Fill(rectangle(ALL), Unknown()),
        Image(np.zeros((200, 200), np.uint8)),
        clipped(polyline((0, 0, 200, 0, 0, 200)), panel(ALL)),
        Group((panel(ALL),), mask=Mask((panel(ALL, GREY),))),
        Group((panel(ALL), panel(ALL, BLACK)), alpha=0.5),
        Group((panel(ALL),), blend="difference"),
        line(0, 100, 200, 100, width=0.7),
        line(200, 100.1, 0, 100.1),
        line(100, 0, 100, 200, width=0.75, rgb=BLACK),
    ],
)
def test_anything_else_varies(item):
    assert under(item) is None


def test_later_marks_are_not_background():
    assert backdrops(line(20, 100, 180, 100), panel(ALL), line(0, 9, 50, 9))[0].colour == WHITE


def test_a_pale_grid_lies_on_paper():
    steps = range(10, 200, 10)
    rules = [line(0, at, 200, at, rgb=SAND) for at in steps] + [
        line(at, 0, at, 200, rgb=SAND) for at in steps
    ]
    assert set(backdrops(*rules)) == {verdicts.Backdrop(WHITE)}


def test_pieces_laid_end_to_end_do_not_lie_on_each_other():
    found = backdrops(*(line(10 + 2 * n, 50 + n, 12 + 2 * n, 51 + n) for n in range(40)))
    assert {(backdrop.colour, backdrop.keep_width, backdrop.reason) for backdrop in found} == {
        (WHITE, False, "")
    }
    assert found[0].length_pt == pytest.approx(math.sqrt(5), abs=0.01)


@pytest.mark.parametrize("angle", range(0, 180, 13))
def test_a_casing_keeps_its_width_and_its_road_is_underlaid(angle):
    dx, dy = 60 * math.cos(math.radians(angle)), 60 * math.sin(math.radians(angle))
    ends = (100 - dx, 100 - dy, 100 + dx, 100 + dy)
    casing, road = backdrops(line(*ends, width=0.7), line(*ends, width=0.4, rgb=SAND))
    assert (casing, road) == (verdicts.Backdrop(WHITE, keep_width=True), verdicts.Backdrop(None))


def test_a_line_cut_lengthwise_keeps_its_width():
    box = rectangle((0, 100, 200, 200))
    cut, whole, hidden = backdrops(clipped(box, *(line(20, y, 180, y) for y in (99.95, 120, 80))))
    assert (cut.keep_width, whole.keep_width, hidden.reason) == (True, False, Reason.CLIPPED_AWAY)


def test_an_outline_in_the_colour_of_its_fill_is_a_seam():
    fill = panel((50, 50, 51, 150), GREY)
    assert backdrops(fill, Stroke(fill.path, Solid(GREY), Pen(0.3)))[0].reason == Reason.SEAM
    assert backdrops(fill, Stroke(fill.path, Solid(SAND), Pen(0.3)))[0].reason == ""
    halves = panel((0, 0, 200, 100), GREY), panel((0, 100, 200, 200), GREY)
    assert backdrops(*halves, line(0, 100, 200, 100))[0].reason == Reason.SEAM


def test_the_outline_of_a_tiny_mark_is_a_line_but_not_in_a_mesh():
    def cell(left, top):
        fill = panel((left, top, left + 1, top + 1), GREY)
        return fill, Stroke(fill.path, fill.paint, Pen(0.4))

    assert backdrops(*cell(50, 50))[0].reason == ""
    mesh = backdrops(
        *(item for row in range(6) for column in range(6) for item in cell(50 + column, 50 + row))
    )
    assert all(mesh[6 * row + column].reason for row in range(1, 6) for column in range(1, 6))


def test_a_fill_with_no_area_makes_no_seam():
    tick = line(10, 10, 10, 20)
    assert backdrops(Fill(tick.path, tick.paint), tick) == [verdicts.Backdrop(WHITE)]


@pytest.mark.parametrize(("pitch", "reason"), [(0.25, Reason.DENSE), (0.35, Reason.DENSE), (0.6, "")])
def test_lines_that_touch_form_a_tint(pitch, reason):
    found = backdrops(*(line(20, 50 + n * pitch, 180, 80 + n * pitch) for n in range(12)))
    assert {backdrop.reason for backdrop in found} == {reason}


def test_translucent_lines_may_cross_but_not_coincide():
    found = backdrops(*(line(*ends, alpha=0.4) for ends in [(0, 9, 99, 9), (0, 9, 99, 9), (50, 0, 50, 99)]))
    assert [backdrop.reason for backdrop in found] == ["", Reason.TRANSLUCENT_OVER_LINE, ""]


def test_a_path_that_goes_back_over_itself_is_retraced():
    there_and_back, ring = backdrops(line(10, 10, 90, 40, 10, 10), line(10, 99, 20, 99, 20, 109, closed=True))
    assert (there_and_back.retraced, ring.retraced) == (True, False)


def test_only_a_group_of_lines_gives_up_its_opacity():
    lines = Group((line(0, 10, 99, 10), Group((line(0, 20, 99, 20),), alpha=0.5)), alpha=0.4)
    mixed = Group((panel((0, 150, 50, 190)), line(0, 30, 99, 30)), alpha=0.4)
    found = [(backdrop.fade, backdrop.reason) for backdrop in backdrops(lines, mixed)]
    assert found == [(0.4, ""), (0.2, ""), (1.0, Reason.TRANSLUCENT_GROUP)]


def test_of_the_blend_modes_only_multiply_is_safe():
    multiplied, other = backdrops(
        *(Group((line(0, y, 99, y),), blend=m) for y, m in [(9, "multiply"), (30, "hue")])
    )
    assert (multiplied, other.reason) == (verdicts.Backdrop(None), Reason.BLEND_MODE)


def test_hatching_lies_on_its_tile_or_else_on_what_is_under_its_host():
    hatch = line(0, 2, 4, 2)
    bare, backed = (
        Pattern(items, (0, 0, 4, 4), (4, 4)) for items in [(hatch,), (panel((0, 0, 4, 4), BLACK), hatch)]
    )
    places = [((10, 10, 40, 40), bare), ((110, 10, 140, 40), bare), ((80, 60, 120, 90), bare), (ALL, backed)]
    found = backdrops(panel((100, 0, 200, 200)), *(Fill(rectangle(box), paint) for box, paint in places))
    assert [backdrop.colour for backdrop in found] == [WHITE, SAND, None, BLACK]


def test_a_huge_sheet_still_notices_a_speck():
    speck = panel((9000, 9000, 9000.1, 9000.1), BLACK)
    found = backdrops(speck, line(0, 0, 28000, 28000), line(20000, 0, 28000, 0.5), size=28000)
    assert [backdrop.colour for backdrop in found] == [None, WHITE]


def test_a_translucent_line_over_an_invisible_one_has_nothing_to_show_through():
    _, upper = backdrops(line(9, 9, 99, 9, rgb=(255, 255, 255)), line(9, 9, 99, 9, alpha=0.2))
    assert (upper.reason, upper.colour) == ("", (255, 255, 255))


def test_a_translucent_line_that_half_covers_another_keeps_its_width():
    _, upper = backdrops(line(9, 9, 99, 9, alpha=0.4), line(9, 9.1, 99, 9.1, alpha=0.4))
    assert (upper.reason, upper.keep_width) == ("", True)


def test_hatching_that_a_second_pass_half_covers_keeps_its_width():
    rows = [9 + 0.55 * row + shift for shift in (0, 0.12) for row in range(20)]
    found = backdrops(*(line(9, y, 60, y + 20, width=0.24) for y in rows))
    assert [backdrop.keep_width for backdrop in found] == [True] * 20 + [False] * 20


def test_a_rule_between_the_two_sides_of_its_outline_is_not_dense():
    sides = [line(9, y, 99, y, width=0.075) for y in (8.85, 9.15)]
    assert [backdrop.reason for backdrop in backdrops(line(9, 9, 99, 9), *sides)] == ["", "", ""]
