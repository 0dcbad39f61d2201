import numpy as np
from numpy.typing import NDArray

def pack(plate: NDArray[np.uint8], bits: int, png: bool = False) -> bytes: ...
