"""Dotted lines that are drawn dot by dot: as segments of no length, or as tiny filled discs or squares."""

from __future__ import annotations

import re
from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from render.displaylist import Cap, Fill
from render.geometry import Matrix, Path, apply, stretches

_LEAST_IN_ROW = 4
_EVEN = 0.1  # of the step between two dots: how much the next step may differ
_STUB = 1e-3  # of its width: the length that a dot is given, so that it has a direction
_DISC, _SQUARE = rb"MC{4,8}L?Z?", rb"ML{3,4}Z?"
_ONLY_DOTS = re.compile(rb"(?:(?:%s)+|(?:%s)+)M?" % (_DISC, _SQUARE))
_SUBPATH = re.compile(rb"M[LC]+")


class Dots(NamedTuple):
    """The dots of one fill, in its user space."""

    centres: list[complex]
    width: float
    cap: Cap


def stubs(centres: Iterable[complex], width: float) -> Path:
    """A path whose caps are dots of this width."""
    half = width * _STUB / 2
    points = array(
        "d", [value for at in centres for value in (at.real - half, at.imag, at.real + half, at.imag)]
    )
    return Path(b"ML" * (len(points) // 4), points)


def points_of(path: Path) -> list[complex]:
    """Where each subpath of a path with no length stands. A lone `moveto` paints nothing."""
    found, at = [], 0
    for subpath in path.verbs.split(b"M")[1:]:
        if subpath:
            found.append(complex(path.points[at], path.points[at + 1]))
        at += 2 + 2 * subpath.count(b"L") + 6 * subpath.count(b"C")
    return found


def dots_of(fill: Fill, matrix: Matrix, thin_pt: float) -> Dots | None:
    """The fill as dots, if it is nothing but discs, or upright squares, of one size up to `thin_pt`."""
    verbs, points = fill.path.verbs, fill.path.points
    if len(points) < 8:
        return None
    dx, dy = points[2] - points[0], points[3] - points[1]
    first_side_pt = abs(complex(matrix[0] * dx + matrix[2] * dy, matrix[1] * dx + matrix[3] * dy))
    if first_side_pt > thin_pt or not _ONLY_DOTS.fullmatch(verbs):
        return None
    least, most = stretches(matrix)
    centres, width, at = [], 0.0, 0
    for subpath in _SUBPATH.findall(verbs):
        curves = subpath.count(b"C")
        own = points[at : at + 2 * len(subpath) + 4 * curves]
        at += len(own)
        corners = [complex(*own[place : place + 2]) for place in range(0, len(own), 6 if curves else 2)]
        corners = corners[: curves or 4]
        centre = sum(corners) / len(corners)
        offsets = [corner - centre for corner in corners]
        if curves:
            sizes = [2 * abs(offset) for offset in offsets]
        else:
            sizes = [2 * abs(part) for offset in offsets for part in (offset.real, offset.imag)]
        width = width or sum(sizes) / len(sizes)
        if not 0 < width * most <= thin_pt or max(abs(size - width) for size in sizes) > 0.05 * width:
            return None
        centres.append(centre)
    return Dots(centres, width, "round" if b"C" in verbs else "square") if least > 0.98 * most else None


def out_of_rows(found: Iterable[tuple[Fill, Dots]]) -> set[Fill]:
    """The fills with no dot in an evenly spaced row of its like, such as the markers of a scatter plot."""
    alike: dict[Hashable, list[tuple[Fill, complex]]] = defaultdict(list)
    for fill, (centres, width, cap) in found:
        key = fill.paint, fill.alpha, cap, f"{width * stretches(fill.matrix)[1]:.2f}"
        alike[key] += [(fill, complex(*apply(fill.matrix, at.real, at.imag))) for at in centres]
    scattered = {fill for dots in alike.values() for fill, _ in dots}
    for dots in alike.values():
        start = 0
        for at in range(2, len(dots)):
            step, before = dots[at][1] - dots[at - 1][1], dots[at - 1][1] - dots[at - 2][1]
            if abs(step - before) >= _EVEN * abs(step):
                start = at - 1
            elif at - start + 1 >= _LEAST_IN_ROW:
                scattered.difference_update(fill for fill, _ in dots[at + 1 - _LEAST_IN_ROW : at + 1])
    return scattered
