import gc

import pytest

from linefix.formats.pdf.records import Placement
from linefix.lines.backgrounds import find_backgrounds
from linefix.lines.find import find_lines
from linefix.runtime import collector_paused
from tests.pdf.making import GREY_LINE, SPOT, form, lines_of, make, opened, stream, tile

ACROSS = "10 20 m 90 20 l S"


def widths(data, **options):
    return [line.width_pt for line, _ in lines_of(data, **options)]


def ground_of(data):
    with opened(data) as document:
        page = document.page(0)
        return find_backgrounds(page, find_lines(page, 0.75))[-1].colour


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (f"2 w .1 0 0 .1 0 0 cm {ACROSS}", [0.2]),
        (f".1 0 0 .1 0 0 cm 2 w {ACROSS}", [0.2]),
        (f".5 w q 3 w {ACROSS} Q {ACROSS}", [0.5]),
        (f"Q Q .5 w {ACROSS}", [0.5]),
        (f"1 0 0 .25 0 0 cm 2 w {ACROSS}", [0.5]),
        (f"/Thin gs {ACROSS}", [0.125]),
        (f"0 w {ACROSS}", [0]),
        ("10 20 80 0 re f 10 40 80 .25 re f 10 60 80 5 re f", [0, 0.25]),
        ("10 20 m 90 20 l .5 w S", [0.5]),
        (".5 w 10 20 m 90 20 l n", []),
    ],
)
def test_widths_on_paper(content, expected):
    assert widths(make(content, "/ExtGState<</Thin<</LW .125>>>>")) == pytest.approx(expected)


def test_a_form_takes_the_state_and_gives_it_back():
    inner = form(f"{ACROSS} 9 w", "/Matrix[.5 0 0 .5 0 0]")
    data = make(f".6 w /F Do .5 0 0 .5 0 0 cm /F Do {ACROSS}", "/XObject<</F 5 0 R>>", inner)
    assert widths(data) == pytest.approx([0.3, 0.15, 0.3])


def test_names_with_escapes_are_found():
    assert widths(make("/F#20#E9 Do", "/XObject<</F#20#e9 5 0 R>>", form(GREY_LINE))) == [0.3]


@pytest.mark.parametrize(
    ("page", "size", "start"),
    [
        ("", (100, 200), (10, 180)),
        ("/Rotate 90", (200, 100), (20, 10)),
        ("/Rotate -180", (100, 200), (90, 20)),
        ("/Rotate 270", (200, 100), (180, 90)),
        ("/UserUnit 2", (200, 400), (20, 360)),
        ("/CropBox[5 500 95 10]", (90, 190), (5, 180)),
    ],
)
def test_page_space(page, size, start):
    with opened(make("0 w 10 20 m 10 20.001 l S", size=(100, 200), page=page)) as document:
        read = document.page(0)
    assert (read.width_pt, read.height_pt) == size
    assert find_lines(read, 0.75)[0].box_pt[:2] == pytest.approx(start, abs=0.01)


def test_widths_are_judged_on_the_paper():
    data = make(f"2 w {ACROSS}", size=(2448, 3168))
    assert (widths(data), widths(data, paper="letter")) == ([], [0.5])


@pytest.mark.parametrize(
    ("colour", "space", "levels", "inks"),
    [
        (".2 G", "grey", (51,), False),
        ("1 .2 0 RG", "rgb", (255, 51, 0), False),
        ("0 0 0 .2 K", "cmyk", (0, 0, 0, 51), True),
        ("/DeviceCMYK CS", "cmyk", (0, 0, 0, 255), True),
        ("/Spot CS .2 SCN", "spot Gold", (51,), True),
        ("/Palette CS 1 SC", "rgb", (1, 2, 3), False),
    ],
)
def test_colours_keep_their_space(colour, space, levels, inks):
    spaces = f"/ColorSpace<</Spot{SPOT}/Palette[/Indexed/DeviceRGB 1<ffffff010203>]>>"
    ((_, origin),) = lines_of(make(f"{colour} .3 w {ACROSS}", spaces))
    assert (origin.space, origin.inks) == (space, inks)
    assert origin.colour == pytest.approx(levels)


