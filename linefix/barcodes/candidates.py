"""The areas of a page that could hold a code: its images, and dense runs of dark rectangles."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from render.displaylist import Fill, Group, Image, Item, Page, Solid, Stroke, Unknown
from render.geometry import Box, grown, map_box, overlap, stretches

# Searching costs about as much as printing at 300 dpi, so it is limited to where codes are likely to suffer.
LABEL_SQUARE_INCHES = 36
MOST_SQUARE_INCHES = 200
COARSE_DPI = 400
MOST_MARKS = 1000  # a page with more is a plot or a map, and costly to draw again

_LEAST_PIECES = 12  # the shortest Code 128 has 13 bars
_LEAST_DENSITY = 0.25  # about half of a code is dark
_LEAST_SIDES_PT = (4.0, 8.0)
_WIDEST_GAP = 8  # between pieces of one code, in widths of the later piece
_LIGHTEST_BAR = 3 * 170  # the sum of R, G and B
_THINNEST_BAR_PT = 0.25
_LEAST_CONTRAST = 100
_MOST_CORNERS = 0.3  # to each pixel of edge: curves and slants have more
_LEAST_EDGES = 3  # in a row of a strip's square; coarser modules come to no harm
_QUIET_ZONE_PT = 18.0


def square_inches(box: Box) -> float:
    return (box[2] - box[0]) * (box[3] - box[1]) / 72**2


def search_boxes(page: Page, dpi: int) -> list[Box]:
    """Where to look. A coarse label is searched whole, since its code may be set in a font."""
    whole, coarse = (0.0, 0.0, page.width_pt, page.height_pt), dpi <= COARSE_DPI
    if coarse and square_inches(whole) <= LABEL_SQUARE_INCHES:
        return [whole]
    images = coarse or _marks(page.items) <= MOST_MARKS
    boxes, total = [], 0.0
    for box in sorted(_candidate_boxes(page, images), key=square_inches):
        total += square_inches(box)
        if total <= MOST_SQUARE_INCHES and (coarse or square_inches(box) <= LABEL_SQUARE_INCHES):
            boxes.append(box)
    return boxes


def looks_striped(grey: NDArray[np.uint8]) -> bool:
    """Whether some square of a strip is mostly two tones, in about equal parts, with many upright edges."""
    side = len(grey)
    if grey.shape[1] < side:
        return True
    squares = sliding_window_view(grey, (side, side))[0, :: max(side // 2, 1)].astype(np.int16)
    low, high = squares.min(axis=(1, 2), keepdims=True), squares.max(axis=(1, 2), keepdims=True)
    quarter = (high - low) // 4
    dark, light = (part.mean(axis=(1, 2)) for part in (squares <= low + quarter, squares >= high - quarter))
    inked = squares < low + 2 * quarter
    down, across = (np.diff(inked, axis=axis).sum(axis=(1, 2)) for axis in (1, 2))
    corners = np.diff(np.diff(inked, axis=1), axis=2).sum(axis=(1, 2))
    two_tones = (
        (4 * quarter[:, 0, 0] >= _LEAST_CONTRAST) & (np.minimum(dark, light) > 0.25) & (dark + light > 0.65)
    )
    straight = corners < _MOST_CORNERS * (down + across)
    return bool((two_tones & straight & (np.maximum(down, across) >= _LEAST_EDGES * side)).any())


def _marks(items: Sequence[Item]) -> int:
    return len(items) + sum(_marks(item.items) for item in items if isinstance(item, Group))


def _candidate_boxes(page: Page, images: bool) -> list[Box]:
    """Boxes on the page that do not overlap, each with room for a quiet zone."""
    boxes: list[Box] = []
    for box in _runs(_pieces(page.items, images)):
        box = grown(box, _QUIET_ZONE_PT)
        while touched := [other for other in boxes if overlap(box, other)]:
            boxes = [other for other in boxes if other not in touched]
            for other in touched:
                box = _joined(box, other)
        boxes.append(box)
    return list(filter(None, (overlap(box, (0, 0, page.width_pt, page.height_pt)) for box in boxes)))


def _pieces(items: Sequence[Item], images: bool) -> Iterator[tuple[Box, int]]:
    """The box of each mark that could be part of a code, and how many bars or modules it could be."""
    for item in items:
        if isinstance(item, Group):
            yield from _pieces(item.items, images)
        elif isinstance(item, Image):
            if images and not item.dots:
                yield map_box(item.matrix, (0, 0, item.pixels.shape[1], item.pixels.shape[0])), _LEAST_PIECES
        elif isinstance(item.paint, Unknown):
            if (
                images and item.source is None and item.path.hull() == (0, 0, 1, 1)
            ):  # an image that PDFium draws
                yield map_box(item.matrix, (0, 0, 1, 1)), _LEAST_PIECES
        elif _is_dark_and_square(item):
            box, verbs = map_box(item.matrix, item.path.hull()), item.path.verbs
            if isinstance(item, Fill):
                yield box, max(verbs.count(b"M"), len(verbs) // 8)
            elif (width_pt := item.pen.width * stretches(item.matrix)[1]) >= _THINNEST_BAR_PT:
                yield grown(box, width_pt / 2), verbs.count(b"M")


def _is_dark_and_square(item: Fill | Stroke) -> bool:
    """Only the first side is tested, since a page may have a million paths."""
    points = item.path.points
    return (
        len(points) >= 4
        and (points[0] == points[2] or points[1] == points[3])
        and (isinstance(item, Fill) or (item.pen.cap != "round" and not item.pen.dash))
        and isinstance(item.paint, Solid)
        and sum(item.paint.rgb) <= _LIGHTEST_BAR
        and b"C" not in item.path.verbs
    )


def _runs(pieces: Iterator[tuple[Box, int]]) -> Iterator[Box]:
    """The boxes of pieces that follow each other in paint order, lie close, and are many and dense."""
    run: Box | None = None
    count, area = 0, 0.0
    for box, parts in pieces:
        sides = _sides(box)
        if run and not overlap(run, grown(box, min(_WIDEST_GAP * sides[0], _QUIET_ZONE_PT))):
            if _could_be_code(run, count, area):
                yield run
            run, count, area = None, 0, 0.0
        if parts >= _LEAST_PIECES and _could_be_code(box, parts, sides[0] * sides[1]):
            yield box
        else:
            run, count, area = _joined(run or box, box), count + parts, area + sides[0] * sides[1]
    if run and _could_be_code(run, count, area):
        yield run


def _could_be_code(box: Box, count: int, area: float) -> bool:
    short, long = _sides(box)
    large = short >= _LEAST_SIDES_PT[0] and long >= _LEAST_SIDES_PT[1]
    return large and count >= _LEAST_PIECES and area >= _LEAST_DENSITY * short * long


def _sides(box: Box) -> list[float]:
    return sorted((box[2] - box[0], box[3] - box[1]))


def _joined(first: Box, second: Box) -> Box:
    return (
        min(first[0], second[0]),
        min(first[1], second[1]),
        max(first[2], second[2]),
        max(first[3], second[3]),
    )
