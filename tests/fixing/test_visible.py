"""Which lines count as thin, and the plain strokes of --min-width and --solid."""

import pytest
from pytest import approx

import linefix
from linefix.reasons import Reason
from tests.pdf.making import drawn_by, form, lines_of, make, printed, seen

GRADIENT = (
    '<linearGradient id="g" gradientUnits="userSpaceOnUse" x2="90"><stop stop-color="red"/>'
    '<stop offset="1" stop-color="blue"/></linearGradient>'
)


def svg(body):
    head = '<svg xmlns="http://www.w3.org/2000/svg" width="100pt" height="100pt" viewBox="0 0 100 100">'
    return f"{head}{body}</svg>".encode()


def rule(width, y=50):
    return f"{width} w 10 {y} m 90 {y} l S "


def strokes(data):
    """The width, dashes, colour and opacity of every stroke in a file."""
    lines = linefix.fix(data, form="strokes", thin="6pt", min_width=0).lines
    return [(round(line.before.width_pt, 3), line.before.dash_pt, line.before.colour) for line in lines]


@pytest.mark.parametrize(
    ("grey", "width", "thin", "count"),
    [
        (0.92, 1.07, None, 1),
        (0.69, 0.8, None, 1),
        (0.92, 1.6, None, 0),
        (0.2, 1.07, None, 0),
        (0, 1, None, 0),
        (1, 1, None, 0),
        (0.92, 1.07, "0.75pt", 0),
        (0.2, 2, "2pt", 1),
    ],
)
def test_a_wider_line_counts_if_it_is_pale_or_thin_says_so(grey, width, thin, count):
    report = linefix.fix(make(f"{grey} G {rule(width)}"), form="strokes", thin=thin)
    assert (len(report.lines), report.converted) == (count, count)


def test_a_major_grid_line_prints_twice_as_heavy_as_a_minor_one(tmp_path):
    fixed = linefix.fix(make(f"0.92 G {rule(1.06, 70)}{rule(0.53, 30)}"), form="dots").data
    ink = drawn_by("gs", fixed, tmp_path)
    assert ink[:400].sum() / ink[400:].sum() == approx(2, rel=0.05)


def test_a_wide_line_changes_nothing_for_the_fine_ones():
    fine = f"0.8 g 0 0 100 49.1 re f 0.5 G {rule(0.3)}"
    alone, (together, _) = (
        linefix.fix(make(page), form="strokes").lines for page in (fine, fine + rule(1.2, 90))
    )
    assert [together] == list(alone)


def test_a_pale_casing_keeps_its_width_under_a_white_road():
    (casing,) = linefix.fix(make(f"0.7 G {rule(1.4)} 1 G {rule(0.9)}"), form="strokes").lines
    assert casing.after[-1].width_pt == approx(1.4)


@pytest.mark.parametrize("options", [{}, {"form": "dots"}, {"thin": "0.1pt"}, {"device": "ghostscript"}])
def test_the_minimum_width_holds_for_every_line_in_plain_strokes(options):
    page = make(f"0 G {rule(0.5, 80)}{rule(1, 60)} 0.6 G {rule(0, 40)}{rule(3, 20)}")
    report = linefix.fix(page, min_width="2pt", **options)
    assert strokes(report.data) == [(2, (), (0,)), (2, (), (0,)), (2, (), (153,)), (3, (), (153,))]
    assert "3 of 3 thin lines widened" in report.summary()


def test_the_minimum_holds_for_lines_that_could_not_be_converted():
    dense = "".join(f'<path d="M9 {10 + step * 0.15}H90"/>' for step in range(9))
    faded = '<g opacity=".5"><rect width="20" height="20" stroke="none"/><path d="M9 50H90"/></g>'
    rules = '<path stroke="none" d="M9 70H90v.1H9zM9 80H90v.7H9z"/>'
    shaded = '<path d="M9 90H90" stroke="url(#g)"/>'
    page = svg(f'{GRADIENT}<g stroke="#999" stroke-width=".1">{dense}{faded}{rules}{shaded}</g>')
    fixed = linefix.fix(page, min_width="0.5pt").data
    assert [width for width, _, _ in strokes(fixed)] == [0.5] * 11 + [0.7, 0.5]
    assert b"opacity:1" not in fixed
    assert b'stroke="url(#g)" style="stroke-width:0.5"' in fixed


