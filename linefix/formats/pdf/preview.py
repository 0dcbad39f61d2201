"""A page in continuous tone, with its thin lines at their true weight.

PDFium draws no line under a pixel wide, so the page is drawn finely enough for its thinnest, and shrunk.
"""

from __future__ import annotations

import math

import numpy as np
from PIL import Image

from linefix.formats.pdf import renderer as plain
from linefix.formats.pdf.records import ParsedPage
from linefix.formats.pdf.renderer import PdfiumRenderer, Pixels
from linefix.lines.find import find_lines

_HAIRLINE_PT = 72 / 600  # what a width of 0 prints as on a usual printer
_FINEST_PT = 72 / 1200
_MOST_PIXELS = 300_000_000  # a second or two of drawing
_BAND_PIXELS = 16_000_000


class Preview:
    def __init__(
        self, renderer: PdfiumRenderer, parsed: ParsedPage, where: str, size_px: tuple[int, int]
    ) -> None:
        self.parsed, self.size_px = parsed, size_px
        self._factor = factor = _fineness(parsed, size_px)
        self._fine = plain.Preview(renderer, parsed, where, (size_px[0] * factor, size_px[1] * factor))

    def rows(self, top_px: int, count: int) -> Pixels:
        """(count, columns, 4) RGBA, on white paper."""
        factor = self._factor
        if factor == 1:
            return self._fine.rows(top_px, count)
        step, bottom = max(_BAND_PIXELS // (self.size_px[0] * factor**2), 1), top_px + count
        bands = (
            self._fine.rows(top * factor, min(step, bottom - top) * factor)
            for top in range(top_px, bottom, step)
        )
        return np.concatenate([_shrunk(band, factor) for band in bands])


def _fineness(parsed: ParsedPage, size_px: tuple[int, int]) -> int:
    """How many pixels to draw along each side of one that is wanted."""
    pixel_pt = parsed.page.width_pt / size_px[0]
    most = min(int(pixel_pt / _FINEST_PT), math.isqrt(_MOST_PIXELS // math.prod(size_px)))
    lines = find_lines(parsed.page, pixel_pt) if most > 1 else []
    thinnest_pt = min((line.width_pt or _HAIRLINE_PT for line in lines), default=pixel_pt)
    return max(min(math.ceil(pixel_pt / max(thinnest_pt, _FINEST_PT) - 0.01), most), 1)


def _shrunk(pixels: Pixels, factor: int) -> Pixels:
    # The paper is opaque, so the fourth channel needs no care.
    fine = Image.frombuffer("RGBX", pixels.shape[1::-1], pixels, "raw", "RGBX", 0, 1)
    return np.asarray(fine.reduce(factor).convert("RGBA"))
