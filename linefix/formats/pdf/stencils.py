"""Dots as inline stencil masks that land on the device's pixels one for one.

Poppler, MuPDF and PDFium stretch an image over every pixel that it touches, so a mask's edges lie a
little inside its pixels. Ghostscript samples at pixel centres, and counts rows up from the bottom of a
page that is rounded to whole pixels, so the inset must leave room for that rounding too.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from linefix.lines.records import DotMask
from render.geometry import Matrix

_INSET_PX = 0.1
_TIE_PX = 0.42  # nearer half a pixel than this, no even inset leaves Ghostscript enough room
_TIE_INSETS_PX = (0.04, 0.5)
_TIE_MARGIN = 0.4  # blank rows per row of the mask
_LEAST_SIDE_PX = 3  # Ghostscript and Poppler thicken a mask that is under a pixel across
MOST_INLINE_BYTES = 1400  # hex doubles it, and an inline image should stay under 4 KB


def stencils(mask: DotMask, page_height_px: float) -> Iterator[tuple[Matrix, bytes]]:
    """The inline images that paint `mask`, each with its matrix to device pixels with y down."""
    rows, columns = mask.bits.shape
    step = max(1, MOST_INLINE_BYTES // (columns // 8 + 1))
    slip_px = ghostscript_slip_px(page_height_px)
    for top in range(0, rows, step):
        if (bits := mask.bits[top : top + step]).any():
            yield _piece(bits, mask.left_px, mask.top_px + top, slip_px)


def ghostscript_slip_px(page_height_px: float) -> float:
    """How much lower than the other rasterizers Ghostscript puts everything."""
    return math.floor(page_height_px + 0.5) - page_height_px


def inline_stencil(packed: NDArray[np.uint8], columns: int) -> bytes:
    """An inline image of rows of bits, which paints where they are 1."""
    return b"BI/IM true/W %d/H %d/D[1 0]/F/AHx ID %s> EI" % (
        columns,
        len(packed),
        packed.tobytes().hex().encode(),
    )


def _piece(bits: NDArray[np.bool_], left_px: int, top_px: int, slip_px: float) -> tuple[Matrix, bytes]:
    rows, columns = (max(side, _LEAST_SIDE_PX) for side in bits.shape)
    above, below, skipped = min(_INSET_PX, (0.5 - slip_px) / 2), min(_INSET_PX, (0.5 + slip_px) / 2), 0
    if abs(slip_px) > _TIE_PX:
        # With a lopsided inset, the rounding goes wrong only within some blank rows at one end.
        margin = int(_TIE_MARGIN * rows) + 2
        rows += margin
        (above, below), skipped = (_TIE_INSETS_PX, margin) if slip_px > 0 else (_TIE_INSETS_PX[::-1], 0)
    packed = np.zeros((rows, (columns + 7) // 8), np.uint8)
    packed[skipped : skipped + len(bits), : (bits.shape[1] + 7) // 8] = np.packbits(bits, axis=1)
    size = (columns - 2 * _INSET_PX, 0.0, 0.0, above + below - rows)
    return (*size, left_px + _INSET_PX, top_px - skipped + rows - below), inline_stencil(packed, columns)
