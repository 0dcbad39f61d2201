"""Micro-dashes that run on evenly from one tile of a pattern to the next."""

from __future__ import annotations

import math
from dataclasses import replace

from linefix.convert.records import Layer
from linefix.lines.records import ThinLine
from render._flatten import flatten
from render.displaylist import Pattern
from render.geometry import Box, stretches


def fitted_to_tile(line: ThinLine, layers: tuple[Layer, ...]) -> tuple[Layer, ...]:
    """The layers of a line of hatching, with a whole number of dash periods to a tile.

    A part period would be repeated in every tile, and so would the ink that it gains or loses.
    """
    pattern = line.hosts[-1].paint
    if line.pen.dash or not isinstance(pattern, Pattern) or not any(layer.dash_pt for layer in layers):
        return layers
    xy, starts = flatten(line.path.verbs, line.path.points, line.item.matrix, math.inf)
    points, breaks = xy.tolist(), set(starts.tolist())
    chords = [
        _chord(points[at - 1], points[at], pattern.cell) for at in range(1, len(points)) if at not in breaks
    ]
    span_pt = max(chords, default=0.0) / _tile_stretch(line) * line.length_scale
    return tuple(_fitted(layer, span_pt) for layer in layers)


def _tile_stretch(line: ThinLine) -> float:
    """Tile units per user unit."""
    least, most = stretches(line.item.matrix)
    return math.sqrt(least * most)


def _chord(start: list[float], end: list[float], cell: Box) -> float:
    """The length of the segment's part inside `cell`. One that runs along an edge counts as inside."""
    low, high = 0.0, 1.0
    for axis in (0, 1):
        if run := end[axis] - start[axis]:
            enter, leave = sorted((cell[side] - start[axis]) / run for side in (axis, axis + 2))
            low, high = max(low, enter), min(high, leave)
    return max(high - low, 0.0) * math.dist(start, end)


def _fitted(layer: Layer, span_pt: float) -> Layer:
    period_pt = sum(layer.dash_pt)
    if not 0 < period_pt <= 2 * span_pt:
        return layer
    factor = span_pt / period_pt / max(int(span_pt / period_pt + 0.25), 1)
    dash_pt = tuple(length * factor for length in layer.dash_pt)
    return replace(layer, dash_pt=dash_pt, phase_pt=layer.phase_pt * factor)
