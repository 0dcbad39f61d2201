import numpy as np
from numpy.typing import NDArray

from halftone.arrays import Bytes

def clean(plate: Bytes, cells: NDArray[np.intp], lowest: Bytes, highest: Bytes, flat: Bytes) -> int: ...
