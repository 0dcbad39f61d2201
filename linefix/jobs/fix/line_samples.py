"""Points along lines, on the grid of cells that verification compares."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from linefix.jobs.fix.look import Floats, Window
from linefix.lines.hatching import courses
from linefix.lines.records import ThinLine
from render._flatten import flatten
from render.displaylist import Page
from render.geometry import scaling, then

_FLATNESS_CELLS = 0.3


class Samples(NamedTuple):
    """Points at most a cell apart. Each array has one entry for each point."""

    line: NDArray[np.intp]  # the number of its line
    row: NDArray[np.intp]  # from the window's top
    column: NDArray[np.intp]
    length: Floats  # of the line that it stands for, in cells
    is_end: NDArray[np.bool_]  # it is the first of its subpath


class LineSampler:
    """Flattens a line only when it is first asked for."""

    def __init__(self, page: Page, lines: Sequence[ThinLine], cell_pt: float) -> None:
        self._page, self._lines, self._to_cells = page, lines, scaling(1 / cell_pt)
        self._polylines: dict[int, list[tuple[Floats, NDArray[np.intp]]]] = {}
        self.lengths = np.zeros(len(lines))  # in cells, of the lines sampled so far

    def within(self, numbers: Sequence[int], window: Window) -> Samples:
        """The points inside `window` of the lines with these numbers."""
        owners, starts, ends, is_first = self._segments(numbers)
        self.lengths[numbers] = np.bincount(owners, np.hypot(*(ends - starts).T), len(self._lines))[numbers]
        size = np.array([window.right - window.left, window.bottom - window.top])
        starts, runs = starts - window[:2], ends - starts
        runs[runs == 0] = 1e-9
        enter, leave = np.sort([-starts / runs, (size - starts) / runs], axis=0)
        low, high = enter.max(axis=1).clip(min=0), leave.min(axis=1).clip(max=1)
        lengths = (high - low) * np.hypot(*runs.T)
        counts = np.where(high > low, np.ceil(lengths), 0).astype(np.intp)
        segment = np.arange(len(counts)).repeat(counts)
        step = np.arange(len(segment)) - (counts.cumsum() - counts)[segment]
        along = low[segment] + (step + 0.5) * (high - low)[segment] / counts[segment]
        column, row = (starts[segment] + along[:, None] * runs[segment]).astype(np.intp).clip(0, size - 1).T
        each = lengths[segment] / counts[segment]
        return Samples(owners[segment], row, column, each, is_first[segment] & (step == 0))

    def _segments(self, numbers: Sequence[int]) -> tuple[NDArray[np.intp], Floats, Floats, NDArray[np.bool_]]:
        """For each segment: its line's number, its two ends, and whether it starts a subpath."""
        parts = [(number, *polyline) for number in numbers for polyline in self._flattened(number)]
        if not parts:
            return np.empty(0, np.intp), np.empty((0, 2)), np.empty((0, 2)), np.empty(0, np.bool_)
        owners, points, moves = zip(*parts, strict=True)
        sizes = np.array([len(each) for each in points])
        xy = np.concatenate(points)
        is_move = np.zeros(len(xy) + 1, np.bool_)
        is_move[np.concatenate(moves) + (sizes.cumsum() - sizes).repeat([len(each) for each in moves])] = True
        at = np.flatnonzero(~is_move[1 : len(xy)] & np.isfinite(xy[1:] + xy[:-1]).all(axis=1))
        return np.repeat(owners, sizes)[at], xy[at], xy[at + 1], is_move[at]

    def _flattened(self, number: int) -> list[tuple[Floats, NDArray[np.intp]]]:
        if number not in self._polylines:
            line = self._lines[number]
            self._polylines[number] = [
                flatten(path.verbs, path.points, then(matrix, self._to_cells), _FLATNESS_CELLS)
                for path, matrix, _ in courses(line, line.pen, self._page) or ()
            ]
        return self._polylines[number]