def test_widening_leaves_a_translucent_group_as_translucent_as_it_was(tmp_path):
    def page(width):
        group = form(f"0 0 30 30 re f {rule(width)}", "/Group<</S/Transparency>>/Resources<<>>")
        return make("/A gs /F Do", "/ExtGState<</A<</ca .5/CA .5>>>>/XObject<</F 5 0 R>>", group)

    fixed = linefix.fix(page(0.1), min_width="1pt").data
    assert abs(seen(fixed, tmp_path) - seen(page(1), tmp_path)).max() <= 1


def test_the_summary_tells_a_cutter_how_to_keep_its_hairlines():
    page = svg(
        '<path d="M9 9H90" stroke="red" stroke-width=".003"/>'
        '<path d="M9 50H90" stroke="#aaa" stroke-width=".3"/>'
    )
    report = linefix.fix(page)
    assert "1 of 2 thin lines converted, 1 widened (--min-width 0" in report.summary()
    assert ([line.widened for line in report.lines], report.widened) == ([True, False], 1)
    assert "widened" not in linefix.fix(page, min_width=0).summary()


@pytest.mark.parametrize(
    ("paint", "inks", "wanted"),
    [
        ("0.8 G", "cmyk", (0,)),
        ("0.8 0.8 1 RG", "cmyk", (0, 0, 255)),
        ("1 1 0 RG", "k", (0, 0, 0)),
        ("0.2 0.1 0 0 K", "cmyk", (255, 128, 0, 0)),
        ("0.2 0.1 0 0 K", "k", (0,)),
        ("0.2 g 0 0 100 100 re f 0.6 G", "k", (255,)),
    ],
)
def test_solid_gives_one_stroke_at_full_strength(paint, inks, wanted):
    fixed = linefix.fix(make(f"{paint} {rule(0.3)}"), solid=True, inks=inks).data
    ((width, dashes, colour),) = strokes(fixed)
    assert (width, dashes, colour) == (0.3, (), approx(wanted, abs=0.6))


def test_solid_removes_translucency_and_keeps_dashes():
    page = svg(
        '<g opacity=".3"><path d="M9 9H90" stroke="#888" stroke-width=".3" stroke-dasharray="4 2"/></g>'
    )
    (line,) = linefix.check(linefix.fix(page, solid=True).data, min_width="6pt").findings[0].lines
    assert (line.before.colour, line.before.dash_pt) == ((0, 0, 0), approx((4, 2)))
    assert printed(page, solid=True).sum() == approx(0.3 * 55 * (600 / 72) ** 2, rel=0.25)


def test_print_honours_a_minimum_above_thin():
    assert printed(make(rule(1)), min_width="2.4pt")[0, :, 400].sum() == approx(20, abs=1)


@pytest.mark.parametrize("options", [{"form": "strokes"}, {"form": "dots"}, {}])
def test_for_black_ink_solid_k_prints_as_solid_as_grey_black(tmp_path, options):
    report = linefix.fix(make(f"0 0 0 1 K {rule(0.24)}"), inks="k", **options)
    assert report.lines[0].after[0].colour == (0, 0, 0, 255)
    assert (drawn_by("gs", report.data, tmp_path) == drawn_by("gs", make(rule(0.24)), tmp_path)).all()
    assert linefix.fix(make(f"0 0 0 1 K {rule(0.24)}"), **options).reasons() == {Reason.SOLID: 1}


def test_for_black_ink_a_tint_of_inks_is_converted_in_grey():
    fixed = linefix.fix(make(f"0 0 0 0.4 K {rule(0.3)}"), inks="k", form="strokes").data
    ((line, origin),) = lines_of(fixed)
    assert (origin.space, origin.colour, line.width_pt) == ("grey", (0,), approx(0.12))
