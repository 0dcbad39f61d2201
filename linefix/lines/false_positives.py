"""Things that look like thin lines and are not: bar codes, strips of a gradient, outlined letters."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from linefix.lines.records import ThinLine
from linefix.reasons import Reason
from render.displaylist import Fill, Item
from render.geometry import apply, map_box, overlap

MIN_BARS = 6
MIN_STRIPS = 4
MAX_PITCH_IN_WIDTHS = 30  # a code's thin bars may have several thick ones between them
MAX_GLYPH_PT = 16.0


class _Bar(NamedTuple):
    """One straight piece of a line, measured along and across its own direction, in points."""

    line: ThinLine
    across: float
    start: float
    end: float


def find_false_positives(lines: Sequence[ThinLine]) -> dict[ThinLine, Reason]:
    """The lines that are really bars or strips, judged by their neighbours in paint order."""
    found: dict[ThinLine, Reason] = {}
    for run in _side_by_side(lines):
        if _is_bar_code(run):
            found.update((bar.line, Reason.BAR_CODE) for bar in run)
        else:
            found.update((bar.line, Reason.FILL_STRIPS) for bar in _strips(run))
    return found


def is_glyph(line: ThinLine, neighbours: Sequence[Item]) -> bool:
    """Whether a short rule is a letter such as l or -, going by the outlines painted next to it."""
    left, top, right, bottom = line.box_pt
    size = max(right - left, bottom - top)
    if size > MAX_GLYPH_PT:
        return False
    near = (left - size, top - size, right + size, bottom + size)
    for other in neighbours:
        if isinstance(other, Fill) and other.paint == line.item.paint and len(other.path.verbs) > 8:
            box = map_box(other.matrix, other.path.hull())
            if min(box[2] - box[0], box[3] - box[1]) <= MAX_GLYPH_PT and overlap(box, near):
                return True
    return False


def _side_by_side(lines: Sequence[ThinLine]) -> Iterator[list[_Bar]]:
    run: list[_Bar] = []
    for bar in _bars(lines):
        if run and not _beside(run[-1], bar):
            if len(run) >= MIN_STRIPS:
                yield run
            run = []
        run.append(bar)
    if len(run) >= MIN_STRIPS:
        yield run


def _bars(lines: Sequence[ThinLine]) -> Iterator[_Bar]:
    angles = [None, *(line.angle_deg for line in lines), None]
    for line, before, after in zip(lines, angles, angles[2:], strict=False):
        angle, verbs = line.angle_deg, line.path.verbs
        if angle is None or line.hosts or line.pen.dash or verbs != b"ML" * (len(verbs) // 2):
            continue
        if len(verbs) == 2 and not (_parallel(angle, before) or _parallel(angle, after)):
            continue
        cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
        points = line.path.points
        for at in range(0, len(points), 4):
            x0, y0 = apply(line.matrix, points[at], points[at + 1])
            x1, y1 = apply(line.matrix, points[at + 2], points[at + 3])
            start, end = x0 * cos + y0 * sin, x1 * cos + y1 * sin
            yield _Bar(line, y0 * cos - x0 * sin, min(start, end), max(start, end))


def _parallel(angle_deg: float | None, other_deg: float | None) -> bool:
    return angle_deg is not None and other_deg is not None and abs(angle_deg - other_deg) < 0.05


def _beside(first: _Bar, second: _Bar) -> bool:
    return (
        _parallel(first.line.angle_deg, second.line.angle_deg)
        and abs(first.across - second.across) <= MAX_PITCH_IN_WIDTHS * second.line.width_pt
        and min(first.end, second.end) > max(first.start, second.start)
    )


def _is_bar_code(run: Sequence[_Bar]) -> bool:
    """Bars of one colour and about one length, at irregular whole multiples of the thinnest."""
    first = run[0]
    module = min(bar.line.width_pt for bar in run)
    length = first.end - first.start
    if len(run) < MIN_BARS or not module or length < 12 * module:
        return False
    for bar in run:
        ragged = abs(bar.start - first.start) + abs(bar.end - first.end) > 0.3 * length
        if ragged or bar.line.item.paint != first.line.item.paint:
            return False
    pitches = [(b - a) / module for a, b in pairwise(sorted(bar.across for bar in run))]
    if len({round(pitch * 2) for pitch in pitches}) < 3 or not 1.5 <= min(pitches) <= 6:
        return False
    # Filled bars are often trimmed to allow for ink spread, which takes them off the lattice.
    # Strokes must lie on it, or the ticks of a logarithmic axis would pass.
    return isinstance(first.line.item, Fill) or all(abs(2 * p - round(2 * p)) < 0.1 for p in pitches)


def _strips(run: Sequence[_Bar]) -> Iterator[_Bar]:
    touching: list[_Bar] = []
    for bar, following in zip(run, [*run[1:], None], strict=True):
        touching.append(bar)
        if following is None or not _touch(bar, following):
            if len(touching) >= MIN_STRIPS:
                yield from touching
            touching = []


def _touch(first: _Bar, second: _Bar) -> bool:
    reach = (first.line.width_pt + second.line.width_pt) / 2
    return 0.1 * reach < abs(first.across - second.across) <= 1.1 * reach
