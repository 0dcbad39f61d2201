import numpy as np
from numpy.typing import NDArray

def lay(
    steps: bytes,
    contrasts: NDArray[np.float32],
    phase: float,
    plate: NDArray[np.uint8],
    top: int,
    under: NDArray[np.uint8],
    probed: NDArray[np.uint8],
    picture_top: int,
    min_dot: int = 1,
    strongest: NDArray[np.float32] | None = None,
) -> None: ...
def dots_of(
    steps: bytes, contrast: float, phase: float, blank: NDArray[np.uint8], top: int, min_dot: int = 1
) -> NDArray[np.int32]: ...
