"""What is not a converted line comes through."""

import codecs
import gzip

import numpy as np
import pytest

from linefix.reasons import Reason
from tests.svg_rewrite.cases import ACROSS, ARROW, CASES, GREY, HALVES, TILE, drawn, find, fixed, style, svg

PROLOG = """<?xml version="1.0" encoding="{}"?>
<!-- Zeichnung für Müller -->
<!DOCTYPE svg [ <!ENTITY grey "#909090"> ]>
"""
KEPT = """
 <metadata><work xmlns="urn:example">Größe</work></metadata>
 <style><![CDATA[ .rule > x { fill: none } ]]></style>
 <!-- the grid -->
 <text x="3" y="9">Maß &amp; Ziel</text>
"""
LINE = (
    '<path id="a" class="rule" ed:lock="1" d="M6 20L66 50"'
    ' stroke="&grey;" stroke-width=".6"><title>A</title></path>'
)


def document(encoding):
    return (
        PROLOG.format(encoding)
        + svg(KEPT + HALVES + LINE, 'xmlns:ed="urn:editor"').decode()
        + "\n<!-- end -->\n"
    )


def test_a_long_file_is_edited_as_a_short_one_is():
    shape = '<rect x="9" y="{}" width="50" height=".4" fill="#999" stroke="#bbb" stroke-width=".1"/>'
    shapes = "".join(shape.format(1 + 3 * n) for n in range(70))
    body = f'<svg xmlns="http://www.w3.org/2000/svg" width="80" height="300">{LINE}{shapes}{{}}</svg>'
    body = body.replace("&grey;", "grey").replace('ed:lock="1"', "")
    batched = fixed(body.format("").encode())
    whole = fixed(body.format('<g id="z"/><use href="#z"/>').encode())  # a definition rules out batches
    assert batched.converted > 70
    assert whole.data.partition(b">")[2].startswith(batched.data.partition(b">")[2].removesuffix(b"</svg>"))


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("label", "codec", "bom"),
    [
        ("UTF-8", "utf-8", b""),
        ("UTF-8", "utf-8", codecs.BOM_UTF8),
        ("UTF-16", "utf-16-be", codecs.BOM_UTF16_BE),
        ("ISO-8859-1", "latin-1", b""),
    ],
)
def test_the_file_is_stored_as_it_was(label, codec, bom, newline):
    report = fixed(bom + document(label).replace("\n", newline).encode(codec))
    assert report.converted == 1
    assert report.data.startswith(bom + PROLOG.format(label).replace("\n", newline).encode(codec))
    assert report.data.endswith("</svg>\n<!-- end -->\n".replace("\n", newline).encode(codec))
    assert KEPT.replace("\n", newline).encode(codec) in report.data
    assert fixed(report.data).data == report.data


def test_the_line_keeps_its_id_attributes_and_children():
    after = fixed(document("UTF-8").encode()).data
    (kept,) = find(after, "//*[@id='a']")
    assert (kept.get("class"), kept.get("{urn:editor}lock"), kept[0].text) == ("rule", "1", "A")
    assert len(find(after, "//s:title")) == 1
    assert style(kept)["stroke"] == "#000000"


def test_svgz_stays_zipped():
    plain = document("UTF-8").encode()
    assert gzip.decompress(fixed(gzip.compress(plain)).data) == fixed(plain).data


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_nothing_to_convert_gives_the_same_bytes(pack):
    data = pack(svg(f"<path   {ACROSS}\n stroke='black' stroke-width='.5'></path >"))
    assert fixed(data).data == data


def test_important_is_written_only_where_a_sheet_uses_it():
    assert b"important" not in fixed(svg(CASES["id selector"][0])).data


def test_path_length_stays_on_the_shape_and_off_the_dashes():
    body = f'<path id="a" d="M6 20H66" {GREY} pathLength="6" stroke-dasharray="1 1"/>'
    kept, new = find(fixed(svg(body)).data, "//s:path")
    assert (kept.get("pathLength"), style(kept)["stroke"], new.get("pathLength")) == ("6", "none", None)
    assert sum(map(float, style(new)["stroke-dasharray"].split(","))) == pytest.approx(20, abs=0.01)


