"""The outlines of small plot markers, which only enlarge a fill of their own colour."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from linefix.lines.records import ThinLine
from render.displaylist import Fill, Group, Item, Page, Stroke

# Thicker than any thin line, and too small for the analysis of backdrops to see the fill.
_LEAST_PT, _MOST_PT = 1.5, 4.0


def marker_outlines(page: Page, lines: Sequence[ThinLine]) -> set[ThinLine]:
    outlines = set(_on_own_fill(page.items))
    return {line for line in lines if line.item in outlines and _is_marker_sized(line)}


def _on_own_fill(items: Sequence[Item]) -> Iterator[Item]:
    """Opaque strokes that follow an opaque fill of the same shape and paint."""
    before: Item | None = None
    for item in items:
        if isinstance(item, Group):
            yield from _on_own_fill(item.items)
        elif isinstance(item, Stroke) and isinstance(before, Fill):
            fill, stroke = ((each.paint, each.matrix, each.path.points) for each in (before, item))
            if fill == stroke and min(before.alpha, item.alpha) >= 1:
                yield item
        before = item


def _is_marker_sized(line: ThinLine) -> bool:
    """A cross or a tick has a fill too, but encloses nothing."""
    left, top, right, bottom = line.box_pt
    encloses = len(line.path.verbs) > 3 and line.path.verbs.count(b"M") == 1
    return encloses and _LEAST_PT < right - left < _MOST_PT and _LEAST_PT < bottom - top < _MOST_PT
