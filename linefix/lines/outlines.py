"""Strokes that were turned into outlines: filled bands of even width, open or closed, at any curve."""

from __future__ import annotations

import math
from array import array
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from linefix.lines._canvas import thickness
from linefix.lines.false_positives import MAX_GLYPH_PT
from render._flatten import flatten, measure
from render.geometry import IDENTITY, Matrix, Path, joined, stretches

Points = NDArray[np.complex128]
"""A polyline, with x + iy for each corner."""

_ROUGH_PT = 0.05  # the flatness at which a fill's thickness is first tested
_FINEST_PT = 0.002
_MOST_POINTS = 20_000
_LEAST_ASPECT = 20  # length over width
_UNEVEN = 0.25  # of the width: how far the second edge may stray from where an even band would have it
_SHARPEST_MITRE = 4.0  # in widths, as SVG's default limit
_WINDOW = np.arange(-24, 25)  # the segments searched around the one that lies as far along the other edge


def centre_lines(path: Path, matrix: Matrix, even_odd: bool, thin_pt: float) -> list[tuple[float, Path]]:
    """The fill's centre lines in user space, gathered by width, if it is nothing but thin, even bands.

    Shapes no larger than a letter are passed over, since many letters are such bands.
    """
    measured = measure(path.verbs, path.points, matrix)
    if measured is None or len(path.points) > 2 * _MOST_POINTS:
        return []
    left, top, right, bottom = measured[0]
    if not MAX_GLYPH_PT < max(right - left, bottom - top) < 1e6:
        return []
    xy, starts = flatten(path.verbs, path.points, matrix, _ROUGH_PT)
    if len(starts) == 2 and not 0 < thickness(xy, starts) <= 1.5 * thin_pt:
        return []
    least, scale = stretches(matrix)
    rough = _bands(xy, starts, even_odd, 1.5 * thin_pt) if 0 < 0.98 * scale <= least else []
    if not rough or any(_extent(edges[0]) <= MAX_GLYPH_PT for _, edges in rough):
        return []
    flatness_pt = max(min(width for width, _ in rough) / 20, _FINEST_PT)
    xy, starts = flatten(path.verbs, path.points, IDENTITY, flatness_pt / scale)
    by_width: dict[float, list[Path]] = {}
    for width, edges in _bands(xy, starts, even_odd, thin_pt / scale) if len(xy) <= _MOST_POINTS else ():
        centre = _of_ring(edges[0], edges[1], width) if len(edges) == 2 else _of_open_band(edges[0], width)
        if centre is None:
            return []
        key = next((known for known in by_width if abs(known - width) < 0.03 * width), width)
        by_width.setdefault(key, []).append(_as_path(centre, closed=len(edges) == 2))
    return [(width, joined(paths)) for width, paths in by_width.items()]


def _bands(
    xy: NDArray[np.float64], starts: NDArray[np.intp], even_odd: bool, widest: float
) -> list[tuple[float, tuple[Points, ...]]]:
    """Each band's width, and its one outline or its outer and inner edge. Empty if any part is no band."""
    points = xy[:, 0] + 1j * xy[:, 1]
    loops = (_loop(points[start:end]) for start, end in pairwise(starts.tolist()) if end - start > 2)
    found: list[tuple[float, tuple[Points, ...]]] = []
    for loop in loops:
        if len(loop) < 4:
            return []
        area, perimeter = _area(loop), _arcs(loop)[-1]
        # A band of length L and width W has the area LW and the perimeter 2L + 2W.
        width = (perimeter - math.sqrt(max(perimeter**2 - 16 * abs(area), 0))) / 4
        edges: tuple[Points, ...] = (loop,)
        if width > widest:
            other = next(loops, None)
            if other is None or not (even_odd or area * _area(other) < 0):
                return []
            perimeter += _arcs(other)[-1]
            width = 2 * abs(abs(area) - abs(_area(other))) / perimeter
            edges = (loop, other) if abs(area) > abs(_area(other)) else (other, loop)
        if not 0 < width <= min(widest, perimeter / 2 / _LEAST_ASPECT):
            return []
        found.append((float(width), tuple(edge if _area(edge) > 0 else edge[::-1] for edge in edges)))
    return found


