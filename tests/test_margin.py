"""--margin keeps the edges of the paper clear, in every command and format."""

import io
import json

import numpy as np
import pikepdf
import pytest
from PIL import Image

import linefix
from linefix.units import PT_PER_MM, FilledMedium, Medium, PrinterMedium, fit_page, with_margin
from render.geometry import map_box
from tests.drawings import svg

SIDE_PT = 144
FIT = {"paper": "2x2in", "margin": "0.25in"}  # the drawings' own size, so that only the margin moves them


def black_square(kind):
    if kind == "svg":
        return svg('<rect width="144" height="144"/>', SIDE_PT, SIDE_PT)
    if kind == "json":
        fill = {"type": "fill", "path": "M0 0H144V144H0Z", "colour": "#000000"}
        page = {"width": SIDE_PT, "height": SIDE_PT, "items": [fill]}
        return json.dumps({"format": "linefix-display-list", "version": 1, "pages": [page]}).encode()
    data = io.BytesIO()
    if kind == "png":
        Image.new("L", (200, 200)).save(data, "PNG", dpi=(100, 100))
        return data.getvalue()
    with pikepdf.new() as pdf:
        pdf.add_blank_page(page_size=(SIDE_PT, SIDE_PT)).Contents = pdf.make_stream(b"0 0 144 144 re f")
        pdf.save(data)
    return data.getvalue()


@pytest.mark.parametrize("command", ["render", "print", "fix"])
@pytest.mark.parametrize("kind", ["svg", "pdf", "json", "png"])
def test_the_drawing_fills_the_paper_inside_the_margin(kind, command):
    source = black_square(kind)
    if command == "print":
        png = linefix.print(source, format="png", dpi=72, jobs=1, **FIT).data
    elif command == "fix":
        png = linefix.render(
            linefix.fix(source, format="pdf" if kind == "png" else None, **FIT).data, dpi=72
        ).data
    else:
        png = linefix.render(source, dpi=72, **FIT).data
    ink = np.asarray(Image.open(io.BytesIO(png)).convert("L")) < 128
    assert ink.shape == (144, 144)
    assert ink[19:125, 19:125].all()
    assert ink.sum() == ink[17:127, 17:127].sum()


def test_check_and_proof_judge_widths_after_the_margin():
    line = svg('<path d="M9 72H135" stroke="#ccc" stroke-width="0.4"/>', SIDE_PT, SIDE_PT)
    assert linefix.check(line, **FIT).findings[0].style.width_pt == 0.3
    assert linefix.proof(line, dpi=150, jobs=1, **FIT).lines[0].before.width_pt == pytest.approx(0.3)


@pytest.mark.parametrize("kind", [Medium, FilledMedium, PrinterMedium])
def test_a_fed_sheet_keeps_its_margin(kind):
    _, _, matrix = fit_page("page", 200, 100, with_margin(kind(100, 200), 10))
    assert map_box(matrix, (0, 0, 200, 100)) == pytest.approx((10, 20, 90, 180))


def test_a_printers_wider_margin_wins():
    medium = PrinterMedium(100, 100)
    medium.unprintable_pt = (20, 0, 0, 0)
    _, _, matrix = fit_page("page", 100, 100, with_margin(medium, 2 * PT_PER_MM))
    assert map_box(matrix, (0, 0, 100, 100))[::2] == pytest.approx((20, 100 - 2 * PT_PER_MM))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"margin": "5mm"}, "--paper"),
        ({"paper": "A6", "margin": "6cm"}, "no room"),
        ({"paper": "A6", "margin": -1}, "length"),
    ],
)
def test_a_margin_that_cannot_hold_is_refused(options, message):
    with pytest.raises(linefix.SettingError, match=message):
        linefix.render(black_square("svg"), **options)
