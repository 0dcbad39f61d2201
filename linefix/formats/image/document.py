"""A PNG, JPEG or TIFF file as a document."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from linefix.files import Source
from linefix.formats.bitmaps.embedded import classify_images
from linefix.formats.document import BandRenderer, Origin, PagePicture, Purpose
from linefix.formats.image.background_removal import without_paper_noise
from linefix.formats.image.pages import ImagePages
from linefix.formats.skia_document import SkiaBandRenderer, SkiaDocument, SkiaPicture
from render.displaylist import Image, Page, Solid

if TYPE_CHECKING:
    from linefix.lines.records import ExtractedLine, ThinLine
    from linefix.settings import Settings


class ImageDocument(SkiaDocument):
    def __init__(self, source: Source, settings: Settings) -> None:
        self.settings, self._pages = settings, ImagePages(source, settings)
        self.page_count, self.warnings = len(self._pages), self._pages.warnings
        self._viewed: tuple[int, Page] | None = None

    def _read(self, index: int) -> Page:
        if self._viewed is None or self._viewed[0] != index:
            self._viewed = None  # so that two pages are never held at once
            self._viewed = index, self._pages.read(index, trace=False).page
        return self._viewed[1]

    def own_size_pt(self, index: int) -> tuple[float, float]:
        return self._pages.own_size_pt(index)

    def page(self, index: int, purpose: Purpose = Purpose.VIEW, *, trace: bool = False) -> Page:
        if purpose is Purpose.VIEW and not trace:
            return self._read(index)
        page = self._pages.read(index, trace=trace).page
        if purpose is not Purpose.PRINT:
            return page
        device = self.settings.device
        if device.regions.clean_paper and device.colour.mode != "photo" and not self.settings.keeps_tones:
            scan, *lines = page.items
            assert isinstance(scan, Image)
            scan = replace(scan, pixels=without_paper_noise(scan.pixels))
            page = replace(page, items=(scan, *lines))
        return classify_images(page, self.settings)

    def picture(self, index: int, dpi: int) -> PagePicture:
        return SkiaPicture(self._read(index), dpi)

    def origin(self, line: ThinLine) -> Origin:
        assert isinstance(line.item.paint, Solid)
        x, y = line.path.points[:2]
        return Origin(f"line traced from pixel {x:.0f}, {y:.0f}", None, line.item.paint.rgb)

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
        return _ScanBandRenderer(page, dpi, extracted, self.settings, smooth)


class _ScanBandRenderer(SkiaBandRenderer):
    """A grey scan stays grey, to print in black alone: equal R, G and B in a photo take all four inks."""

    def __init__(
        self, page: Page, dpi: int, extracted: Sequence[ExtractedLine], settings: Settings, smooth: bool
    ) -> None:
        super().__init__(page, dpi, extracted, smooth=smooth)
        self._grey = not any(isinstance(item, Image) and item.pixels.ndim == 3 for item in page.items)
        black_only = self._grey or settings.inks == "k"
        self._needs_kinds = smooth or not black_only or settings.device.colour.unsharp.amount > 0

    def background(self, top_px: int, rows: int) -> NDArray[np.uint8]:
        return self._in_layout(super().background(top_px, rows))

    def with_probes(self, top_px: int, rows: int) -> NDArray[np.uint8]:
        return self._in_layout(super().with_probes(top_px, rows))

    def has_image(self, top_px: int, rows: int) -> bool:
        """The scan is already filtered, so only the separator and the detail pass need its kinds."""
        return self._needs_kinds and super().has_image(top_px, rows)

    def _in_layout(self, pixels: NDArray[np.uint8]) -> NDArray[np.uint8]:
        return np.ascontiguousarray(pixels[..., 0]) if self._grey else pixels
