"""The portable form: what it prints as, and that the original lines can be had back."""

import io
import subprocess

import numpy as np
import pikepdf
import pypdfium2
import pytest
from PIL import Image

import linefix
from benchmarks import line_judge, route_judge, viewers
from linefix.formats.document import Purpose
from linefix.lines.find import find_lines
from tests.pdf.making import (
    GREY_LINE,
    SPOT,
    content_of,
    drawn_by,
    form,
    make,
    opened,
    parsed,
    printed,
    saved,
    seen,
)
from tests.pdf.test_rewriter import PAGES
from tests.support import tool

PX_PER_PT = 600 / 72
PROGRAMS = ["gs", "pdftoppm", "mutool"]
FONT = "/Font<</T<</Type/Font/Subtype/Type1/BaseFont/Helvetica-Bold>>>>"


def placed(data, scale=1.0, shift_px=0.0):
    with parsed(data) as pdf:
        shift = shift_px / PX_PER_PT
        pdf.pages[0].contents_add(f"{scale} 0 0 {scale} {shift} {shift} cm ".encode(), prepend=True)
        return saved(pdf)


def in_colour(data, dpi=600, flags=0):
    """PDFium's picture, as (rows, columns, 3)."""
    with pypdfium2.PdfDocument(data) as document:
        page = document[0]
        columns, rows = (round(side * dpi / 72) for side in page.get_size())
        bitmap = pypdfium2.PdfBitmap.new_native(columns, rows, pypdfium2.raw.FPDFBitmap_BGR)
        bitmap.fill_rect((255, 255, 255, 255), 0, 0, columns, rows)
        pypdfium2.raw.FPDF_RenderPageBitmap(
            bitmap, page, 0, 0, columns, rows, 0, flags | pypdfium2.raw.FPDF_ANNOT
        )
        return bitmap.to_numpy()[..., ::-1].copy()


def grid(style, background=""):
    """Ten level lines of 60 pt on a page of an inch."""
    lines = " ".join(f"6 {6 + 6.37 * row} m 66 {6 + 6.37 * row} l S" for row in range(10))
    return make(f"{background} {style} {lines}", size=(72, 72))


@pytest.mark.parametrize(
    ("options", "method"),
    [
        ({}, "portable"),
        ({"dpi": 1200}, "portable"),
        ({"device": "ghostscript", "form": "portable"}, "portable"),
        ({"device": "ghostscript"}, "auto"),
        ({"method": "dash"}, "dash"),
        ({"form": "strokes"}, "auto"),
    ],
)
def test_it_is_the_default_unless_the_route_or_a_method_is_named(options, method):
    (line,) = linefix.fix(make(GREY_LINE), **options).lines
    assert line.method == method


def test_the_report_gives_a_stroke_of_the_same_ink():
    (line,) = linefix.fix(make(".8 G .5 w 10 20 m 90 35 l S")).lines
    assert [(style.colour, round(style.width_pt, 3)) for style in line.after] == [((0,), 0.1)]


@pytest.mark.parametrize("program", PROGRAMS)
@pytest.mark.parametrize(
    ("scale", "shift_px", "dpi"), [(1, 0, 600), (1, 0.7, 600), (0.94, 0, 600), (0.97, 0, 1200), (1, 0, 300)]
)
def test_lines_keep_their_ink_on_any_route(program, scale, shift_px, dpi, tmp_path):
    # At 0.3 pt and 20%, a dot falls on every other pixel: all or none of them could be sampled at 300 dpi.
    fixed = linefix.fix(grid(".8 G .3 w")).data
    ink = drawn_by(program, placed(fixed, scale, shift_px), tmp_path, dpi)
    due = 0.2 * 0.3 * 60 * (scale * dpi / 72) ** 2
    rows = [round((72 - scale * (6 + 6.37 * row)) * dpi / 72) for row in range(10)]
    weights = np.array([ink[row - 8 : row + 8].sum() for row in rows]) / due
    assert weights.mean() == pytest.approx(1, abs=0.2)
    assert weights.min() > 0.3


