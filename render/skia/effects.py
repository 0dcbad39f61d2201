"""Filter steps as a graph of Skia image filters.

The group enters as a picture, so each branch draws just the rows that it needs. A wide blur works on a
smaller copy, which bounds the margin around a band at any resolution.
"""

from __future__ import annotations

import math
from typing import Any

from render.filters import SOURCE, Filter, Step
from render.geometry import Box, Matrix, inverse, map_box, overlap, scaling, then
from render.skia.library import BLENDS, colour, recording, skia, to_matrix, to_rect

_WIDEST_PX = 24.0
_FARTHEST_PX = 1e8
_COLUMN_PX, _TURNED_COLUMN_PX, _MOST_COLUMNS = 4096, 512, 1000
_Filters = skia.ImageFilters


def filter_space(effect: Filter, base: Matrix) -> tuple[Matrix, Matrix] | None:
    """Split the way from user space to pixels in two: an upright scale, then what turns and moves."""
    whole = then(effect.matrix, base)
    upright = (math.hypot(*whole[:2]), 0.0, 0.0, math.hypot(*whole[2:4]), 0.0, 0.0)
    back = inverse(upright)
    return (upright, then(back, whole)) if back and inverse(whole) else None


def draw_filtered(canvas: Any, effect: Filter, source: Any, upright: Matrix, rest: Matrix, area: Box) -> None:
    """Draw, in `area`, what `effect` makes of `source`, a picture in the space that `upright` leads to."""
    if not effect.steps:
        return
    region = to_rect(map_box(upright, effect.region))
    result = _Graph(effect, source, upright).result(len(effect.steps) - 1, 1.0, linear=False)
    paint, matrix = skia.Paint(ImageFilter=result), to_matrix(rest)
    # Skia filters the upright box around what is wanted, which for a long band at an angle is vast.
    column_px = _TURNED_COLUMN_PX if abs(rest[0] * rest[1]) + abs(rest[2] * rest[3]) > 1e-3 else _COLUMN_PX
    column_px = max(column_px, math.ceil((area[2] - area[0]) / _MOST_COLUMNS))
    for left in range(math.floor(area[0]), math.ceil(area[2]), column_px):
        with recording(column := (left, area[1] - 1, left + column_px, area[3] + 1)) as part:
            part.canvas.clipRect(to_rect(column))
            part.canvas.concat(matrix)
            part.canvas.clipRect(region)
            part.canvas.drawRect(region, paint)
        canvas.drawPicture(part.picture)


class _Graph:
    def __init__(self, effect: Filter, source: Any, upright: Matrix) -> None:
        self._effect, self._source, self._upright = effect, source, upright
        self._built: dict[tuple[int, float], tuple[Any, bool]] = {}

    def result(self, index: int, zoom: float, *, linear: bool) -> Any:
        """A step's result at `zoom` times the device's resolution, in linear light or in sRGB."""
        if (index, zoom) not in self._built:
            self._built[index, zoom] = self._build(index, zoom)
        node, is_linear = self._built[index, zoom]
        if is_linear == linear:
            return node
        gamma = skia.ColorFilters.SRGBToLinearGamma() if linear else skia.ColorFilters.LinearToSRGBGamma()
        return _Filters.ColorFilter(gamma, node)

    def _build(self, index: int, zoom: float) -> tuple[Any, bool]:
        if index == SOURCE:
            with recording(self._pixels(self._effect.region, zoom)) as scaled:
                scaled.canvas.scale(zoom, zoom)
                scaled.canvas.drawPicture(self._source)
            return _Filters.Picture(scaled.picture, to_rect(self._pixels(self._effect.region, zoom))), False
        step = self._effect.steps[index]
        region = overlap(step.region or self._effect.region, self._effect.region) or (0.0, 0.0, 0.0, 0.0)
        crop = to_rect(self._pixels(region, zoom)).roundOut()
        if step.operation == "flood":
            red, green, blue, alpha = step.values
            with recording(self._pixels(region, zoom)) as flood:
                flood.canvas.drawColor(colour((red, green, blue), alpha))
            return _Filters.Picture(flood.picture, skia.Rect.Make(crop)), False
        return _Filters.Offset(0, 0, self._operate(step, zoom), crop), step.linear

    def _pixels(self, box: Box, zoom: float) -> Box:
        left, top, right, bottom = (
            max(-_FARTHEST_PX, min(_FARTHEST_PX, side))
            for side in map_box(then(self._upright, scaling(zoom)), box)
        )
        return left, top, right, bottom

    def _operate(self, step: Step, zoom: float) -> Any:
        if step.operation in ("blur", "dilate", "erode"):
            return self._spread(step, zoom)
        inputs = [self.result(index, zoom, linear=step.linear) for index in step.inputs]
        match step.operation:
            case "offset":
                return _Filters.Offset(*self._lengths_px(step, zoom), inputs[0])
            case "merge":
                return _Filters.Merge(inputs)
            case "blend":
                return _Filters.Xfermode(BLENDS[step.mode], inputs[1], inputs[0])
            case "arithmetic":
                return _Filters.Arithmetic(*step.values, True, inputs[1], inputs[0])
            case "matrix":
                return _Filters.ColorFilter(skia.ColorFilters.Matrix(list(step.values)), inputs[0])
            case _:
                red, green, blue, alpha = (
                    [round(v) for v in step.values[n : n + 256]] for n in (0, 256, 512, 768)
                )
                return _Filters.ColorFilter(
                    skia.TableColorFilter.MakeARGB(alpha, red, green, blue), inputs[0]
                )

    def _lengths_px(self, step: Step, zoom: float) -> tuple[float, float]:
        return step.values[0] * self._upright[0] * zoom, step.values[1] * self._upright[3] * zoom

    def _spread(self, step: Step, zoom: float) -> Any:
        widest = min(max(*self._lengths_px(step, zoom), _WIDEST_PX), _FARTHEST_PX)
        shrink = 2.0 ** math.ceil(math.log2(widest / _WIDEST_PX))
        node = self.result(step.inputs[0], zoom / shrink, linear=step.linear)
        across, down = (min(length, _WIDEST_PX) for length in self._lengths_px(step, zoom / shrink))
        if step.operation == "blur":
            node = _Filters.Blur(across, down, skia.TileMode.kDecal, node)
        else:
            node = (_Filters.Dilate if step.operation == "dilate" else _Filters.Erode)(across, down, node)
        if shrink == 1:
            return node
        smooth = skia.SamplingOptions(skia.FilterMode.kLinear)
        return _Filters.MatrixTransform(skia.Matrix.Scale(shrink, shrink), smooth, node)
