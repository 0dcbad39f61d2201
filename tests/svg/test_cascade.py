"""Which declaration wins. In every case it is the one that says lime."""

import pytest

from tests.svg.reading import leaves, marks, opened, svg

LIME = (0, 255, 0)


@pytest.mark.parametrize(
    ("sheet", "parent", "own"),
    [
        ("", 'fill="lime"', ""),
        ("", 'fill="red"', 'fill="lime"'),
        ("*{fill:lime}", "", 'fill="red"'),
        ("#r{fill:red}", "", 'style="fill:lime"'),
        ("#r{fill:lime} .a.b{fill:red} rect{fill:red}", "", ""),
        (".a{fill:red} .b{fill:lime}", "", ""),
        ("rect{fill:lime!important} #r{fill:red}", "", 'style="fill:red"'),
        ("#r{fill:red!important}", "", 'style="fill:lime ! IMPORTANT"'),
        ("g>rect:first-child{fill:lime} svg>rect{fill:red}", "", ""),
        ("svg [width='1']{fill:lime} rect:hover{fill:red}", "", ""),
        ("@media print{rect{fill:lime}} @media screen{rect{fill:red}}", "", ""),
        ("@media not screen and (color){rect{fill:lime}}", "", ""),
        ("rect{fill:lime} @media (prefers-color-scheme:dark),(max-width:99px){rect{fill:red}}", "", ""),
        ("", 'color="red" fill="currentColor"', 'color="lime"'),
        ("", 'fill="lime"', 'fill="red" style="FILL: Inherit"'),
        (":root{--a:lime;--A:red} rect{fill:var(--a)}", "", ""),
        ("g{--a:var(--b);--b:lime}", "", 'fill="var(--c, var(--a, red))"'),
        ("g{--a:var(--b);--b:var(--a)}", "", 'style="fill:var(--a, lime)"'),
        ("", 'fill="lime"', 'fill="red" style="fill:var(--missing)"'),
        ("", "", "style=\"font-family:'a;b';/* fill:red; */fill:lime;\""),
        ("", "", 'fill="#0f0 icc-color(press, 1, 0, 1, 0)"'),
    ],
)
def test_the_winner(sheet, parent, own):
    (fill,) = marks(
        f'<g {parent}><rect id="r" class="a b" width="1" height="1" {own}/></g><style>{sheet}</style>'
    )
    assert fill.paint.rgb == LIME


def test_like_elements_in_different_places_are_matched_apart():
    dot = '<circle r="1"/>'
    fills = marks(f'<style>.a circle{{fill:lime}}</style>{dot}<g class="a">{dot}</g><g>{dot}</g>')
    assert [fill.paint.rgb for fill in fills] == [(0, 0, 0), LIME, (0, 0, 0)]


def test_a_bad_value_is_named_and_the_one_before_it_stands():
    document = opened(svg('\n<circle r="1" fill="lime" style="fill:limey"/>\n<circle r="1" fill="limey"/>'))
    assert leaves(document.page(0).items)[0].paint.rgb == LIME
    assert document.warnings == [
        "a.svg, line 2: fill: 'limey' is not understood, and is ignored (and 1 more)."
    ]


def test_relative_lengths_are_computed_where_they_are_declared():
    (stroke,) = marks(
        '<g font-size="10" stroke-width=".5em"><path d="M0 0H9" font-size="200%" stroke="red" '
        'stroke-dasharray="1em 10% 3" stroke-dashoffset="-1"/></g>'
    )
    assert stroke.pen.width == 5
    assert stroke.pen.dash == pytest.approx((20, 10, 3, 20, 10, 3))
    assert stroke.pen.dash_phase == pytest.approx(65)


def test_sheets_beside_the_file(tmp_path):
    (tmp_path / "a.css").write_text('@import "b.css"; @import url(a.css); circle{stroke:lime}')
    (tmp_path / "b.css").write_text("circle{fill:lime;stroke:red}", "utf-16")
    document = opened(svg('<circle r="1"/>', prolog='<?xml-stylesheet href="a.css"?>'), tmp_path)
    assert [item.paint.rgb for item in document.page(0).items] == [LIME, LIME]
