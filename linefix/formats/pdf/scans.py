"""A scan that its scanner saved as PDF."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from halftone.errors import LimitError
from linefix.formats.pdf.document import PdfDocument

MAX_SCAN_PX = 600_000_000
_BAND_ROWS = 1024


class ScannedPdf(PdfDocument):
    def scan(self, index: int) -> tuple[NDArray[np.uint8], float] | None:
        """A page's green channel, 255 for white, and its resolution. None if the page has no image.

        It is drawn at the resolution of its finest image, since scanners also save strips and layers.
        """
        page = self.page(index)
        pitch_pt = min(
            (each.pitch_pt for each in self._last_read(index).pictures if each.pitch_pt), default=0
        )
        if not pitch_pt:
            return None
        if page.width_pt * page.height_pt > MAX_SCAN_PX * pitch_pt**2:
            raise LimitError(
                f"{self._where(index)}: the scan is over the limit of {MAX_SCAN_PX:,} pixels. "
                "Scan it at a lower resolution."
            )
        columns, rows = (max(round(side_pt / pitch_pt), 1) for side_pt in (page.width_pt, page.height_pt))
        grey = np.empty((rows, columns), np.uint8)
        for top_px in range(0, rows, _BAND_ROWS):
            rgba = self.preview(index, columns, rows, top_px, min(_BAND_ROWS, rows - top_px))
            grey[top_px : top_px + _BAND_ROWS] = np.where(rgba[..., 3] > 127, rgba[..., 1], 255)
        return grey, 72 / pitch_pt
