import numpy as np
from numpy.typing import NDArray

from halftone.arrays import Bytes
from halftone.detail.cells import Cells

def clean(pixels: Bytes, cells: Cells, listed: NDArray[np.intp]) -> None: ...
