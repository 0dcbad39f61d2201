import numpy as np
from numpy.typing import NDArray

def density(
    red: NDArray[np.uint8], green: NDArray[np.uint8], blue: NDArray[np.uint8]
) -> NDArray[np.uint8]: ...
def blend(
    plane: NDArray[np.uint8],
    near: NDArray[np.uint8],
    wide: NDArray[np.uint8],
    kinds: NDArray[np.uint8],
    weights: NDArray[np.int32],
    curves: NDArray[np.uint8],
) -> NDArray[np.uint8]: ...
def shade(
    pixels: NDArray[np.uint8], dark: NDArray[np.int32], white: NDArray[np.int32], curves: NDArray[np.uint8]
) -> NDArray[np.uint8]: ...
