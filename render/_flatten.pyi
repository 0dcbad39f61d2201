from array import array

import numpy as np
from numpy.typing import NDArray

from render.geometry import Box, Matrix

def flatten(
    verbs: bytes, points: array[float], matrix: Matrix, tolerance: float
) -> tuple[NDArray[np.float64], NDArray[np.intp]]: ...
def measure(verbs: bytes, points: array[float], matrix: Matrix) -> tuple[Box, float | None, float] | None: ...
