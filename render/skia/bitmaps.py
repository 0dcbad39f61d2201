"""Draw items as a bitmap, for a format that cannot express them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from render.displaylist import Image, Item
from render.geometry import Box, inverse
from render.skia.items import DrawingResources
from render.skia.library import skia, to_box

_MOST_PIXELS = 16_000_000


def as_bitmap(items: Sequence[Item], area: Box, scale: float) -> Image | None:
    """The part of `items` in `area`, at `scale` pixels to the unit or as near as memory allows."""
    left, top, right, bottom = area
    scale = min(scale, math.sqrt(_MOST_PIXELS / (right - left) / (bottom - top)))
    columns, rows = (min(math.ceil(side * scale), _MOST_PIXELS) for side in (right - left, bottom - top))
    base = (scale, 0.0, 0.0, scale, -left * scale, -top * scale)
    picture = DrawingResources(antialias=True).picture(items, base, (0, 0, columns, rows))
    _, _, last_x, last_y = to_box(picture.cullRect())
    if not (min(last_x, last_y, columns, rows) > 0 and (back := inverse(base))):
        return None
    canvas = skia.Canvas(
        drawn := np.zeros((rows, columns, 4), np.uint8), skia.kRGBA_8888_ColorType, skia.kPremul_AlphaType
    )
    picture.playback(canvas)
    straight = np.empty_like(drawn)
    info = skia.ImageInfo.Make(columns, rows, skia.kRGBA_8888_ColorType, skia.kUnpremul_AlphaType)
    canvas.readPixels(info, straight, 4 * columns)
    return Image(straight, back)
