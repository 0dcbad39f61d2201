import numpy as np
from numpy.typing import NDArray

from render.geometry import Box

TALLY: np.dtype[np.void]

class Walker:
    tallies: NDArray[np.void]
    def __init__(
        self,
        cells: NDArray[np.uint32],
        count: int,
        gap: float,
        blur: float,
        slack: float,
        short_length: float,
        seen_ink: float,
    ) -> None: ...
    def any_line(self, left: int, top: int, right: int, bottom: int) -> bool: ...
    def walk(
        self,
        index: int,
        xy: NDArray[np.float64],
        starts: NDArray[np.intp],
        width: float,
        colour: int,
        alpha: float,
        clip: Box,
    ) -> None: ...
