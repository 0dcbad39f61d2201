"""What a PDF holds besides its marks is still true after `fix`."""

import io

import pikepdf
import pytest

import linefix
from linefix.options import table
from tests.pdf.making import GREY_LINE, make, saved, stream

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
def test_content_in_another_file_is_named_and_not_read(job):
    outside = stream(GREY_LINE, "/Subtype/Form/BBox[0 0 99 99]/F(lines.ps)")
    (warning,) = job(make("/X Do", "/XObject<</X 5 0 R>>", outside)).warnings
    assert "another file" in warning
