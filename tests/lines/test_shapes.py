"""Lines that are not strokes or plain rules: outlined strokes, frames, clips and rows of dots."""

import math
import random

import numpy as np
import pytest
import skia
from pytest import approx

import linefix
from linefix.device import Device
from linefix.lines.find import lines_for
from render._flatten import flatten
from render.displaylist import Fill, Solid
from render.geometry import IDENTITY, joined, polyline, rectangle
from tests.fixing.marks import GREY, clipped, line, page, panel
from tests.pdf.making import drawn_by, make, printed, seen, stream

PX_PER_PT = 600 / 72


def found(*items):
    return lines_for(page(*items), Device())


def length(path):
    xy, starts = flatten(path.verbs, path.points, IDENTITY, 0.001)
    return np.delete(np.hypot(*np.diff(xy, axis=0).T), starts[1:-1] - 1).sum()


def outlined(points, width, cap, join):
    """Skia's outline of a stroke, as an SVG file that fills it."""
    paint = skia.Paint(Style=skia.Paint.kStroke_Style, StrokeWidth=width, StrokeCap=cap, StrokeJoin=join)
    outline = skia.Path()
    paint.getFillPath(skia.Path.Polygon(points, False), outline, None, 100)
    data = []
    for verb, at in skia.Simplify(outline):
        word = {verb.kMove_Verb: "M", verb.kLine_Verb: "L", verb.kClose_Verb: "Z"}.get(verb, "Q")
        at = at if word == "M" else () if word == "Z" else at[1:]
        data.append(word + " ".join(f"{each.x():.4f} {each.y():.4f}" for each in at))
    return svg(f'<path fill="#aaa" d="{"".join(data)}"/>')


def svg(body):
    head = '<svg xmlns="http://www.w3.org/2000/svg" width="100pt" height="100pt" viewBox="0 0 100 100">'
    return f"{head}{body}</svg>".encode()


def band(centre, widths):
    """A closed outline with each edge half a width above or below the centre."""
    edges = [
        [(x, y + side * width / 2) for (x, y), width in zip(centre, widths, strict=True)] for side in (1, -1)
    ]
    return polyline([value for point in edges[0] + edges[1][::-1] for value in point], closed=True)


