"""Measure lines whose dots share masks, as in the portable form.

Such a mask does not say which line a dot belongs to. A line's ink is therefore counted along those
stretches where no other line, nor another part of itself, comes near.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from linefix.jobs.check.course import STRAY_PX, Course, Doubles, find
from linefix.jobs.check.damage import Due, Trial
from linefix.jobs.check.engine import SimulatedEngine
from linefix.jobs.check.mask_trial import Dots, Part, mask_pixels, measure_dots
from linefix.lines.originals import PlacedMask
from linefix.lines.records import ThinLine
from render.displaylist import Rgb

_LEAST_CELL_PX = 3.0
_MOST_CELLS = 8_000_000
_CHUNK = 1 << 16  # points along a line that are entered at a time
_CROWDED = np.float32(np.inf)
_DOUBT_AT_ENDS = 0.5  # in squares of the width, for the two ends of a stretch
_LEAST_DOTS = 2  # a line that is due fewer may get none by rounding


class SharedMasks:
    """The dots of one page, and a coarse map of where its converted lines run."""

    def __init__(
        self,
        masks: Sequence[PlacedMask],
        courses: Mapping[ThinLine, Course],
        engine: SimulatedEngine,
        size_px: tuple[int, int],
    ) -> None:
        self._engine, self._courses = engine, courses
        self._trials: dict[tuple[Course, Due], Trial] = {}
        paints: dict[Rgb, int] = {}
        pixels = [mask_pixels(mask, engine.device.dpi, size_px) for mask in reversed(masks)]
        numbers = [paints.setdefault(mask.rgb, len(paints)) for mask in reversed(masks)]
        self._keys, topmost = np.unique(np.concatenate([np.empty(0, np.int64), *pixels]), return_index=True)
        self._paint = np.repeat(np.array(numbers, np.int32), [len(each) for each in pixels])[topmost]
        self._paints = list(paints)
        self._cell_px = max(_LEAST_CELL_PX, math.sqrt(size_px[0] * size_px[1] / _MOST_CELLS))
        # Each cell holds how far along the page's lines, taken end to end, the one that passes it is.
        self._map = np.zeros([int(side / self._cell_px) + 1 for side in reversed(size_px)], np.float32)
        self._starts: dict[Course, float] = {}
        start = 0.0
        for course in dict.fromkeys(courses.values()):
            self._starts[course] = start = start + 4 * self._near_px(course)
            for at_px, cells in self._cells_along(course):
                self._enter(cells, (start + at_px[:, None]) / self._cell_px, self._near_px(course))
            start += course.length_px + 4 * self._near_px(course)

    def _near_px(self, course: Course) -> float:
        """Points of a line that are farther apart than this along it share a cell only if it turns back."""
        return 3 * self._cell_px + course.width_px + 2 * STRAY_PX

    def _cells(self, x: Doubles, y: Doubles) -> NDArray[np.intp]:
        rows, columns = self._map.shape
        row, column = (
            np.clip(at / self._cell_px, 0, side - 1).astype(np.intp) for at, side in ((y, rows), (x, columns))
        )
        return row * columns + column

    def _cells_along(self, course: Course) -> Iterator[tuple[Doubles, NDArray[np.intp]]]:
        step_px, half_px = self._cell_px * 0.7, course.width_px / 2 + 1
        offsets_px = np.linspace(-half_px, half_px, math.ceil(2 * half_px / step_px) + 1)
        count = math.ceil(course.length_px / step_px)
        for first in range(0, count, _CHUNK):
            at_px = (np.arange(first, min(first + _CHUNK, count)) + 0.5) * course.length_px / count
            yield at_px, self._cells(*course.points_across(at_px, offsets_px))

    def _enter(self, cells: NDArray[np.intp], stamps: Doubles, near_px: float) -> None:
        held = self._map.reshape(-1)
        earlier = held[cells]
        held[cells] = stamps
        apart = np.maximum(np.abs(held[cells] - stamps), np.abs(earlier - stamps) * (earlier > 0))
        held[cells[apart > near_px / self._cell_px]] = _CROWDED

    def trial(self, line: ThinLine, due: Due) -> Trial:
        key = self._courses[line], due
        if key not in self._trials:
            self._trials[key] = self._measure(*key)
            del key[0].sections  # those of a whole page would fill the memory
        return self._trials[key]

    def _measure(self, course: Course, due: Due) -> Trial:
        sections = course.sections
        held = self._map.reshape(-1)[self._cells(sections.x, sections.y)]
        stamps = (self._starts[course] + sections.at_px[:, None]) / self._cell_px
        crowded = (held > 0) & (np.abs(held - stamps) > self._near_px(course) / self._cell_px)
        clear = crowded.sum(axis=1) == 0
        places, first = np.unique(find(sections.keys, self._keys), return_index=True)
        places, step = places[places >= 0], first[places >= 0] // sections.keys.shape[1]
        paints, paint = np.unique(self._paint[places], return_inverse=True)
        colours = np.array([due.ground, *(due.vector(self._paints[number]) for number in paints)])[paint + 1]
        dots = Dots(self._keys[places], colours)
        due_px = sections.inked_px * course.width_px
        if not len(places) and due_px.sum() * due.strength >= _LEAST_DOTS * self._engine.min_dot:
            return Trial(0.0, 0.0, 0.0)
        share = float(due_px[clear].sum() / max(course.area_px, 1e-9))
        stretches = max(int((clear & (sections.fresh | ~np.roll(clear, 1))).sum()), 1)
        # Where short strokes join or turn, their caps overlap and their sections miss some pixels.
        part = Part(clear[step], share, stretches, ~clear, stretches * course.width_px**2 * _DOUBT_AT_ENDS)
        return measure_dots(dots, part, (), course, due, self._engine)
