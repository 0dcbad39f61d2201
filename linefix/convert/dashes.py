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
    """A stroke's width, and the share `ratio` of each `period_pt` that is dash."""

    width_pt: float
    ratio: float = 1.0
    period_pt: float = 0.0


def cap_length_pt(line: Line, width_pt: float) -> float:
    """The length that the two caps of a dash add, measured by their area."""
    return _CAP_LENGTH[line.cap] * width_pt


def own_period_pt(line: Line) -> float:
    return sum(line.dash_pt) * (1 + len(line.dash_pt) % 2)


def own_dashes(line: Line) -> list[tuple[float, float]]:
    """(dash, gap) for the line's own pattern, as butt dashes of the same area. Empty if it has no gaps."""
    lengths = line.dash_pt * (1 + len(line.dash_pt) % 2)
    caps_pt = cap_length_pt(line, line.width_pt)
    pairs = [
        (dash + min(caps_pt, gap), max(gap - caps_pt, 0.0))
        for dash, gap in zip(lengths[::2], lengths[1::2], strict=True)
    ]
    return pairs if any(gap > 0 for _, gap in pairs) else []


def own_ratio(line: Line) -> float:
    """The share of the line's length that its own dashes cover."""
    pairs = own_dashes(line) if line.dash_pt else []
    return sum(dash for dash, _ in pairs) / own_period_pt(line) if pairs else 1.0


def whole(line: Line, colour: Colour, width_pt: float, alpha: float = 1.0) -> Layer:
    """The line with its own dashes, at another width. Its dashes make up for caps that shrink or grow."""
    lost_pt = cap_length_pt(line, line.width_pt - width_pt)
    if not (line.dash_pt and lost_pt):
        return Layer(colour, width_pt, line.dash_pt, line.phase_pt, line.cap, alpha)
    lengths = line.dash_pt * (1 + len(line.dash_pt) % 2)
    pattern: list[float] = []
    for dash, gap in zip(lengths[::2], lengths[1::2], strict=True):
        change_pt = max(min(lost_pt, gap), -dash)
        pattern += dash + change_pt, gap - change_pt
    phase_pt = (line.phase_pt + lost_pt / 2) % (sum(pattern) or 1.0)
    return Layer(colour, width_pt, tuple(pattern), phase_pt, line.cap, alpha)


def dashed(line: Line, colour: Colour, cut: Cut, start: float = 0.0) -> Layer:
    """The line cut into micro-dashes, inside its own dashes if it has any.

    The dashes begin `start` of a period late. A path starts in the middle of a dash, so that its
    first end is inked and a path of any length gets its due on average.
    """
    width_pt, ratio, period_pt = cut
    if ratio >= 1:
        return whole(line, colour, width_pt)
    pairs = own_dashes(line) if line.dash_pt else None
    if not pairs:
        dash_pt = period_pt * ratio
        phase_pt = (dash_pt / 2 - start * period_pt) % period_pt
        return Layer(colour, width_pt, (dash_pt, period_pt - dash_pt), phase_pt)
    spans = list(_pieces(pairs, cut, start))
    total_pt = own_period_pt(line)
    following = [begin for begin, _ in spans[1:]] + [spans[0][0] + total_pt]
    pattern = [
        length
        for (begin, end), after in zip(spans, following, strict=True)
        for length in (end - begin, max(after - end, 0.0))
    ]
    phase_pt = (line.phase_pt + cap_length_pt(line, line.width_pt) / 2 - spans[0][0]) % total_pt
    return Layer(colour, width_pt, tuple(pattern), phase_pt)


def _pieces(pairs: list[tuple[float, float]], cut: Cut, start: float) -> Iterator[tuple[float, float]]:
    """Where each micro-dash begins and ends. A whole number of them fills each of the line's own dashes."""
    at_pt = 0.0
    for dash_pt, gap_pt in pairs:
        count = max(int(dash_pt / cut.period_pt + 0.25), 1) if dash_pt else 0
        for piece in range(count):
            step_pt = dash_pt / count
            begin_pt = at_pt + step_pt * (piece + (1 - cut.ratio) * ((0.5 + start) % 1))
            yield begin_pt, begin_pt + step_pt * cut.ratio
        at_pt += dash_pt + gap_pt


def merged(line: Line) -> Line:
    """The line without its own dashes, for those too fine to see."""
    return replace(line, dash_pt=(), phase_pt=0.0, cap="butt")


def stretched(line: Line, colour: Colour, width_pt: float, factor: float, alpha: float = 1.0) -> Layer:
    """The line with each of its own dashes `factor` times as long. Every dash starts where it did."""
    pairs = own_dashes(line)
    inked_pt, bare_pt = (sum(lengths) for lengths in zip(*pairs, strict=True))
    closed = inked_pt * (factor - 1) / bare_pt  # longer dashes take the same share of every gap
    if closed >= 1:
        return Layer(colour, width_pt, cap=line.cap, alpha=alpha)
    pattern: list[float] = []
    for dash_pt, gap_pt in pairs:
        change_pt = gap_pt * closed if factor > 1 else dash_pt * (factor - 1)
        pattern += dash_pt + change_pt, gap_pt - change_pt
    phase_pt = line.phase_pt + cap_length_pt(line, line.width_pt) / 2
    return Layer(colour, width_pt, tuple(pattern), phase_pt, alpha=alpha)
