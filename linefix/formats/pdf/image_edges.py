"""Keep upright images at their true size.

PDFium stretches one over every pixel that it touches, which moves its content by up to a whole pixel.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from linefix.formats.pdf.pdfium import reshape_image
from render.geometry import inverse, then

_SLIGHT_PX = 0.35  # a fill that abuts the image has the rest of such a pixel, so no seam opens
_INSET_PX = 0.01  # an edge stays this far inside its pixel, clear of errors of rounding
_LEAST_SIDE_PX = 4  # a narrower image needs every pixel that it gets
_UPRIGHT_PX = 0.01


def trim_images(objects: NDArray[np.void]) -> None:
    """Draw each image back from the pixels that it barely touches. The boxes of `objects` follow."""
    indices = np.flatnonzero(objects["image"])
    a, b, c, d = (np.abs(objects[name][indices]) for name in "abcd")
    upright = (np.minimum(b + c, a + d) < _UPRIGHT_PX) & (np.minimum(a + c, b + d) >= _LEAST_SIDE_PX)
    for index in indices[upright]:
        _trim(objects[index])


def _trim(image: np.void) -> None:
    a, b, c, d = (float(image[name]) for name in "abcd")
    x, y = (
        (float(image[low]) + float(image[high])) / 2 for low, high in (("left", "right"), ("top", "bottom"))
    )
    back = inverse((a, b, c, d, x - (a + c) / 2, y - (b + d) / 2))
    if back is None or not all(map(math.isfinite, back)):
        return
    (left, right), (top, bottom) = _ends(x, abs(a + c)), _ends(y, abs(b + d))
    across, down = (right - left) / abs(a + c), (bottom - top) / abs(b + d)
    a, b, c, d = a * across, b * down, c * across, d * down
    placed = (a, b, c, d, (left + right - a - c) / 2, (top + bottom - b - d) / 2)
    reshape_image(int(image["handle"]), then(placed, back))
    image["left"], image["top"], image["right"], image["bottom"] = left, top, right, bottom


def _ends(centre_px: float, size_px: float) -> tuple[float, float]:
    first, last = centre_px - size_px / 2, centre_px + size_px / 2
    return math.floor(first + _SLIGHT_PX) + _INSET_PX, math.ceil(last - _SLIGHT_PX) - _INSET_PX
