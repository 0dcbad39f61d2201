"""The portable form leaves a plot marker whole, and still converts the outlines that are lines."""

import pytest

import linefix
from linefix.reasons import Reason
from tests.pdf.making import make

DIAMOND = "50 49.4 m 50.6 50 l 50 50.6 l 49.4 50 l h"
BLUE = "0.12 0.47 0.7"


@pytest.mark.parametrize(
    ("fill", "painted", "reason"),
    [
        (BLUE, f"{DIAMOND} B", Reason.SEAM),
        (BLUE, f"{DIAMOND} f {DIAMOND} S", Reason.SEAM),
        ("1 1 1", f"{DIAMOND} B", ""),
        (BLUE, f"{DIAMOND} S", ""),
        (BLUE, "49 50 m 51 50 l 50 49 m 50 51 l B", ""),
    ],
)
def test_only_the_edge_of_a_filled_marker_is_left(fill, painted, reason):
    (line,) = linefix.fix(make(f"{fill} rg {BLUE} RG 0.5 w 1 j {painted}"), verify=False).lines
    assert line.reason == reason
