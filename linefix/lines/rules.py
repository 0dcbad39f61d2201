"""Thin filled quadrilaterals and frames as lines: table rules, staff lines, borders and the like."""

from __future__ import annotations

import math
import re
from array import array
from collections.abc import Iterator

from linefix.lines._quads import as_rule
from render.geometry import Box, Matrix, Path, joined, rectangle

_ONLY_QUADS = re.compile(rb"(?:ML{3,4}Z?)+M?")
_SUBPATH = re.compile(rb"ML+")
_SAME = 1e-4  # user units; edges this near each other were one before a file rounded them


def rules_of(path: Path, matrix: Matrix, thin_pt: float) -> list[tuple[float, Path]]:
    """The path's centre lines, gathered by width, if all it fills is thin, long quadrilaterals."""
    if not _ONLY_QUADS.fullmatch(path.verbs):
        return []
    by_width: dict[str, tuple[float, array[float]]] = {}
    for corners in _quads(path):
        rule = as_rule(corners, matrix, thin_pt)
        if rule is None:
            return []
        width, ends = rule
        by_width.setdefault(f"{width:.2e}", (width, array("d")))[1].extend(ends)
    return [(width, Path(b"ML" * (len(ends) // 4), ends)) for width, ends in by_width.values()]


def frame_sides(path: Path, even_odd: bool) -> Path | None:
    """The sides of the frames that a path fills, as rectangles, if it is pairs of nested upright boxes.

    This is how a web page's borders are drawn. Where the two boxes share an edge, that side is missing.
    """
    if path.verbs.count(b"M") < 2 or not _ONLY_QUADS.fullmatch(path.verbs):
        return None
    boxes, sides = map(_upright, _quads(path)), []
    for first in boxes:
        if first is None or (second := next(boxes, None)) is None:
            return None
        (inner, inner_area), (outer, outer_area) = sorted((first, second), key=lambda box: abs(box[1]))
        left, top, right, bottom = inner
        parts = (
            (outer[0], outer[1], outer[2], top),
            (outer[0], bottom, outer[2], outer[3]),
            (outer[0], top, left, bottom),
            (right, top, outer[2], bottom),
        )
        sizes = [min(x1 - x0, y1 - y0) for x0, y0, x1, y1 in parts]
        if min(sizes) < -_SAME or not (even_odd or inner_area * outer_area < 0):
            return None
        sides += [rectangle(part) for part, size in zip(parts, sizes, strict=True) if size > _SAME]
    return joined(sides) if sides else None


def box_of(path: Path) -> Box | None:
    """The upright rectangle that the path goes round, if it is just that."""
    if path.verbs.rstrip(b"ZM") not in (b"MLLL", b"MLLLL"):
        return None
    found = _upright(next(_quads(path)))
    return found and found[0]


def _quads(path: Path) -> Iterator[array[float]]:
    at = 0
    for subpath in _SUBPATH.findall(path.verbs):
        yield path.points[at : at + 2 * len(subpath)]
        at += 2 * len(subpath)


def _upright(corners: array[float]) -> tuple[Box, float] | None:
    """The box and its signed area, if the corners are those of an upright rectangle."""
    x0, y0, x1, y1, x2, y2, x3, y3, *last = corners
    area = ((x2 - x0) * (y3 - y1) - (x3 - x1) * (y2 - y0)) / 2
    xs, ys = corners[::2], corners[1::2]
    box = left, top, right, bottom = min(xs), min(ys), max(xs), max(ys)
    closed = not last or math.dist(last, (x0, y0)) <= _SAME
    return (
        (box, area)
        if closed and math.isclose(abs(area), (right - left) * (bottom - top), rel_tol=1e-5)
        else None
    )
