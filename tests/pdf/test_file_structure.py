"""What a PDF holds besides its marks is still true after `fix`."""

import io

import numpy as np
import pikepdf
import pytest

import linefix
from linefix.options import table
from linefix.reasons import Reason
from tests.pdf.making import GREY_LINE, make, saved, stream, tile

FORMS = pytest.mark.parametrize("form", table.FORMS)
MEASURE = "/Measure<</Subtype/RL/R(1:100)/X[<</C 0.04/U(m)>><</C 100/U(cm)>>]/D[<</C 1/U(m)>>]>>"


def reopened(report):
    return pikepdf.open(io.BytesIO(report.data))


@pytest.mark.parametrize(
    "slip",
    [
        lambda data: data,
        lambda data: data.replace(b">>\nstream\n", b">>stream \n"),
        lambda data: data.replace(b"/Size 5", b"/Size 9"),
    ],
)
def test_a_harmless_slip_is_not_damage(slip):
    data = slip(make("2 w 5 5 m 60 60 l S", catalog="/PageMode/UseOC/PageMode/UseOutlines"))
    report = linefix.fix(data)
    assert (report.warnings, report.data) == ((), data)


@FORMS
@pytest.mark.parametrize("linearized", [False, True])
def test_linearization_is_kept(form, linearized):
    with pikepdf.open(io.BytesIO(make(GREY_LINE))) as pdf:
        report = linefix.fix(saved(pdf, linearize=linearized), form=form)
    with reopened(report) as fixed:
        assert (report.converted, fixed.is_linearized) == (1, linearized)
        assert not linearized or fixed.check_linearization(io.StringIO())


@FORMS
def test_measurements_hold_on_another_paper(form):
    page = f"/VP[<</BBox[10 10 90 90]{MEASURE}>>]/Annots[<</Subtype/Line/Rect[0 0 9 9]/LL 5{MEASURE}>>]"
    with reopened(linefix.fix(make(GREY_LINE, page=page), form=form, paper="200x200pt")) as fixed:
        viewport, note = fixed.pages[0].VP[0], fixed.pages[0].Annots[0]
        assert (list(viewport.BBox), note.LL) == ([20, 20, 180, 180], 10)
        for measure in (viewport.Measure, note.Measure):
            assert [float(each.C) for each in measure.X] == [0.02, 100]
            assert measure.R == "1:50"


@pytest.mark.parametrize("job", [linefix.fix, linefix.print, linefix.check])
@pytest.mark.parametrize("kind", ["Form/BBox[0 0 99 99]", "Image/Width 9/Height 9"])
def test_a_stream_in_another_file_is_named_and_not_read(job, kind):
    outside = stream(GREY_LINE, f"/Subtype/{kind}/F(lines.ps)")
    (warning,) = job(make("/X Do", "/XObject<</X 5 0 R>>", outside)).warnings
    assert "another file" in warning


@FORMS
def test_a_tag_follows_its_image(form):
    pixels = np.full((300, 300), 255, np.uint8)
    pixels[150:152, 20:280] = 150
    entries = "/Subtype/Image/Width 300/Height 300/BitsPerComponent 8/ColorSpace/DeviceGray/StructParent 0"
    figure = "<</S/Figure/Alt(a rule)/Pg 3 0 R/K<</Type/OBJR/Obj 5 0 R>>>>"
    tree = "/StructTreeRoot<</K 6 0 R/ParentTree<</Nums[0 6 0 R]>>>>"
    image = stream(pixels.tobytes(), entries)
    report = linefix.fix(
        make("72 0 0 72 9 9 cm /I Do", "/XObject<</I 5 0 R>>", image, figure, catalog=tree), form=form
    )
    with reopened(report) as fixed:
        page, tagged = fixed.pages[0], fixed.Root.StructTreeRoot.K.K.Obj
        drawn = [
            page.Resources.XObject[name].objgen for (name,), _ in pikepdf.parse_content_stream(page, "Do")
        ]
        claimants = [
            one for one in fixed.objects if isinstance(one, pikepdf.Stream) and "/StructParent" in one
        ]
        assert report.converted == 1
        assert [one.objgen for one in claimants] == [tagged.objgen]
        assert tagged.objgen in drawn


def linear(start, end):
    return f"<</FunctionType 2/Domain[0 1]/N 1/C0[{start}]/C1[{end}]>>"


@FORMS
@pytest.mark.parametrize(
    ("entries", "alters"),
    [
        (f"/TR{linear(1, 0)}", True),
        (f"/TR2[/Identity/Identity/Identity{linear(0, 0.5)}]", True),
        (f"/HT<</HalftoneType 5/Default<</TransferFunction{linear(1, 0)}>>>>", True),
        ("/TR 6 0 R", True),
        (f"/TR{linear(1, 0)}/TR2/Default", False),
        (f"/TR{linear(0, 1)}", False),
        ("/TR 5 0 R", False),
    ],
)
def test_lines_under_a_transfer_function_are_left_unless_it_does_nothing(form, entries, alters):
    sampled = "/FunctionType 0/Domain[0 1]/Range[0 1]/Size[3]/BitsPerSample 8"
    functions = stream(b"\x00\x80\xff", sampled), stream(b"\x00\x20\xff", sampled)
    report = linefix.fix(make(f"/T gs {GREY_LINE}", f"/ExtGState<</T<<{entries}>>>>", *functions), form=form)
    assert report.reasons() == ({Reason.TRANSFER_FUNCTION: 1} if alters else {})
    assert len(report.lines) == 1


def test_lines_in_a_pattern_that_paints_a_stroke_are_reported():
    pdf = make(
        "/Pattern CS /P SCN 20 w 9 50 m 90 50 l S", "/Pattern<</P 5 0 R>>", tile(".7 G .2 w 0 5 m 10 5 l S")
    )
    svg = b"""<svg xmlns="http://www.w3.org/2000/svg" width="99" height="99">
    <pattern id="p" width="9" height="9" patternUnits="userSpaceOnUse">
    <path d="M0 5H9" stroke="#aaa" stroke-width=".3"/></pattern>
    <path d="M9 50H90" stroke="url(#p)" stroke-width="20"/></svg>"""
    for data in (pdf, svg):
        report = linefix.fix(data)
        assert (report.reasons(), report.data) == ({Reason.PATTERN_ON_STROKE: 1}, data)


def test_a_flat_cmyk_background_is_known_in_its_own_inks():
    under, ink = np.array([207, 224, 54, 36]), np.array([133, 56, 252, 41])
    fill, stroke = (" ".join(map(str, colour / 255)) for colour in (under, ink))
    data = make(f"{fill} k 0 0 100 50 re f {stroke} K .24 w [.12 .24] 0 d 10 25 m 82 25 l S")
    (line,) = linefix.fix(data, form="strokes", method="plates", dpi=2400).lines
    assert line.background == pytest.approx(under)
    dashes = [style.dash_pt[0] for style in line.after if style.dash_pt]
    assert dashes == pytest.approx(0.36 * (ink / 3 + under * 2 / 3) / 255, abs=0.006)
