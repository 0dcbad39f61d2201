import numpy as np
from numpy.typing import NDArray

from halftone.arrays import Bytes

def compact(
    plate: Bytes,
    strongest: Bytes,
    cells: NDArray[np.intp],
    noise: Bytes,
    small_px: int,
    wide: int,
    high: int,
) -> int: ...
