"""Thin filled quadrilaterals as lines: table rules, staff lines and the like."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Sequence

from render.geometry import Matrix, Path

MIN_ASPECT = 4.0
MIN_LENGTH_PT = 1.0
MAX_TAPER = 0.3  # the difference between the ends' widths, over the wider

_ONLY_QUADS = re.compile(rb"(?:ML{3,4}Z?)+M?")
_SUBPATH = re.compile(rb"ML+")

Rule = tuple[float, tuple[float, float, float, float]]
"""A width and the two ends of a centre line, in user space."""


def rules_of(path: Path, matrix: Matrix, thin_pt: float) -> list[tuple[float, Path]]:
    """The path's centre lines, gathered by width, if all it fills is thin, long quadrilaterals."""
    if not _ONLY_QUADS.fullmatch(path.verbs):
        return []
    by_width: dict[str, tuple[float, array[float]]] = {}
    at = 0
    for subpath in _SUBPATH.findall(path.verbs):
        corners = path.points[at : at + 2 * len(subpath)]
        at += len(corners)
        rule = _rule(corners, matrix, thin_pt)
        if rule is None:
            return []
        width, ends = rule
        by_width.setdefault(f"{width:.2e}", (width, array("d")))[1].extend(ends)
    return [(width, Path(b"ML" * (len(ends) // 4), ends)) for width, ends in by_width.values()]


def _rule(corners: Sequence[float], matrix: Matrix, thin_pt: float) -> Rule | None:
    x0, y0, x1, y1, x2, y2, x3, y3, *last = corners
    a, b, c, d = matrix[:4]

    def on_paper(dx: float, dy: float) -> float:
        return math.hypot(a * dx + c * dy, b * dx + d * dy)

    if last and on_paper(last[0] - x0, last[1] - y0) > 1e-3:
        return None
    if on_paper(x1 - x0, y1 - y0) < on_paper(x2 - x1, y2 - y1):  # make sides 0-1 and 2-3 the long ones
        x0, y0, x1, y1, x2, y2, x3, y3 = x1, y1, x2, y2, x3, y3, x0, y0
    ends = ((x0 + x3) / 2, (y0 + y3) / 2, (x1 + x2) / 2, (y1 + y2) / 2)
    dx, dy = ends[2] - ends[0], ends[3] - ends[1]
    length, length_pt = math.hypot(dx, dy), on_paper(dx, dy)
    if length_pt < MIN_LENGTH_PT:
        return None
    start = (dx * (y3 - y0) - dy * (x3 - x0)) / length
    end = (dx * (y2 - y1) - dy * (x2 - x1)) / length
    width = abs(start + end) / 2
    scale = abs(a * d - b * c) * length / length_pt
    tapered = abs(start - end) * scale > MAX_TAPER * max(abs(start), abs(end)) * scale + 1e-3
    slant_pt = max(on_paper(x3 - x0, y3 - y0), on_paper(x2 - x1, y2 - y1))
    if tapered or width * scale > thin_pt or length_pt < MIN_ASPECT * slant_pt:
        return None
    return (width if width * scale > 1e-6 else 0.0), ends
