import numpy as np
from numpy.typing import NDArray

def erase(
    pixels: NDArray[np.uint8],
    points: NDArray[np.float64],
    backgrounds: NDArray[np.float64],
    contrast: NDArray[np.float64],
    width: float,
    half: float,
    longest_step: float,
) -> None: ...
