"""Matrices, boxes and paths."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from render._geometry import hull, transformed
from render._geometry import map_box as map_box

Matrix = tuple[float, float, float, float, float, float]
"""(a, b, c, d, e, f), as in SVG and PDF: x' = a x + c y + e and y' = b x + d y + f."""

Box = tuple[float, float, float, float]
"""(left, top, right, bottom)."""

IDENTITY: Matrix = (1.0, 0.0, 0.0, 1.0, 0.0, 0.0)
POINTS_PER_VERB = {ord("M"): 1, ord("L"): 1, ord("C"): 3, ord("Z"): 0}


@dataclass(frozen=True, slots=True, eq=False)
class Path:
    """Verbs M, L, C and Z, and their absolute x, y pairs. Every subpath starts with M."""

    verbs: bytes
    points: array[float]  # typecode "d"

    def transformed(self, matrix: Matrix) -> Path:
        return Path(self.verbs, transformed(self.points, matrix))

    def hull(self) -> Box:
        """The box around every point, control points too. It holds the path but may not touch it."""
        return hull(self.points)

    def data(self) -> str:
        """The path in SVG's notation."""
        return "".join(
            verb + " ".join(f"{value:.9g}" for value in values) for verb, values in self.segments()
        )

    def segments(self) -> Iterator[tuple[str, array[float]]]:
        """Each verb with its own coordinates."""
        at = 0
        for verb in self.verbs:
            end = at + 2 * POINTS_PER_VERB[verb]
            yield chr(verb), self.points[at:end]
            at = end


def polyline(points: Iterable[float], *, closed: bool = False) -> Path:
    """A path through x, y pairs."""
    flat = array("d", points)
    return Path(b"M" + b"L" * (len(flat) // 2 - 1) + (b"Z" if closed else b""), flat)


def rectangle(box: Box) -> Path:
    left, top, right, bottom = box
    return polyline((left, top, right, top, right, bottom, left, bottom), closed=True)


def joined(paths: Iterable[Path]) -> Path:
    """One path that has all the subpaths of `paths`."""
    verbs, points = bytearray(), array("d")
    for path in paths:
        verbs += path.verbs
        points += path.points
    return Path(bytes(verbs), points)


def then(first: Matrix, second: Matrix) -> Matrix:
    """The matrix that applies `first`, then `second`."""
    a, b, c, d, e, f = first
    g, h, i, j, k, m = second
    return (a * g + b * i, a * h + b * j, c * g + d * i, c * h + d * j, e * g + f * i + k, e * h + f * j + m)


def inverse(matrix: Matrix) -> Matrix | None:
    """The matrix that undoes `matrix`, or None if it flattens the plane."""
    a, b, c, d, e, f = matrix
    det = a * d - b * c
    if det == 0 or not math.isfinite(det):
        return None
    return (d / det, -b / det, -c / det, a / det, (c * f - d * e) / det, (b * e - a * f) / det)


def scaling(factor: float) -> Matrix:
    return (factor, 0.0, 0.0, factor, 0.0, 0.0)


def stretched_about(
    centre: tuple[float, float], along: float, across: float, way: tuple[float, float] = (1.0, 0.0)
) -> Matrix:
    """A stretch by one factor `along` the unit vector `way`, and by another `across` it."""
    (x, y), (cos, sin), more = centre, way, along - across
    a, b, d = across + more * cos * cos, more * cos * sin, across + more * sin * sin
    return (a, b, b, d, x - a * x - b * y, y - b * x - d * y)


def apply(matrix: Matrix, x: float, y: float) -> tuple[float, float]:
    a, b, c, d, e, f = matrix
    return a * x + c * y + e, b * x + d * y + f


def stretches(matrix: Matrix) -> tuple[float, float]:
    """The least and the most that `matrix` lengthens anything: its singular values."""
    a, b, c, d = matrix[:4]
    turn, mirror = math.hypot(a + d, b - c), math.hypot(a - d, b + c)
    return abs(turn - mirror) / 2, (turn + mirror) / 2


def grown(box: Box, margin: float) -> Box:
    return box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin


def overlap(first: Box, second: Box) -> Box | None:
    """The part that two boxes share, or None."""
    left, top = max(first[0], second[0]), max(first[1], second[1])
    right, bottom = min(first[2], second[2]), min(first[3], second[3])
    return (left, top, right, bottom) if left <= right and top <= bottom else None
