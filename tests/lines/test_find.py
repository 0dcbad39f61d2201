"""What counts as a thin line."""

import pytest

from linefix.lines.find import find_lines
from linefix.reasons import Reason
from render.displaylist import Fill, Page, Pen, Solid, Stroke
from render.geometry import joined, polyline, rectangle

GREY = Solid((128, 128, 128))


def found(*items, **page):
    return find_lines(Page(200, 200, items, **page), 0.75)


def test_width_is_judged_on_paper():
    level, upright = polyline((0, 5, 9, 5)), polyline((5, 0, 5, 9))
    squashed = (10, 0, 0, 0.1, 0, 0)
    (line,) = found(Stroke(level, GREY, Pen(2), squashed), Stroke(upright, GREY, Pen(2), squashed))
    assert (line.width_pt, line.length_scale, line.angle_deg) == pytest.approx((0.2, 10, 0))


def test_lines_off_the_page_or_clear_are_not_listed():
    assert not found(
        Stroke(polyline((300, 0, 400, 0)), GREY, Pen(0.1)),
        Stroke(polyline((0, 9, 9, 9)), GREY, Pen(0.1), alpha=0),
    )


def test_a_thin_quadrilateral_is_a_line_along_its_middle():
    (line,) = found(Fill(polyline((0, 0, 30, 40, 29.6, 40.3, -0.4, 0.3), closed=True), GREY))
    assert line.width_pt == pytest.approx(0.5)
    assert list(line.path.points) == pytest.approx([-0.2, 0.15, 29.8, 40.15])


@pytest.mark.parametrize(
    "path",
    [
        rectangle((0, 0, 50, 0.8)),
        rectangle((0, 0, 1.5, 0.5)),
        polyline((0, 0, 50, 0, 50, 0.7, 0, 0.1), closed=True),
        polyline((0, 0, 50, 0.5, 50, 0, 0, 0.5), closed=True),
        joined([rectangle((0, 0, 50, 0.3)), rectangle((0, 9, 50, 19))]),
    ],
    ids=["wide", "stubby", "wedge", "bow tie", "with a block"],
)
def test_other_fills_are_not_lines(path):
    assert not found(Fill(path, GREY))


def test_a_flat_rectangle_is_a_hairline_only_where_the_format_draws_it():
    flat = Fill(rectangle((0, 9, 50, 9)), GREY)
    assert not found(flat)
    assert [line.width_pt for line in found(flat, flat_fills_show=True)] == [0]


def bars(lefts, width=0.5):
    return [Fill(rectangle((10 + left, 10, 10 + left + width, 40)), GREY) for left in lefts]


def test_bar_codes_are_spared_but_rulers_and_logarithmic_ticks_are_not():
    code = bars([0, 1, 3, 4, 6.5, 7.5, 10.5, 12])
    assert {line.obstacle for line in found(*code)} == {Reason.BAR_CODE}
    assert {line.obstacle for line in found(Fill(joined(bar.path for bar in code), GREY))} == {
        Reason.BAR_CODE
    }
    assert {line.obstacle for line in found(*bars(range(12)))} == {""}
    ticks = [
        Stroke(polyline((x, 0, x, 9)), GREY, Pen(0.5)) for x in (10, 19.03, 24.31, 28.06, 30.97, 33.34, 35.35)
    ]
    assert {line.obstacle for line in found(*ticks)} == {""}


def test_the_strips_of_a_flattened_gradient_are_spared():
    assert {line.obstacle for line in found(*bars([n / 2 for n in range(9)]))} == {Reason.FILL_STRIPS}


def test_an_l_among_outlined_letters_is_spared():
    letter = Fill(polyline((5, 9, 6, 5, 7, 9, 8, 5, 9, 9, 8, 10, 7, 8, 6, 10, 5, 10), closed=True), GREY)
    assert [line.obstacle for line in found(letter, Fill(rectangle((10, 4, 10.6, 10)), GREY))] == [
        Reason.GLYPH
    ]
