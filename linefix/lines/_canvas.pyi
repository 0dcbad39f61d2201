import numpy as np
from numpy.typing import NDArray

from render.geometry import Box

VARIES: int

class Canvas:
    cells: NDArray[np.uint32]
    def __init__(self, rows: int, columns: int, colour: int) -> None: ...
    def trace_fill(self, xy: NDArray[np.float64], starts: NDArray[np.intp]) -> None: ...
    def trace_stroke(
        self, xy: NDArray[np.float64], starts: NDArray[np.intp], outer: float, inner: float, mitre: float
    ) -> None: ...
    def paint(self, colour: int, alpha: float, even_odd: bool, exact: bool, clip: Box) -> None: ...

def thickness(xy: NDArray[np.float64], starts: NDArray[np.intp]) -> float: ...
