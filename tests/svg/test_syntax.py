"""Numbers, path data, transforms, lengths and colours."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from linefix.formats.svg._syntax import numbers, path_data, rough_length
from linefix.formats.svg.colours import colour
from linefix.formats.svg.values import Units, length, transform
from render._flatten import flatten
from render.geometry import IDENTITY


@given(
    st.lists(st.floats(-1e30, 1e30).filter(lambda v: v == 0 or abs(v) > 1e-200)),
    st.sampled_from([" ", ",", " ,\n"]),
)
def test_numbers_agree_with_python(values, separator):
    read, complete = numbers(separator.join(map(repr, values)))
    assert complete
    assert list(read) == pytest.approx(values, rel=1e-14, abs=0)


@given(st.text("MmLlHhVvCcSsQqTtAaZz0123456789 ,.-e", max_size=80))
def test_any_path_data_gives_a_well_formed_path(text):
    verbs, points, _, _ = path_data("M1 2" + text)
    assert len(points) == 2 * (verbs.count(b"M") + verbs.count(b"L") + 3 * verbs.count(b"C"))
    assert all(part.startswith(b"M") for part in verbs.split(b"Z") if part)
    assert all(map(math.isfinite, points))


@pytest.mark.parametrize(
    ("text", "verbs", "points", "complete"),
    [
        ("m1 2 3 4", b"ML", [1, 2, 4, 6], True),
        ("M.5.5-1-1e1", b"ML", [0.5, 0.5, -1, -10], True),
        ("M1 1h2v3zl1 1", b"MLLZML", [1, 1, 3, 1, 3, 4, 1, 1, 2, 2], True),
        ("M0 0C1 1 2 1 3 0s2-1 3 0", b"MCC", [0, 0, 1, 1, 2, 1, 3, 0, 4, -1, 5, -1, 6, 0], True),
        ("M0 0Q3 3 6 0T12 0", b"MCC", [0, 0, 2, 2, 4, 2, 6, 0, 8, -2, 10, -2, 12, 0], True),
        ("M0 0A0 5 0 0 0 4 4", b"ML", [0, 0, 4, 4], True),
        ("M0 0L1 1L2 NaN L3 3", b"ML", [0, 0, 1, 1], False),
        ("M0 0L1e999 1", b"M", [0, 0], False),
        ("L1 1", b"", [], False),
    ],
)
def test_path_data(text, verbs, points, complete):
    read = path_data(text)
    assert (read[0], list(read[1]), read[3]) == (verbs, pytest.approx(points), complete)


@pytest.mark.parametrize(
    ("flags", "centre", "quarters"),
    [("00", (10, 10), 1), ("01", (0, 0), 1), ("10", (0, 0), 3), ("11", (10, 10), 3)],
)
def test_an_arc_lies_on_its_circle(flags, centre, quarters):
    verbs, points, _, _ = path_data(f"M10 0A10 10 30 {flags}0 10")
    vertices = flatten(verbs, points, IDENTITY, 1e-4)[0]
    assert np.hypot(*(vertices - centre).T) == pytest.approx(10, abs=1e-4)
    assert rough_length(verbs, points) == pytest.approx(quarters * 5 * math.pi, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        ("translate(1) scale(2,3)", (2, 0, 0, 3, 1, 0)),
        ("scale(2),translate(1 2)", (2, 0, 0, 2, 2, 4)),
        ("rotate(90 1 0)", (0, 1, -1, 0, 1, -1)),
        ("rotate(.5turn) translateY(1in)", (-1, 0, 0, -1, 0, -96)),
        ("skewX(45)", (1, 0, 1, 1, 0, 0)),
    ],
)
def test_transforms(text, matrix):
    assert transform(text) == pytest.approx(matrix)


@pytest.mark.parametrize(
    ("text", "px"),
    [
        ("3pt", 4),
        ("2.54CM", 96),
        ("2em", 20),
        ("1rem", 16),
        ("10%", 5),
        ("10vw", 30),
        ("calc(2*(1px + 10%) - 1em/5)", 10),
    ],
)
def test_lengths(text, px):
    assert length(text, Units(font_size=10), 50) == pytest.approx(px)


@pytest.mark.parametrize(
    ("text", "rgba"),
    [
        ("#F80", (255, 136, 0, 1)),
        ("#10203033", (16, 32, 48, 0.2)),
        ("RebeccaPurple", (102, 51, 153, 1)),
        ("transparent", (0, 0, 0, 0)),
        ("rgb(100%, 20%, 0%)", (255, 51, 0, 1)),
        ("rgb(300 -1 7 / 50%)", (255, 0, 7, 0.5)),
        ("hsl(120deg 100% 25%)", (0, 127.5, 0, 1)),
        ("hwb(0 20% 20%)", (204, 51, 51, 1)),
        # sRGB's own primaries in the other spaces
        ("lab(54.29 80.8 69.89)", (255, 0, 0, 1)),
        ("lch(29.57 131.2 301.36)", (0, 0, 255, 1)),
        ("oklch(0.62796 0.25768 29.234)", (255, 0, 0, 1)),
        ("color(display-p3 0.9175 0.2003 0.1386)", (255, 0, 0, 1)),
        ("color(xyz 0.4124 0.2126 0.0193)", (255, 0, 0, 1)),
        ("color(srgb-linear 0.2159 0.2159 0.2159)", (128, 128, 128, 1)),
        ("color-mix(in srgb, red 20%, blue)", (51, 0, 204, 1)),
    ],
)
def test_colours(text, rgba):
    assert colour(text)[:3] == pytest.approx(rgba[:3], abs=0.6)
    assert colour(text)[3] == pytest.approx(rgba[3])


@pytest.mark.parametrize(
    "text", ["#12345", "rgb(1,2)", "rgb(1,2%,3)", "color()", "color(x 1 1 1)", "rgb(nan,0,0)", ""]
)
def test_bad_colours(text):
    with pytest.raises(ValueError):
        colour(text)
