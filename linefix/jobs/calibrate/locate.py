"""Finding the target in a picture of it: shifted, scaled, skewed or turned."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from linefix.jobs.calibrate import layout as places
from linefix.jobs.calibrate.layout import square
from render.geometry import Box

Floats = NDArray[np.float64]

_THUMBNAIL_PX = 1000
_CANDIDATES = 6
_MOST_RUNS = 200_000  # a thumbnail with more is noise, not a page
_WORST_FIT_PT = 1.0


@dataclass(frozen=True, slots=True, eq=False)
class View:
    """A grey picture, uint8 with 255 white, and the (3, 2) matrix from (x, y, 1) on the target to it."""

    pixels: NDArray[np.uint8]
    matrix: Floats

    @property
    def px_per_pt(self) -> float:
        return math.sqrt(abs(np.linalg.det(self.matrix[:2])))

    def within(self, box: Box) -> tuple[NDArray[np.uint8], Floats, Floats]:
        """The levels of the pixels in a box on the target, and their x and y. Empty if it is cut off."""
        left, top, right, bottom = box
        corners = np.array([(x, y, 1) for x in (left, right) for y in (top, bottom)]) @ self.matrix
        (x0, y0), (x1, y1) = (
            np.floor(corners.min(axis=0)).astype(int),
            np.ceil(corners.max(axis=0)).astype(int),
        )
        if x0 < 0 or y0 < 0 or y1 > self.pixels.shape[0] or x1 > self.pixels.shape[1]:
            x0 = y0 = x1 = y1 = 0
        across, down = (
            np.arange(x0, x1) + 0.5 - self.matrix[2, 0],
            np.arange(y0, y1) + 0.5 - self.matrix[2, 1],
        )
        back = np.linalg.inv(self.matrix[:2])
        x, y = (np.add.outer(down * back[1, axis], across * back[0, axis]) for axis in (0, 1))
        inside = (x >= left) & (x < right) & (y >= top) & (y < bottom)
        return self.pixels[y0:y1, x0:x1][inside], x[inside], y[inside]


def locate(pixels: NDArray[np.uint8]) -> tuple[View, int, int] | None:
    """The target in a picture, its layout's version and its resolution; or None if there is none."""
    factor = math.ceil(max(pixels.shape) / _THUMBNAIL_PX)
    thumbnail = np.asarray(Image.fromarray(pixels).reduce(factor))
    threshold = sum(np.percentile(thumbnail, (0.5, 90))) / 2
    left, top, right, bottom = places.FRAME_PT
    frame = np.array([(left, top, 1), (right, top, 1), (right, bottom, 1), (left, bottom, 1)])
    for corners in _outlines(thumbnail < threshold):
        for turns in range(4):
            view = _fitted(pixels, frame, np.roll(corners, turns, axis=0) * factor, 6 * _WORST_FIT_PT)
            code = view and _code(view, threshold)
            if view and code and (exact := _anchored(view, threshold)):
                return exact, *code
    return None


def _fitted(pixels: NDArray[np.uint8], points: Floats, seen: Floats, worst_pt: float) -> View | None:
    view = View(pixels, np.linalg.lstsq(points, seen, rcond=None)[0].astype(np.float64))
    fits = view.px_per_pt > 0.3 and np.abs(points @ view.matrix - seen).max() <= worst_pt * view.px_per_pt
    return view if fits else None


def _code(view: View, threshold: float) -> tuple[int, int] | None:
    bits = []
    for centre in places.BIT_CENTRES_PT:
        levels, _, _ = view.within(square(centre, places.BIT_PT / 3))
        if not levels.size:
            return None
        bits.append(bool(levels.mean() < threshold))
    return places.decode(bits)


def _anchored(view: View, threshold: float) -> View | None:
    """The view made exact, from the centres of the four solid squares."""
    seen = []
    for centre in places.ANCHORS_PT:
        levels, x, y = view.within(square(centre, 2 * places.ANCHOR_PT))
        dark = levels < threshold
        if not (dark.size and 0.15 < dark.mean() < 0.5):
            return None
        seen.append(np.array([x[dark].mean(), y[dark].mean(), 1]) @ view.matrix)
    anchors = np.array([(*centre, 1) for centre in places.ANCHORS_PT])
    return _fitted(view.pixels, anchors, np.array(seen), _WORST_FIT_PT)


def _outlines(dark: NDArray[np.bool_]) -> Iterator[Floats]:
    """The four corners, clockwise, of each of the widest connected dark shapes."""
    steps = np.diff(dark.astype(np.int8), axis=1, prepend=0, append=0)
    (rows, starts), ends = np.nonzero(steps > 0), np.nonzero(steps < 0)[1]
    if not 0 < len(rows) <= _MOST_RUNS:
        return
    shapes = _shapes(rows.tolist(), starts.tolist(), ends.tolist())
    lows, highs = np.full(len(rows), dark.shape[1]), np.zeros(len(rows), int)
    np.minimum.at(lows, shapes, starts)
    np.maximum.at(highs, shapes, ends)
    for shape in np.argsort(lows - highs)[:_CANDIDATES]:
        own = shapes == shape
        if own.any():
            x, y = np.concatenate([starts[own], ends[own]]), np.tile(rows[own] + 0.5, 2)
            extremes = [np.argmin(x + y), np.argmax(x - y), np.argmax(x + y), np.argmin(x - y)]
            yield np.column_stack([x[extremes], y[extremes]])


def _shapes(rows: list[int], starts: list[int], ends: list[int]) -> NDArray[np.intp]:
    """For each run of dark pixels, in reading order, a run that stands for all those joined to it."""
    parents = list(range(len(rows)))

    def root(run: int) -> int:
        while parents[run] != run:
            parents[run] = parents[parents[run]]
            run = parents[run]
        return run

    above = 0
    for run, row in enumerate(rows):
        while (rows[above], ends[above]) < (row - 1, starts[run]):
            above += 1
        touching = above
        while rows[touching] == row - 1 and starts[touching] <= ends[run]:
            parents[root(touching)] = root(run)
            touching += 1
    return np.array([root(run) for run in range(len(rows))], np.intp)
