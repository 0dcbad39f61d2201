import io
import zlib

import numpy as np
import pytest
from pikepdf import Stream
from PIL import Image, ImageDraw

import linefix
from halftone.kinds import Kind
from linefix.lines.find import find_lines
from linefix.lines.records import ExtractedLine
from render._flatten import flatten
from render.geometry import scaling
from tests.pdf.making import GREY_LINE, SPOT, form, levels, make, opened, parsed, printed, saved, stream, tile

FONT = "/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>"
PIXEL = "BI/W 1/H 1/BPC 8/CS/G ID \x80 EI"
TO_CMYK = "/DeviceCMYK<</FunctionType 2/Domain[0 1]/N 1/C0[0 0 0 0]/C1[0 0 0 1]>>"


def distances(points, columns, rows):
    """From each pixel's centre to a polyline."""
    centres = (np.arange(columns) + 0.5)[None] + 1j * (np.arange(rows) + 0.5)[:, None]
    places, nearest = points[:, 0] + 1j * points[:, 1], np.full((rows, columns), np.inf)
    for start, chord in zip(places, np.diff(places), strict=False):
        along = (((centres - start) * chord.conjugate()).real / abs(chord) ** 2).clip(0, 1)
        nearest = np.minimum(nearest, abs(centres - start - along * chord))
    return nearest


@pytest.mark.parametrize("grey", [True, False])
@pytest.mark.parametrize("width_px", [2, 3.3, 7])
@pytest.mark.parametrize(
    "path", ["2 3 m 28 3.4 l 5 27 l", "3 3 m 40 5 -10 30 27 27 c", "9 9 m 9.3 9.1 l 9.1 9.2 l 20 9 l"]
)
def test_a_probe_covers_its_line_and_nothing_else_differs(path, width_px, grey):
    with opened(make(f".9 g 0 0 15 30 re f .4 G .2 w {path} S", size=(30.05, 30.05))) as document:
        page = document.page(0)
        (line,) = find_lines(page, 0.75)
        course = line.path.transformed(line.matrix)
        renderer = document.band_renderer(
            0, page, 600, [ExtractedLine(line, course, width_px * 0.12)], grey=grey
        )
        under, probed = (
            np.atleast_3d(draw(0, 250))[..., 0] for draw in (renderer.background, renderer.with_probes)
        )
    away = distances(flatten(course.verbs, course.points, scaling(600 / 72), 0.02)[0], 250, 250)
    assert set(np.unique(under)) == {230, 255}
    assert (probed[away <= width_px / 2 - 0.3] == 102).all()
    assert np.array_equal(probed[away > width_px / 2 + 1], under[away > width_px / 2 + 1])


def test_the_grid_is_not_stretched_to_the_rounded_size():
    ink = printed(make("0 .05 m 71.97 .05 l 71.97 20 l 0 21 l f", size=(72.05, 72.05)), dpi=100)[0]
    assert ink.shape == (100, 100)
    assert ink[90].all()


@pytest.mark.parametrize(
    "colour",
    [
        "0 g",
        "0 0 0 rg",
        "0 0 0 1 k",
        "/DeviceCMYK cs",
        "/K cs 1 scn",
        "/All cs 1 scn",
        "/Palette cs 0 sc",
        "/DeviceCMYK cs 1 0 0 0 sc 0 0 0 1 sc",
    ],
)
def test_black_text_prints_solid_in_k_alone(colour):
    spaces = f"/K[/Separation/Black{TO_CMYK}]/All[/Separation/All{TO_CMYK}]"
    spaces += "/Palette[/Indexed/DeviceCMYK 0<000000ff>]"
    data = make(f"{colour} BT /F 40 Tf 10 30 Td (Ink) Tj ET", f"{FONT}/ColorSpace<<{spaces}>>")
    plates = levels(data, inks="cmyk", bits=8)
    assert not plates[:3].any()
    assert set(np.unique(plates[3])) == {0, 255}


