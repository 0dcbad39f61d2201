import numpy as np
from numpy.typing import NDArray

def route(
    xy: NDArray[np.float64],
    starts: NDArray[np.intp],
    nib_of: NDArray[np.intp],
    nibs: NDArray[np.float64],
    dash_sums: NDArray[np.float64],
) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
