"""A PNG, JPEG or TIFF file as a document."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, BinaryIO

import numpy as np
from numpy.typing import NDArray

from linefix.document import Document, Origin, Pictures, Source
from linefix.raster.embedded import classify_images
from linefix.raster.pages import RasterPages
from linefix.skia_document import SkiaDocument, SkiaPictures
from render.displaylist import Image, Page, Solid

if TYPE_CHECKING:
    from linefix.lines.records import Edit, Lift, ThinLine
    from linefix.settings import Settings

_NOT_REWRITTEN = "an image is rewritten as the SVG or PDF that `as_vector` makes of it"


class RasterDocument(SkiaDocument):
    def __init__(self, pages: RasterPages, settings: Settings) -> None:
        self.settings, self._pages = settings, pages
        self.page_count, self.warnings = len(self._pages), self._pages.warnings
        self.suffix = ".svg" if self.page_count == 1 else ".pdf"
        self._untraced = RasterDocument(pages, replace(settings, fix=False)) if settings.fix else None
        self._last: tuple[int, Page] | None = None

    def page(self, index: int, *, backgrounds: bool = True) -> Page:
        if self._last is None or self._last[0] != index:
            self._last = None  # so that two pages are never held at once
            self._last = index, self._pages.sheet(index, traced=self.settings.fix).page
        return self._last[1]

    def preview(self, index: int, columns: int, rows: int, top_px: int, count: int) -> NDArray[np.uint8]:
        return (self._untraced or super()).preview(index, columns, rows, top_px, count)

    def printable_page(self, index: int) -> Page:
        page, self._last = self.page(index), None
        return classify_images(page, self.settings)

    def origin(self, line: ThinLine) -> Origin:
        assert isinstance(line.item.paint, Solid)
        x, y = line.path.points[:2]
        return Origin(f"line traced from pixel {x:.0f}, {y:.0f}", None, line.item.paint.rgb)

    def pictures(self, index: int, page: Page, dpi: int, lifts: Sequence[Lift], *, grey: bool) -> Pictures:
        coloured = any(isinstance(item, Image) and item.pixels.ndim == 3 for item in page.items)
        return (SkiaPictures if coloured else _GreyPictures)(page, dpi, lifts)

    def rewrite(self, index: int, edits: Sequence[Edit]) -> Mapping[ThinLine, str]:
        raise TypeError(_NOT_REWRITTEN)

    def save(self, stream: BinaryIO) -> None:
        raise TypeError(_NOT_REWRITTEN)

    def close(self) -> None:
        self._last = self._previewed = self._untraced = None


class _GreyPictures(SkiaPictures):
    """Grey pixels print in black ink alone, where equal R, G and B in a photo would take all four."""

    def under(self, top_px: int, rows: int) -> NDArray[np.uint8]:
        return np.ascontiguousarray(super().under(top_px, rows)[..., 0])

    def probed(self, top_px: int, rows: int) -> NDArray[np.uint8]:
        return np.ascontiguousarray(super().probed(top_px, rows)[..., 0])


def open_raster(source: Source, settings: Settings) -> Document:
    return RasterDocument(RasterPages(source, settings), settings)
