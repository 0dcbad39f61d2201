"""Keep text and other narrow marks from vanishing under a threshold screen."""

import numpy as np

from halftone.arrays import Bytes
from halftone.detail.cells import spread
from halftone.detail.detail_pass import Content
from halftone.kinds import Kind

MARK_MM = 1.5  # the stems of bold text of 30 points
LEAST_CONTRAST = 20  # of 255: anything paler is a scanner's noise or a watermark
_LEAST_CONTRAST_ON_DARK = 48  # JPEG leaves more noise than that of paper inside black shapes
_HALF = 128


class SolidMarks:
    """Takes the place of `DetailPass`. A mark on a pale ground becomes solid; one on a dark ground, bare."""

    def __init__(self, dpi: float) -> None:
        self._radius_px = max(1, round(MARK_MM / 25.4 * dpi / 2))
        self.halo_px = 2 * self._radius_px + 1

    def apply(self, plates: Bytes, kinds: Bytes | None = None) -> list[Content]:
        """Change (inks, rows, columns) plates, with 255 for ink, in place. Photos are left alone."""
        return [self._treat(plate, kinds) for plate in plates]

    def _treat(self, plate: Bytes, kinds: Bytes | None) -> Content:
        if not plate.any():
            return Content.BARE
        radius = self._radius_px
        ground = spread(spread(plate, np.minimum, radius, radius), np.maximum, radius, radius)
        rise = plate - ground
        peak = spread(rise, np.maximum, 1, 1)
        marks = rise > peak // 2  # a mark's edge is half-way up its slope
        if kinds is not None:
            marks &= (kinds != Kind.PHOTO) & (kinds != Kind.HALFTONE)
        plate[marks & (ground < _HALF) & (peak >= LEAST_CONTRAST)] = 255
        plate[marks & (ground >= _HALF) & (peak >= _LEAST_CONTRAST_ON_DARK)] = 0
        return Content.TINTED
