"""Dots as inline stencil masks that land on the device's pixels one for one.

Poppler, MuPDF and PDFium stretch an image over every pixel that it touches, so a mask's edges lie a
little inside its pixels. Ghostscript samples at pixel centres, and counts rows up from the bottom of a
page that is rounded to whole pixels, so the inset must leave room for that rounding too.
"""

from __future__ import annotations

import numpy as np

from linefix.lines.records import DotMask
from linefix.pdf.objects import spelled

_INSET_PX = 0.1
_TIE_PX = 0.42  # nearer half a pixel than this, no even inset leaves Ghostscript enough room
_TIE_INSETS_PX = (0.04, 0.5)
_TIE_MARGIN = 0.4  # blank rows per row of the mask
_MOST_BYTES = 2000  # hex doubles it, and an inline image should stay under 4 KB


def stencil(mask: DotMask, page_height_px: float) -> bytes:
    """The operators that paint `mask`, in a space of device pixels with y down."""
    rows, columns = mask.bits.shape
    step = max(1, _MOST_BYTES // (columns // 8 + 1))
    return b"".join(
        _piece(mask, top, min(top + step, rows), round(page_height_px) - page_height_px)
        for top in range(0, rows, step)
    )


def _piece(mask: DotMask, top: int, bottom: int, slip_px: float) -> bytes:
    bits = mask.bits[top:bottom]
    if not bits.any():
        return b""
    if abs(slip_px) < _TIE_PX:
        above, below = min(_INSET_PX, (0.5 - slip_px) / 2), min(_INSET_PX, (0.5 + slip_px) / 2)
    else:
        # A lopsided inset makes the rounding change its mind within some blank rows at the top.
        above, below = _TIE_INSETS_PX
        bits = np.pad(bits, ((int(_TIE_MARGIN * len(bits)) + 2, 0), (0, 0)))
    rows, columns = bits.shape
    across = spelled(columns - 2 * _INSET_PX, 0, 0, above + below - rows, digits=9)
    corner = spelled(mask.left_px + _INSET_PX, mask.top_px + bottom - below, digits=9)
    data = np.packbits(bits, axis=1).tobytes().hex().encode()
    return b"q %s %s cm BI/IM true/W %d/H %d/D[1 0]/F/AHx ID %s> EI Q\n" % (
        across,
        corner,
        columns,
        rows,
        data,
    )
