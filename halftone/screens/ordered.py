"""Screens that compare each pixel with a tile of thresholds."""

import math

import numpy as np
from numpy.typing import NDArray

from halftone.arrays import Bytes
from halftone.screens._threshold import threshold
from halftone.screens.base import Screen

_SPAN_PX = 512
_VECTOR_PX = 16


def thresholds_in_order(order: NDArray[np.intp], size_px: int) -> Bytes:
    """The square tile whose pixels take ink in this order, so that level v inks v / 255 of them."""
    tile = np.empty(len(order), np.uint8)
    tile[order] = (2 * np.arange(len(order)) + 1) * 255 // (2 * len(order))
    return tile.reshape(size_px, size_px)


class OrderedScreen(Screen):
    """Inks a pixel whose level is above its threshold, from 0 to 254."""

    def __init__(self, tile: Bytes, bits: int) -> None:
        # Long rows of whole vectors keep the kernel in its fastest loop.
        unit_px = math.lcm(tile.shape[1], _VECTOR_PX)
        width_px = unit_px * math.ceil(_SPAN_PX / unit_px)
        self._tile = np.ascontiguousarray(np.tile(tile, (1, width_px // tile.shape[1])))
        self._bits = bits

    def _screen(self, plate: Bytes, top_px: int, kinds: Bytes | None) -> None:
        threshold(plate, top_px, self._tile, self._bits)
