"""Long streams are read with shortcuts, which must change neither the print nor the report."""

import math
import pickle
from itertools import pairwise

import numpy as np
import pytest

import linefix
from linefix.files import read_source
from linefix.formats.document import Purpose
from linefix.formats.pdf import reader
from linefix.formats.registry import open_document
from linefix.jobs.fix import look, verify
from linefix.reasons import Reason
from linefix.settings import Settings
from tests.pdf.making import make

# A spiral of 40 strokes, as a plotter writes the curves of a letter.
POINTS = [(30 + (6 + n / 3) * math.cos(n / 3), 30 + (6 + n / 3) * math.sin(n / 3)) for n in range(41)]
SEGMENTS = [f"{a[0]:.2f} {a[1]:.2f} m {b[0]:.2f} {b[1]:.2f} l S" for a, b in pairwise(POINTS)]
PEN = "0.6 G 0.3 w 1 J "
SPELLINGS = {
    "plain": PEN + "\n".join(SEGMENTS),
    "each in its own matrix": PEN
    + " ".join(f"q 1 0 0 1 2 3 cm {one} Q" for one in SEGMENTS)
    + " 1 1 m 70 9 l S",
    "the pen set each time": " ".join(PEN + one for one in SEGMENTS),
    "some off the page": PEN
    + " ".join(f"-90 0 m -80 9 l S {one}" if n == 9 else one for n, one in enumerate(SEGMENTS)),
    "too thick to extract": "0.6 G 2 w 1 J " + " ".join(SEGMENTS),
}


def marks(monkeypatch, content, *resources):
    monkeypatch.setattr(reader, "_LONG_STREAM", 0)
    document = open_document(read_source(make(content, *resources)), Settings())
    return document.page(0, Purpose.PRINT).items


def printed(monkeypatch, content, long_stream):
    monkeypatch.setattr(reader, "_LONG_STREAM", long_stream)
    data = make(content)
    plates = np.concatenate([band.plates[0] for band in linefix.bands(data, jobs=1)])
    return plates, linefix.print(data, jobs=1).lines


@pytest.mark.parametrize("content", SPELLINGS.values(), ids=SPELLINGS)
def test_a_run_prints_and_is_reported_as_its_strokes_are(monkeypatch, content):
    assert len(marks(monkeypatch, content)) <= 2
    (joined, lines), (apart, expected) = (printed(monkeypatch, content, least) for least in (0, 10**6))
    assert joined.mean() == pytest.approx(apart.mean(), rel=0.02) and apart.any()
    assert [(line.label, line.reason, line.before.rounded()) for line in lines] == [
        (line.label, line.reason, line.before.rounded()) for line in expected
    ]
    assert np.allclose([line.box_pt for line in lines], [line.box_pt for line in expected])
    assert pickle.loads(pickle.dumps(lines)) == lines and lines.reasons == expected.reasons


@pytest.mark.parametrize("state", ["/T gs", "/M gs", "[1 1] 0 d", "1 0 0 0.5 0 0 cm"])
def test_strokes_that_would_look_different_as_one_path_stay_apart(monkeypatch, state):
    states = "/ExtGState<</T<</CA 0.5>>/M<</BM/Multiply>>>>"
    assert len(marks(monkeypatch, f"{state} {SPELLINGS['plain']}", states)) == len(SEGMENTS)


def test_strips_of_a_fill_are_still_recognized_among_other_strokes(monkeypatch):
    strips = " ".join(f"{50 + 0.3 * n:.1f} 10 m {50 + 0.3 * n:.1f} 40 l S" for n in range(8))
    _, lines = printed(monkeypatch, f"{SPELLINGS['plain']} {strips} {SEGMENTS[0]}", 0)
    assert [line.reason for line in lines] == [""] * 40 + [Reason.FILL_STRIPS] * 8 + [""]


def test_outlined_shapes_are_joined_only_if_their_fills_add_up(monkeypatch):
    assert len(marks(monkeypatch, "5 5 4 4 re B 7 7 4 4 re B")) == 2
    assert len(marks(monkeypatch, "5 5 4 4 re B 11 7 -4 4 re B")) == 4
    assert len(marks(monkeypatch, "0.5 g 5 5 4 4 re B 7 7 4 4 re B")) == 4


def test_a_wide_pen_reaches_the_page_from_outside(monkeypatch):
    assert len(marks(monkeypatch, "-30 0 m -30 50 l S 80 w -30 0 m -30 50 l S")) == 1


def test_a_fixed_run_reports_each_stroke_whatever_the_number_of_processes(monkeypatch):
    monkeypatch.setattr(reader, "_LONG_STREAM", 0)
    monkeypatch.setattr(look, "_WINDOW_PX", 1)
    monkeypatch.setattr(verify, "_PIXELS_PER_WORKER", 1)
    one, two = (linefix.fix(make(SPELLINGS["plain"]), jobs=jobs) for jobs in (1, 2))
    assert [line.label for line in one.lines if line.converted] == [f"path {n + 1}" for n in range(40)]
    assert one.data == two.data
    ink = np.concatenate([band.plates[0] for band in linefix.bands(one.data, fix=False, jobs=1)]).sum() / 255
    length_pt = sum(math.dist(a, b) for a, b in pairwise(POINTS))
    assert ink == pytest.approx(0.4 * 0.3 * length_pt * (600 / 72) ** 2, rel=0.2)
