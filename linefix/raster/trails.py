"""Which ridges in an image are long enough to be lines, alone or as the dashes of one."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from linefix.raster import _tracker

Floats = NDArray[np.float64]

SHORTEST_LINE_MM = 5.0  # longer than any stroke of body text, an em dash included
SHORTEST_DASH_MM = 0.35
LONGEST_GAP_MM = 2.0  # at a crossing, or between dashes
FEWEST_DASHES = 5
SEED_SPACING_MM = 0.3
FAINTEST_LEVELS = 6.0
WIDEST_REACH_PX = 60


@dataclass(frozen=True, slots=True, eq=False)
class Trail:
    """Cuts across a ridge, in order. Coordinates are in pixels, with pixel centres at halves."""

    channel: int  # in which it stands out most
    points: Floats  # (cuts, 2)
    in_row: NDArray[np.bool_]  # the cut is part of a row, not of a column
    halves: Floats  # from the centre to flat ground, along the cut
    covered: NDArray[np.bool_]  # something darker hides the line just before this cut


def find_trails(pixels: NDArray[np.uint8], px_per_mm: float, thin_px: float) -> list[Trail]:
    """Trails in (rows, columns, channels) `pixels` that could be lines up to `thin_px` wide."""
    shortest_px = max(SHORTEST_LINE_MM * px_per_mm, 24)
    gap_px = LONGEST_GAP_MM * px_per_mm
    found = _tracker.trails(
        pixels,
        reach=min(math.ceil(0.75 * thin_px + px_per_mm / 24 + 3), WIDEST_REACH_PX),
        longest_gap=max(round(gap_px), 12),
        faintest=FAINTEST_LEVELS,
        spacing=max(round(SEED_SPACING_MM * px_per_mm), 3) | 1,
        fewest=max(round(SHORTEST_DASH_MM * px_per_mm), 6),
        lasting=round(shortest_px / 2),
    )
    lines, short = [], []
    for channel, marks in found:
        trail = Trail(channel, marks[:, :2], marks[:, 2] > 0, marks[:, 3], marks[:, 4] > 0)
        chord_px = math.dist(marks[0, :2], marks[-1, :2])
        if len(marks) >= shortest_px / 4 and math.hypot(*np.ptp(trail.points, axis=0)) >= shortest_px:
            # Where a line is mostly crossings, too little of it can be measured.
            if len(marks) >= 0.3 * np.hypot(*np.diff(trail.points, axis=0).T).sum():
                lines.append(trail)
        elif 0.95 * (len(marks) - 1) <= chord_px <= 1.5 * len(marks):
            short.append(trail)
    return lines + [dash for run in _runs_of_dashes(short, gap_px, shortest_px) for dash in run]


def _runs_of_dashes(trails: list[Trail], gap_px: float, shortest_px: float) -> Iterator[list[Trail]]:
    """Short straight trails that follow one another, end to end, for as far as two lines."""
    ends = [(complex(*trail.points[0]), complex(*trail.points[-1])) for trail in trails]
    cells = defaultdict(list)
    for index, pair in enumerate(ends):
        for tip, tail in (pair, pair[::-1]):
            cells[tip.real // gap_px, tip.imag // gap_px].append((index, tip, tail))

    def next_dash(tail: complex, tip: complex) -> tuple[int, complex, complex] | None:
        heading = (tip - tail) / abs(tip - tail)
        ahead = tip + heading * gap_px / 2
        column, row = ahead.real / gap_px, ahead.imag / gap_px
        nearby = (
            entry
            for x in (math.floor(column - 0.5), math.floor(column + 0.5))
            for y in (math.floor(row - 0.5), math.floor(row + 0.5))
            for entry in cells.get((x, y), ())
        )
        in_line = [entry for entry in nearby if _continues(tail, tip, entry[1], entry[2], gap_px)]
        return min(in_line, key=lambda entry: abs(entry[1] - tip), default=None)

    seen = set()
    for index, pair in enumerate(ends):
        if index in seen:
            continue
        seen.add(index)
        run, tips = [index], []
        for tail, tip in (pair, pair[::-1]):
            while (entry := next_dash(tail, tip)) and entry[0] not in seen:
                following, tail, tip = entry
                seen.add(following)
                run.append(following)
            tips.append(tip)
        if len(run) >= FEWEST_DASHES and abs(tips[0] - tips[1]) >= 2 * shortest_px:
            yield [trails[member] for member in run]


def _continues(tail: complex, tip: complex, start: complex, end: complex, gap_px: float) -> bool:
    """Whether the dash from `start` to `end` is the next after the one from `tail` to `tip`."""
    length = abs(tip - tail)
    heading = (tip - tail) / length
    gap, following = (start - tip) / heading, (end - start) / heading
    return (
        0 < gap.real <= min(gap_px, 2.5 * length)
        and abs(gap.imag) <= 0.5 + 0.06 * gap.real
        and 0.7 * length <= following.real <= length / 0.7
        and abs(following.imag) <= 0.2 * following.real
    )
