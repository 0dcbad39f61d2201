import numpy as np
from numpy.typing import NDArray

def ink_bits(
    red: NDArray[np.uint8],
    green: NDArray[np.uint8],
    blue: NDArray[np.uint8],
    sector_chroma: bytes,
    dark_level: int,
) -> NDArray[np.uint32]: ...
def verdicts(
    padded: NDArray[np.uint32],
    chromatic_count: int,
    black: int,
    ratio: float,
    white: int,
    extension: int,
    left: bool,
    right: bool,
    up: bool,
    down: bool,
) -> NDArray[np.uint8]: ...
