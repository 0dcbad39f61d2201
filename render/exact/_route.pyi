import numpy as np
from numpy.typing import NDArray

STROKE_RECORD: np.dtype[np.void]
RUN: np.dtype[np.void]

def route(
    xy: NDArray[np.float64],
    starts: NDArray[np.intp],
    record_of: NDArray[np.intp],
    lone: NDArray[np.uint8],
    records: NDArray[np.void],
    dash_sums: NDArray[np.float64],
) -> tuple[NDArray[np.float64], NDArray[np.void]]: ...
