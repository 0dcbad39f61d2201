"""Enlarge the objects that are so small that PDFium would draw nothing for them."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from linefix.formats.pdf.pdfium import boxes_of, enlarge_object, reshape_image
from render.geometry import inverse, stretched_about, then

_SHOWN_PX = 0.7  # a pale shape of this size leaves a trace, and a black one is still no more than a dot
_EMPTY_PX = 0.005  # anything smaller has no size but for rounding
_SAMPLED_PX = 1.5  # a slanted image is sampled at the centres of pixels, and a smaller one may hold none


def enlarge_specks(objects: NDArray[np.void]) -> None:
    """Change those of PDFium's `objects` that need it. None moves by as much as a pixel."""
    boxes = boxes_of(objects)
    sizes_px = np.maximum(boxes[:, 2] - boxes[:, 0], boxes[:, 3] - boxes[:, 1])
    shapes = (objects["image"] | objects["form"] | objects["probe"]) == 0
    for index in np.flatnonzero(shapes & (sizes_px > _EMPTY_PX) & (sizes_px < _SHOWN_PX)):
        enlarge_object(int(objects["handle"][index]), _SHOWN_PX / sizes_px[index])
    images = objects[objects["image"] > 0]
    a, b, c, d = (images[name] for name in "abcd")
    narrow = np.minimum(np.hypot(a, b), np.hypot(c, d)) < _SAMPLED_PX
    for image in images[narrow & ((b != 0) | (c != 0))]:
        _show_slanted(image)


def _show_slanted(image: np.void) -> None:
    """Stand a speck upright, for PDFium then gives it every pixel that it touches; widen a strip."""
    a, b, c, d = (float(image[name]) for name in "abcd")
    back = inverse((a, b, c, d, -(a + c) / 2, -(b + d) / 2))  # from pixels, counted from its centre
    if back is None:
        return
    across_px, down_px = abs(complex(a, b)), abs(complex(c, d))
    if max(across_px, down_px) < 2 * _SAMPLED_PX:
        change = then((across_px, 0.0, 0.0, -down_px, -across_px / 2, down_px / 2), back)
    else:
        change = stretched_about((0.5, 0.5), max(1 / across_px, 1), max(1 / down_px, 1))
    reshape_image(int(image["handle"]), change)
