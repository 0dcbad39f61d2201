import numpy as np
from numpy.typing import NDArray

def scatter(
    steps: bytes,
    starts: NDArray[np.intp],
    shares: NDArray[np.float64],
    paints: NDArray[np.int32],
    blank: NDArray[np.uint8],
    top: int,
) -> NDArray[np.int32]: ...
def masks_of(dots: NDArray[np.int32]) -> list[tuple[int, int, int, NDArray[np.bool_]]]: ...
