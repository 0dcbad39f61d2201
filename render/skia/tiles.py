"""Patterns, as rows of vector tiles or as one repeated bitmap."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from render.displaylist import Item, Pattern
from render.geometry import IDENTITY, Box, Matrix, inverse, map_box, rectangle, then
from render.skia.library import recording, skia, to_matrix, to_path

_SMALL_TILE_PX = 24 * 24
_LARGE_TILE_PX = 1024 * 1024
_FEW_TILES = 20_000
_LONGEST_ROW = 50_000
_LONGEST_SIDE_PX = 2048
_MOST_OVERLAPS = 16


class Tiler:
    """Records each tile once, however many shapes it fills.

    `record` gives the picture of some items, from the matrix that leads to pixels and the area that matters.
    """

    def __init__(self, record: Callable[[tuple[Item, ...], Matrix, Box], Any], *, antialias: bool) -> None:
        self._record, self._antialias = record, antialias
        # Each entry keeps the items, so that their id stays their own.
        self._kept: dict[tuple[Any, ...], tuple[Any, tuple[Item, ...]]] = {}
        self._depth = 0

    def prefers_vectors(self, pattern: Pattern, matrix: Matrix, area: Box) -> bool:
        """Whether to draw each tile as vectors, which is exact, or repeat a bitmap, which is quick."""
        columns, rows = _repeats(pattern, matrix, area)
        tile_px = abs((matrix[0] * matrix[3] - matrix[1] * matrix[2]) * pattern.step[0] * pattern.step[1])
        if max(len(columns), len(rows)) > _LONGEST_ROW or _trimmed(pattern).cell != pattern.cell:
            return False
        if self._antialias:
            return tile_px >= _LARGE_TILE_PX
        return tile_px >= _SMALL_TILE_PX or (len(columns) * len(rows) <= _FEW_TILES and not self._depth)

    def draw_tiles(self, canvas: Any, pattern: Pattern, matrix: Matrix, area: Box) -> None:
        """Cover `area` with tiles. One row is recorded and repeated, so the recording stays small."""
        columns, rows = (span[:_LONGEST_ROW] for span in _repeats(pattern, matrix, area))
        if not (columns and rows):
            return
        a, b, c, d = matrix[:4]
        step_x, step_y = map(abs, pattern.step)
        left, top, right, bottom = pattern.cell
        cell, linear = self._cell(pattern, (a, b, c, d, 0.0, 0.0)), (a, b, c, d, 0.0, 0.0)
        with recording(map_box(linear, (left, top, right + (len(columns) - 1) * step_x, bottom))) as row:
            for n in range(len(columns)):
                row.canvas.drawPicture(cell, skia.Matrix.Translate(n * step_x * a, n * step_x * b))
        for n in rows:
            corner = then((1, 0, 0, 1, columns[0] * step_x, n * step_y), matrix)[4:]
            canvas.drawPicture(row.picture, skia.Matrix.Translate(*corner))

    def shader(self, pattern: Pattern, matrix: Matrix) -> Any:
        """One period as a bitmap of whole pixels, near the device's resolution, repeated."""
        step_x, step_y = map(abs, pattern.step)
        width = max(1, round(min(step_x * math.hypot(*matrix[:2]), _LONGEST_SIDE_PX)))
        height = max(1, round(min(step_y * math.hypot(*matrix[2:4]), _LONGEST_SIDE_PX)))
        back = (step_x / width, 0.0, 0.0, step_y / height, *pattern.cell[:2])
        if (onto := inverse(back)) is None:
            return skia.Shaders.Empty()
        if (key := (id(pattern.items), pattern.cell, pattern.step, width, height)) not in self._kept:
            with recording((0, 0, width, height)) as period:
                self.draw_tiles(period.canvas, _trimmed(pattern), onto, (0, 0, width, height))
            # Skia draws such an image when it is needed, and drops it when memory runs short.
            image = skia.Image.MakeFromPicture(
                period.picture,
                skia.ISize(width, height),
                None,
                None,
                skia.Image.kU8,
                skia.ColorSpace.MakeSRGB(),
            )
            self._kept[key] = image, pattern.items
        placing, sampling = then(back, matrix), skia.SamplingOptions()
        if math.dist(placing[:4], IDENTITY[:4]) < 1e-6:  # on the grid, it stays sharp
            placing = (*placing[:4], math.ceil(placing[4] - 0.5), math.ceil(placing[5] - 0.5))
        elif self._antialias:
            sampling = skia.SamplingOptions(skia.CubicResampler.CatmullRom())
        repeat = skia.TileMode.kRepeat
        return self._kept[key][0].makeShader(repeat, repeat, sampling, to_matrix(placing))

    def _cell(self, pattern: Pattern, matrix: Matrix) -> Any:
        if (key := (id(pattern.items), pattern.cell, matrix)) not in self._kept:
            self._depth += 1
            with recording(area := map_box(matrix, pattern.cell)) as cell:
                # With a hard edge, neighbours share out their pixels and leave no seam.
                cell.canvas.clipPath(to_path(rectangle(pattern.cell), matrix), skia.ClipOp.kIntersect, False)
                cell.canvas.drawPicture(self._record(pattern.items, matrix, area))
            self._depth -= 1
            self._kept[key] = cell.picture, pattern.items
        return self._kept[key][0]


def _repeats(pattern: Pattern, matrix: Matrix, area: Box) -> tuple[range, range]:
    """The columns and rows of the tiles that touch `area`."""
    box = map_box(inverse(matrix) or IDENTITY, area)

    def along(axis: int) -> range:
        step = abs(pattern.step[axis])
        first = (box[axis] - pattern.cell[axis + 2]) / step
        last = (box[axis + 2] - pattern.cell[axis]) / step
        first, last = (max(-1e15, min(1e15, value)) for value in (first, last))
        return range(math.floor(first) + 1, math.ceil(last))

    return along(0), along(1)


def _trimmed(pattern: Pattern) -> Pattern:
    """The pattern with no more of its cell than overlaps a bounded number of neighbours."""
    left, top, right, bottom = pattern.cell
    across, down = (_MOST_OVERLAPS * abs(step) for step in pattern.step)
    return replace(pattern, cell=(left, top, min(right, left + across), min(bottom, top + down)))