def _of_open_band(loop: Points, width: float) -> Points | None:
    """The outline turns right back at the band's two tips, and runs along one edge between them."""
    arcs = _arcs(loop)
    perimeter = arcs[-1]
    chords = abs(_at(loop, arcs, arcs + 4 * width) - _at(loop, arcs, arcs - 4 * width))
    tips: list[float] = []
    for _ in range(2):
        best = arcs[chords.argmin()]
        if chords.min() > 2 * width:
            return None
        apart = (arcs - best + perimeter / 2) % perimeter - perimeter / 2
        around = apart[(abs(apart) <= 1.2 * width) & (chords <= 2 * width)]
        tips.append(best + (around.min() + around.max()) / 2)
        chords[abs(apart) < perimeter / 4] = np.inf
    first, second = sorted(tip % perimeter for tip in tips)
    one = _stretch(loop, arcs, first + width, second - width)
    other = _stretch(loop, arcs, second + width, first + perimeter - width)[::-1]
    middle = _inset(one, width / 2, closed=False)
    if middle is None:
        return None
    ends = _at(loop, arcs, np.array([first, second]))
    centre = np.concatenate([ends[:1], middle[1:-1], ends[1:]])
    return centre if _runs_beside(other, centre, width) else None


def _of_ring(outer: Points, inner: Points, width: float) -> Points | None:
    centre = _inset(outer, width / 2, closed=True)
    if centre is None:
        return None
    inner = np.roll(inner[:-1], -int(abs(inner[:-1] - centre[0]).argmin()))
    return centre if _runs_beside(np.append(inner, inner[0]), centre, width) else None


def _inset(edge: Points, distance: float, *, closed: bool) -> Points | None:
    """The edge moved towards the inside of its loop, with mitred corners. None if one is too sharp."""
    steps = np.diff(edge)
    if not len(steps) or not steps.all():
        return None
    normals = 1j * steps / abs(steps)
    before = np.append(normals[-1 if closed else 0], normals)
    after = np.append(normals, normals[0 if closed else -1])
    halves = (before + after) / 2
    if abs(halves).min() * _SHARPEST_MITRE < 1:
        return None
    return edge + distance / halves.conj()


def _runs_beside(edge: Points, centre: Points, width: float) -> bool:
    """Whether the middle of each of the edge's segments is half a width from the centre line."""
    edge_arcs, arcs = _arcs(edge), _arcs(centre)
    places = np.append((edge_arcs[:-1] + edge_arcs[1:]) / 2, np.linspace(0, edge_arcs[-1], 17)[1:-1])
    near = np.searchsorted(arcs, places * arcs[-1] / edge_arcs[-1])[:, None] + _WINDOW
    near %= len(centre) - 1
    offsets, steps = _at(edge, edge_arcs, places)[:, None] - centre[near], np.diff(centre)[near]
    along = ((offsets * steps.conj()).real / np.maximum(abs(steps) ** 2, 1e-300)).clip(0, 1)
    distances = abs(offsets - along * steps).min(axis=1)
    return bool((abs(distances - width / 2) <= _UNEVEN * width).all())


def _loop(points: Points) -> Points:
    """The closed polyline, which ends on its first point and repeats no other."""
    points = np.append(points, points[0])
    return points[np.append(True, abs(np.diff(points)) > 1e-9)]


def _area(loop: Points) -> float:
    local = loop - loop[0]
    return float((local[:-1].conj() * local[1:]).imag.sum() / 2)


def _extent(points: Points) -> float:
    return float(max(np.ptp(points.real), np.ptp(points.imag)))


def _arcs(points: Points) -> NDArray[np.float64]:
    return np.append(0.0, abs(np.diff(points)).cumsum())


def _at(points: Points, arcs: NDArray[np.float64], places: NDArray[np.float64]) -> Points:
    """The points so far along a polyline. Past its end, the count starts again."""
    return np.asarray(np.interp(places % arcs[-1], arcs, points), np.complex128)


def _stretch(loop: Points, arcs: NDArray[np.float64], start: float, end: float) -> Points:
    twice = np.append(arcs[:-1], arcs + arcs[-1])
    return _at(loop, arcs, np.concatenate([[start], twice[(twice > start) & (twice < end)], [end]]))


def _as_path(centre: Points, *, closed: bool) -> Path:
    corners = np.ascontiguousarray(centre[:-1] if closed else centre)
    return Path(b"M" + b"L" * (len(corners) - 1) + b"Z" * closed, array("d", corners.tobytes()))
