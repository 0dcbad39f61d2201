"""Compare two pictures of a page as the eye does: averaged over small cells, and blurred."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from linefix.formats.document import PagePicture
from render.displaylist import Page

Floats = NDArray[np.float64]

HALO_CELLS = 3  # the reach of the blur
_BLUR = np.exp(-0.5 * np.arange(-HALO_CELLS, HALO_CELLS + 1) ** 2)  # a Gaussian of one cell
BLUR_PEAK = float(1 / _BLUR.sum())  # the share of a thin line's ink that stays in the cell at its centre
# Larger windows cost memory. Smaller ones make the rasterizer dash a long path again for each.
_WINDOW_PX = 2304
_LEAST_WINDOW_CELLS = 32
_PAPER = 0xFFFFFFFF


class Window(NamedTuple):
    """A block of the page's cells."""

    left: int
    top: int
    right: int
    bottom: int


@dataclass(frozen=True, slots=True)
class Grid:
    """A page in square cells of `cell_px` pixels at `dpi`."""

    dpi: int
    cell_px: int
    columns: int
    rows: int

    @classmethod
    def of(cls, page: Page, dpi: int, cell_px: int) -> Grid:
        columns, rows = page.size_px(dpi)
        return cls(dpi, cell_px, -(-columns // cell_px), -(-rows // cell_px))

    @property
    def cell_pt(self) -> float:
        return self.cell_px * 72 / self.dpi

    def windows(self, boxes: Floats) -> Iterator[Window]:
        """Windows that cover the page's part of `boxes`: (n, 4) left, top, right and bottom, in cells."""
        side = max(_WINDOW_PX // self.cell_px, _LEAST_WINDOW_CELLS)
        for top in range(0, self.rows, side):
            bottom = min(top + side, self.rows)
            in_row = boxes[(boxes[:, 1] < bottom) & (boxes[:, 3] > top)]
            for left in range(0, self.columns, side) if len(in_row) else ():
                right = min(left + side, self.columns)
                inside = in_row[(in_row[:, 0] < right) & (in_row[:, 2] > left)]
                if len(inside):
                    start = np.maximum(inside[:, :2].min(axis=0), (left, top))
                    end = np.minimum(np.ceil(inside[:, 2:].max(axis=0)), (right, bottom))
                    yield Window(*map(int, (*start, *end)))

    def with_halo(self, window: Window) -> Window:
        left, top, right, bottom = window
        return Window(
            max(left - HALO_CELLS, 0),
            max(top - HALO_CELLS, 0),
            min(right + HALO_CELLS, self.columns),
            min(bottom + HALO_CELLS, self.rows),
        )


def compare(before: PagePicture, after: PagePicture, grid: Grid, window: Window) -> tuple[Floats, int]:
    """How far each cell moved, in levels of 255 in its worst channel; and how many cells are not paper."""
    side, drawn = grid.cell_px, grid.with_halo(window)
    rows, columns = drawn.bottom - drawn.top, drawn.right - drawn.left
    area = (drawn.left * side, drawn.top * side, columns * side, rows * side)
    old, new = (picture.draw(*area).view(np.uint32)[..., 0] for picture in (before, after))
    # Few pixels differ, so summing just those is much quicker than shrinking both pictures.
    changed = np.flatnonzero(old != new)
    down, across = np.divmod(changed, columns * side)
    cells = down // side * columns + across // side
    was, now = (pixels.ravel()[changed].view(np.uint8).reshape(-1, 4) for pixels in (old, new))
    steps = now.astype(np.int16) - was
    channels = 1 if (steps[:, 0] == steps[:, 1]).all() and (steps[:, 0] == steps[:, 2]).all() else 3
    sums = [np.bincount(cells, steps[:, channel], rows * columns) for channel in range(channels)]
    levels = np.max([np.abs(blurred(each.reshape(rows, columns))) for each in sums], axis=0) / side**2
    marked = old[side // 2 :: side, side // 2 :: side] != _PAPER
    marked.ravel()[cells] = True
    inner = np.s_[
        window.top - drawn.top : window.bottom - drawn.top,
        window.left - drawn.left : window.right - drawn.left,
    ]
    return levels[inner], int(dilated(marked, 1)[inner].sum())


def marked_cells(picture: PagePicture, grid: Grid, window: Window) -> int:
    """About how many cells are not paper. It misses some of the thinnest marks."""
    side = grid.cell_px
    left, top, right, bottom = (edge * side for edge in window)
    pixels = picture.draw(left, top, right - left, bottom - top).view(np.uint32)[..., 0]
    return int(dilated(pixels[side // 2 :: side, side // 2 :: side] != _PAPER, 1).sum())


def blurred(cells: np.ndarray) -> Floats:
    for _ in range(2):
        padded, total = np.pad(cells, ((HALO_CELLS, HALO_CELLS), (0, 0))), np.zeros(cells.shape)
        for at, weight in enumerate(_BLUR * BLUR_PEAK):
            total += weight * padded[at : at + len(cells)]
        cells = total.T
    return cells


def dilated(cells: np.ndarray, reach: int) -> np.ndarray:
    """The greatest value within `reach` cells, across and down."""
    for _ in range(2):
        padded = np.pad(cells, ((reach, reach), (0, 0)))
        cells = np.maximum.reduce([padded[at : at + len(cells)] for at in range(2 * reach + 1)]).T
    return cells
