import numpy as np
from numpy.typing import NDArray

def lattices(
    padded: NDArray[np.uint8], wanted: NDArray[np.uint8], cell: int, side: int, longest: int, least: int
) -> NDArray[np.uint8]: ...