K_TINTS = {
    "fill": make("0 0 0 .4 k 0 0 100 100 re f"),
    "form": make("/F Do", "/XObject<</F 5 0 R>>", form("0 0 0 .4 k 0 0 100 100 re f")),
    "tile": make(
        "/Pattern cs /P scn 0 0 100 100 re f",
        "/Pattern<</P 5 0 R>>",
        tile("0 0 0 .4 k 0 0 100 100 re f", side=100),
    ),
    "shading": make(
        "/S sh",
        "/Shading<</S<</ShadingType 2/ColorSpace/DeviceCMYK/Coords[0 0 100 0]/Extend[true true]"
        "/Function<</FunctionType 2/Domain[0 1]/N 1/C0[0 0 0 .4]/C1[0 0 0 .4]>>>>>>",
    ),
}


@pytest.mark.parametrize("name", K_TINTS)
def test_a_k_tint_prints_as_the_same_grey_does(name):
    wanted = levels(make(".6 g 0 0 100 100 re f"), inks="cmyk", bits=8)[:, 400, 400]
    assert list(levels(K_TINTS[name], inks="cmyk", bits=8)[:, 400, 400]) == list(wanted)


def test_a_colour_after_a_black_keeps_its_space():
    cyan = levels(make("/DeviceCMYK cs 0 0 0 1 sc 1 0 0 0 sc 0 0 100 100 re f"), inks="cmyk", bits=8)[:, 9, 9]
    assert cyan[0] > 200 > 30 > cyan[3]


def test_overprinting_inks_add_up():
    content = "1 0 0 0 k 0 0 100 100 re f /O gs 0 0 1 0 k 0 0 50 100 re f /S cs 0 scn 50 0 50 100 re f"
    plates = levels(
        make(content, f"/ExtGState<</O<</OP true/OPM 1>>>>/ColorSpace<</S{SPOT}>>"), inks="cmyk", bits=8
    )
    assert min(plates[0, 9, 9], plates[2, 9, 9], plates[0, 9, 700]) > 170


@pytest.mark.parametrize(
    "mark", ["0 w 10 20 m 90 47 l S", "10 20.03 80 0 re f", "10 20 80 .02 re f", ".13 w 10 20 m 90 85 l S"]
)
@pytest.mark.parametrize("fix", [True, False])
def test_black_hairlines_are_continuous(mark, fix):
    per_column = printed(make(mark), fix=fix)[0][:, 90:745].sum(axis=0)
    assert 1 <= per_column.min() <= per_column.max() <= 2


def test_a_line_in_a_gradient_is_laid_in_its_changing_tint():
    shading = (
        "/Pattern<</P<</PatternType 2/Shading<</ShadingType 2/ColorSpace/DeviceGray/Coords[0 0 100 0]"
        "/Function<</FunctionType 2/Domain[0 1]/N 1/C0[0]/C1[1]>>>>>>>>"
    )
    ink = printed(make("/Pattern CS /P SCN .48 w 0 50 m 100 50 l S", shading))[0]
    assert (ink[:, 108:308].sum() / 800, ink[:, 525:725].sum() / 800) == pytest.approx((0.75, 0.25), abs=0.04)


def test_pages_that_share_a_form_each_print_their_own_lines():
    with parsed(make("/F Do", "/XObject<</F 5 0 R>>", form(GREY_LINE))) as pdf:
        pdf.pages.append(pdf.pages[0])
        pdf.pages[1].Contents = pdf.make_stream(b"2 0 0 2 0 0 cm /F Do")
        data = saved(pdf)
    alone = [printed(data, pages=page) for page in ("1", "2")]
    assert alone[1].sum() > alone[0].sum() > 0
    assert np.array_equal(printed(data), np.concatenate(alone, axis=1))


def test_a_form_draws_with_the_pen_in_force():
    ink = printed(make("6 w /F Do", "/XObject<</F 5 0 R>>", form("0 50 m 100 50 l S")))[0]
    assert ink[:, 400].sum() == 50


def test_lines_keep_their_clips_and_their_place_in_the_paint_order():
    ink = printed(make("q 0 0 70 100 re W n .5 G .3 w 0 50 m 100 50 l S Q 1 g 20 0 20 100 re f"))[0].any(
        axis=0
    )
    assert [ink[8 * left + 15 : 8 * left + 90].any() for left in (2, 23, 50, 78)] == [
        True,
        False,
        True,
        False,
    ]