@pytest.mark.parametrize("shift_px", [0.2, 0.35, 0.6, 0.9])
def test_a_shift_leaves_every_dot_whole_where_images_are_smoothed(shift_px):
    fixed = linefix.fix(grid(".8 G .3 w")).data
    still, moved = (in_colour(data) for data in (fixed, placed(fixed, 1, shift_px)))
    assert set(np.unique(moved)) == {0, 255}
    assert (moved == 0).sum() == (still == 0).sum()


def test_ghostscript_gets_every_dot_of_a_page_that_is_not_a_whole_number_of_pixels(tmp_path):
    fixed = linefix.fix(make(".8 G .3 w 10 10 m 60 60 l S", size=(72, 72.04))).data
    assert drawn_by("gs", fixed, tmp_path).sum() == drawn_by("pdftoppm", fixed, tmp_path).sum() > 0


def test_the_chart_prints_well_when_it_is_fitted_to_the_page(tmp_path):
    tool("gs")
    chart, fixed, fitted = (tmp_path / name for name in ("chart.pdf", "fixed.pdf", "fitted.pdf"))
    chart.write_bytes(line_judge.as_pdf(*line_judge.chart(3)))
    linefix.fix(chart, fixed, verify=False)
    route_judge.place(fixed, fitted, 568 / 600, 0.0)
    judged = line_judge.judge(3, route_judge.ROUTES["gs grey"](fitted, 600))
    figures = line_judge.summary([verdict for _, verdict in judged])
    assert (figures["vanished"], figures["good"] > 0.4, figures["weight_error"] < 0.08) == (0, True, True)
    for viewer, command in viewers.COMMANDS.items():
        if command:
            tool(command.split()[0])
        assert 0.8 < viewers.ink_ratios(3, viewers.shown(viewer, fixed)).mean() < 1.25


@pytest.mark.parametrize("view_layer", [False, True])
@pytest.mark.parametrize("name", PAGES)
def test_a_page_keeps_its_look_and_its_original_lines(name, view_layer, tmp_path):
    page, options = PAGES[name], {"min_width": 0, "view_layer": view_layer, "verify": False}
    fixed = linefix.fix(page, **options)
    assert fixed.converted
    in_print = in_colour(fixed.data, flags=pypdfium2.raw.FPDF_PRINTING)
    assert (in_print != in_colour(page)).any()
    assert np.abs(seen(fixed.data, tmp_path) - seen(page, tmp_path)).max() < (16 if "cmyk" in name else 8)
    again = linefix.fix(fixed.data, **options)
    assert (again.data, again.reasons()["already converted"]) == (fixed.data, fixed.converted)
    before, after = (
        np.asarray(Image.open(io.BytesIO(linefix.render(data).data))) for data in (page, fixed.data)
    )
    assert np.abs(before.astype(int) - after).max() <= 2


@pytest.mark.parametrize("name", ["fill and stroke", "pending clip", "form twice", "pattern", "annotation"])
def test_print_and_a_later_fix_start_from_the_original_lines(name, tmp_path):
    fixed = linefix.fix(PAGES[name]).data
    assert np.array_equal(printed(fixed), printed(PAGES[name]))
    direct, later = (linefix.fix(data, device="ghostscript") for data in (PAGES[name], fixed))
    assert [line.after for line in later.lines] == [line.after for line in direct.lines]
    assert np.array_equal(drawn_by("gs", later.data, tmp_path), drawn_by("gs", direct.data, tmp_path))
    assert b"ImageMask" not in later.data


def test_a_page_that_was_put_into_a_form_is_still_restored():
    with parsed(linefix.fix(make(GREY_LINE)).data) as pdf:
        name = (sheet := pdf.add_blank_page(page_size=(100, 100))).add_resource(
            pdf.pages[0].as_form_xobject(), pikepdf.Name.XObject
        )
        sheet.Contents = pdf.make_stream(f"1.5 0 0 1.5 0 0 cm {name} Do".encode())
        del pdf.pages[0]
        (line,) = linefix.fix(saved(pdf)).lines
    assert (line.converted, line.before.width_pt) == (True, pytest.approx(0.45))


