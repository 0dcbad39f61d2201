"""Long segments, cut so that PDFium does not bend them.

It moves any point that lies over 50,000 pixels from its bitmap's corner in to that distance. A piece that
is short for its distance from the page then stays out of sight, provided that the bitmap is narrow enough.
"""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator
from itertools import pairwise

from render.displaylist import Page
from render.geometry import Box, Matrix, Path, inverse, map_box

MOST_COLUMNS = 30_000
LONG_PT = 100.0  # no path that is smaller than this needs cutting, at any resolution
_REACH_PX = 49_000
_PIECE_PX = 12_000
_MOST_PIECES = 256  # across the page, which only a matrix that squashes one way comes near
_SIZES = {ord("M"): 1, ord("L"): 1, ord("C"): 3, ord("Z"): 0}

Curve = tuple[complex, ...]


def span_pt(path: Path, matrix: Matrix) -> float:
    """A bound on a path's size. PDFium scales a stroke's points evenly, by the greater stretch."""
    left, top, right, bottom = path.hull()
    return math.hypot(right - left, bottom - top) * math.hypot(*matrix[:4])


class Cutter:
    """Cuts the paths of one page at one scale, in pixels to the point."""

    def __init__(self, page: Page, scale: float) -> None:
        self._page, self._scale = (0.0, 0.0, page.width_pt, page.height_pt), scale

    def is_far(self, path: Path, matrix: Matrix) -> bool:
        """Whether a long path has a point that may be out of reach from some part of the page."""
        undo = inverse(matrix)
        if undo is None or span_pt(path, matrix) * self._scale < _PIECE_PX:
            return False
        page, hull = map_box(undo, self._page), path.hull()
        across, down = (max(page[at + 2] - hull[at], hull[at + 2] - page[at]) for at in (0, 1))
        return math.hypot(across, down) * self._pixels_per_unit(matrix) > _REACH_PX

    def cut(self, path: Path, matrix: Matrix) -> Path | None:
        """The same path in more segments, or None if it can stay as it is."""
        if not self.is_far(path, matrix) or (undo := inverse(matrix)) is None:
            return None
        page = map_box(undo, self._page)
        least = max(_PIECE_PX / self._pixels_per_unit(matrix), math.dist(page[:2], page[2:]) / _MOST_PIECES)
        upright = not (matrix[1] or matrix[2]) or not (matrix[0] or matrix[3])
        verbs, points = bytearray(), array("d")
        for verb, curve in _segments(path):
            chord = curve[-1] - curve[0]
            unbent = upright and len(curve) == 2 and not (chord.real and chord.imag)
            pieces = [curve] if verb == b"M" or unbent else list(_pieces(curve, page, least))
            drawn = pieces[:-1] if verb == b"Z" else pieces
            verbs += b"L" * len(drawn) + verb if verb == b"Z" else verb * len(drawn)
            points.extend(part for piece in drawn for point in piece[1:] for part in (point.real, point.imag))
        return Path(bytes(verbs), points) if len(verbs) > len(path.verbs) else None

    def _pixels_per_unit(self, matrix: Matrix) -> float:
        return self._scale * max(math.hypot(*matrix[:2]), math.hypot(*matrix[2:4]))


def closed(path: Path) -> Path:
    """With the edges that filling implies written out."""
    verbs = (path.verbs[:1] + path.verbs[1:].replace(b"M", b"ZM") + b"Z").replace(b"ZZ", b"Z")
    return Path(verbs, path.points)


def _segments(path: Path) -> Iterator[tuple[bytes, Curve]]:
    """Each verb, with its points from where the one before it ended."""
    coordinates = iter(path.points)
    points = (complex(x, y) for x, y in zip(coordinates, coordinates, strict=True))
    start = end = 0j
    for verb in path.verbs:
        curve = (end, *([next(points) for _ in range(_SIZES[verb])] or [start]))
        end = curve[-1]
        start = end if verb == ord("M") else start
        yield bytes([verb]), curve


def _pieces(curve: Curve, page: Box, least: float) -> Iterator[Curve]:
    x, y = curve[0].real, curve[0].imag
    away = math.hypot(max(page[0] - x, x - page[2], 0), max(page[1] - y, y - page[3], 0))
    if sum(abs(b - a) for a, b in pairwise(curve)) <= max(least, away / 4):
        yield curve
        return
    rows = [curve]
    while len(rows[-1]) > 1:
        rows.append(tuple((a + b) / 2 for a, b in pairwise(rows[-1])))
    yield from _pieces(tuple(row[0] for row in rows), page, least)
    yield from _pieces(tuple(row[-1] for row in reversed(rows)), page, least)
