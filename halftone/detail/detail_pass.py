"""The pass over a band's plates that turns fine detail into dots, before the screen can break it up."""

from enum import Enum, auto
from functools import reduce
from typing import NamedTuple

import numpy as np

from halftone.arrays import Bytes, check_output, readable_kinds
from halftone.detail._diffuse import diffuse
from halftone.detail._edges import clean
from halftone.detail._marks import compact
from halftone.detail.cells import (
    CELL_PX,
    SOLID,
    UNSEEN_LEVELS,
    Cells,
    Flags,
    cells_of,
    detail_of,
    is_bold,
    spread,
    wide_tints,
    with_surround,
)
from halftone.kinds import Kind
from halftone.settings import DOT_CELLS

FINE_MM = 0.68  # anything narrower is detail: a line of 1.5 pt and its soft edges
SMALL_MM = 0.3  # the eye sees no shape in a smaller mark, only its ink

_MOST_SMALL_PX = 24
_IMAGE_NOISE = 23  # a speck in an image that is no darker is taken for noise, and not for a mark
_IS_PICTURE = np.isin(np.arange(256), (Kind.IMAGE, Kind.PHOTO, Kind.HALFTONE, Kind.DETAIL))


class Content(Enum):
    """What a plate holds."""

    BARE = auto()
    SOLID = auto()  # and paper, so it needs no screen
    TINTED = auto()


class _Band(NamedTuple):
    """What the plates of a band share: for each cell, the highest value in it."""

    kinds: Bytes
    lines: Bytes
    strongest: Bytes  # level on any plate


class DetailPass:
    """Treats anti-aliased plates of continuous tone, where 255 is full ink. It keeps no state.

    `bits` is 1 or 2 if the plates will be screened here, and 8 if the printer will screen them. `min_dot` is
    the fewest pixels that print. `shares` gives, for each level, the level of scattered dots that matches it.
    """

    def __init__(self, dpi: float, bits: int, min_dot: int = 1, shares: Bytes | None = None) -> None:
        px_per_mm = dpi / 25.4
        self._side = max(2, round(FINE_MM * px_per_mm / CELL_PX))
        self._small_px = min(max(3, round(SMALL_MM * px_per_mm)), _MOST_SMALL_PX)
        self._screened = bits < 8
        self._step = SOLID // 3 if bits == 2 else SOLID
        self._dot = DOT_CELLS[min_dot][::-1]
        self._shares = np.arange(256, dtype=np.uint8) if shares is None else shares
        self.halo_px = CELL_PX * self._side
        """The rows that a band needs above and below it. Its first row must be the first of a cell."""

    def apply(self, plates: Bytes, kinds: Bytes | None = None, lines: Flags | None = None) -> list[Content]:
        """Treat a band with its halo, (inks, rows, columns), in place. Says what each plate then holds.

        Fine detail and small marks become dots, which pass through any screen. The edges of solids become
        crisp, and seams between fills close. Other tints stay as they are, except under `lines`: the pixels
        where thin lines will be laid afterwards, which need small dots to add to or take from.
        """
        check_output("plates", plates, 3)
        if not plates.size:
            return [Content.BARE] * len(plates)
        pooled = [cells_of(plate) for plate in plates]
        nowhere = np.zeros(pooled[0].low.shape, np.uint8)
        band = _Band(
            nowhere if kinds is None else cells_of(readable_kinds(kinds, plates.shape[1:])).high,
            nowhere
            if lines is None
            else cells_of(readable_kinds(lines.view(np.uint8), plates.shape[1:])).high,
            reduce(np.maximum, (cells.high for cells in pooled)),
        )
        return [self._treat(plate, cells, band) for plate, cells in zip(plates, pooled, strict=True)]

    def _treat(self, plate: Bytes, cells: Cells, band: _Band) -> Content:
        if not cells.high.any():
            return Content.BARE
        image = band.kinds >= Kind.IMAGE.value
        if self._sharpen(plate, cells, image, band.strongest):
            cells = cells_of(plate)
        if not cells.tint.any():
            return Content.SOLID
        tints = wide_tints(cells, self._side)
        detail = detail_of(cells, tints) & ~(image & (cells.high <= UNSEEN_LEVELS))
        if self._screened:
            # The screen's dots do no harm beside a bold mark, so there the tint keeps them.
            bold = detail & is_bold(cells, tints)
            whole = with_surround(detail & ~bold, cells, self._side // 2) | (band.lines > 0)
            detail = whole | bold
            spared = np.stack([tints.lightest, tints.darkest * ~whole]) if (bold & ~whole).any() else None
        else:
            detail &= ~_IS_PICTURE[band.kinds] if image.any() else True
            spared = np.stack(tints)
        detail &= cells.tint > 0
        if detail.any():
            diffuse(plate, detail.view(np.uint8), spared, self._shares, *self._dot, self._step)
        return Content.TINTED

    def _sharpen(self, plate: Bytes, cells: Cells, image: Flags, strongest: Bytes) -> bool:
        """Compact the small marks and clean the edges. False if nothing changes."""
        unprintable = (cells.high if self._dot[0] > 1 else cells.tint) > 0
        if not unprintable.any():
            return False
        lowest, highest = spread(cells.low, np.minimum, 1, 1), spread(cells.high, np.maximum, 1, 1)
        noise = image * np.uint8(_IMAGE_NOISE)
        beside_paper = np.flatnonzero(unprintable & (lowest == 0) & (highest > noise))
        marks = compact(plate, strongest, beside_paper, noise, self._small_px, *self._dot)
        edges = np.flatnonzero((cells.tint > 0) & (highest > lowest) & ~image)
        flat = spread(cells.tint * (cells.low == cells.high), np.maximum, self._side, self._side)
        return clean(plate, edges, lowest, highest, flat) + marks > 0
