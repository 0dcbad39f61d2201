"""Where a line really runs on the page: once, or in every tile of a pattern."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from linefix.lines.records import ThinLine
from render._flatten import flatten
from render.displaylist import Page, Pattern, Pen
from render.exact.strokes import CAP_REACH
from render.geometry import IDENTITY, Box, Matrix, Path, inverse, map_box, overlap, stretches

MAX_SEGMENTS = 2_000_000

_FLATNESS_PT = 0.01
_SEGMENTS_PER_COURSE = 1024  # short paths let a rasterizer skip those outside its band

Segments = NDArray[np.float64]
"""(n, 5): x0, y0, x1, y1 and width."""


class Course(NamedTuple):
    """A path that a line follows on the page, and its pen."""

    path: Path
    matrix: Matrix  # to the page
    pen: Pen


class _TooManyError(Exception):
    pass


def courses(line: ThinLine, pen: Pen, page: Page) -> list[Course] | None:
    """The paths that `pen` follows when it draws `line`, or None if there are too many.

    Hatching is cut to its cell and repeated over the box of the shape that it fills.
    """
    if not line.hosts:
        return [Course(line.path, line.matrix, pen)]
    try:
        segments = _tile_segments(line, pen)
        for host in reversed(line.hosts):
            assert isinstance(host.paint, Pattern)
            area: Box | None = map_box(host.matrix, host.path.hull())
            if area and host is line.host:
                area = overlap(area, (0, 0, page.width_pt, page.height_pt))
            if area is None:
                return []
            segments = _repeated(_cut(segments, host.paint.cell), host.paint, area)
            if b"C" not in line.path.verbs:
                segments = _merged(segments)
            if host is not line.host:
                segments = _cut(segments, area)
    except _TooManyError:
        return None
    return list(_as_courses(segments))


def _tile_segments(line: ThinLine, pen: Pen) -> Segments:
    xy, starts = flatten(
        line.path.verbs, line.path.points, IDENTITY, _FLATNESS_PT / stretches(line.matrix)[1]
    )
    pieces = [np.empty((0, 4))]
    for polyline in np.split(xy, starts[1:-1]):
        pieces += [_capped(dash, CAP_REACH[pen.cap] * pen.width) for dash in _dashes(polyline, pen)]
    ends = np.concatenate(pieces)
    return _transformed(np.column_stack([ends, np.full(len(ends), pen.width)]), line.item.matrix)


def _dashes(polyline: NDArray[np.float64], pen: Pen) -> Iterator[NDArray[np.float64]]:
    if not pen.dash:
        yield polyline
        return
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(polyline, axis=0).T))])
    period = sum(pen.dash)
    if along[-1] / period * len(pen.dash) > MAX_SEGMENTS / 100:
        raise _TooManyError
    start = -(pen.dash_phase % period)
    while start < along[-1]:
        for on, off in zip(pen.dash[::2], pen.dash[1::2], strict=True):
            first, last = max(start, 0), min(start + max(on, 1e-6 * period), along[-1])
            if first < last:
                stops = [first, *along[(along > first) & (along < last)], last]
                yield np.column_stack([np.interp(stops, along, axis) for axis in polyline.T])
            start += on + off


def _capped(polyline: NDArray[np.float64], reach: float) -> NDArray[np.float64]:
    ends = np.hstack([polyline[:-1], polyline[1:]])
    ends = ends[(ends[:, :2] != ends[:, 2:]).any(axis=1)]
    if len(ends) and reach and (polyline[0] != polyline[-1]).any():
        first, last = ends[0, 2:] - ends[0, :2], ends[-1, 2:] - ends[-1, :2]
        ends[0, :2] -= reach * first / math.hypot(*first)
        ends[-1, 2:] += reach * last / math.hypot(*last)
    return ends


def _transformed(segments: Segments, matrix: Matrix) -> Segments:
    """Those that rounding has left with no length have no direction either, and are dropped."""
    a, b, c, d, e, f = matrix
    x0, y0, x1, y1, width = segments[(segments[:, :2] != segments[:, 2:4]).any(axis=1)].T
    dx, dy = x1 - x0, y1 - y0
    stretch = np.hypot(a * dx + c * dy, b * dx + d * dy) / np.hypot(dx, dy)
    ends = [a * x0 + c * y0 + e, b * x0 + d * y0 + f, a * x1 + c * y1 + e, b * x1 + d * y1 + f]
    return np.column_stack([*ends, width * abs(a * d - b * c) / np.maximum(stretch, 1e-300)])


def _cut(segments: Segments, box: Box) -> Segments:
    """The parts inside `box`. A line along its edge keeps the part of its width that is inside."""
    segments = segments.copy()
    first, last = np.zeros(len(segments)), np.ones(len(segments))
    lengths = np.hypot(*(segments[:, 2:4] - segments[:, :2]).T)
    for axis, (low, high) in enumerate(zip(box[:2], box[2:], strict=True)):
        start, delta = segments[:, axis], segments[:, axis + 2] - segments[:, axis]
        along = np.abs(delta) <= 1e-6 * lengths
        near = np.maximum(start - segments[:, 4] / 2, low)
        far = np.minimum(start + segments[:, 4] / 2, high)
        enter, leave = np.sort([low - start, high - start] / np.where(along, 1, delta), axis=0)
        outside = (far < near) | ((far == near) & (segments[:, 4] > 0))
        first = np.maximum(first, np.where(along, outside, enter))
        last = np.minimum(last, np.where(along, 1, leave))
        segments[along, 4] = (far - near)[along]
        segments[along, axis] = segments[along, axis + 2] = ((near + far) / 2)[along]
    origin, delta = segments[:, :2], segments[:, 2:4] - segments[:, :2]
    cut = np.column_stack([origin + first[:, None] * delta, origin + last[:, None] * delta, segments[:, 4]])
    return cut[last - first > 1e-6]


def _repeated(segments: Segments, pattern: Pattern, area: Box) -> Segments:
    """`segments` in every tile that meets `area`, in the space that holds the pattern."""
    to_tile = inverse(pattern.matrix)
    if to_tile is None or not len(segments) or not all(pattern.step):
        return segments[:0]
    reach = map_box(to_tile, area)
    steps = [abs(step) for step in pattern.step]
    spans = [
        ((reach[axis] - pattern.cell[axis + 2]) / step, (reach[axis + 2] - pattern.cell[axis]) / step)
        for axis, step in enumerate(steps)
    ]
    if not len(segments) * math.prod(high - low + 1 for low, high in spans) <= MAX_SEGMENTS:
        raise _TooManyError
    across, down = (
        np.arange(math.ceil(low), math.floor(high) + 1) * step
        for (low, high), step in zip(spans, steps, strict=True)
    )
    x, y = (grid.ravel() for grid in np.meshgrid(across, down))
    shifts = np.column_stack([x, y, x, y, np.zeros_like(x)])
    return _transformed((shifts[:, None] + segments).reshape(-1, 5), pattern.matrix)


def _merged(segments: Segments) -> Segments:
    """Join collinear segments of one width that meet end to end."""
    if len(segments) < 2:
        return segments
    delta = segments[:, 2:4] - segments[:, :2]
    angle = np.arctan2(delta[:, 1], delta[:, 0])
    backwards = (angle < -1e-5) | (angle > math.pi - 1e-5)
    segments = np.where(backwards[:, None], segments[:, [2, 3, 0, 1, 4]], segments)
    angle = np.where(backwards, angle - np.copysign(math.pi, angle), angle)
    x0, y0, x1, y1, width = segments.T
    offset, start = y0 * np.cos(angle) - x0 * np.sin(angle), x0 * np.cos(angle) + y0 * np.sin(angle)
    keys = np.round(np.array([offset, width, angle]) * 1009.0 + 0.137)  # off the values that people draw at
    order = np.lexsort([start, *keys])
    before, after = order[:-1], order[1:]
    meets = np.hypot(x0[after] - x1[before], y0[after] - y1[before]) < 1e-3
    breaks = np.flatnonzero(~(meets & (keys[:, before] == keys[:, after]).all(axis=0)))
    firsts, lasts = order[np.r_[0, breaks + 1]], order[np.r_[breaks, -1]]
    return np.column_stack([segments[firsts, :2], segments[lasts, 2:]])


def _as_courses(segments: Segments) -> Iterator[Course]:
    widths = segments[:, 4].round(3)
    for width in np.unique(widths):
        ends = segments[widths == width, :4]
        for at in range(0, len(ends), _SEGMENTS_PER_COURSE):
            some = ends[at : at + _SEGMENTS_PER_COURSE]
            yield Course(Path(b"ML" * len(some), array("d", some.tobytes())), IDENTITY, Pen(float(width)))
