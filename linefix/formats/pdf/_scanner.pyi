from array import array
from typing import Any

import numpy as np
from numpy.typing import NDArray

def scan(
    data: bytes, most: int, shown: dict[object, int] | None = None
) -> list[tuple[str, tuple[Any, ...], int, int]]:
    """(operator, operands, start, end) for each operator that bears on graphics, stopping after `most`.

    Operands are floats, names as written, tuples for arrays, and None for anything else. An inline
    image is `BI` with a dict. A whole path comes as its painting operator, with the operands (verbs,
    points, "W", "W*" or "", end of its construction, start of the operator). That end is -1 where
    other operators stand inside the path, so that its bytes cannot be repeated. `ET` has one operand:
    the smallest size of text since `BT`, in user space.

    `shown` is given about how many bytes of text each font shows, by its name. None is an inherited font.
    """

def serialize_path(verbs: bytes, points: array[float] | NDArray[np.float64]) -> bytes:
    """The operators that build a path."""
