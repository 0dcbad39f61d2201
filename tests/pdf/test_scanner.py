import random
from array import array
from decimal import Decimal

import pikepdf
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linefix.formats.pdf._scanner import scan, serialize_path


def words(data):
    return [operator[0] for operator in scan(data, 1000)]


def only_path(data):
    ((_, (verbs, points, *_), _, _),) = scan(data, 10)
    return verbs, list(points)


@pytest.mark.parametrize(
    ("data", "verbs", "points"),
    [
        (b"1 2 3 4 re f", b"MLLLZ", [1, 2, 4, 2, 4, 6, 1, 6]),
        (b"1 2 m 3 4 5 6 v 7 8 9 10 y S", b"MCC", [1, 2, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 9, 10]),
        (b"1 2 m 3 4 l h 5 6 l S", b"MLZML", [1, 2, 3, 4, 1, 2, 5, 6]),
        (b"9 9 m 1 2 m 3 4 l 8 8 m S", b"ML", [1, 2, 3, 4]),
        (b"1 2 m 3 4 l s", b"MLZ", [1, 2, 3, 4]),
        (b"7 7 l 1 2 m 3 l 3 4 l S", b"ML", [1, 2, 3, 4]),
        (b"+1. -.5 m%a comment 9 9 l\r--3 4l\0S", b"ML", [1, -0.5, -3, 4]),
    ],
)
def test_paths(data, verbs, points):
    assert only_path(data) == (verbs, points)


def test_strings_and_dictionaries_hide_what_they_hold():
    data = rb"BT (q \) (Q) 1 w) Tj [(\\) 3 <71> (] q)] TJ ET /P <</A (>> q) /B [<51>] /C true>> BDC EMC"
    assert words(data) == ["BT", "ET", "BDC", "EMC"]


@pytest.mark.parametrize(
    "image",
    [
        b"BI /W 12 /H 1 /BPC 8 /CS /G ID  EI q q q q \nEI",
        b"BI /W 9 /H 9 /F /Fl ID \x80 EI \x90\x91 q \nEI",
        b"BI /W 9 /H 9 /F /DCT /L 9 ID a EI q q \nEI",
        b"BI/IM true/W 8/H 1/D[1 0]/F/AHx ID ff>EI",
    ],
)
def test_inline_images_are_passed_whole(image):
    assert [(word, end) for word, _, _, end in scan(image + b" Q", 10)] == [
        ("BI", len(image)),
        ("Q", len(image) + 2),
    ]


def test_spans_cover_the_operands():
    data = b"q  0.5 w 1 2 m 3 4 l W S Q"
    _, width, path, _ = scan(data, 10)
    _, _, clip, body_end, word_start = path[1]
    assert data[width[2] : width[3]] == b"0.5 w"
    assert (data[path[2] : body_end], clip, data[word_start : path[3]]) == (b"1 2 m 3 4 l", "W", b"S")


@given(st.lists(st.tuples(*[st.floats(-1e7, 1e7)] * 2), min_size=2, max_size=20))
def test_a_spelled_path_reads_back_the_same_here_and_in_qpdf(pairs):
    points = [value for pair in pairs for value in pair]
    text = serialize_path(b"M" + b"L" * (len(pairs) - 1), array("d", points)) + b"S"
    with pikepdf.new() as pdf:
        theirs = [
            float(Decimal(v))
            for step in pikepdf.parse_content_stream(pdf.make_stream(text))
            for v in step.operands
        ]
    assert only_path(text)[1] == pytest.approx(points, abs=1e-6)
    assert theirs == pytest.approx(points, abs=1e-6)


def test_rubbish_gives_spans_inside_the_data():
    rng = random.Random(1)
    pieces = rb"q Q m l c re h S B* W n BI ID EI /W /H /L /F ( ) \ < > << >> [ ] % 1 -2.5 9e99 d Do".split()
    pieces += [b" ", b" ", b"\n", b"\xff", b"9" * 400]
    for _ in range(5000):
        data = rng.choice([b"", b" "]).join(rng.choices(pieces, k=rng.randrange(60)))
        assert all(0 <= start < end <= len(data) for _, _, start, end in scan(data, 100))


def test_text_is_counted_for_the_font_in_force():
    shown = {}
    scan(b"(a) Tj /A 9 Tf (bc) Tj q /B 9 Tf <00410042> Tj Q (def) ' /C 9 Tf () Tj", 10, shown)
    assert shown == {None: 1, "/A": 5, "/B": 4}
