import numpy as np
from numpy.typing import NDArray

from halftone.arrays import Bytes
from halftone.detail.cells import Cells

def compact(
    pixels: Bytes,
    cells: Cells,
    listed: NDArray[np.intp],
    noise: int,
    strongest: Bytes,
    small_px: int,
    wide: int,
    high: int,
) -> None: ...
def soften_hairlines(pixels: Bytes, cells: Cells, listed: NDArray[np.intp]) -> None: ...
