"""Screens for engines that lose lone pixels. They work in cells of the smallest dot, anchored to the page."""

import numpy as np

from halftone.arrays import Bytes
from halftone.screens.base import Screen

Cell = tuple[int, int]
"""Rows and columns."""


def enlarged(plane: Bytes, cell: Cell) -> Bytes:
    """Each pixel as a cell."""
    return plane.repeat(cell[0], axis=0).repeat(cell[1], axis=1)


def pooled(tile: Bytes, cell: Cell) -> Bytes:
    """A tile of thresholds whose cells take ink whole, in the order of their mean thresholds."""
    if cell == (1, 1):
        return tile
    # Twice the tile is whole cells whatever its size, and has as many levels as it had.
    tile = np.tile(tile, (2, 2))
    rows, columns = tile.shape[0] // cell[0], tile.shape[1] // cell[1]
    sums = tile.reshape(rows, cell[0], columns, cell[1]).sum(axis=(1, 3), dtype=np.int64).ravel()
    ranks = np.empty(len(sums), np.int64)
    ranks[np.argsort(sums, kind="stable")] = np.arange(len(sums))
    return enlarged(((2 * ranks + 1) * 255 // (2 * len(sums))).astype(np.uint8).reshape(rows, columns), cell)


class CellScreen(Screen):
    """Runs a diffusion screen on the top left pixel of each cell. Solid and bare pixels stay as they are."""

    stateful = True

    def __init__(self, inner: Screen, cell: Cell) -> None:
        self._inner, self._cell = inner, cell
        self.needs_kinds = inner.needs_kinds
        self._last: tuple[int, Bytes] | None = None  # the last row of cells, which a band may have cut

    def _screen(self, plate: Bytes, top_px: int, kinds: Bytes | None) -> None:
        rows, columns = self._cell
        row, cut = divmod(top_px, rows)
        samples = np.s_[cut::rows, ::columns]
        cells = plate[samples].copy()
        self._inner.apply(cells, row + cut, None if kinds is None else kinds[samples].copy())
        if cut:
            follows = self._last is not None and self._last[0] == row
            above = self._last[1] if self._last and follows else np.zeros((1, cells.shape[1]), np.uint8)
            cells = np.concatenate([above, cells])
        self._last = row + len(cells) - 1, cells[-1:]
        dots = enlarged(cells, self._cell)[cut : cut + len(plate), : plate.shape[1]]
        np.copyto(plate, dots, where=(plate > 0) & (plate < 255))
