import numpy as np
from numpy.typing import NDArray

from halftone.arrays import Bytes

MARGIN_PX: int

def diffuse(
    plate: Bytes,
    top_px: int,
    errors: NDArray[np.int16],
    weights: tuple[int, ...],
    rules: NDArray[np.int16] | None,
    kinds: Bytes | None,
    varies: Bytes,
) -> None: ...
