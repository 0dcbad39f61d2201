"""Our path parser against svgelements, on random path data.

We do not parse with svgelements because it makes a Python object of every point and segment, which is
about a hundred times slower (`python -m benchmarks.path_parser`). It also departs from SVG twice: it raises
at the first error, where the part before it must be drawn, and it reflects a cubic's control point into a
smooth quadratic.
"""

import re

import numpy as np
import pytest
import svgelements
from hypothesis import given
from hypothesis import strategies as st

from linefix.formats.svg._syntax import path_data
from render._flatten import flatten
from render.geometry import IDENTITY

ARGUMENTS = {"M": 2, "L": 2, "H": 1, "V": 1, "C": 6, "S": 4, "Q": 4, "T": 2, "A": 7, "Z": 0}
numbers = st.builds(
    lambda tenths, form: form.format(tenths / 10),
    st.integers(-400, 400).filter(bool),
    st.sampled_from(["{:g}", "{:+.1f}", "{:.2e}"]),
)
radii, flags = st.integers(1, 60).map(str), st.sampled_from("01")


@st.composite
def commands(draw):
    letter = draw(st.sampled_from("".join(ARGUMENTS) + "".join(ARGUMENTS).lower()))
    kinds = [numbers] * ARGUMENTS[letter.upper()]
    if letter in "Aa":
        kinds[:5] = radii, radii, numbers, flags, flags
    values = [draw(kind) for kind in kinds * draw(st.integers(1, 2))]
    return letter + draw(st.sampled_from([" ", ",", " , "])).join(values)


def distance(points, polylines):
    """The farthest that any of the points lies from the polylines."""
    starts = np.concatenate([line[:-1] for line in polylines])
    steps = np.concatenate([np.diff(line) for line in polylines])
    offsets = points[:, None] - starts
    along = np.clip((offsets * steps.conj()).real / np.maximum(abs(steps) ** 2, 1e-18), 0, 1)
    return abs(offsets - along * steps).min(axis=1).max()


def same_degree(parts):
    """Whether no smooth curve follows a curve of the other degree."""
    return not re.search("[CS]T|[QT]S", "".join(part[0] for part in parts).upper())


@given(st.lists(commands(), min_size=1, max_size=5).filter(same_degree))
def test_both_parsers_draw_the_same_curves(parts):
    text = "M1 2L3 5" + "".join(parts)
    verbs, points, _, complete = path_data(text)
    xy, starts = flatten(verbs, points, IDENTITY, 0.03)
    ours = np.split(xy @ (1, 1j), starts[1:-1])
    drawn = [one for one in svgelements.Path(text) if not isinstance(one, svgelements.Move)]
    theirs = [np.array([complex(*one.point(t)) for t in np.linspace(0, 1, 120)]) for one in drawn]
    assert complete
    assert distance(np.concatenate(theirs), ours) < 0.1
    assert distance(np.concatenate([line for line in ours if len(line) > 1]), theirs) < 0.1


def test_only_ours_keeps_the_part_before_an_error():
    assert path_data("M0 0L1 1L2")[0] == b"ML"
    with pytest.raises(ValueError):
        svgelements.Path("M0 0L1 1L2")


def test_a_smooth_quadratic_after_a_cubic_starts_afresh():
    text = "M0 0C0 9 6 9 6 0T12 0"
    assert set(path_data(text)[1][-5::2]) == {0}
    assert svgelements.Path(text)[-1].point(0.5).y != 0
