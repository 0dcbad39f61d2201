"""Gather lines into batches, each of which can be painted at one place in the paint order."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence

import numpy as np

from render.displaylist import Fill, Group, Item, Page, Stroke
from render.geometry import Box, grown, map_box, stretches

_LEAST_CELL_PT = 1.5
_MOST_CELLS = 600  # along a side of the page
_MARGIN_PT = 0.25  # dots may lie this far outside their line


def batches_of(page: Page, keys: Mapping[Item, Hashable]) -> list[list[Item]]:
    """The items of `keys`, in paint order, in batches that can each be painted in the place of the first.

    The items of a batch have one key, and nothing that is painted between them lies under a later one.
    """
    cell_pt = max(_LEAST_CELL_PT, max(page.width_pt, page.height_pt) / _MOST_CELLS)
    # For each cell, how many batches had begun when it was last painted.
    begun = np.zeros((int(page.height_pt / cell_pt) + 1, int(page.width_pt / cell_pt) + 1), np.int32)
    batches: list[list[Item]] = []
    latest: dict[Hashable, int] = {}
    remaining = len(keys)
    for item in _leaves(page.items):
        key = keys.get(item)
        if not remaining:
            break
        if key is None and not batches:
            continue
        cells = begun[_cells(_box_pt(item, page), cell_pt)]
        if key is None:
            cells.fill(len(batches))
            continue
        number = latest.get(key)
        if number is None or cells.max(initial=0) > number:
            number = latest[key] = len(batches)
            batches.append([])
        batches[number].append(item)
        cells.fill(number)
        remaining -= 1
    return batches


def _leaves(items: Sequence[Item]) -> Iterator[Item]:
    for item in items:
        if isinstance(item, Group):
            yield from _leaves(item.items)
        else:
            yield item


def _box_pt(item: Item, page: Page) -> Box:
    if not isinstance(item, Fill | Stroke) or not item.path.verbs:
        return 0.0, 0.0, page.width_pt, page.height_pt
    reach = _MARGIN_PT + (item.pen.width * stretches(item.matrix)[1] if isinstance(item, Stroke) else 0.0)
    return grown(map_box(item.matrix, item.path.hull()), reach)


def _cells(box: Box, cell_pt: float) -> tuple[slice, slice]:
    left, top, right, bottom = [int(min(side / cell_pt, _MOST_CELLS + 1)) if side > 0 else 0 for side in box]
    return slice(top, bottom + 1), slice(left, right + 1)
