import subprocess

import numpy as np
import pikepdf
import pytest

import linefix
from tests.pdf.making import (
    GREY_LINE,
    SPOT,
    content_of,
    form,
    lines_of,
    make,
    parsed,
    saved,
    seen,
    stream,
    tile,
)
from tests.support import FIXTURES, tool

BOX = "20.3 20.3 m 80.3 24 l 75 80.3 l 25 76 l"
HATCH = ".3 w 0 3 m 10 7 l S"
FORM, PATTERN = "/XObject<</F 5 0 R>>", "/Pattern<</P 5 0 R>>"
FADE = "/ExtGState<</H<</ca .5/CA .5>>>>"
PAGES = {
    "fill and stroke": make(f"1 .8 .8 rg .5 G .4 w {BOX} b 30 30 9 9 re f"),
    "pending clip": make(f".5 G .6 w {BOX} W s 0 0 1 rg 0 40 100 9 re f"),
    "state inside the path": make("10 10 m 90 40 l .4 w .6 G S 3 w 10 60 m 90 60 l S"),
    "rules": make(".6 g 10 10 80 .3 re 10 30 80 .5 re f 10 50 80 9 re f"),
    "dashed": make(".6 G .5 w [6 3] 1 d 10 10 m 90 40 l S"),
    "stretched": make("4 0 0 .5 0 0 cm .6 G .8 w 2 20 m 20 20 l S"),
    "translucent": make("1 1 0 rg 0 0 50 99 re f /H gs .5 w 10 10 m 90 40 l S", FADE),
    "light on dark": make("0 g 0 0 100 100 re f .5 G .5 w 10 10 m 90 40 l S"),
    "grey over colour": make(f"1 .9 .5 rg 0 0 100 100 re f {GREY_LINE}"),
    "form twice": make(
        "/F Do 1 0 0 1 0 50 cm .8 g 0 0 100 50 re f 2 0 0 2 0 0 cm /F Do", FORM, form(GREY_LINE)
    ),
    "form that borrows": make(
        "/F Do", "/XObject<</F 5 0 R/G 6 0 R>>", form(f"{GREY_LINE} /G Do", ""), form("50 50 9 9 re f")
    ),
    "faded group": make(
        "/H gs /F Do 5 5 9 9 re f",
        FORM + FADE,
        form(".5 w 10 20 m 90 35 l S .7 w 0 0 1 RG 10 60 m 90 75 l S", "/Group<</S/Transparency>>"),
    ),
    "pattern": make(f"/Pattern cs /P scn 2 w {BOX} b", PATTERN, tile(".6 G " + HATCH)),
    "uncoloured pattern": make(
        "/C cs .6 /P scn 0 0 50 100 re f .3 /P scn 50 0 50 100 re f",
        PATTERN + "/ColorSpace<</C[/Pattern/DeviceGray]>>",
        tile(HATCH + " 1 8 2 2 re f", paint_type=2),
    ),
    "pattern in a form": make(
        "1.5 0 0 1.5 3 3 cm /F Do",
        FORM,
        form("/Pattern cs /P scn 0 0 50 50 re f", "/Resources<</Pattern<</P 6 0 R>>>>"),
        tile(".6 G " + HATCH),
    ),
    "annotation": make(
        "",
        "",
        form(GREY_LINE, box="0 0 100 100"),
        page="/Annots[<</Subtype/Stamp/F 4/Rect[0 0 100 100]/AS/On/AP<</N<</On 5 0 R>>>>>>]",
    ),
    "spot": make("/S CS .4 SCN .5 w 10 10 m 90 40 l S", f"/ColorSpace<</S{SPOT}>>"),
    "cmyk blended in rgb": make(
        ".6 .3 0 0 K .5 w 10 10 m 90 40 l S", page="/Group<</S/Transparency/CS/DeviceRGB/I true>>"
    ),
    "cmyk": make(".5 .2 0 0 K .5 w 10 10 m 90 40 l S"),
}


