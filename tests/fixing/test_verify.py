"""Verification puts back what was converted wrongly, and nothing else."""

import json
from dataclasses import replace

import numpy as np
import pytest

import linefix
from linefix.convert.converter import Converter
from linefix.formats.svg.rewrite import rewriter
from linefix.jobs.fix import verify
from linefix.reasons import Reason
from tests.pdf.making import form, make

# Level, width, and the heights of the two ends. The second is the one to be spoilt; the last crosses it.
LINES = [(150, 0.5, 10, 20), (140, 0.5, 40, 45), (215, 0.25, 70, 70), (160, 0.4, 30, 60)]
SPOILT, PALE = 140, 215


def as_pdf(lines):
    return make("\n".join(f"{v / 255} G {w} w 10 {100 - a} m 90 {100 - b} l S" for v, w, a, b in lines))


def as_svg(lines):
    paths = (
        f'<path d="M10 {a}L90 {b}" stroke="rgb({v},{v},{v})" stroke-width="{w}"/>' for v, w, a, b in lines
    )
    root = 'xmlns="http://www.w3.org/2000/svg" width="100pt" height="100pt" viewBox="0 0 100 100"'
    return f"<svg {root}>\n<!-- lines -->\n{' '.join(paths)}\n</svg>".encode()


def as_list(lines):
    items = [
        {"type": "stroke", "path": f"M10 {a}L90 {b}", "colour": [v] * 3, "width": w} for v, w, a, b in lines
    ]
    page = {"width": 100, "height": 100, "items": items}
    return json.dumps({"format": "linefix-display-list", "version": 1, "pages": [page]}).encode()


EDITED_IN_PLACE = [(holder, form) for holder in (as_pdf, as_svg, as_list) for form in ("strokes", "dots")]
WAYS = pytest.mark.parametrize(("holder", "form"), [*EDITED_IN_PLACE, (as_pdf, "portable")])


def spoil(monkeypatch, level, becomes):
    """Make the converter take lines of one grey for another."""
    for name in ("convert", "dots", "stack"):

        def wrong(self, line, right=getattr(Converter, name), **more):  # noqa: B008
            if round(line.colour[0]) == level:
                line = replace(line, colour=(float(becomes),) * len(line.colour))
            return right(self, line, **more)

        monkeypatch.setattr(Converter, name, wrong)


def put_back(report):
    return [round(line.before.colour[0]) for line in report.lines if line.reason == Reason.CHANGES_LOOK]


@WAYS
@pytest.mark.parametrize(("level", "becomes"), [(SPOILT, 40), (SPOILT, 230), (PALE, 250)])
def test_a_conversion_made_wrong_on_purpose_is_put_back_alone(holder, form, level, becomes, monkeypatch):
    spoil(monkeypatch, level, becomes)
    report = linefix.fix(holder(LINES), form=form)
    assert (put_back(report), report.converted) == ([level], 3)
    assert linefix.fix(holder(LINES), form=form, verify=False).converted == 4


@pytest.mark.parametrize(("holder", "form"), EDITED_IN_PLACE)
def test_what_is_put_back_is_in_the_file_as_it_was(holder, form, monkeypatch):
    spoil(monkeypatch, SPOILT, 40)
    assert linefix.fix(holder(LINES[1:2]), form=form).data == holder(LINES[1:2])
    fixed = linefix.fix(holder(LINES), form=form).data
    monkeypatch.undo()
    again = linefix.fix(fixed, form=form, dpi=1200)
    assert [round(line.before.colour[0]) for line in again.lines if line.converted] == [SPOILT]


def test_a_tagged_form_and_an_annotation_are_restored(monkeypatch):
    line = f"{SPOILT / 255} G .5 w 10 %d m 90 45 l S"
    note = "/Annots[<</Subtype/Stamp/F 4/Rect[0 0 100 100]/AP<</N 6 0 R>>>>]"
    forms = form(line % 10, "/Resources<<>>/StructParents 0"), form(line % 90, box="0 0 100 100")
    data = make("/F Do .6 G .4 w 10 3 m 90 3 l S", "/XObject<</F 5 0 R>>", *forms, page=note)
    spoil(monkeypatch, SPOILT, 40)
    report = linefix.fix(data, form="strokes")
    monkeypatch.undo()
    assert put_back(report) == [SPOILT] * 2
    assert linefix.fix(report.data, form="strokes", dpi=1200).converted == 2


def test_a_fault_of_the_writer_beside_the_lines_puts_them_back(monkeypatch):
    data = as_svg(LINES).replace(b"</svg>", b'<rect x="12" y="52" width="9" height="2"/></svg>')
    right = rewriter.apply_edits

    def wrong(edits, editor):
        right(edits, editor)
        editor.tree.root[-1].set("fill", "none")

    monkeypatch.setattr(rewriter, "apply_edits", wrong)
    report = linefix.fix(data)
    assert report.data == data
    assert report.reasons() == {Reason.CHANGES_LOOK: 4}


@WAYS
@pytest.mark.parametrize(
    "asked",
    [
        {},
        {"min_width": 0},
        {"min_width": "3pt"},
        {"solid": True},
        {"boost": 4},
        {"inks": "k"},
        {"device": "ghostscript"},
        {"device": "poppler", "dpi": 300},
        {"dpi": 203},
        {"dpi": 1200, "min_dot": 4},
        {"direction": "lower", "guard": "none"},
    ],
    ids=str,
)
def test_right_conversions_and_what_the_user_asked_for_stay(holder, form, asked):
    random = np.random.default_rng(7)
    widths = (0.01, 0.05, 0.13, 0.2, 0.3, 0.5, 0.74)
    lines = [(int(random.integers(240)), w, 8 + 12 * at, 8 + 13 * at) for at, w in enumerate(widths)]
    report = linefix.fix(holder(lines), form=form, **asked)
    assert report.converted
    assert put_back(report) == []


def test_the_dash_method_may_shorten_visible_dashes():
    data = make("[6 2] 0 d .5 G .5 w 9 9 m 90 60 l S")
    assert linefix.fix(data, form="strokes", method="dash").converted == 1


def test_a_pen_that_a_form_inherits_is_no_change():
    data = make(".7 G .2 w 1 J 3 0 0 3 0 0 cm /F Do", "/XObject<</F 5 0 R>>", form("3 3 m 30 20 l S"))
    assert linefix.fix(data, form="strokes").converted == 1


def test_a_page_too_large_to_draw_whole_says_so(monkeypatch):
    monkeypatch.setattr(verify, "MOST_PIXELS", 4_000_000)
    (warning,) = linefix.fix(make(".7 G .3 w 9 9 m 590 590 l S", size=(600, 600)), form="strokes").warnings
    assert "only a part of it was verified" in warning
