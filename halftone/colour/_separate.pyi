import numpy as np
from numpy.typing import NDArray

from halftone.arrays import Bytes

class Interpolator:
    def __init__(
        self,
        nodes: NDArray[np.uint32],
        cells: NDArray[np.uint32],
        fractions: NDArray[np.uint32],
        table_of_kind: Bytes,
        black_neutrals: Bytes,
        interpolation: int,
    ) -> None: ...
    def apply(self, pixels: Bytes, kinds: Bytes | None, plates: Bytes) -> None: ...

def darkness(pixels: Bytes, plate: Bytes) -> None: ...
def complement(pixels: Bytes, plates: Bytes) -> None: ...
