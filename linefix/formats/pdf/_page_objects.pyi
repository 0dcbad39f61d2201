from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from render.geometry import Matrix

PAGE_OBJECT: np.dtype[np.void]

class Library:
    def __init__(self, c: ModuleType, probe_tag: str) -> None:
        """`c` holds PDFium's functions. An object in marked content with `probe_tag` is a probe."""

    def objects(self, page: Any, matrix: Matrix) -> NDArray[np.void]:
        """A `PAGE_OBJECT` for each, in paint order, with a form just before its content.

        `matrix` leads from default user space to pixels.
        """

    def switch(self, handles: NDArray[np.uintp], active: bool) -> None: ...