def test_a_non_scaling_stroke_is_written_in_screen_pixels():
    body = (
        '<path d="M1 2L6 5" transform="scale(9)" stroke="#808080"'
        ' stroke-width=".4" vector-effect="non-scaling-stroke"/>'
    )
    (path,) = find(fixed(svg(body), method="width").data, "//s:path")
    grey = int(style(path)["stroke"][1:3], 16)
    assert grey < 30
    assert float(style(path)["stroke-width"]) * (255 - grey) == pytest.approx(0.4 * 127, rel=0.01)


def test_markers_stay_on_the_shape_with_the_stroke_that_sizes_them():
    after = fixed(svg(f'{ARROW}<path id="a" {ACROSS} {GREY} marker-end="url(#m)"/>')).data
    assert not {"stroke", "stroke-width", "marker-end"} & style(find(after, "//*[@id='a']")[0]).keys()


def test_placings_that_agree_share_one_copy():
    uses = "".join(f'<use xlink:href="#a" y="{y}"/>' for y in range(0, 60, 5))
    after = fixed(svg(f'<defs><path id="a" d="M3 4H60" {GREY}/></defs>{uses}')).data
    assert [path.get("style") is None for path in find(after, "//s:path")] == [True, False]


def test_a_clone_of_a_drawn_group_stays_its_clone():
    after = fixed(svg(f'<g id="a"><path d="M3 4H60" {GREY}/></g><use href="#a" y="9"/>'))
    assert (after.converted, find(after.data, "//s:use/@href")) == (2, ["#a"])


def test_new_ids_avoid_those_in_use():
    after = fixed(svg(f'<g id="linefix-1"/>{CASES["use at two scales"][0]}')).data
    ids = find(after, "//@id")
    assert len(ids) == len(set(ids)) == 4


def test_whole_dash_periods_fit_a_tile():
    body = f'<pattern id="p" {TILE}><path d="M-1 2H5" stroke="#ddd" stroke-width=".3"/></pattern>'
    after = fixed(svg(f'{body}<rect width="60" height="60" fill="url(#p)"/>')).data
    dashes = style(find(after, "//s:pattern[2]/s:path")[0])["stroke-dasharray"]
    periods = 3.84 / sum(map(float, dashes.split(",")))
    assert periods == pytest.approx(round(periods), abs=1e-3)


BOX_CLIP = '<clipPath id="c" clipPathUnits="objectBoundingBox"><rect width=".5" height="1"/></clipPath>'
MASK = '<mask id="k"><rect width="72" height="72" fill="#888"/></mask>'


@pytest.mark.parametrize(
    ("body", "form", "reason"),
    [
        (
            f'<path {ACROSS} {GREY}><set attributeName="stroke" to="red"/></path>',
            "strokes",
            Reason.ANIMATED,
        ),
        (f'{BOX_CLIP}<g clip-path="url(#c)"><path {ACROSS} {GREY}/></g>', "dots", Reason.BOUNDING_BOX),
        (f'{MASK}{HALVES}<path {ACROSS} {GREY} mask="url(#k)"/>', "strokes", Reason.COMPOSITED),
        ('<path d="M0 9H900000" stroke="#eee" stroke-width=".2"/>', "strokes", Reason.TOO_LONG),
    ],
)
def test_what_svg_cannot_express_is_left_with_its_reason(body, form, reason):
    report = fixed(svg(body), form=form)
    assert (report.reasons(), report.data) == ({reason: 1}, svg(body))


@pytest.mark.parametrize("form", ["strokes", "dots"])
def test_paper_gives_the_sheet_with_the_drawing_centred_and_clipped(form):
    body = f'<rect x="-99" width="300" height="50%" fill="#08c"/><path d="M6 60H66" {GREY}/>'
    report = fixed(svg(body), paper="36x72pt", form=form)
    assert report.lines[0].before.width_pt == pytest.approx(0.3)
    sheet = np.asarray(drawn(report.data)).astype(int)
    assert sheet.shape == (600, 300, 3)
    rows = np.flatnonzero(sheet[:, 2, 0] < 128)
    assert (rows[0], rows[-1]) == (150, 299)
    assert (255 - sheet[390:410, :, 0]).sum() / 255 == pytest.approx(250 * 2.5 * 111 / 255, rel=0.03)
    assert fixed(report.data, paper="36x72pt", form=form).data == report.data


def test_paper_is_applied_with_nothing_to_convert():
    (root,) = find(fixed(svg(HALVES), paper="letter").data, "/*")
    assert (root.get("width"), root.get("height")) == ("612pt", "792pt")
