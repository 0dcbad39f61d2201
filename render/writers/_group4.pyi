import numpy as np
from numpy.typing import NDArray

def encode(plate: NDArray[np.uint8]) -> bytes: ...
