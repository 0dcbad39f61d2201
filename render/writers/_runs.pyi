import numpy as np
from numpy.typing import NDArray

def encode(plates: NDArray[np.uint8], bits_per_pixel: int, additive: bool) -> bytes: ...
