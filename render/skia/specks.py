"""Enlarge and fade marks so fine that anti-aliasing would round them to nothing."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from render.displaylist import Fill, Image, Solid, Stroke
from render.geometry import IDENTITY, Matrix, Path, apply, map_box, stretched_about, then
from render.skia._paths import enlarged_contours, narrow_box
from render.skia.library import to_matrix, to_path

THIN_PX = 0.4  # a broader shape, or a wider pen, always leaves a trace
_SHOWN_PX = 0.75  # Skia rounds heights to quarters of a pixel, so a lower shape may cover nothing
_ROW_PX = 0.26  # and one that is this high covers at least one such quarter
_CONTOUR_PX = 0.55  # a speck in a larger path cannot be faded, so it grows no more than it must
_EMPTY_PX = 0.005  # anything narrower is an error of rounding in a shape that has no area
_SLIVER_LEVELS, _SPECK_LEVELS = 24, 96  # the least ink that shows; a speck may be mostly holes
_SPECK_PX = 2
_WHITE_LEVELS = 4  # a colour with no more ink is there to show on a tint
_LEAST_ALPHA = 0.25  # where the ink is not known


def shown_path(path: Path, matrix: Matrix, even_odd: bool) -> tuple[Any, float]:
    """A path to fill, in pixels and stretched until it is sure to show; and by how much its area grew."""
    growth = 1.0
    if (box := narrow_box(path.points, matrix, THIN_PX)) and box[3] > _EMPTY_PX:
        centre, way, length_px, breadth_px = box
        along, across = max(_SHOWN_PX / length_px, 1), _SHOWN_PX / breadth_px
        matrix, growth = then(matrix, stretched_about(centre, along, across, way)), along * across
    elif points := enlarged_contours(path.verbs, path.points, matrix, _EMPTY_PX, _CONTOUR_PX, _ROW_PX):
        path, matrix = Path(path.verbs, points), IDENTITY
    result = to_path(path, matrix, even_odd)
    bounds = result.getBounds()
    if _EMPTY_PX < bounds.height() < _SHOWN_PX:
        stretch = _SHOWN_PX / bounds.height()
        result.transform(to_matrix(stretched_about((0, bounds.centerY()), 1, stretch)))
        growth *= stretch
    return result, growth


def shown_stroke(item: Stroke, matrix: Matrix, width_px: float) -> Matrix:
    """A thin stroke's matrix to pixels, enlarged if the whole of it is a speck."""
    left, top, right, bottom = map_box(matrix, item.path.hull())
    size_px = max(right - left, bottom - top) + width_px
    if not _EMPTY_PX < size_px < _SHOWN_PX:
        return matrix
    factor = _SHOWN_PX / size_px
    centre = (left + right) / 2, (top + bottom) / 2
    return then(matrix, stretched_about(centre, factor, factor))


def shown_image(item: Image, matrix: Matrix) -> Matrix:
    """An image's matrix to pixels, with each side long enough to show."""
    rows, columns = item.pixels.shape[:2]
    corner = complex(*apply(matrix, 0, 0))
    sides_px = (abs(complex(*apply(matrix, *end)) - corner) for end in ((columns, 0), (0, rows)))
    across, down = (max(_SHOWN_PX / side_px, 1) for side_px in sides_px)
    return then(stretched_about((columns / 2, rows / 2), across, down), matrix)


def faded(item: Fill, path: Any, growth: float) -> Fill:
    """With the ink that it had before its area grew, or the least that shows."""
    least = _LEAST_ALPHA
    if isinstance(item.paint, Solid):
        red, green, blue = item.paint.rgb
        levels = 255 - (77 * red + 150 * green + 29 * blue) / 256
        bounds = path.getBounds()
        needed = _SPECK_LEVELS if max(bounds.width(), bounds.height()) < _SPECK_PX else _SLIVER_LEVELS
        least = needed / levels if levels > _WHITE_LEVELS else least
    return replace(item, alpha=max(item.alpha / growth, min(item.alpha, least)))