@pytest.mark.parametrize(("flags", "prints"), [(4, True), (0, False), (6, False)])
def test_annotations_print_by_their_flags(flags, prints):
    note = f"/Annots[<</Subtype/Stamp/F {flags}/Rect[0 0 50 50]/AP<</N 5 0 R>>>>]"
    assert printed(make("", "", form("0 0 9 9 re f", box="0 0 9 9"), page=note)).any() == prints


def test_kinds_follow_the_paint_order():
    content = f"q 100 0 0 40 0 0 cm {PIXEL} Q 1 0 0 rg 0 0 20 20 re f "
    content += "9 w 50 0 m 50 100 l S BT /F 99 Tf 66 0 Td (I) Tj ET"
    with opened(make(content, FONT)) as document:
        renderer = document.band_renderer(0, document.page(0), 72, [], grey=True)
        assert renderer.kinds(0, 50, images_only=True) is None
        kinds = renderer.kinds(0, 100, images_only=False)
    assert list(kinds[90, [10, 30, 50, 80]]) == [Kind.GRAPHIC, Kind.IMAGE, Kind.LINE, Kind.TEXT]
    assert kinds[10, 30] == Kind.GRAPHIC


def test_only_bare_rows_are_called_blank():
    with opened(make("BT /F 9 Tf 10 80 Td (gy) Tj ET 9 w 10 20 m 90 20 l S", FONT)) as document:
        renderer = document.band_renderer(0, document.page(0), 300, [], grey=True)
        blank = np.array([renderer.blank(row, 1) for row in range(417)])
        assert (renderer.background(0, 417)[blank] == 255).all()
    assert blank.sum() > 200


def test_render_shows_the_page_turned_and_in_colour():
    data = make("1 0 0 rg 0 0 50 100 re f", size=(100, 200), page="/Rotate 90")
    picture = Image.open(io.BytesIO(linefix.render(data, width=40).data))
    assert (picture.size, picture.getpixel((5, 5)), picture.getpixel((35, 5))) == (
        (40, 20),
        (255, 0, 0),
        (255,) * 3,
    )


def scanned_line():
    """A page that is one image of a pale line, 0.3 pt wide at a tint of a half."""
    fine = Image.new("L", (2400, 2400), 255)
    ImageDraw.Draw(fine).line((200, 800, 2200, 1400), fill=128, width=10)
    entries = (
        "/Subtype/Image/Width 600/Height 600/BitsPerComponent 8/ColorSpace/DeviceGray/Filter/FlateDecode"
    )
    image = stream(zlib.compress(fine.reduce(4).tobytes()), entries)
    return make("72 0 0 72 0 0 cm /I Do", "/XObject<</I 5 0 R>>", image, size=(72, 72))


def test_a_line_in_an_image_prints_unbroken_at_its_weight():
    per_column = printed(scanned_line())[0][:, 80:520].sum(axis=0)
    assert per_column.reshape(-1, 2).sum(axis=1).min() >= 1
    assert per_column.mean() == pytest.approx(2.5 * 0.5 * np.hypot(1, 0.3), rel=0.15)


def test_fix_takes_a_line_out_of_an_image_once():
    fixed = linefix.fix(scanned_line())
    assert [line.label for line in fixed.lines if line.converted] == ["image /I, path 1"]
    with parsed(fixed.data) as pdf:
        (image,) = (one for one in pdf.objects if isinstance(one, Stream) and "/ColorSpace" in one)
        assert sum(255 - level for level in image.read_bytes()) < 0.05 * 522 * 2.5 * 127
    assert linefix.fix(fixed.data).data == fixed.data


def test_plates_written_by_fix_print_in_all_their_inks():
    fixed = linefix.fix(make(GREY_LINE.replace("0.7 G", ".5 0 .5 0 K")), method="plates").data
    cyan, _, yellow, _ = printed(fixed, inks="cmyk").sum(axis=(1, 2)) / (81.4 * 0.3 * 0.5 / 0.12**2)
    assert (cyan, yellow) == pytest.approx((1, 1), abs=0.35)
