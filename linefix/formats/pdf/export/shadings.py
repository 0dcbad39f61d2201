"""Gradients as PDF shadings."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise, product

from linefix.formats.pdf.objects import pdf_numbers
from render.displaylist import Gradient
from render.geometry import Box, inverse, map_box

_MOST_REPEATS = 256  # on each side; beyond them the last colour carries on

_Stop = tuple[float, Sequence[float]]


def shading(gradient: Gradient, area: Box, *, opacity: bool = False) -> bytes:
    """The dictionary that paints the gradient's colours over `area`, or its `opacity` as greys."""
    stops: list[_Stop] = [
        (offset, [alpha] if opacity else [level / 255 for level in rgb])
        for offset, rgb, alpha in gradient.stops
    ]
    ramp = _ramp([(0.0, stops[0][1]), *stops, (1.0, stops[-1][1])])
    first, last = (0, 1) if gradient.spread == "pad" else _periods(gradient, area)
    if (first, last) != (0, 1):
        ends = [
            b"1 0" if gradient.spread == "reflect" and turn % 2 else b"0 1" for turn in range(first, last)
        ]
        ramp = _stitched([ramp] * len(ends), range(first, last + 1), ends)
    half = len(gradient.coords) // 2
    start, end = gradient.coords[:half], gradient.coords[half:]
    coords = [near + at * (far - near) for at in (first, last) for near, far in zip(start, end, strict=True)]
    return (
        b"<</ShadingType %d/ColorSpace/Device%s/Coords[%s]/Domain[%d %d]/Extend[true true]/Function%s>>"
        % (
            half,
            b"Gray" if opacity else b"RGB",
            pdf_numbers(*coords, digits=9),
            first,
            last,
            ramp,
        )
    )


def _ramp(stops: Sequence[_Stop]) -> bytes:
    """The function from 0 to 1 through the stops."""
    spans = [(before, after) for before, after in pairwise(stops) if after[0] > before[0]]
    pieces = [
        b"<</FunctionType 2/Domain[0 1]/N 1/C0[%s]/C1[%s]>>"
        % (pdf_numbers(*before[1]), pdf_numbers(*after[1]))
        for before, after in spans
    ]
    edges = [0.0, *(after[0] for _, after in spans)]
    return pieces[0] if len(pieces) == 1 else _stitched(pieces, edges, [b"0 1"] * len(pieces))


def _stitched(pieces: Sequence[bytes], edges: Sequence[float], ends: Sequence[bytes]) -> bytes:
    return b"<</FunctionType 3/Domain[%s]/Bounds[%s]/Encode[%s]/Functions[%s]>>" % (
        pdf_numbers(edges[0], edges[-1]),
        pdf_numbers(*edges[1:-1], digits=9),
        b" ".join(ends),
        b"".join(pieces),
    )


def _periods(gradient: Gradient, area: Box) -> tuple[int, int]:
    """The first period of a repeating gradient that `area` needs, and the one after the last."""
    back = inverse(gradient.matrix)
    if back is None:
        return 0, 1
    left, top, right, bottom = map_box(back, area)
    x, y = gradient.coords[:2]
    corners = [(across - x, down - y) for across, down in product((left, right), (top, bottom))]
    if len(gradient.coords) == 4:
        dx, dy = gradient.coords[2] - x, gradient.coords[3] - y
        places = [(across * dx + down * dy) / (dx * dx + dy * dy or 1.0) for across, down in corners]
    else:
        _, _, near_radius, far_x, far_y, radius = gradient.coords
        growth = max(radius - near_radius - math.hypot(far_x - x, far_y - y), radius / _MOST_REPEATS, 1e-9)
        places = [math.hypot(*corner) / growth for corner in corners]
    first, last = max(min(0.0, *places), -_MOST_REPEATS), min(max(1.0, *places), _MOST_REPEATS)
    return math.floor(first), math.ceil(last)
