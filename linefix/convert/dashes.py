"""Dash patterns: a line's own, and the micro-dashes that carry its tint."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from linefix.convert.records import Colour, Layer, Line

MAX_PIECES = 1024  # micro-dashes in one period of a line's own dashes
_CAP_LENGTH = {"butt": 0.0, "round": math.pi / 4, "square": 1.0}  # of both caps' area, in widths


class Cut(NamedTuple):
    """The width to ask for, and the share `ratio` of each period that should print."""

    width_pt: float
    ratio: float = 1.0
    period_pt: float = 0.0  # infinite where the line's own dashes are to be shortened
    growth_pt: float = 0.0  # how much longer than asked the device prints a dash
    points: bool = False  # the dashes have no length, and each prints as one pixel

    def dash_pt(self, period_pt: float) -> float:
        """The dash to ask for in one period."""
        if self.points:
            return 0.0
        due_pt = period_pt * self.ratio
        return min(max(due_pt - self.growth_pt, due_pt / 16), period_pt)

    def layer(self, colour: Colour, pattern: tuple[float, ...], phase_pt: float) -> Layer:
        if not self.points:
            return Layer(colour, self.width_pt, pattern, phase_pt)
        # Ghostscript loses a dash of no length on a pixel's centre line, and half of all very short
        # slanting ones. One of each, in the same pixel, never fails. Square caps show it on a screen.
        step_pt = self.width_pt / 100
        twins = [
            each for gap in pattern[1::2] for each in (0.0, step_pt, 2 * step_pt, max(gap - 3 * step_pt, 0))
        ]
        return Layer(colour, self.width_pt, tuple(twins), phase_pt, "square")


def cap_length_pt(line: Line, width_pt: float) -> float:
    """The length that the two caps of a dash add, measured by their area."""
    return _CAP_LENGTH[line.cap] * width_pt


def area(line: Line, width_pt: float) -> float:
    """The ink of a stroke, in proportion. On a short path the caps hold a good part of it."""
    if line.length_pt is None or line.cap == "butt":
        return width_pt
    return width_pt * (line.length_pt + cap_length_pt(line, width_pt))


def width_for(line: Line, share: float) -> float:
    """The width at which the stroke has `share` of its area."""
    if line.length_pt is None or line.cap == "butt":
        return line.width_pt * share
    caps, due = cap_length_pt(line, 1.0), share * area(line, line.width_pt)
    return (math.sqrt(line.length_pt**2 + 4 * caps * due) - line.length_pt) / (2 * caps)


def _pairs(line: Line) -> list[tuple[float, float]]:
    lengths = line.dash_pt * (1 + len(line.dash_pt) % 2)
    return list(zip(lengths[::2], lengths[1::2], strict=True))


def own_period_pt(line: Line) -> float:
    return sum(line.dash_pt) * (1 + len(line.dash_pt) % 2)


def own_dashes(line: Line) -> list[tuple[float, float]]:
    """(dash, gap) for the line's own pattern, as butt dashes of the same area. Empty if it has no gaps."""
    caps_pt = cap_length_pt(line, line.width_pt)
    pairs = [(dash + min(caps_pt, gap), max(gap - caps_pt, 0.0)) for dash, gap in _pairs(line)]
    return pairs if any(gap > 0 for _, gap in pairs) else []


def own_ratio(line: Line) -> float:
    """The share of the line's length that its own dashes cover."""
    pairs = own_dashes(line)
    return sum(dash for dash, _ in pairs) / own_period_pt(line) if pairs else 1.0


def merged(line: Line) -> Line:
    """The line without its own dashes, for those too fine to see."""
    return replace(line, dash_pt=(), phase_pt=0.0, cap="butt")


def capless(line: Line) -> Line:
    """The stretches of the line that micro-dashes fill: its own dashes made butt, and no caps at its ends."""
    if line.cap == "butt":
        return line
    pattern = tuple(length for pair in own_dashes(line) for length in pair)
    phase_pt = line.phase_pt + cap_length_pt(line, line.width_pt) / 2
    return replace(line, dash_pt=pattern, phase_pt=phase_pt if pattern else 0.0, cap="butt")