def test_fixing_one_page_again_leaves_the_others_fixed():
    with parsed(make(GREY_LINE)) as pdf:
        pdf.pages.append(pdf.pages[0])
        fixed = linefix.fix(saved(pdf)).data
    with parsed(linefix.fix(fixed, pages="2", form="strokes").data) as pdf:
        assert [b"/LinefixPrint" in page.Contents.read_bytes() for page in pdf.pages] == [True, False]


def test_settings_that_convert_nothing_take_the_old_dots_out():
    assert b"/LinefixPrint" not in content_of(
        linefix.fix(linefix.fix(make(GREY_LINE)).data, thin="0.2pt").data
    )


def test_the_document_tells_converted_lines_from_those_that_were_left():
    with opened(linefix.fix(make(f"{GREY_LINE} 0 G 10 60 m 90 60 l S")).data) as document:
        lines = find_lines(document.page(0, Purpose.CHECK), 0.75)
        assert (document.is_portable(0), [document.was_converted(line) for line in lines]) == (
            True,
            [True, False],
        )


@pytest.mark.parametrize(
    "between",
    [
        "1 g 20 40 60 20 re f",
        "BT/T 300 Tf -20 -20 Td(I)Tj ET",
        "/F Do",
    ],
)
def test_a_later_line_is_not_moved_under_what_was_painted_before_it(between):
    text = form("BT/T 300 Tf -20 -20 Td(I)Tj ET", f"/Resources<<{FONT}>>")
    content = f".5 G .5 w 10 10 m 90 10 l S 1 g {between} 25 50 m 35 50 l S"
    fixed = linefix.fix(make(content, f"{FONT}/XObject<</F 5 0 R>>", text), verify=False)
    band = in_colour(fixed.data)[408:425, 215:285, 0]
    assert (fixed.converted, (band == 0).sum() / 70) == (2, pytest.approx(2, abs=0.2))


def test_lines_in_one_state_share_their_masks():
    assert content_of(linefix.fix(grid(".8 G .3 w")).data).count(b" Do") == 1


def test_a_line_that_is_drawn_twice_gets_its_ink_once():
    once, twice = "10 20.3 m 90 20.3 l", "10 20.3 m 90 20.3 l 10 20.3 l"
    dots = [(in_colour(linefix.fix(make(f".8 G .4 w {path} S")).data) == 0).sum() for path in (once, twice)]
    assert dots[1] == pytest.approx(dots[0], rel=0.1)


@pytest.mark.parametrize(
    ("style", "background", "colour", "under"),
    [
        (".2 .5 .8 RG", "", (51, 128, 204), (255, 255, 255)),
        (".3 G", "0 g 0 0 72 72 re f", (77, 77, 77), (0, 0, 0)),
        (".4 .9 .2 RG", ".8 .6 .6 rg 0 0 72 72 re f", (102, 230, 51), (204, 153, 153)),
    ],
)
def test_each_channel_keeps_its_ink_in_dots_that_no_screen_breaks(style, background, colour, under):
    picture = in_colour(linefix.fix(grid(f"{style} .4 w", background), verify=False).data).astype(int)
    for channel in range(3):
        assert set(np.unique(picture[..., channel])) <= {0, under[channel], 255}
    area_px = 10 * 60 * 0.4 * PX_PER_PT**2
    assert (picture - under).sum(axis=(0, 1)) / area_px == pytest.approx(np.subtract(colour, under), abs=4)