@pytest.mark.parametrize("form_name", ["strokes", "dots"])
@pytest.mark.parametrize("name", PAGES)
def test_a_fixed_page_looks_the_same_and_is_fixed_for_good(name, form_name, tmp_path):
    fixed = linefix.fix(PAGES[name], form=form_name, min_width=0)
    assert fixed.converted >= 1
    assert np.abs(seen(fixed.data, tmp_path) - seen(PAGES[name], tmp_path)).max() <= 6
    with parsed(fixed.data) as pdf:
        assert pdf.check_pdf_syntax() == []
    assert linefix.fix(fixed.data, form=form_name, min_width=0).data == fixed.data


def test_only_the_line_changes():
    before, after = b"%note\r\nBT (a) Tj ET  0.70 G .3 w ", b"\n3 w 5 5 m 9 9 l  S"
    content = content_of(linefix.fix(make(before + b"10 20 m 90 35 l S" + after)).data)
    assert content.startswith(before)
    assert content.endswith(after)
    assert b"10 20 m 90 35 l" in content


def test_the_same_input_gives_the_same_bytes():
    assert linefix.fix(PAGES["form twice"]).data == linefix.fix(PAGES["form twice"]).data


def test_a_file_with_nothing_to_convert_is_copied():
    data = make("3 w 10 10 m 90 90 l S")
    assert linefix.fix(data).data == data


@pytest.mark.parametrize(("second", "copies"), [("1 0 0 1 0 48", 1), ("2 0 0 2 0 0", 2)])
def test_a_form_is_copied_once_for_each_conversion(second, copies):
    fixed = linefix.fix(make(f"/F Do {second} cm /F Do", FORM, form(GREY_LINE)), form="strokes")
    assert fixed.converted == 2
    with parsed(fixed.data) as pdf:
        assert len(pdf.pages[0].Resources.XObject) == copies


def test_another_page_keeps_a_shared_form():
    with parsed(make("/F Do", FORM, form(GREY_LINE))) as pdf:
        pdf.pages.append(pdf.pages[0])
        data = saved(pdf)
    with parsed(linefix.fix(data, pages="1").data) as pdf:
        assert pdf.pages[1].Contents.read_bytes() == b"/F Do"
        assert pdf.pages[1].Resources.XObject.F.read_bytes() == GREY_LINE.encode()


def test_a_tagged_form_stays_the_one_that_the_tags_point_at():
    tags = "/StructTreeRoot<</K<</S/Figure/K<</Type/MCR/MCID 0/Stm 5 0 R>>>>>>"
    tagged = form(f"/Figure<</MCID 0>>BDC {GREY_LINE} EMC", "/StructParents 0")
    with parsed(linefix.fix(make("/F Do", FORM, tagged, catalog=tags)).data) as pdf:
        drawn = pdf.pages[0].Resources.XObject.F
        assert drawn.objgen == pdf.Root.StructTreeRoot.K.K.Stm.objgen
        assert b"/Linefix" in drawn.read_bytes()


@pytest.mark.parametrize(
    ("colour", "space", "solid"),
    [("0 0 0 .4 K", "cmyk", (0, 0, 0, 255)), ("/S CS .4 SCN", "spot Gold", (255,)), (".6 G", "grey", (0,))],
)
def test_colour_stays_in_its_space(colour, space, solid):
    data = make(f"{colour} .5 w 10 10 m 90 40 l S", f"/ColorSpace<</S{SPOT}>>")
    assert [
        (origin.space, origin.colour) for _, origin in lines_of(linefix.fix(data, form="strokes").data)
    ] == [(space, solid)]


@pytest.mark.parametrize(("version", "blend"), [(b"1.6", "/Multiply"), (b"1.3", None)])
def test_plates_overprint_and_an_old_press_file_stays_opaque(version, blend):
    data = make(".5 .2 0 0 K .5 w 10 10 m 90 40 l S", catalog="/OutputIntents[<</S/GTS_PDFX>>]")
    fixed = linefix.fix(data.replace(b"1.6", version, 1), method="plates").data
    assert {origin.colour for _, origin in lines_of(fixed)} >= {(255, 0, 0, 0), (0, 255, 0, 0)}
    with parsed(fixed) as pdf:
        ((_, state),) = pdf.pages[0].Resources.ExtGState.items()
        assert (state.OP, state.OPM, state.get("/BM"), pdf.pdf_version) == (True, 1, blend, version.decode())


