"""The base of the documents whose display list is complete, which Skia draws."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from linefix.formats.document import Purpose
from linefix.formats.text_runs import TextRun, outlined_runs
from linefix.lines.records import OFF_WHITE, ExtractedLine, ThinLine
from render._flatten import flatten
from render.displaylist import Clip, ClipShape, Fill, Group, Image, Item, Page, Pattern, Pen, Solid, Stroke
from render.geometry import joined, scaling

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from linefix.formats.document import BandRenderer
    from linefix.lines.originals import Piece
    from linefix.settings import Settings
    from render.skia.painter import Painter

_HAIRLINE_ERROR = 0.3  # Skia draws a stroke under a pixel wide as a faded hairline, lighter on the diagonal

_BLOCK_PX = 256  # each span plays back every path that reaches it, so there should be few


class SkiaDocument(ABC):
    settings: Settings
    exact_coverage = False  # Skia rounds heights to quarters of a pixel
    _previewed: tuple[tuple[int, int, int], Painter] | None = None

    @abstractmethod
    def _read(self, index: int) -> Page:
        """The page as its file has it."""

    def page(self, index: int, purpose: Purpose = Purpose.VIEW, *, trace: bool = False) -> Page:
        page = self._read(index)
        if not (trace or purpose is Purpose.PRINT) or not _has_image(page.items):
            return page
        from linefix.formats.bitmaps.embedded import classify_images, trace_images

        if trace:
            page = trace_images(page, self.settings)
        return classify_images(page, self.settings) if purpose is Purpose.PRINT else page

    def piece(self, item: Item) -> Piece | None:
        return None

    def made_for(self, index: int) -> str:
        return ""

    def text_runs(self, index: int, page: Page) -> Iterator[TextRun]:
        return outlined_runs(page.items)

    def band_renderer(
        self,
        index: int,
        page: Page,
        dpi: int,
        extracted: Sequence[ExtractedLine],
        *,
        grey: bool,
        smooth: bool = False,
    ) -> BandRenderer:
        return SkiaBandRenderer(page, dpi, extracted, smooth=smooth)

    def close(self) -> None:
        self._previewed = None

    def preview(self, index: int, columns: int, rows: int, top_px: int, count: int) -> NDArray[np.uint8]:
        from render.skia.painter import Painter

        if self._previewed is None or self._previewed[0] != (index, columns, rows):
            page = self.page(index)
            painter = Painter(page, columns / page.width_pt, rows / page.height_pt, antialias=True)
            self._previewed = (index, columns, rows), painter
        return self._previewed[1].draw(top_px, count, columns, paper=False)


class SkiaPicture:
    """See `linefix.formats.document.PagePicture`."""

    def __init__(self, page: Page, dpi: int) -> None:
        from render.skia.painter import Painter

        self._painter, self._pixel_pt = Painter(page, dpi / 72, dpi / 72, antialias=True), 72 / dpi

    def draw(self, left_px: int, top_px: int, columns: int, rows: int) -> NDArray[np.uint8]:
        return self._painter.draw(top_px, rows, columns, left_px=left_px)

    def error_pt(self, line: ThinLine) -> float:
        return _HAIRLINE_ERROR * line.width_pt if line.width_pt < self._pixel_pt else 0.0


class SkiaBandRenderer:
    def __init__(
        self, page: Page, dpi: int, extracted: Sequence[ExtractedLine], *, smooth: bool = False
    ) -> None:
        from render.skia.painter import Painter

        self._columns = page.size_px(dpi)[0]
        self._page, self._scale = page, dpi / 72
        self._extracted: dict[Item, list[ExtractedLine]] = defaultdict(list)
        for one in extracted:
            self._extracted[one.line.host or one.line.item].append(one)
            if one.line.own_fill and _encloses_nothing(one):
                self._extracted[one.line.own_fill] = []
        self._smooth = smooth
        self._probe_boxes = _segment_boxes(extracted, self._scale)
        self._latest: tuple[int, NDArray[np.uint8]] | None = None  # the last background, and its top
        self._background = Painter(
            self._variant(probes=False), self._scale, self._scale, antialias=smooth, printing=True
        )

    @cached_property
    def _with_probes(self) -> Painter:
        from render.skia.painter import Painter

        return Painter(
            self._variant(probes=True),
            self._scale,
            self._scale,
            antialias=self._smooth,
            printing=True,
            share=self._background,
        )

    def _variant(self, *, probes: bool) -> Page:
        if not self._extracted:
            return self._page
        return replace(self._page, items=tuple(_items_without(self._page.items, self._extracted, probes)))

    def background(self, top_px: int, rows: int) -> NDArray[np.uint8]:
        self._latest = top_px, self._background.draw(top_px, rows, self._columns)
        return self._latest[1]

    def with_probes(self, top_px: int, rows: int) -> NDArray[np.uint8]:
        latest, self._latest, spans = self._latest, None, self._probed_spans(top_px, rows)
        few = sum(right - left for left, right in spans) < self._columns / 2
        if few and latest and (latest[0], len(latest[1])) == (top_px, rows):
            return self._with_probes.redraw(latest[1], top_px, spans)
        return self._with_probes.draw(top_px, rows, self._columns)

    def _probed_spans(self, top_px: int, rows: int) -> list[tuple[int, int]]:
        """The columns that hold the probes of these rows, in whole blocks."""
        boxes = self._probe_boxes
        near = boxes[~((boxes[:, 1] > top_px + rows) | (boxes[:, 3] < top_px))]
        count = -(-self._columns // _BLOCK_PX)
        first, end = np.nan_to_num(near[:, ::2] / _BLOCK_PX + (0, 1)).clip(0, count).astype(np.intp).T
        held = np.cumsum(np.bincount(first, minlength=count + 1) - np.bincount(end, minlength=count + 1)) > 0
        edges = np.flatnonzero(np.diff(held, prepend=False)) * _BLOCK_PX
        return [(left, min(right, self._columns)) for left, right in edges.reshape(-1, 2).tolist()]

    def kinds(self, top_px: int, rows: int, *, images_only: bool) -> NDArray[np.uint8] | None:
        if images_only and not self.has_image(top_px, rows):
            return None
        return self._background.kinds(top_px, rows, self._columns)

    def has_image(self, top_px: int, rows: int) -> bool:
        return self._background.has_image(top_px, rows)

    def image_pitch_px(self, top_px: int, rows: int) -> float:
        return 1

    def blank(self, top_px: int, rows: int) -> bool:
        return False


def _segment_boxes(extracted: Sequence[ExtractedLine], scale: float) -> NDArray[np.float64]:
    """(n, 4): a box in pixels around each straight piece of the probes."""
    path = joined(one.path for one in extracted)
    xy, starts = flatten(path.verbs, path.points, scaling(scale), 1.0)
    before = np.roll(xy, 1, axis=0)
    before[starts[:-1]] = xy[starts[:-1]]
    reach = max((one.probe_width_pt for one in extracted), default=0) * scale + 3
    return np.hstack([np.minimum(before, xy) - reach, np.maximum(before, xy) + reach])


def _has_image(items: Sequence[Item]) -> bool:
    return any(
        _has_image(item.items) if isinstance(item, Group) else isinstance(item, Image) for item in items
    )


def _encloses_nothing(one: ExtractedLine) -> bool:
    """SVG fills even a straight path unless told not to. Rounding then leaves stray pixels along it."""
    if one.line.angle_deg is None or one.line.hosts:
        return False
    cos, sin = math.cos(math.radians(one.line.angle_deg)), math.sin(math.radians(one.line.angle_deg))
    across = [y * cos - x * sin for x, y in zip(one.path.points[::2], one.path.points[1::2], strict=True)]
    return max(across) - min(across) < one.line.width_pt / 4


def _items_without(
    items: Sequence[Item], extracted: Mapping[Item, Sequence[ExtractedLine]], probes: bool
) -> Iterator[Item]:
    for item in items:
        if isinstance(item, Group):
            yield replace(item, items=tuple(_items_without(item.items, extracted, probes)))
        elif item not in extracted:
            yield item
        elif isinstance(item, Fill) and isinstance(item.paint, Pattern) and extracted[item]:
            yield from _hatching_without(item, item.paint, extracted[item], probes)
        elif probes:
            yield from map(_probe, extracted[item])


def _hatching_without(
    host: Fill, pattern: Pattern, extracted: Sequence[ExtractedLine], probes: bool
) -> Iterator[Item]:
    """The host without its lines, their probes, and then whatever its tile paints over them."""
    lines = {one.line.item for one in extracted}
    bare = [_without(item, lines) for item in pattern.items]
    split = 1 + max(index for index, item in enumerate(bare) if item is not pattern.items[index])
    below, above = (tuple(filter(None, part)) for part in (bare[:split], bare[split:]))
    parts: list[Item] = []
    if below:
        parts.append(replace(host, paint=replace(pattern, items=below), alpha=1.0))
    if probes:
        shape = Clip((ClipShape(host.path, host.matrix, host.even_odd),))
        parts.append(Group(tuple(map(_probe, extracted)), clip=shape))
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


def _probe(one: ExtractedLine) -> Stroke:
    paint = Solid((OFF_WHITE,) * 3) if one.off_white else one.line.item.paint
    pen = Pen(one.probe_width_pt, "round", "round")
    return Stroke(one.path, paint, pen, alpha=one.line.probe_alpha, crisp=True)
