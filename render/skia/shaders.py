"""Gradients and patterns."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from render.displaylist import Gradient, Pattern
from render.geometry import IDENTITY, Box, Matrix, inverse, map_box, rectangle, then
from render.skia.library import colour, recording, skia, to_matrix, to_path

Tile = Callable[[Matrix, Box], Any]
"""Gives the picture of a pattern's items, from the matrix out of tile space and the area that matters."""

_SPREADS = {"pad": skia.TileMode.kClamp, "reflect": skia.TileMode.kMirror, "repeat": skia.TileMode.kRepeat}
_SMALL_TILE_PX = 24 * 24
_LARGE_TILE_PX = 1024 * 1024
_FEW_TILES = 20_000
_LONGEST_ROW = 50_000
_LONGEST_SIDE_PX = 2048
_MOST_OVERLAPS = 64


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


def _repeats(pattern: Pattern, box: Box) -> tuple[range, range]:
    """The columns and rows of the tiles that touch `box`, which is in tile space."""

    def along(axis: int) -> range:
        step = abs(pattern.step[axis])
        first = (box[axis] - pattern.cell[axis + 2]) / step
        last = (box[axis + 2] - pattern.cell[axis]) / step
        return range(math.floor(max(first, -1e15)) + 1, math.ceil(min(last, 1e15)))

    return along(0), along(1)


def worth_laying(pattern: Pattern, matrix: Matrix, area: Box, *, antialias: bool) -> bool:
    """Whether to draw each tile as vectors, which is exact, or repeat one bitmap, which is quick."""
    columns, rows = _repeats(pattern, map_box(inverse(matrix) or IDENTITY, area))
    tile_px = abs((matrix[0] * matrix[3] - matrix[1] * matrix[2]) * pattern.step[0] * pattern.step[1])
    if max(len(columns), len(rows)) > _LONGEST_ROW:
        return False
    if antialias:
        return tile_px >= _LARGE_TILE_PX
    return tile_px >= _SMALL_TILE_PX or len(columns) * len(rows) <= _FEW_TILES


def lay_tiles(canvas: Any, pattern: Pattern, matrix: Matrix, area: Box, tile: Tile) -> None:
    """Cover `area` with tiles. One row is recorded and repeated, so the recording stays small."""
    columns, rows = _repeats(pattern, map_box(inverse(matrix) or IDENTITY, area))
    if not (columns and rows):
        return
    step_x, step_y = map(abs, pattern.step)
    first = then((1, 0, 0, 1, columns[0] * step_x, rows[0] * step_y), matrix)
    left, top, right, bottom = pattern.cell
    with recording(map_box(first, pattern.cell)) as cell:
        cell.canvas.clipPath(to_path(rectangle(pattern.cell), first), skia.ClipOp.kIntersect, False)
        cell.canvas.drawPicture(tile(first, map_box(first, pattern.cell)))
    with recording(map_box(first, (left, top, right + (len(columns) - 1) * step_x, bottom))) as row:
        for n in range(len(columns[:_LONGEST_ROW])):
            row.canvas.drawPicture(
                cell.picture, skia.Matrix.Translate(n * step_x * first[0], n * step_x * first[1])
            )
    for n in range(len(rows[:_LONGEST_ROW])):
        canvas.drawPicture(row.picture, skia.Matrix.Translate(n * step_y * first[2], n * step_y * first[3]))


def tile_shader(pattern: Pattern, matrix: Matrix, tile: Tile, *, smooth: bool) -> Any:
    """One period as a bitmap of whole pixels, near the device's resolution, repeated."""
    step_x, step_y = map(abs, pattern.step)
    width = max(1, round(min(step_x * math.hypot(*matrix[:2]), _LONGEST_SIDE_PX)))
    height = max(1, round(min(step_y * math.hypot(*matrix[2:4]), _LONGEST_SIDE_PX)))
    left, top, right, bottom = pattern.cell
    if (right - left) / step_x > _MOST_OVERLAPS or (bottom - top) / step_y > _MOST_OVERLAPS:
        cell = (
            left,
            top,
            min(right, left + _MOST_OVERLAPS * step_x),
            min(bottom, top + _MOST_OVERLAPS * step_y),
        )
        pattern = Pattern(pattern.items, cell, pattern.step)
    back = (step_x / width, 0.0, 0.0, step_y / height, left, top)
    onto = inverse(back)
    if onto is None:
        return skia.Shaders.Empty()
    with recording((0, 0, width, height)) as period:
        lay_tiles(period.canvas, pattern, onto, (0, 0, width, height), tile)
    mode = skia.FilterMode.kLinear if smooth else skia.FilterMode.kNearest
    repeat = skia.TileMode.kRepeat
    return period.picture.makeShader(
        repeat, repeat, mode, to_matrix(then(back, matrix)), skia.Rect(width, height)
    )
