"""Where a line runs among the pixels of a page, and the pixels across it at each step."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from linefix.convert.records import Layer
from linefix.jobs.check.scan_conversion import cap_px, inked_length
from linefix.lines.hatching import courses
from linefix.lines.records import ThinLine
from render._flatten import flatten
from render.displaylist import Page
from render.geometry import IDENTITY, Matrix, Path, joined, scaling, then

Keys = NDArray[np.int64]
"""Pixels, each as its y times `ROW`, plus its x."""
Doubles = NDArray[np.float64]

ROW = 1 << 32
STEP_PX = 0.7  # points this far apart, at any angle, miss no pixel
STRAY_PX = 2.0  # how far outside its line a dot may lie

_WINDOWS, _WINDOW_STEPS = 4, 600  # a long line is examined in this many stretches
_SHORT_PT, _MOST_SHORT_LINES = 5.0, 24  # so many of these about fill the windows
_FLATNESS_PX = 0.25


class Sections(NamedTuple):
    """Some steps along a line."""

    at_px: Doubles  # how far along it each is
    x: Doubles  # (steps, points across the line)
    y: Doubles
    keys: Keys  # the pixels that hold those points
    inked_px: Doubles  # how much of each step its own dashes cover
    fresh: NDArray[np.bool_]  # the step does not follow on from the one before


class Course:
    """The part of a line that is on the page. Lengths are in pixels."""

    def __init__(
        self, path: Path, matrix: Matrix, style: Layer, pixel_pt: float, size_px: tuple[int, int]
    ) -> None:
        self._style, self._pixel_pt = style, pixel_pt
        self.width_px = style.width_pt / pixel_pt
        to_pixels = then(matrix, scaling(1 / pixel_pt))
        xy, starts = flatten(path.verbs, path.points, to_pixels, _FLATNESS_PX)
        subpath = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        steps = np.diff(xy, axis=0)
        lengths = np.hypot(*steps.T) * (subpath[1:] == subpath[:-1])
        travelled = np.append(0.0, np.cumsum(lengths))
        begins = travelled[:-1] - travelled[starts[subpath[:-1]]]  # dashes start afresh on each subpath
        real = lengths > 0
        points, self._ways = xy[:-1][real], steps[real] / lengths[real, None]
        enter, leave = _on_page(points, self._ways, lengths[real], size_px)
        self._points, self._lengths = points + self._ways * enter[:, None], leave - enter
        self._begins, self._subpath = begins[real] + enter, subpath[:-1][real]
        self._ends = np.cumsum(self._lengths)
        self.subpaths = len(starts) - 1
        self.length_px = float(self._lengths.sum())
        first, last = starts[:-1], starts[1:] - 1
        capped = (xy[first] != xy[last]).any(axis=1) | (travelled[first] == travelled[last])
        capped &= ((xy[first] >= 0) & (xy[first] <= size_px)).all(axis=1)
        caps_px = 0.0 if style.dash_pt else 2 * cap_px(style, pixel_pt) * int(capped.sum())
        self.area_px = (float(self._inked(self._begins, self._lengths).sum()) + caps_px) * self.width_px

    def _inked(self, begins: Doubles, lengths: Doubles | float) -> Doubles:
        start, end = (inked_length(self._style, at, self._pixel_pt) for at in (begins, begins + lengths))
        return (end - start).astype(np.float64)

    def _locate(self, at_px: Doubles) -> tuple[NDArray[np.intp], Doubles]:
        """The segment at each distance, and the way into it."""
        segment = np.minimum(np.searchsorted(self._ends, at_px), len(self._ends) - 1)
        return segment, at_px - (self._ends - self._lengths)[segment]

    def points_across(self, at_px: Doubles, offsets_px: Doubles) -> tuple[Doubles, Doubles]:
        """x and y, each (distances, offsets)."""
        segment, into = self._locate(at_px)
        ways = self._ways[segment]
        points = self._points[segment] + ways * into[:, None]
        return points[:, :1] - ways[:, 1:] * offsets_px, points[:, 1:] + ways[:, :1] * offsets_px

    @cached_property
    def sections(self) -> Sections:
        count = int(self.length_px / STEP_PX)
        steps = np.arange(min(count, _WINDOWS * _WINDOW_STEPS))
        skipped = steps // _WINDOW_STEPS * ((count - len(steps)) // (_WINDOWS - 1))
        at_px = (steps + skipped + 0.5) * STEP_PX
        reach = math.ceil((self.width_px / 2 + STRAY_PX) / STEP_PX)
        x, y = self.points_across(at_px, np.linspace(-reach * STEP_PX, reach * STEP_PX, 2 * reach + 1))
        segment, into = self._locate(at_px)
        inked_px = self._inked(self._begins[segment] + into - STEP_PX / 2, STEP_PX)
        fresh = (np.diff(self._subpath[segment], prepend=-1) != 0) | (np.diff(skipped, prepend=0) != 0)
        keys = np.floor(y).astype(np.int64) * ROW + np.floor(x).astype(np.int64)
        return Sections(at_px, x, y, keys, inked_px, fresh)

    def longest_gap_px(self, dots: Keys, hidden: NDArray[np.bool_] | bool = False) -> float:
        """The longest stretch of one subpath or dash that has none of the sorted `dots`.

        Nothing is expected at the sections that are `hidden`.
        """
        sections = self.sections
        stops = (
            sections.fresh
            | hidden
            | (sections.inked_px < 0.8 * STEP_PX)
            | (find(sections.keys, dots) >= 0).any(axis=1)
        )
        return float(np.diff(np.flatnonzero(stops), prepend=-1, append=len(stops)).max() - 1) * STEP_PX


def courses_of(
    lines: Iterable[tuple[ThinLine, Layer, object]], page: Page, dpi: int
) -> dict[ThinLine, Course]:
    """The course of each line, given with its style and its ground.

    Short lines that follow each other and are alike, as the strokes of lettering are, share one. Each has
    too few dots to be weighed alone. Hatching runs through every repeat of its tile, with its dashes cut.
    """
    found: dict[ThinLine, Course] = {}
    pixel_pt, size_px = 72 / dpi, page.size_px(dpi)
    runs = groupby(lines, lambda each: (each[1], each[2], each[0].matrix, _alone(each[0])))
    for (style, _, matrix, alone), alike in runs:
        if alone and alone.hosts:
            repeats = courses(alone, alone.pen, page) or []
            path = joined([each.path.transformed(each.matrix) for each in repeats])
            found[alone] = Course(path, IDENTITY, replace(style, dash_pt=(), cap="butt"), pixel_pt, size_px)
            continue
        while some := [line for line, _, _ in islice(alike, _MOST_SHORT_LINES)]:
            course = Course(joined([line.path for line in some]), matrix, style, pixel_pt, size_px)
            found |= dict.fromkeys(some, course)
    return found


def _alone(line: ThinLine) -> ThinLine | None:
    """The line, unless it is short enough to share a course."""
    left, top, right, bottom = line.box_pt
    return line if line.hosts or max(right - left, bottom - top) > _SHORT_PT else None


def find(sought: Keys, among: Keys) -> NDArray[np.intp]:
    """The place of each pixel among the sorted ones, or -1."""
    if not len(among):
        return np.full(sought.shape, -1)
    places = np.minimum(np.searchsorted(among, sought), len(among) - 1)
    return np.where(among[places] == sought, places, -1)


def _on_page(
    points: Doubles, ways: Doubles, lengths: Doubles, size_px: tuple[int, int]
) -> tuple[Doubles, Doubles]:
    """How far along each segment it enters the page, and leaves it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        near, far = -points / ways, (np.array(size_px) - points) / ways
    enter = np.clip(np.fmax.reduce(np.minimum(near, far), axis=1), 0, lengths)
    return enter, np.clip(np.fmin.reduce(np.maximum(near, far), axis=1), enter, lengths)