def test_a_path_that_cannot_be_repeated_is_left():
    report = linefix.fix(make(f".5 G {BOX} .3 w W S"))
    assert list(report.reasons()) == ["its path also clips, and is mixed with other operators"]


def test_a_rule_drawn_as_an_image_with_holes_is_left():
    data = make(".6 g 80 0 0 .4 10 50 cm BI/IM true/W 4/H 1 ID P EI")
    for report in (linefix.fix(data), linefix.print(data)):
        assert report.reasons() == {"drawn as a thin image": 1}


def test_the_drawing_keeps_its_text_and_passes_qpdf(tmp_path):
    source, out = FIXTURES / "drawing.pdf", tmp_path / "out.pdf"
    assert linefix.fix(source, out).converted > 10
    subprocess.run([tool("qpdf"), "--check", out], check=True, capture_output=True)
    before, after = (subprocess.check_output([tool("pdftotext"), path, "-"]) for path in (source, out))
    assert before.strip()
    assert after == before


@pytest.mark.parametrize("name", ["pattern", "pattern in a form", "annotation", "pending clip"])
def test_paper_scales_everything_alike(name, tmp_path):
    fixed = linefix.fix(PAGES[name], paper="200x200pt", min_width=0).data
    difference = seen(fixed, tmp_path, dpi=600, cell_px=48) - seen(
        PAGES[name], tmp_path, dpi=1200, cell_px=48
    )
    assert np.abs(difference).max() <= 6
    assert linefix.fix(fixed, paper="200x200pt", min_width=0).data == fixed


def test_paper_moves_links_and_their_targets():
    link = "/Annots[<</Subtype/Link/Rect[10 10 20 20]/Dest[3 0 R/XYZ 10 90 null]>>]/Rotate 90"
    with parsed(linefix.fix(make("Q 1 1 5 5 re f q", page=link), paper="200x300pt").data) as pdf:
        page = pdf.pages[0]
        assert (list(page.MediaBox), page.Rotate) == ([0, 0, 300, 200], 90)
        assert list(page.Annots[0].Rect) == [70, 20, 90, 40]
        assert list(page.Annots[0].Dest)[2:] == [70, 180, None]


def test_metadata_outlines_and_attachments_survive():
    catalog = "/Metadata 5 0 R/Outlines<</First<</Title(One)/Dest[3 0 R/Fit]>>>>"
    with parsed(make(GREY_LINE, "", stream("<x>as it was</x>", "/Type/Metadata"), catalog=catalog)) as pdf:
        pdf.docinfo["/Title"] = "Plan"
        pdf.attachments["a.txt"] = pikepdf.AttachedFileSpec(pdf, b"attached")
        data = saved(pdf, fix_metadata_version=False)
    with parsed(linefix.fix(data).data) as pdf:
        assert (pdf.docinfo.Title, pdf.Root.Metadata.read_bytes()) == ("Plan", b"<x>as it was</x>")
        assert pdf.Root.Outlines.First.Dest[0].objgen == pdf.pages[0].objgen
        assert pdf.attachments["a.txt"].get_file().read_bytes() == b"attached"


def test_a_fill_does_not_show_through_where_its_translucent_outline_was(tmp_path):
    boxes = " ".join(f"{x} {y} 5 5 re B" for x in range(9, 90, 8) for y in range(9, 90, 8))
    data = make(f"/A gs 0 0 .6 rg .6 w {boxes}", "/ExtGState<</A<</CA .5/ca .8>>>>")
    fixed = linefix.fix(data, min_width=0)
    assert fixed.converted == 121
    assert abs(seen(fixed.data, tmp_path, 1200, 48) - seen(data, tmp_path, 1200, 48)).max() < 10
