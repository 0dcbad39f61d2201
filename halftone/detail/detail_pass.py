"""The pass over a band's plates that turns fine detail into dots, before the screen can break it up."""

from enum import IntEnum
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from halftone.arrays import Bytes, check_output, readable_kinds
from halftone.detail._cells import survey
from halftone.detail._diffuse import diffuse
from halftone.detail._edges import clean
from halftone.detail._marks import compact, soften_hairlines
from halftone.detail.cells import (
    CELL_PX,
    SOLID,
    Cells,
    Flags,
    cells_of,
    coarser,
    detail_of,
    doubled,
    halved,
    has_wide_tint,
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
_COARSE_SIDE = 8  # where detail is this many cells wide, cells twice the size find it as well
_IMAGE_NOISE = 23  # a speck in an image that is no darker is taken for noise, and not for a mark
_IS_PICTURE = np.isin(np.arange(256), (Kind.IMAGE, Kind.PHOTO, Kind.HALFTONE, Kind.DETAIL))


class Content(IntEnum):
    """What a plate holds."""

    BARE = 0
    SOLID = 1  # and paper, so it needs no screen
    TINTED = 2


class _Band(NamedTuple):
    """What the plates of a band share, cell by cell."""

    kinds: Bytes | None  # the highest
    pictured: (
        Flags | None
    )  # in or beside a cell that is all image; a smaller image is a mark, and has no noise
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

    def apply(self, plates: Bytes, kinds: Bytes | None = None) -> list[Content]:
        """Treat a band with its halo, (inks, rows, columns), in place. Says what each plate then holds.

        Fine detail and small marks become dots, which pass through any screen. The edges of solids become
        crisp, and seams between fills close. Other tints stay as they are.
        """
        check_output("plates", plates, 3)
        if not plates.size:
            return [Content.BARE] * len(plates)
        contents = [Content(survey(plate)) for plate in plates]
        needy = Content.SOLID if self._dot[0] > 1 else Content.TINTED  # a solid speck may be too small
        if max(contents) < needy:
            return contents
        pooled = {at: cells_of(plates[at]) for at, content in enumerate(contents) if content}
        highs = [cells.high for cells in pooled.values()]
        kind_cells = None if kinds is None else cells_of(readable_kinds(kinds, plates.shape[1:]))
        band = _Band(
            None if kind_cells is None else kind_cells.high,
            None if kind_cells is None else spread(kind_cells.low, np.maximum, 1, 1) >= Kind.IMAGE.value,
            reduce(np.maximum, highs, highs[0].copy()),
        )
        for at, cells in pooled.items():
            if contents[at] >= needy:
                self._sharpen(plates[at], cells, band)
                contents[at] = self._scatter(plates[at], cells, band)
        return contents

    def _sharpen(self, plate: Bytes, cells: Cells, band: _Band) -> None:
        """Compact the small marks and clean the edges."""
        uneven = np.flatnonzero(
            (cells.low < cells.high) & ((cells.high if self._dot[0] > 1 else cells.tint) > 0)
        )
        marks = edges = uneven
        if band.kinds is not None and band.pictured is not None:
            in_image = band.kinds.ravel()[uneven] >= Kind.IMAGE.value
            noisy = in_image & band.pictured.ravel()[uneven]
            self._compact(plate, cells, uneven[noisy], _IMAGE_NOISE, band)
            marks, edges = uneven[~noisy], uneven[~in_image]
        self._compact(plate, cells, marks, 0, band)
        clean(plate, cells, edges)
        if self._dot[1] > 1:
            soften_hairlines(plate, cells, uneven)

    def _compact(self, plate: Bytes, cells: Cells, listed: NDArray[np.intp], noise: int, band: _Band) -> None:
        beside_paper = listed[cells.low.ravel()[listed] == 0]
        compact(plate, cells, beside_paper, noise, band.strongest, self._small_px, *self._dot)

    def _scatter(self, plate: Bytes, cells: Cells, band: _Band) -> Content:
        """Diffuse the detail."""
        tinted = cells.tint > 0
        if not tinted.any():
            return Content.SOLID
        kinds, side = band.kinds, self._side
        coarse = side >= _COARSE_SIDE
        if coarse:
            cells, side = coarser(cells), side // 2
            kinds = None if kinds is None else halved(kinds, np.maximum)
        if kinds is None and not has_wide_tint(cells, side):
            diffuse(plate, tinted.view(np.uint8), None, self._shares, *self._dot, self._step)
            return Content.TINTED if self._dot[0] > 1 else Content.SOLID
        found, spared = (_beside_screen if self._screened else _beside_tones)(cells, kinds, side)
        if found.any():
            detail = found.view(np.uint8)
            if coarse:
                detail = doubled(detail, tinted.shape)
                spared = None if spared is None else doubled(spared, tinted.shape)
            diffuse(plate, detail & tinted, spared, self._shares, *self._dot, self._step)
        return Content.TINTED


def _beside_screen(cells: Cells, kinds: Bytes | None, side: int) -> tuple[Flags, Bytes | None]:
    """The cells to diffuse, and perhaps the lightest and darkest level to spare in each."""
    tints = wide_tints(cells, side)
    detail = detail_of(cells, tints, kinds)
    if not detail.any():
        return detail, None
    # The screen's dots do no harm beside a bold mark, so there the tint keeps them.
    bold = detail & is_bold(cells, tints)
    whole = with_surround(detail & ~bold, cells, side // 2)
    return whole | bold, np.stack([tints.lightest, tints.darkest * ~whole]) if (bold & ~whole).any() else None


def _beside_tones(cells: Cells, kinds: Bytes | None, side: int) -> tuple[Flags, Bytes | None]:
    """Likewise where the printer does the screening. Tints and pictures then keep every pixel."""
    tints = wide_tints(cells, side)
    detail = detail_of(cells, tints, kinds)
    return detail if kinds is None else detail & ~_IS_PICTURE[kinds], np.stack(tints)
