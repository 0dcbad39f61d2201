"""Which ridges in an image are long enough to be lines, alone or as the dashes of one."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from linefix.tracing import _tracker

Floats = NDArray[np.float64]

SHORTEST_LINE_MM = 5.0  # longer than any stroke of body text, an em dash included
SHORTEST_DASH_MM = 0.35
LONGEST_GAP_MM = 2.0  # at a crossing, or between dashes
FEWEST_DASHES = 5
CROWDED_ENDS = 24  # in a square of the longest gap: more than that is a texture
CORNER_MM = 0.6  # between the last clean cuts of two legs
SEED_SPACING_MM = 0.3
FAINTEST_LEVELS = 6.0
WIDEST_REACH_PX = 60


@dataclass(frozen=True, slots=True, eq=False)
class Ridge:
    """Cuts across a ridge, in order. Coordinates are in pixels, with pixel centres at halves."""

    channel: int  # in which it stands out most
    points: Floats  # (cuts, 2)
    in_row: NDArray[np.bool_]  # the cut is part of a row, not of a column
    halves: Floats  # from the centre to flat background, along the cut
    ink: float  # contrast times width, in that channel

    def only(self, cuts: NDArray[np.bool_]) -> Ridge:
        return Ridge(self.channel, self.points[cuts], self.in_row[cuts], self.halves[cuts], self.ink)


def find_ridges(pixels: NDArray[np.uint8], px_per_mm: float, thin_px: float) -> list[Ridge]:
    """Ridges in (rows, columns, channels) `pixels` that could be lines up to `thin_px` wide."""
    shortest_px = max(SHORTEST_LINE_MM * px_per_mm, 24)
    gap_px = LONGEST_GAP_MM * px_per_mm
    found = _tracker.ridges(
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
        _straighten_tip(marks)
        _straighten_tip(marks[::-1])
        ridge = Ridge(channel, marks[:, :2], marks[:, 2] > 0, marks[:, 3], float(marks[:, 4].mean()))
        if len(marks) < shortest_px / 4 or math.hypot(*np.ptp(ridge.points, axis=0)) < shortest_px:
            short.append(ridge)
        elif len(marks) >= 0.3 * np.hypot(*np.diff(ridge.points, axis=0).T).sum():
            lines.append(ridge)  # of one that is mostly crossings, too little can be measured
    ends = _Ends(short, gap_px)
    lines += _dashes(short, ends, shortest_px)
    for line in lines:  # which grows, since a leg may lead on to another
        lines += _legs(line, ends, max(CORNER_MM * px_per_mm, 8))
    return lines


def _straighten_tip(marks: Floats) -> None:
    """Cuts through a slanting end hold only a corner of the line, and would give it a hook."""
    first = marks[:12].tolist()
    if len(first) < 12:
        return
    whole = next((at for at in range(5) if first[at][4] >= 0.95 * first[8][4]), 5)
    start, ahead = first[whole], first[whole + 6]
    for at in range(whole):
        axis = int(first[at][2])
        run = ahead[axis] - start[axis]
        if abs(run) >= 3:
            slope = (ahead[1 - axis] - start[1 - axis]) / run
            marks[at, 1 - axis] = start[1 - axis] + slope * (first[at][axis] - start[axis])


def _tips(ridge: Ridge) -> tuple[complex, complex]:
    return complex(*ridge.points[0].tolist()), complex(*ridge.points[-1].tolist())


class _Ends:
    """The ends of ridges that are not yet taken, by place."""

    def __init__(self, ridges: list[Ridge], gap_px: float) -> None:
        self.gap_px = gap_px
        self.taken: set[Ridge] = set()
        self._cells: dict[tuple[float, float], list[tuple[Ridge, complex, complex]]] = defaultdict(list)
        for ridge in ridges:
            first, last = _tips(ridge)
            for tip, other in ((first, last), (last, first)):
                self._cells[tip.real // gap_px, tip.imag // gap_px].append((ridge, tip, other))
        self._cells = {cell: ends for cell, ends in self._cells.items() if len(ends) <= CROWDED_ENDS}

    def around(self, place: complex, like: Ridge) -> Iterator[tuple[Ridge, complex, complex]]:
        """Ridges of much the same weight that end within half a gap or so, with that end and the other."""
        column, row = (place.real / self.gap_px - 0.5) // 1, (place.imag / self.gap_px - 0.5) // 1
        for cell in ((column, row), (column + 1, row), (column, row + 1), (column + 1, row + 1)):
            for entry in self._cells.get(cell, ()):
                if entry[0] not in self.taken and 0.75 * like.ink < entry[0].ink < like.ink / 0.75:
                    yield entry


def _legs(line: Ridge, ends: _Ends, corner_px: float) -> Iterator[Ridge]:
    """Short ridges that carry a line on round a corner."""
    for tip in _tips(line):
        for ridge, end, _ in ends.around(tip, line):
            if abs(end - tip) <= corner_px and len(ridge.points) >= 1.5 * corner_px:
                ends.taken.add(ridge)
                yield ridge


def _dashes(ridges: list[Ridge], ends: _Ends, shortest_px: float) -> Iterator[Ridge]:
    """Short straight ridges that follow one another, end to end, for as far as two lines."""
    tried: set[Ridge] = set()
    for ridge in ridges:
        first, last = _tips(ridge)
        if ridge in tried or not 0.95 * (len(ridge.points) - 1) <= abs(last - first) <= 1.5 * len(
            ridge.points
        ):
            continue
        tried.add(ridge)
        run, tips = [ridge], []
        for tail, tip in ((first, last), (last, first)):
            while (entry := _next_dash(ridge, tail, tip, ends)) and entry[0] not in tried:
                following, tail, tip = entry
                tried.add(following)
                run.append(following)
            tips.append(tip)
        if len(run) >= FEWEST_DASHES and abs(tips[0] - tips[1]) >= 2 * shortest_px:
            ends.taken.update(run)
            yield from run


def _next_dash(
    like: Ridge, tail: complex, tip: complex, ends: _Ends
) -> tuple[Ridge, complex, complex] | None:
    ahead = tip + (tip - tail) / abs(tip - tail) * ends.gap_px / 2
    in_line = (entry for entry in ends.around(ahead, like) if _continues(tail, tip, *entry[1:], ends.gap_px))
    return min(in_line, key=lambda entry: abs(entry[1] - tip), default=None)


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