def test_a_spot_looks_like_its_alternate():
    ((line, _),) = lines_of(make(f"/Spot CS .3 w {ACROSS}", f"/ColorSpace<</Spot{SPOT}>>"))
    red, green, blue = line.item.paint.rgb
    assert red > 240 > green > 150 > 60 > blue


@pytest.mark.parametrize(
    ("layer", "config", "shows"),
    [
        ("6 0 R", "", True),
        ("6 0 R", "/OFF[6 0 R]", False),
        ("6 0 R", "/BaseState/OFF", False),
        ("7 0 R", "", False),
        ("<</Type/OCMD/OCGs[6 0 R 7 0 R]>>", "", True),
        ("<</Type/OCMD/OCGs[6 0 R 7 0 R]/P/AllOn>>", "", False),
        ("<</Type/OCMD/VE[/Not 7 0 R]>>", "", True),
    ],
)
def test_hidden_layers_are_no_background(layer, config, shows):
    data = make(
        f"/OC /L BDC 1 0 0 rg 0 0 100 100 re f EMC {GREY_LINE}",
        f"/Properties<</L {layer}>>",
        "null",
        "<</Type/OCG/Name(a)>>",
        "<</Type/OCG/Name(b)/Usage<</Print<</PrintState/OFF>>>>>>",
        catalog=f"/OCProperties<</OCGs[6 0 R 7 0 R]/D<<{config}>>>>",
    )
    assert ground_of(data) == ((255, 0, 0) if shows else (255, 255, 255))


@pytest.mark.parametrize(
    "under",
    ["100 0 0 100 0 0 cm BI/W 1/H 1/BPC 8/CS/G ID a EI", "/S sh", "/Masked gs 0 g 0 0 100 100 re f"],
)
def test_what_is_not_worked_out_is_an_unknown_background(under):
    mask = form("0 0 50 50 re f", "/Group<</S/Transparency>>")
    resources = "/ExtGState<</Masked<</SMask<</S/Alpha/G 5 0 R>>>>>>"
    assert ground_of(make(f"q {under} Q {GREY_LINE}", resources, mask)) is None


@pytest.mark.parametrize(("flags", "count"), [(4, 1), (0, 0), (6, 0)])
def test_only_annotations_that_print_are_read(flags, count):
    note = f"/Annots[<</Subtype/Ink/F {flags}/Rect[0 0 50 50]/AP<</N 5 0 R>>>>]"
    assert widths(make("", "", form(GREY_LINE, box="0 0 100 100"), page=note)) == [0.15] * count


def test_a_pattern_ignores_the_matrix_in_force():
    hatch = tile(".6 w 0 5 m 10 5 l S", "/Matrix[.5 0 0 .5 0 0]")
    assert widths(
        make("3 0 0 3 0 0 cm /Pattern cs /P scn 0 0 30 30 re f", "/Pattern<</P 5 0 R>>", hatch)
    ) == [0.3]


def test_type_3_glyphs_are_not_lines():
    font = (
        "/Font<</T<</Subtype/Type3/FontBBox[0 0 1 1]/FontMatrix[1 0 0 1 0 0]/FirstChar 97/LastChar 97"
        "/Widths[1]/Encoding<</Differences[97/a]>>/CharProcs<</a 5 0 R>>>>>>"
    )
    assert widths(make("BT /T 1 Tf (a) Tj ET", font, stream("1 0 d0 " + GREY_LINE))) == []


def test_a_missing_object_is_named():
    with opened(make("/Gone Do")) as document:
        document.page(0)
    assert document.warnings == ["test.pdf, page 1: XObject '/Gone' is used but missing from the file"]


def test_a_hatched_page_is_freed_without_the_collector():
    data = make("/Pattern cs /P scn 0 0 50 50 re f", "/Pattern<</P 5 0 R>>", tile(GREY_LINE))
    gc.collect()
    before = sum(type(value) is Placement for value in gc.get_objects())
    with collector_paused():
        with opened(data) as document:
            assert document.page(0).items
        assert sum(type(value) is Placement for value in gc.get_objects()) == before
