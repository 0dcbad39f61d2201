"""The threshold screen, which makes no dots."""

import numpy as np

from halftone.arrays import Bytes
from halftone.screens.base import Screen


class ThresholdScreen(Screen):
    """Each pixel takes the nearest level that the device can print."""

    def __init__(self, bits: int = 1) -> None:
        step = 255 // (2**bits - 1)
        self._levels = ((np.arange(256) + step // 2) // step * step).astype(np.uint8)

    def _screen(self, plate: Bytes, top_px: int, kinds: Bytes | None) -> None:
        plate[:] = self._levels[plate]
