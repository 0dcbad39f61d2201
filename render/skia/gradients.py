"""Gradients as Skia shaders."""

from __future__ import annotations

import math
from typing import Any

from render.displaylist import Gradient
from render.geometry import Matrix, inverse, then
from render.skia.library import colour, skia, to_matrix

_SPREADS = {"pad": skia.TileMode.kClamp, "reflect": skia.TileMode.kMirror, "repeat": skia.TileMode.kRepeat}


def gradient_shader(gradient: Gradient, base: Matrix) -> Any:
    matrix = then(gradient.matrix, base)
    if not gradient.stops or inverse(matrix) is None:
        return skia.Shaders.Empty()
    colours = [colour(rgb, alpha) for _, rgb, alpha in gradient.stops]
    offsets = [stop[0] for stop in gradient.stops]
    # Skia calls a gradient degenerate by an absolute length, so it gets one of about unit size.
    if len(gradient.coords) == 4:
        x, y, far_x, far_y = gradient.coords
        near_radius = radius = 0.0
    else:
        x, y, near_radius, far_x, far_y, radius = gradient.coords
    size = max(math.hypot(far_x - x, far_y - y), near_radius, radius) or 1.0
    near, far = skia.Point(0, 0), skia.Point((far_x - x) / size, (far_y - y) / size)
    rest = (colours, offsets, _SPREADS[gradient.spread], 0, to_matrix(then((size, 0, 0, size, x, y), matrix)))
    if len(gradient.coords) == 4:
        shader = skia.GradientShader.MakeLinear([near, far], *rest)
    else:
        shader = skia.GradientShader.MakeTwoPointConical(near, near_radius / size, far, radius / size, *rest)
    return shader or skia.Shaders.Empty()
