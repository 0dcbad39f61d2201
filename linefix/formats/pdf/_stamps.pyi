import numpy as np
from numpy.typing import NDArray

def stamp(
    band: NDArray[np.uint8], top: int, depth: int, stamps: NDArray[np.intp], bitmaps: NDArray[np.uint8]
) -> None:
    """Darken `band`, (rows, columns * depth), to each stamp's levels.

    A stamp is the left, top, width and height of its bitmap in pixels, and where that starts in `bitmaps`.
    """

def uncovered(boxes: NDArray[np.float64], covers: NDArray[np.uint8], side: float) -> NDArray[np.bool_]:
    """Which boxes are clear of every later one that `covers`, on a coarse grid over a square of `side`."""

def enlarge(
    source: NDArray[np.uint8], rows: NDArray[np.intp], columns: NDArray[np.intp], target: NDArray[np.uint8]
) -> None:
    """`target[:] = source[rows][:, columns]`, for pixels of 1 or 4 bytes."""
