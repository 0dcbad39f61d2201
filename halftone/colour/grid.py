"""The nodes of an anchored 3-D table."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from halftone.arrays import Bytes


@dataclass(frozen=True, slots=True)
class Grid:
    """Every `2 ** bits`-th level of R, G and B, shifted so that `anchor` is a node.

    Levels 0 and 255 are nodes too, in shorter cells, so paper and the primaries are exact.
    """

    anchor: tuple[int, ...] = (255, 255, 255)
    bits: int = 3

    def levels(self, channel: int) -> list[int]:
        pitch = 1 << self.bits
        return sorted({0, *range(self.anchor[channel] % pitch, 256, pitch), 255})

    def colours(self) -> Bytes:
        """(3, reds, greens, blues): the R, G and B of every node."""
        axes = [np.array(self.levels(channel), np.uint8) for channel in range(3)]
        return np.stack(np.meshgrid(*axes, indexing="ij"))

    def positions(self) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
        """Two (3, 256) arrays: the cell that each level is in, and how far across it, in 256ths."""
        cells, fractions = np.empty((2, 3, 256), np.uint32)
        every = np.arange(256)
        for channel in range(3):
            levels = np.array(self.levels(channel))
            cell = np.searchsorted(levels[1:-1], every, side="right")
            width = np.diff(levels)[cell]
            cells[channel] = cell
            fractions[channel] = ((every - levels[cell]) * 256 + width // 2) // width
        return cells, fractions
