import json
import math

import pytest

import linefix
from linefix.convert.converter import Converter
from linefix.formats.document import Origin
from linefix.jobs.fix.plan import plan_page
from linefix.reasons import Reason
from linefix.settings import Settings
from render.displaylist import Fill, Gradient, Group, Pen, Solid, Stroke
from render.geometry import joined, polyline, rectangle
from tests.fixing.marks import BLACK, GREY, SAND, WHITE, line, page, panel
from tests.support import FIXTURES

LEVEL = (20, 100, 180, 100)
PALE = (220, 220, 220)


class Origins:
    """The only part of a document that planning asks for."""

    def __init__(self, **fields):
        self.fields = fields

    def origin(self, line):
        return Origin("line", None, **{"colour": getattr(line.item.paint, "rgb", BLACK)} | self.fields)


def plan(*items, origins=None, **options):
    settings = Settings(**{"inks": "cmyk"} | options)
    return plan_page(origins or Origins(), 0, page(*items), settings, Converter(settings.device))


def reasons(*items, **options):
    return [report.reason for report in plan(*items, **options).reports]


def ink(layer):
    share = sum(layer.dash_pt[::2]) / sum(layer.dash_pt) if layer.dash_pt else 1
    return layer.width_pt * share * layer.alpha * (255 - layer.colour[0])


def test_each_line_has_a_report_and_each_conversion_an_edit():
    ramp = Gradient((0, 0, 200, 0), ((0, BLACK, 1), (1, WHITE, 1)))
    items = line(*LEVEL), line(0, 9, 99, 9, rgb=BLACK), Stroke(polyline((0, 30, 99, 30)), ramp, Pen(0.3))
    found = plan(*items, line(0, 50, 99, 50, width=2))
    assert [report.reason for report in found.reports] == ["", Reason.SOLID, Reason.GRADIENT_OR_PATTERN]
    ((layer,),) = [edit.layers for edit in found.edits]
    assert ink(layer) == pytest.approx(0.3 * 127, rel=0.01)


@pytest.mark.parametrize(
    ("fields", "under", "background"),
    [
        ({"space": "cmyk", "inks": True, "colour": (0, 0, 0, 99)}, WHITE, (0, 0, 0, 0)),
        ({"space": "cmyk", "inks": True, "colour": (0, 0, 0, 99)}, PALE, None),
        ({"space": "grey", "colour": (99,)}, PALE, (220,)),
        ({"space": "grey", "colour": (99,)}, SAND, None),
        ({}, SAND, SAND),
    ],
)
def test_a_background_is_given_in_the_lines_own_space_or_not_at_all(fields, under, background):
    found = plan(panel((0, 0, 200, 200), under), line(*LEVEL), origins=Origins(**fields))
    assert found.reports[0].background == background


def test_a_retraced_path_is_narrowed_but_never_dashed():
    found = plan(line(*LEVEL, *LEVEL[:2], rgb=PALE))
    ((layer,),) = [edit.layers for edit in found.edits]
    assert (layer.dash_pt, found.reports[0].method) == ((), "width")
    assert reasons(line(*LEVEL, *LEVEL[:2], width=0.12, rgb=PALE)) == [Reason.SELF_OVERLAP]


def test_a_path_that_winds_tighter_than_its_width_is_left():
    def zigzag(pitch):
        return line(*(value for n in range(200) for value in (20 + n * pitch, 50 + n % 2 * 0.7)), width=0.5)

    assert reasons(zigzag(0.12)) != [""] == reasons(zigzag(0.8))


def test_the_rules_of_one_fill_stay_together():
    rules = Fill(
        joined([rectangle((20, 50, 180, 50.3)), rectangle((20, 99.75, 180, 100.25))]), Solid(GREY), alpha=0.5
    )
    assert reasons(line(*LEVEL), rules) == ["", Reason.TRANSLUCENT_OVER_LINE, Reason.TRANSLUCENT_OVER_LINE]


def test_a_translucent_group_is_converted_only_where_the_file_can_drop_its_opacity():
    group = Group((line(*LEVEL, rgb=BLACK),), alpha=0.4)
    assert reasons(group) == [Reason.TRANSLUCENT_GROUP]
    ((layer,),) = [edit.layers for edit in plan(group, origins=Origins(unfades=True)).edits]
    assert (layer.alpha, ink(layer)) == (1, pytest.approx(0.3 * 0.4 * 255, rel=0.01))


def test_dots_hold_the_lines_ink():
    (edit,) = plan(line(*LEVEL), form="dots").edits
    due_px = 160 * 0.3 * (600 / 72) ** 2 * 127 / 255
    assert (edit.dpi, sum(mask.bits.sum() for mask in edit.masks)) == (600, pytest.approx(due_px, rel=0.01))


@pytest.mark.parametrize("colour", [(128, 128, 128), (0, 100, 100)])
def test_a_stub_becomes_dots_that_hold_the_ink_of_its_caps(colour):
    paths = [polyline((x + x / 97, 50 + x / 31, x + x / 97 + 0.8, 50.6 + x / 31)) for x in range(20, 180, 4)]
    edits = plan(*(Stroke(path, Solid(colour), Pen(0.6, "round")) for path in paths), form="dots").edits
    black_px = sum(mask.bits.sum() for edit in edits for mask in edit.masks if not any(mask.colour))
    area_pt = 0.6 * 1.0 + math.pi * 0.3**2
    assert black_px * 0.12**2 == pytest.approx(len(paths) * area_pt * (1 - max(colour) / 255), rel=0.06)


def test_a_tiny_arrow_stays_a_stroke_among_dots():
    barbs = joined(polyline((x, y, 52, 50)) for x, y in ((50, 50), (51.4, 49.5), (51.4, 50.5)))
    (edit,) = plan(Stroke(barbs, Solid(GREY), Pen(0.6, "round")), form="dots").edits
    assert edit.layers and not edit.masks


def test_for_black_alone_a_coloured_line_becomes_black_of_the_same_darkness():
    found = plan(line(*LEVEL, rgb=(0, 255, 0)), inks="k")
    ((layer,),) = [edit.layers for edit in found.edits]
    assert (found.reports[0].before.colour, layer.colour) == ((0, 255, 0), BLACK)
    assert ink(layer) == pytest.approx(0.3 * 255 * (1 - 0.587), rel=0.02)


@pytest.mark.parametrize("form", ["strokes", "dots"])
def test_the_fixture_is_fixed_once_and_for_all(form):
    once = linefix.fix(FIXTURES / "drawing.svg", form=form)
    rows = json.loads(once.to_json())["lines"]
    assert once.converted > len(rows) / 2
    assert all(row["source_line"] for row in rows)
    assert linefix.fix(once.data, form=form).data == once.data


def test_the_rim_of_a_stub_stops_short_of_the_core_that_it_continues():
    stubs = [line(x, 9, x + 1, 9, width=0.4, rgb=(0, 102, 102), cap="round") for x in (9, 10)]
    (first_rim, _), (rim, core) = (edit.layers for edit in plan(*stubs).edits)
    assert (first_rim.cap, first_rim.dash_pt, rim.cap) == ("round", (), "round")
    assert sum(rim.dash_pt) - rim.phase_pt == pytest.approx(0.2)  # the radius of its cap
    assert (core.width_pt, core.cap) == (pytest.approx(0.6 * 0.4), "round")


def test_a_wide_stub_is_a_blot_and_stays():
    assert reasons(line(9, 9, 10, 9, width=1.07, rgb=PALE, cap="round")) == [Reason.TOO_SHORT]
