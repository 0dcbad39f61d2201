import numpy as np
from numpy.typing import NDArray

def walk_band(
    vertices: NDArray[np.float64],
    runs: NDArray[np.void],
    records: NDArray[np.void],
    dash_sums: NDArray[np.float64],
    top: int,
    rows: int,
    columns: int,
    under: NDArray[np.uint8] | None = None,
    probed: NDArray[np.uint8] | None = None,
    picture_top: int = 0,
    scratch: NDArray[np.uint32] | None = None,
) -> tuple[bytes, bytes]: ...
