"""One page, a band at a time: draw, separate, screen, and lay the lines."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from halftone.errors import LimitError
from halftone.kinds import Kind
from halftone.screens import Screen, make_screen
from halftone.separator import Separator
from linefix.device import Device
from linefix.formats.document import Document, Purpose
from linefix.jobs.print.extraction import Extraction, extract_lines
from linefix.runtime import collector_paused
from linefix.settings import Settings
from render.exact.strokes import DeviceStrokes
from render.writers.records import BAND_ROWS, Raster

MAX_SIDE_PX = 250_000
MAX_PAGE_PX = 20_000_000_000

_SLICE_BYTES = 1 << 19  # of the picture, so that it and its plates stay in the processor's cache
_CLASSIFIER_ROWS = 16  # the classifiers work in blocks, which must not move with the halo
_NOTABLE_DOT_GAIN = 0.03

Pixels = NDArray[np.uint8]


def make_screens(settings: Settings) -> list[Screen]:
    device = settings.device
    inks = settings.inks if settings.screened else ""
    return [make_screen(device.screen, device.dpi, ink, min_dot=device.min_dot) for ink in inks]


def check_size(name: str, columns: int, rows: int, remedy: str) -> None:
    if max(columns, rows) > MAX_SIDE_PX or columns * rows > MAX_PAGE_PX:
        raise LimitError(
            f"{name}: the page would be {columns:,} by {rows:,} pixels; the limit is {MAX_SIDE_PX:,} a side "
            f"and {MAX_PAGE_PX // 10**9} billion in all. {remedy}"
        )


class PageRasterizer:
    """Prints the page at `index`, which is the `position`-th of the output.

    Bands are `BAND_ROWS` high and anchored to the page. Rasterizers round differently background different
    clips, so that is what makes the bits the same however the bands are shared out or regrouped.
    """

    @collector_paused()
    def __init__(self, name: str, document: Document, index: int, position: int, settings: Settings) -> None:
        device = settings.device
        page = document.page(index, Purpose.PRINT, trace=settings.fix)
        columns, rows = page.size_px(device.dpi)
        check_size(name, columns, rows, "Lower --dpi, or use --paper.")
        self.raster = Raster(
            columns, rows, device.dpi, settings.inks, settings.bits, page.width_pt, page.height_pt, position
        )
        extraction = extract_lines(document, index, page, device) if settings.fix else Extraction()
        self.reports = extraction.reports
        self._settings = settings
        self._strokes = DeviceStrokes(extraction.strokes, device.min_dot) if extraction.strokes else None
        self._renderer = document.band_renderer(
            index, page, device.dpi, extraction.extracted, grey=settings.inks == "k"
        )
        self._separator = Separator(settings.inks, device.colour)
        self._screens = make_screens(settings)
        self._shares = _dot_shares(device)
        self._plates = np.empty((len(settings.inks), BAND_ROWS, columns), np.uint8)

    @property
    def tops_px(self) -> range:
        return range(0, self.raster.rows, BAND_ROWS)

    def band(self, top_px: int) -> Pixels | None:
        """(inks, rows, columns) with 255 for ink, or None if it is bare. The next call overwrites it."""
        rows = min(BAND_ROWS, self.raster.rows - top_px)
        strokes = self._strokes if self._strokes and self._strokes.touch(top_px, rows) else None
        if not strokes and self._renderer.blank(top_px, rows):
            return None
        first_px, background = self._background(top_px, rows, strokes.halo_px if strokes else 0)
        steps = None
        if strokes:
            steps = strokes.walk(
                top_px, rows, background, self._renderer.with_probes(first_px, len(background)), first_px
            )
        kinds = self._classify(first_px, background, any(screen.needs_kinds for screen in self._screens))
        plates = self._plates[:, :rows]
        if background.ndim == 2 and len(plates) == 1 and not steps and kinds is None:
            plates = background[None, top_px - first_px :][
                :, :rows
            ]  # one buffer stays in the cache; two do not
        marked = self._screen(background, kinds, top_px - first_px, top_px, plates)
        if steps and steps.steps:
            steps.lay(plates, self._ink_of)
            return plates
        return plates if marked else None

    def kinds(self, top_px: int) -> Pixels:
        """A band's kind map, with images classified and extracted lines marked."""
        rows = min(BAND_ROWS, self.raster.rows - top_px)
        first_px, background = self._background(top_px, rows, 0)
        lines = None
        if self._strokes and self._strokes.touch(top_px, rows):
            lines = (
                (background != self._renderer.with_probes(first_px, len(background)))
                .reshape(*background.shape[:2], -1)
                .any(axis=2)
            )
        kinds = self._classify(first_px, background, True)
        assert kinds is not None
        if lines is not None:
            kinds[lines] = Kind.LINE
        return kinds[top_px - first_px :][:rows]

    def _background(self, top_px: int, rows: int, halo_px: int) -> tuple[int, Pixels]:
        """The first row and the picture of a band with its halo."""
        if self._renderer.has_image(top_px, rows):
            from linefix.formats.bitmaps import filters

            halo_px = max(halo_px, filters.halo_px(self._settings) + self._separator.halo_px)
            halo_px += -halo_px % _CLASSIFIER_ROWS
        first_px = max(0, top_px - halo_px)
        return first_px, self._renderer.background(
            first_px, min(self.raster.rows, top_px + rows + halo_px) - first_px
        )

    def _classify(self, first_px: int, background: Pixels, all_kinds: bool) -> Pixels | None:
        """Filter the picture's images in place. Gives its kinds, if it has images or `all_kinds` is set."""
        kinds = self._renderer.kinds(first_px, len(background), images_only=not all_kinds)
        if kinds is not None and kinds.max() >= Kind.IMAGE:
            from linefix.formats.bitmaps import filters

            filters.refine(background, kinds, self._settings)
        return kinds

    def _screen(self, pixels: Pixels, kinds: Pixels | None, skip: int, top_px: int, plates: Pixels) -> bool:
        """Fill `plates` from the picture's rows after the first `skip`. False if they are bare."""
        rows, marked = plates.shape[1], False
        whole = kinds is not None and self._separator.halo_px > 0
        if whole:
            plates[:] = self._separator.separate(pixels, kinds)[:, skip : skip + rows]
        step = max(1, _SLICE_BYTES // pixels[0].nbytes)
        for at in range(0, rows, step):
            part = plates[:, at : at + step]
            window = slice(skip + at, skip + at + part.shape[1])
            part_kinds = None if kinds is None else kinds[window]
            if not whole:
                self._separator.separate(pixels[window], part_kinds, out=part)
            marked = marked or bool(part.max())
            for screen, plate in zip(self._screens, part, strict=False):
                if marked or screen.stateful:
                    screen.apply(plate, top_px + at, part_kinds)
        return marked

    def _ink_of(self, colours: Pixels) -> NDArray[np.float32]:
        return self._shares[self._separator.separate(colours)]


def _dot_shares(device: Device) -> NDArray[np.float32]:
    """For each level of ink, the share of a line's pixels that matches a flat tint of it.

    Without dot gain the two are equal: a tone curve then describes some other rasterizer's screen.
    """
    tints = np.arange(256) / 255
    if abs(device.engine.dot_gain) < _NOTABLE_DOT_GAIN:
        return tints.astype(np.float32)
    return np.array([min(1, device.dot_share(tint, 2 * device.pixel_pt)) for tint in tints], np.float32)