def whole(line: Line, colour: Colour, width_pt: float, alpha: float = 1.0) -> Layer:
    """The line with its own dashes, at another width. Its dashes make up for caps that shrink or grow."""
    if not line.dash_pt or line.cap == "butt" or width_pt == line.width_pt:
        return Layer(colour, width_pt, line.dash_pt, line.phase_pt, line.cap, alpha)
    lost_pt = cap_length_pt(line, line.width_pt - width_pt)
    pattern: list[float] = []
    for dash, gap in _pairs(line):
        change_pt = max(min(lost_pt, gap), -dash)
        pattern += dash + change_pt, gap - change_pt
    phase_pt = (line.phase_pt + lost_pt / 2) % (sum(pattern) or 1.0)
    return Layer(colour, width_pt, tuple(pattern), phase_pt, line.cap, alpha)


def stretched(line: Line, colour: Colour, cut: Cut, alpha: float = 1.0) -> Layer:
    """The line with its own dashes `cut.ratio` times as long. Every dash starts where it did."""
    pairs = own_dashes(line)
    inked_pt, bare_pt = (sum(lengths) for lengths in zip(*pairs, strict=True))
    closed = inked_pt * (cut.ratio - 1) / bare_pt  # longer dashes take the same share of every gap
    if closed > 0.999:
        return Layer(colour, cut.width_pt, cap=line.cap, alpha=alpha)
    pattern: list[float] = []
    for dash_pt, gap_pt in pairs:
        new_pt = dash_pt + gap_pt * closed if closed > 0 else cut.dash_pt(dash_pt)
        pattern += new_pt, dash_pt + gap_pt - new_pt
    phase_pt = line.phase_pt + cap_length_pt(line, line.width_pt) / 2
    return Layer(colour, cut.width_pt, tuple(pattern), phase_pt, alpha=alpha)


def dashed(line: Line, colour: Colour, cut: Cut, start: float = 0.0) -> Layer:
    """The line cut into micro-dashes that begin `start` of a period late, inside its own if it has any.

    A long path starts in the middle of a dash, so that its end is inked and any length gets its due
    on average. A short one holds whole periods, and starts in the middle of a gap to split no dash.
    """
    width_pt, ratio, period_pt, _, _ = cut
    if ratio >= 1:
        return whole(line, colour, width_pt)
    if line.dash_pt and own_dashes(line):
        return stretched(line, colour, cut) if period_pt == math.inf else _inside(line, colour, cut, start)
    dash_pt = cut.dash_pt(period_pt)
    if line.length_pt is not None:
        start += 0.5
    phase_pt = (dash_pt / 2 - start * period_pt) % period_pt
    return cut.layer(colour, (dash_pt, period_pt - dash_pt), phase_pt)


def _inside(line: Line, colour: Colour, cut: Cut, start: float) -> Layer:
    spans = list(_pieces(own_dashes(line), cut, start))
    total_pt = own_period_pt(line)
    following = [begin for begin, _ in spans[1:]] + [spans[0][0] + total_pt]
    pattern = [
        length
        for (begin, dash), after in zip(spans, following, strict=True)
        for length in (dash, max(after - begin - dash, 0.0))
    ]
    phase_pt = (line.phase_pt + cap_length_pt(line, line.width_pt) / 2 - spans[0][0]) % total_pt
    return cut.layer(colour, tuple(pattern), phase_pt)


def _pieces(pairs: list[tuple[float, float]], cut: Cut, start: float) -> Iterator[tuple[float, float]]:
    """Each micro-dash's start and length. A whole number of them fills each of the line's own dashes."""
    at_pt = 0.0
    for own_pt, gap_pt in pairs:
        count = max(int(own_pt / cut.period_pt + (0.5 if cut.points else 0.25)), 1) if own_pt else 0
        for piece in range(count):
            step_pt = own_pt / count
            dash_pt = cut.dash_pt(step_pt)
            yield at_pt + step_pt * piece + (step_pt - dash_pt) * ((0.5 + start) % 1), dash_pt
        at_pt += own_pt + gap_pt
