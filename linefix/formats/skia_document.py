"""Pictures of any document whose display list is complete, drawn by Skia."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from linefix.lines.records import OFF_WHITE, ExtractedLine
from render.displaylist import Clip, ClipShape, Fill, Group, Image, Item, Page, Pattern, Pen, Solid, Stroke

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from linefix.formats.document import Pictures
    from linefix.settings import Settings
    from render.skia.painter import Painter


class SkiaDocument(ABC):
    settings: Settings
    _previewed: tuple[tuple[int, int, int], Painter] | None = None

    @abstractmethod
    def page(self, index: int, *, backgrounds: bool = True) -> Page: ...

    def traced_page(self, index: int) -> Page:
        return self._prepared(index, classify=False)

    def printable_page(self, index: int) -> Page:
        return self._prepared(index, classify=True)

    def _prepared(self, index: int, *, classify: bool) -> Page:
        page = self.page(index)
        if not _has_image(page.items):
            return page
        from linefix.formats.image.embedded import prepare_images

        return prepare_images(page, self.settings, classify=classify)

    def pictures(
        self, index: int, page: Page, dpi: int, lifts: Sequence[ExtractedLine], *, grey: bool
    ) -> Pictures:
        return SkiaPictures(page, dpi, lifts)

    def preview(self, index: int, columns: int, rows: int, top_px: int, count: int) -> NDArray[np.uint8]:
        from render.skia.painter import Painter

        if self._previewed is None or self._previewed[0] != (index, columns, rows):
            page = self.page(index)
            painter = Painter(page, columns / page.width_pt, rows / page.height_pt, antialias=True)
            self._previewed = (index, columns, rows), painter
        return self._previewed[1].draw(top_px, count, columns, paper=False)


class SkiaPictures:
    def __init__(self, page: Page, dpi: int, lifts: Sequence[ExtractedLine]) -> None:
        from render.skia.painter import Painter

        self._columns = page.size_px(dpi)[0]
        self._page, self._scale = page, dpi / 72
        self._lifts: dict[Item, list[ExtractedLine]] = defaultdict(list)
        for lift in lifts:
            self._lifts[lift.line.host or lift.line.item].append(lift)
            if lift.line.own_fill and _encloses_nothing(lift):
                self._lifts[lift.line.own_fill] = []
        self._under = Painter(self._variant(probes=False), self._scale, self._scale, antialias=False)

    @cached_property
    def _probed(self) -> Painter:
        from render.skia.painter import Painter

        return Painter(
            self._variant(probes=True), self._scale, self._scale, antialias=False, share=self._under
        )

    def _variant(self, *, probes: bool) -> Page:
        if not self._lifts:
            return self._page
        return replace(self._page, items=tuple(_lifted(self._page.items, self._lifts, probes)))

    def under(self, top_px: int, rows: int) -> NDArray[np.uint8]:
        return self._under.draw(top_px, rows, self._columns)

    def probed(self, top_px: int, rows: int) -> NDArray[np.uint8]:
        return self._probed.draw(top_px, rows, self._columns)

    def kinds(self, top_px: int, rows: int, *, images_only: bool) -> NDArray[np.uint8] | None:
        if images_only and not self.has_image(top_px, rows):
            return None
        return self._under.kinds(top_px, rows, self._columns)

    def has_image(self, top_px: int, rows: int) -> bool:
        return self._under.has_image(top_px, rows)

    def blank(self, top_px: int, rows: int) -> bool:
        return False


def _has_image(items: Sequence[Item]) -> bool:
    return any(
        _has_image(item.items) if isinstance(item, Group) else isinstance(item, Image) for item in items
    )


def _encloses_nothing(lift: ExtractedLine) -> bool:
    """SVG fills even a straight path unless told not to. Rounding then leaves stray pixels along it."""
    if lift.line.angle_deg is None or lift.line.hosts:
        return False
    cos, sin = math.cos(math.radians(lift.line.angle_deg)), math.sin(math.radians(lift.line.angle_deg))
    across = [y * cos - x * sin for x, y in zip(lift.path.points[::2], lift.path.points[1::2], strict=True)]
    return max(across) - min(across) < lift.line.width_pt / 4


def _lifted(
    items: Sequence[Item], lifts: Mapping[Item, Sequence[ExtractedLine]], probes: bool
) -> Iterator[Item]:
    for item in items:
        if isinstance(item, Group):
            yield replace(item, items=tuple(_lifted(item.items, lifts, probes)))
        elif item not in lifts:
            yield item
        elif isinstance(item, Fill) and isinstance(item.paint, Pattern) and lifts[item]:
            yield from _lifted_hatching(item, item.paint, lifts[item], probes)
        elif probes:
            yield from map(_probe, lifts[item])


def _lifted_hatching(
    host: Fill, pattern: Pattern, lifts: Sequence[ExtractedLine], probes: bool
) -> Iterator[Item]:
    """The host without its lines, their probes, and then whatever its tile paints over them."""
    lines = {lift.line.item for lift in lifts}
    bare = [_without(item, lines) for item in pattern.items]
    split = 1 + max(index for index, item in enumerate(bare) if item is not pattern.items[index])
    below, above = (tuple(filter(None, part)) for part in (bare[:split], bare[split:]))
    parts: list[Item] = []
    if below:
        parts.append(replace(host, paint=replace(pattern, items=below), alpha=1.0))
    if probes:
        shape = Clip((ClipShape(host.path, host.matrix, host.even_odd),))
        parts.append(Group(tuple(map(_probe, lifts)), clip=shape))
    if above:
        parts.append(replace(host, paint=replace(pattern, items=above), alpha=1.0))
    yield Group(tuple(parts), alpha=host.alpha)


def _without(item: Item, lines: set[Stroke | Fill]) -> Item | None:
    """`item` less any of `lines` inside it. It is the same object if it holds none."""
    if item in lines:
        return None
    holder = item if isinstance(item, Group) else item.paint if isinstance(item, Fill) else None
    if not isinstance(holder, Group | Pattern):
        return item
    kept = tuple(filter(None, (_without(inner, lines) for inner in holder.items)))
    if kept == holder.items:
        return item
    if not kept:
        return None
    if isinstance(holder, Group):
        return replace(holder, items=kept)
    assert isinstance(item, Fill)
    return replace(item, paint=replace(holder, items=kept))


def _probe(lift: ExtractedLine) -> Stroke:
    paint = Solid((OFF_WHITE,) * 3) if lift.off_white else lift.line.item.paint
    return Stroke(lift.path, paint, Pen(lift.probe_width_pt, "round", "round"), alpha=lift.line.probe_alpha)
