"""Lay many lines at a time as 1-bit masks, in dots that survive being resampled."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from halftone.errors import LimitError
from render.exact._scatter import masks_of, scatter
from render.exact.strokes import DeviceStrokes

NO_PAINT = -1
"""A level with this paint draws nothing, but keeps the dots of the lines below off its pixels."""

MOST_LENGTH_PX = 100_000_000  # twice a millimetre grid on A0 at 600 dpi
_BAND_ROWS = 2048  # Ghostscript may drop a row of every mask, so there should be few
_STEPS_PER_BAND = 4_000_000  # about 130 MB

Stack = Sequence[tuple[int, float]]
"""A line's levels, each a paint and its share of the line's area. Paints rise, and shares fall."""


class Mask(NamedTuple):
    """`bits` is (rows, columns) bool, True where `paint` goes."""

    paint: int
    left_px: int
    top_px: int
    bits: NDArray[np.bool_]


class Scatterer:
    """Lays lines on a page of `columns` by `rows` pixels. A stroke's label is its place in `stacks`."""

    def __init__(self, stacks: Sequence[Stack], columns: int, rows: int) -> None:
        self._starts = np.array([0, *accumulate(map(len, stacks))], np.intp)
        self._paints = np.array([paint for stack in stacks for paint, _ in stack], np.int32)
        self._shares = np.array([share for stack in stacks for _, share in stack], np.float64)
        self._blank, self._rows = np.zeros((min(_BAND_ROWS, rows), columns), np.uint8), rows

    def masks(self, strokes: DeviceStrokes) -> Iterator[Mask]:
        """They must be painted in order. Where lines cross, a pixel goes to the later one."""
        inked, columns = strokes.rows_px(self._rows), self._blank.shape[1]
        if not inked:
            return
        steps = strokes.length_px(max(columns, self._rows))
        if steps > MOST_LENGTH_PX:
            raise LimitError(
                f"a page's thin lines are over {MOST_LENGTH_PX:,} pixels long in all, which is the limit for "
                "the portable form. Use a lower --dpi, or --form strokes."
            )
        bands = max(-(-len(inked) // _BAND_ROWS), int(steps // _STEPS_PER_BAND))
        height = -(-len(inked) // bands)
        for top_px in inked[::height]:
            band = self._blank[: min(height, inked.stop - top_px)]
            found = strokes.bare_steps(top_px, *band.shape)
            dots = scatter(found, self._starts, self._shares, self._paints, band, top_px)
            yield from map(Mask._make, masks_of(dots))
