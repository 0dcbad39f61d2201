"""Stencil masks that keep their pixels under any shift, and their ink under any scale.

Poppler, MuPDF and PDFium stretch an image over every pixel that it touches. A mask of n cells is therefore
drawn just over n - 1 pixels long, which touches n wherever it starts. Ghostscript samples at pixel centres,
so it gets every cell only when the page is not shifted, and otherwise loses one row and column of each mask.
"""

from __future__ import annotations

import hashlib
import math

import numpy as np
from pikepdf import Dictionary, Name, Stream

from linefix.formats.pdf.content_patches import ContentPatch, StreamFactory
from linefix.formats.pdf.edits import matrix_to
from linefix.formats.pdf.objects import array_of
from linefix.formats.pdf.records import Mark
from linefix.formats.pdf.stencils import MOST_INLINE_BYTES, ghostscript_slip_px, inline_stencil
from render.exact.scatter import Mask
from render.geometry import scaling, then

_INSET_PX = 0.47
_MOST_SLIP_PX = 0.44  # any further, and the other rasterizers would move the mask by a pixel
# At 600 dpi, edges on multiples of this are whole pixels at 300 dpi, and on screens of 72, 96 and 120 dpi
# and their multiples. A mask that is stretched to whole pixels there keeps its size.
_EDGES_PER_INCH = 12
_LEAST_MARGIN_PX = 2  # blank, as a resampled mask's outermost pixels are the least exact
_LEAST_ASPECT = 1 / 12  # of a long rule's mask: the row that Ghostscript loses is then seldom the rule's


class MaskWriter:
    """Writes one page's masks."""

    def __init__(self, factory: StreamFactory, page_height_pt: float, dpi: int) -> None:
        self._factory, self._pitch_px = factory, max(round(dpi / _EDGES_PER_INCH), 1)
        self._to_page = scaling(72 / dpi)
        slip_px = ghostscript_slip_px(page_height_pt * dpi / 72)
        self._slip_px = math.copysign(min(abs(slip_px), _MOST_SLIP_PX), slip_px)
        self._images: dict[tuple[int, bytes], Stream] = {}

    def operators(self, mask: Mask, mark: Mark, patch: ContentPatch) -> bytes:
        """What paints `mask` in the place of `mark`. It changes the matrix."""
        rows, columns = mask.bits.shape
        least_px = int(max(rows, columns) * _LEAST_ASPECT)
        left_px, width_px = self._padded(mask.left_px, columns, least_px)
        top_px, height_px = self._padded(mask.top_px, rows, least_px)
        x, y = mask.left_px - left_px, mask.top_px - top_px
        inked = np.zeros((rows, width_px), np.bool_)
        inked[:, x : x + columns] = mask.bits
        packed = np.zeros((height_px, (width_px + 7) // 8), np.uint8)
        packed[y : y + rows] = np.packbits(inked, axis=1)
        if packed.size <= MOST_INLINE_BYTES:
            image = inline_stencil(packed, width_px)
        else:
            image = patch.use("/XObject", self._image(packed.tobytes(), width_px, height_px)) + b" Do"
        size = width_px - 2 * _INSET_PX, 0, 0, 2 * _INSET_PX - height_px
        corner = left_px + _INSET_PX, top_px + height_px - _INSET_PX - self._slip_px
        return matrix_to(mark, then((*size, *corner), self._to_page)) + image

    def _padded(self, start_px: int, length_px: int, least_px: int) -> tuple[int, int]:
        """The start and length of a mask's side, with its margins."""
        margin_px, pitch_px = max(_LEAST_MARGIN_PX, (least_px - length_px) // 2), self._pitch_px
        first = (start_px - margin_px) // pitch_px * pitch_px
        return first, -(-(start_px + length_px + margin_px - first) // pitch_px) * pitch_px

    def _image(self, data: bytes, columns: int, rows: int) -> Stream:
        key = columns, hashlib.sha256(data).digest()
        if key not in self._images:
            entries = Dictionary(
                Subtype=Name.Image, ImageMask=True, Width=columns, Height=rows, Decode=array_of(1, 0)
            )
            self._images[key] = self._factory.stream(data, entries)
        return self._images[key]