def test_an_orange_line_holds_together_on_a_black_only_printer(tmp_path):
    lines = " ".join(f"{5 + 4.07 * step} 10 m {45 + 4.07 * step} 50 l S" for step in range(12))
    ink = drawn_by("gs", linefix.fix(make(f"1 .5 0 RG .5 w {lines}")).data, tmp_path)
    rows, columns = np.nonzero(ink)
    which = np.rint(((columns + rows) / PX_PER_PT - 95) / 4.07)
    assert max(np.diff(np.unique(rows[which == step])).max() for step in range(12)) <= 6


def test_a_spot_colour_stays_in_its_space():
    fixed = linefix.fix(make("/S CS .4 SCN .5 w 10 10 m 90 40 l S", f"/ColorSpace<</S{SPOT}>>"))
    with parsed(fixed.data) as pdf:
        operators = [(str(word), list(values)) for values, word in pikepdf.parse_content_stream(pdf.pages[0])]
    assert [values for word, values in operators if word in ("scn", "g", "rg", "k")] == [[1]]


@pytest.mark.parametrize("min_dot", [2, 4])
def test_no_dot_is_smaller_than_the_engine_prints(min_dot):
    data = make(".85 G .3 w 10 10 m 90 30 l S 10 50 m 90 50 l S 50 60 m 50 95 l S", size=(108, 108))
    ink = in_colour(linefix.fix(data, min_dot=min_dot, min_width=0).data)[..., 0] == 0
    assert np.array_equal(line_judge.without_small_dots(ink, min_dot), ink)
    assert ink.sum() == pytest.approx(0.15 * 0.3 * (82.46 + 80 + 35) * PX_PER_PT**2, rel=0.05)


def test_a_view_layer_shows_the_original_and_prints_the_dots(tmp_path):
    page = make(GREY_LINE, size=(108, 108))
    plain, layered = (linefix.fix(page, view_layer=wanted).data for wanted in (False, True))
    assert np.array_equal(in_colour(layered), in_colour(page))
    assert np.array_equal(in_colour(layered, flags=pypdfium2.raw.FPDF_PRINTING), in_colour(plain))
    for program in ("gs", "pdftoppm"):
        assert np.array_equal(drawn_by(program, layered, tmp_path), drawn_by(program, plain, tmp_path))
    with parsed(linefix.fix(layered, view_layer=True, dpi=300).data) as pdf:
        assert len(pdf.Root.OCProperties.OCGs) == 2


def test_a_standard_that_forbids_layers_gets_none():
    page = make(GREY_LINE, catalog="/OutputIntents[<</S/GTS_PDFX>>]").replace(b"1.6", b"1.3", 1)
    fixed = linefix.fix(page, view_layer=True)
    assert (fixed.converted, b"OCProperties" in fixed.data) == (1, False)
    assert "rules out a view layer" in fixed.warnings[0]


def test_the_text_is_kept(tmp_path):
    linefix.fix(make(f"{GREY_LINE} BT/T 9 Tf 9 9 Td(Plan)Tj ET", FONT), tmp_path / "out.pdf", view_layer=True)
    text = subprocess.run([tool("pdftotext"), tmp_path / "out.pdf", "-"], check=True, capture_output=True)
    assert text.stdout.split() == [b"Plan"]


@pytest.mark.parametrize(
    ("style", "inks", "advised"),
    [("1 1 0 RG 0 w", "cmyk", True), ("1 1 0 RG 0 w", "k", False), (".5 G .3 w", "cmyk", False)],
)
def test_the_summary_says_when_coloured_lines_need_black(style, inks, advised):
    assert ("--inks k" in linefix.fix(grid(style), inks=inks).summary()) == advised


def test_lines_of_many_kilometres_are_refused():
    lines = " ".join(f"0 {row} m 7000 {row} l S" for row in range(2, 4000, 2))
    with pytest.raises(linefix.LinefixError, match="--form strokes"):
        linefix.fix(make(f".5 G .3 w {lines}", size=(7000, 4000)), verify=False)


def test_a_line_of_dark_inks_is_left():
    assert linefix.fix(make(".6 .5 .5 .8 K .5 w 10 10 m 90 40 l S")).reasons() == {
        "dark enough to print whole": 1
    }
