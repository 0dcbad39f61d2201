"""The thin lines in patterns that paint strokes or text. They cannot be converted, only reported."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from halftone.kinds import Kind
from linefix.lines.find import find_lines
from linefix.lines.records import ThinLine
from render.displaylist import Fill, Group, Image, Item, Page, Pattern, Stroke


def lines_in_stroke_patterns(page: Page, thin_pt: float) -> list[ThinLine]:
    hosts = tuple(_as_fills(page.items))
    return find_lines(replace(page, items=hosts), thin_pt) if hosts else []


def _as_fills(items: Sequence[Item]) -> Iterator[Fill]:
    for item in items:
        if isinstance(item, Group):
            yield from _as_fills(item.items)
        elif isinstance(item, Image) or not isinstance(item.paint, Pattern):
            continue
        elif isinstance(item, Stroke) or item.kind == Kind.TEXT:
            yield Fill(item.path, item.paint, item.matrix, item.alpha, source=item.source)
