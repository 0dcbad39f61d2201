"""The masking matrix: CMY as a polynomial in the complements of R, G and B."""

import numpy as np
from numpy.typing import ArrayLike

from halftone.arrays import Floats
from halftone.colour.spaces import mix

Matrix = tuple[tuple[float, ...], ...]


def _terms(rgb: Floats, count: int) -> Floats:
    c, m, y = 1 - rgb / 255
    return np.stack([c, m, y, c * c, m * m, y * y, c * m, m * y, y * c][:count])


def apply_masking(matrix: Matrix, rgb: Floats) -> Floats:
    """(3, ...) levels of CMY from (3, ...) levels of RGB."""
    return np.clip(255 * mix(np.array(matrix, float), _terms(rgb, len(matrix[0]))), 0, 255)


def fit_masking(rgb: ArrayLike, cmy: ArrayLike, *, second_order: bool = False) -> Matrix:
    """The matrix for `ColourSettings.masking` that best gives patches' inks from their colours.

    `rgb` and `cmy` are (patches, 3), in levels from 0 to 255.
    """
    colours, inks = np.asarray(rgb, float), np.asarray(cmy, float)
    if colours.ndim != 2 or colours.shape[1] != 3 or inks.shape != colours.shape:
        raise ValueError("rgb and cmy must both have the shape (patches, 3)")
    count = 9 if second_order else 3
    matrix, _, rank, _ = np.linalg.lstsq(_terms(colours.T, count).T, inks / 255)
    if rank < count:
        raise ValueError(f"the patches do not fix {count} terms; add patches of more varied colours")
    return tuple(map(tuple, matrix.T.tolist()))
