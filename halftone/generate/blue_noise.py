"""Make the threshold array of the `fm` screen: `python -m halftone.generate.blue_noise`.

This is Ulichney's void-and-cluster method, in whole numbers so that every machine makes the same array.
"""

import random

import numpy as np
from numpy.typing import NDArray

from halftone.arrays import Bytes
from halftone.screens.choose import BLUE_NOISE
from halftone.screens.ordered import thresholds_in_order

_SIZE_PX = 128
_OCCUPIED = 1 << 56


class _Pattern:
    """Dots on a torus, and how crowded each pixel is by them."""

    def __init__(self, size_px: int) -> None:
        self._size_px = size_px
        offset = np.minimum(np.arange(size_px), size_px - np.arange(size_px))
        distance_squared = offset[:, None] ** 2 + offset**2
        # The faint wide skirt keeps the sparse dots of highlights and shadows apart.
        shape = np.exp(-distance_squared / (2 * 1.6**2)) + 0.02 * np.exp(-distance_squared / (2 * 5.0**2))
        bump = np.rint(shape * (1 << 24)).astype(np.int64)
        bump[0, 0] = _OCCUPIED
        self._bumps = np.tile(bump, (2, 2))
        self.crowding: NDArray[np.int64] = np.zeros_like(bump)

    def _bump(self, pixel: int) -> NDArray[np.int64]:
        top, left = (self._size_px - part for part in divmod(pixel, self._size_px))
        return self._bumps[top : top + self._size_px, left : left + self._size_px]

    def add(self, pixel: int) -> int:
        self.crowding += self._bump(pixel)
        return pixel

    def fill_largest_void(self) -> int:
        return self.add(int(self.crowding.argmin()))

    def thin_tightest_cluster(self) -> int:
        pixel = int(self.crowding.argmax())
        self.crowding -= self._bump(pixel)
        return pixel


def blue_noise(size_px: int = _SIZE_PX) -> Bytes:
    pattern = _Pattern(size_px)
    chance = random.Random(1)
    seeds = [pattern.add(pixel) for pixel in range(size_px**2) if chance.random() < 0.1]
    while pattern.thin_tightest_cluster() != pattern.fill_largest_void():
        pass
    relaxed = pattern.crowding.copy()
    lighter = [pattern.thin_tightest_cluster() for _ in seeds]
    pattern.crowding = relaxed
    darker = [pattern.fill_largest_void() for _ in range(size_px**2 - len(seeds))]
    return thresholds_in_order(np.array(lighter[::-1] + darker), size_px)


if __name__ == "__main__":
    np.save(BLUE_NOISE, blue_noise())
