import numpy as np
from numpy.typing import NDArray

def ridges(
    pixels: NDArray[np.uint8],
    reach: int,
    longest_gap: int,
    faintest: float,
    spacing: int,
    fewest: int,
    lasting: int,
) -> list[tuple[int, NDArray[np.float64]]]: ...
