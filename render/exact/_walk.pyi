import numpy as np
from numpy.typing import NDArray

def walk_strip(
    vertices: NDArray[np.float64],
    runs: NDArray[np.float64],
    nibs: NDArray[np.float64],
    dash_sums: NDArray[np.float64],
    top: int,
    rows: int,
    columns: int,
    under: NDArray[np.uint8] | None = None,
    probed: NDArray[np.uint8] | None = None,
    picture_top: int = 0,
    scratch: NDArray[np.uint32] | None = None,
) -> tuple[bytes, bytes]: ...
