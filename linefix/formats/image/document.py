"""A PNG, JPEG or TIFF file as a document."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, BinaryIO

import numpy as np
from numpy.typing import NDArray

from linefix.formats.document import Document, Origin, Pictures, Source
from linefix.formats.image.background_removal import without_paper_noise
from linefix.formats.image.embedded import classify_images
from linefix.formats.image.pages import RasterPages
from linefix.formats.skia_document import SkiaDocument, SkiaPictures
from render.displaylist import Image, Page, Solid

if TYPE_CHECKING:
    from linefix.lines.records import Edit, ExtractedLine, ThinLine
    from linefix.settings import Settings

_NOT_REWRITTEN = "an image is rewritten as the SVG or PDF that `as_vector` makes of it"


class RasterDocument(SkiaDocument):
    def __init__(self, pages: RasterPages, settings: Settings) -> None:
        self.settings, self._pages = settings, pages
        self.page_count, self.warnings = len(self._pages), self._pages.warnings
        self._untraced = RasterDocument(pages, replace(settings, fix=False)) if settings.fix else None
        self._last: tuple[int, Page] | None = None

    def page(self, index: int, *, backgrounds: bool = True) -> Page:
        if self._last is None or self._last[0] != index:
            self._last = None  # so that two pages are never held at once
            self._last = index, self._pages.sheet(index, traced=self.settings.fix).page
        return self._last[1]

    def preview(self, index: int, columns: int, rows: int, top_px: int, count: int) -> NDArray[np.uint8]:
        return SkiaDocument.preview(self._untraced or self, index, columns, rows, top_px, count)

    def traced_page(self, index: int) -> Page:
        return self.page(index)

    def printable_page(self, index: int) -> Page:
        page, self._last = self.page(index), None
        device = self.settings.device
        if device.regions.clean_paper and device.colour.mode != "photo":
            scan, *lines = page.items
            assert isinstance(scan, Image)
            scan = replace(scan, pixels=without_paper_noise(scan.pixels))
            page = replace(page, items=(scan, *lines))
        return classify_images(page, self.settings)

    def origin(self, line: ThinLine) -> Origin:
        assert isinstance(line.item.paint, Solid)
        x, y = line.path.points[:2]
        return Origin(f"line traced from pixel {x:.0f}, {y:.0f}", None, line.item.paint.rgb)

    def pictures(
        self, index: int, page: Page, dpi: int, lifts: Sequence[ExtractedLine], *, grey: bool
    ) -> Pictures:
        return _ScanPictures(page, dpi, lifts, self.settings)

    def rewrite(self, index: int, edits: Sequence[Edit]) -> Mapping[ThinLine, str]:
        raise TypeError(_NOT_REWRITTEN)

    def save(self, stream: BinaryIO) -> None:
        raise TypeError(_NOT_REWRITTEN)

    def close(self) -> None:
        self._last = self._previewed = self._untraced = None


class _ScanPictures(SkiaPictures):
    """A grey scan stays grey, to print in black alone: equal R, G and B in a photo take all four inks."""

    def __init__(self, page: Page, dpi: int, lifts: Sequence[ExtractedLine], settings: Settings) -> None:
        super().__init__(page, dpi, lifts)
        self._grey = not any(isinstance(item, Image) and item.pixels.ndim == 3 for item in page.items)
        black_only = self._grey or settings.inks == "k"
        self._separated_by_kind = not black_only or settings.device.colour.unsharp.amount > 0

    def under(self, top_px: int, rows: int) -> NDArray[np.uint8]:
        return self._in_layout(super().under(top_px, rows))

    def probed(self, top_px: int, rows: int) -> NDArray[np.uint8]:
        return self._in_layout(super().probed(top_px, rows))

    def has_image(self, top_px: int, rows: int) -> bool:
        """The scan is already filtered, so it needs a halo and a kind map only for the separator's sake."""
        return self._separated_by_kind and super().has_image(top_px, rows)

    def _in_layout(self, pixels: NDArray[np.uint8]) -> NDArray[np.uint8]:
        return np.ascontiguousarray(pixels[..., 0]) if self._grey else pixels


def open_raster(source: Source, settings: Settings) -> Document:
    return RasterDocument(RasterPages(source, settings), settings)