@pytest.mark.parametrize("seed", range(9))
def test_an_outlined_stroke_is_found_with_its_width_and_keeps_its_ink(seed):
    rng = random.Random(seed)
    width, count, wave = rng.uniform(0.15, 0.7), rng.choice([8, 40]), rng.uniform(8, 14)
    points = [(10 + 80 * at / count, 50 + 12 * math.sin(80 * at / count / wave)) for at in range(count + 1)]
    source = outlined(points, width, skia.Paint.Cap(seed % 3), skia.Paint.Join(seed // 3))
    report = linefix.fix(source, form="dots")
    (only,) = report.lines
    assert (only.converted, only.before.width_pt) == (True, approx(width, rel=0.02))
    due_px = sum(map(math.dist, points, points[1:])) * width * (1 - 0xAA / 255) * PX_PER_PT**2
    assert printed(report.data, fix=False).sum() == approx(due_px, rel=0.04)


@pytest.mark.parametrize(
    ("rule", "sweep", "count"), [("evenodd", 0, 1), ("nonzero", 1, 1), ("nonzero", 0, 0)]
)
def test_a_ring_is_a_line_unless_its_hole_is_filled(rule, sweep, count):
    circles = "".join(
        f"M{50 - r} 50a{r} {r} 0 0 {way} {2 * r} 0a{r} {r} 0 0 {way} {-2 * r} 0z"
        for r, way in ((30, 0), (29.6, sweep))
    )
    lines = linefix.fix(svg(f'<path fill="#aaa" fill-rule="{rule}" d="{circles}"/>')).lines
    assert [(each.converted, each.before.width_pt) for each in lines] == [
        (True, approx(0.4, rel=0.03))
    ] * count


def test_a_tapered_slur_and_a_letter_are_not_lines():
    arc = [(20 + 3 * at, 50 - 3 * math.sin(at * math.pi / 20)) for at in range(21)]
    assert len(found(Fill(band(arc, [0.4] * 21), Solid(GREY)))) == 1
    slur = band(arc, [0.1 + 0.6 * math.sin(at * math.pi / 20) for at in range(21)])
    letter = band([(x / 5, y) for x, y in arc], [0.4] * 21)
    assert found(Fill(slur, Solid(GREY)), Fill(letter, Solid(GREY))) == []


def test_a_black_hairline_drawn_as_an_area_is_widened_and_prints_unbroken():
    edges = [[f"{10 + 8 * at} {50 + 3 * math.sin(at) + side:.3f}" for at in range(11)] for side in (0, 0.02)]
    source = make(" l ".join(edges[0] + edges[1][::-1]).replace(" l ", " m ", 1) + " l f")
    assert linefix.check(source).findings
    fixed = linefix.fix(source)
    assert fixed.widened == 1
    assert printed(source)[0, :, 90:740].any(axis=0).mean() > 0.98


def test_the_sides_of_a_frame_are_rules_that_cover_its_area():
    frame = joined([rectangle((10, 10, 110, 60)), rectangle((10.5, 10.25, 109.5, 60))])
    lines = found(Fill(frame, Solid(GREY), even_odd=True))
    assert sorted(each.width_pt for each in lines) == approx([0.25, 0.5])
    assert sum(each.width_pt * length(each.path) for each in lines) == approx(100 * 50 - 99 * 49.75)
    assert found(Fill(frame, Solid(GREY))) == []


def test_a_frame_with_a_thick_side_is_no_line():
    frame = joined([rectangle((10, 10, 110, 60)), rectangle((10.5, 10.5, 109.5, 50))])
    assert found(Fill(frame, Solid(GREY), even_odd=True)) == []


def test_a_thin_clip_makes_a_rule_of_a_fill_that_covers_it():
    slit = rectangle((10, 50, 90, 50.4))
    (rule,) = found(clipped(slit, panel((0, 0, 100, 100), GREY)))
    assert (rule.width_pt, length(rule.path)) == approx((0.4, 80))
    assert found(clipped(slit, panel((0, 0, 60, 100), GREY))) == []


def discs(places, radius=0.3):
    return svg("".join(f'<circle cx="{x}" cy="{y}" r="{radius}" fill="#ccc"/>' for x, y in places))


def test_dots_count_in_even_rows_and_not_in_a_scatter_plot():
    rng = random.Random(0)
    assert linefix.fix(discs((10 + 7 * x, 10 + 7 * y) for x in range(5) for y in range(4))).converted == 20
    assert not linefix.fix(discs((rng.uniform(0, 99), rng.uniform(0, 99)) for _ in range(50))).lines
    assert not linefix.fix(discs(((10 + 7 * x, 10) for x in range(9)), radius=1)).lines


def test_a_segment_of_no_length_is_a_dot_if_it_has_caps():
    (dot,) = found(line(9, 9, 9, 9, cap="round"), line(19, 9, 19, 9))
    assert (dot.is_dot, dot.width_pt) == (True, 0.3)


SQUARES = "".join(f"{10 + 2.03 * at:.2f} 50 0.6 0.6 re " for at in range(40))
DRAWINGS = {
    "frame": ("0.8 g 10 10 80 40 re 10.6 10.6 78.8 38.8 re f*", 0.2 * (3200 - 78.8 * 38.8)),
    "mask": ("0.8 g q 80 0 0 0.6 10 50 cm BI /W 1 /H 1 /IM true /BPC 1 ID \0 EI Q", 0.2 * 48),
    "clip": ("0.8 g 10 50 80 0.6 re W n 0 0 100 100 re f", 0.2 * 48),
    "squares": (f"0.8 g {SQUARES}f", 0.2 * 40 * 0.36),
    "points": (
        "0.8 G 1 J 0.6 w " + "".join(f"{10 + 2 * at} 50 m {10 + 2 * at} 50 l S " for at in range(40)),
        0.2 * 40 * math.pi * 0.09,
    ),
}


@pytest.mark.parametrize("name", DRAWINGS)
def test_each_is_at_risk_and_then_prints_at_its_weight(tmp_path, name):
    source, due_pt2 = make(DRAWINGS[name][0]), DRAWINGS[name][1]
    assert linefix.check(source).findings
    as_dots, as_strokes = (linefix.fix(source, form=form, verify=False) for form in ("dots", "strokes"))
    assert (as_dots.left, as_strokes.left) == (0, 0)
    assert drawn_by("gs", as_dots.data, tmp_path).sum() == approx(due_pt2 * PX_PER_PT**2, rel=0.1)
    assert (255 - seen(as_strokes.data, tmp_path, 2400, 4)).mean() / 255 * 100**2 == approx(due_pt2, rel=0.15)


@pytest.mark.parametrize(("bits", "converted"), [(b"\0", 1), (b"\x50", 0)])
def test_a_stencil_object_is_a_rule_unless_it_has_holes(bits, converted):
    mask = stream(bits, "/Subtype/Image/ImageMask true/Width 4/Height 1")
    source = make("0.8 g 80 0 0 0.24 10 50 cm /M Do", "/XObject<</M 5 0 R>>", mask)
    report = linefix.fix(source, inks="k")
    assert (len(report.lines), report.converted) == (1, converted)
    if converted:
        assert printed(source).sum() == approx(0.2 * 80 * 0.24 * PX_PER_PT**2, rel=0.02)


def test_an_svg_line_of_no_width_gets_a_warning_and_a_filled_shape_does_not():
    lines = '<g stroke="#999" stroke-width="0"><path d="M9 9H90"/><path d="M9 19H90"/></g>'
    (warning,) = linefix.check(svg(lines)).warnings
    assert "stroke-width 0 is invisible" in warning
    assert not linefix.check(svg('<rect width="9" height="9" stroke="red" stroke-width="0"/>')).warnings
