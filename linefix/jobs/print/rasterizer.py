"""One page, a band at a time: draw, separate, treat fine detail, screen, and lay the lines."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from halftone.arrays import to_levels
from halftone.detail import CELL_PX, Content, DetailPass
from halftone.detail.solid_marks import SolidMarks
from halftone.errors import LimitError
from halftone.kinds import Kind
from halftone.screens import Screen, make_screen
from halftone.separator import Separator
from linefix.device import Device
from linefix.formats.document import Document, Purpose
from linefix.jobs.print.bar_codes import find_stamps
from linefix.jobs.print.extraction import Extraction, extract_lines
from linefix.runtime import collector_paused
from linefix.settings import Settings
from render.exact.strokes import DeviceStrokes
from render.writers.records import BAND_ROWS, Raster

MAX_SIDE_PX = 250_000
MAX_PAGE_PX = 20_000_000_000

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

    Bands are `BAND_ROWS` high and anchored to the page. Rasterizers round differently under different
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
        extraction = extract_lines(document, index, page, settings) if settings.fix else Extraction()
        self.reports = extraction.reports
        self._settings = settings
        self._strokes = DeviceStrokes(extraction.strokes, device.min_dot) if extraction.strokes else None
        self._renderer = document.band_renderer(
            index, page, device.dpi, extraction.extracted, grey=settings.inks == "k", smooth=settings.fix
        )
        self._separator = Separator(settings.inks, device.colour)
        self._screens = make_screens(settings)
        self._shares = _dot_shares(device)
        self._stamps = find_stamps(document, index, page, settings, self._renderer) if settings.fix else []
        self._detail: DetailPass | SolidMarks | None = None
        if settings.fix and device.thresholded:
            self._detail = SolidMarks(device.dpi)
        elif settings.fix:
            self._detail = DetailPass(
                device.dpi, settings.bits, device.min_dot, to_levels(255 * self._shares.astype(float))
            )
        self._plates = np.empty((len(settings.inks), 0, columns), np.uint8)

    @property
    def tops_px(self) -> range:
        return range(0, self.raster.rows, BAND_ROWS)

    def band(self, top_px: int) -> Pixels | None:
        """(inks, rows, columns) with 255 for ink, or None if it is bare. The next call overwrites it."""
        rows = min(BAND_ROWS, self.raster.rows - top_px)
        strokes = self._strokes if self._strokes and self._strokes.touch(top_px, rows) else None
        if not (strokes or self._stamps) and self._renderer.blank(top_px, rows):
            return None
        halo_px = max(strokes.halo_px if strokes else 0, self._detail.halo_px if self._detail else 0)
        all_kinds = any(screen.needs_kinds for screen in self._screens)
        pitch_px = self._pitch_to_classify(top_px, rows, all_kinds)
        first_px, background = self._background(top_px, rows, halo_px + -halo_px % CELL_PX, pitch_px)
        steps = None
        if strokes:
            steps = strokes.walk(
                top_px, rows, background, self._renderer.with_probes(first_px, len(background)), first_px
            )
        kinds = self._classify(first_px, background, all_kinds, pitch_px)
        plates = self._separate(background, kinds, keep=steps is not None)
        own = slice(top_px - first_px, top_px - first_px + rows)
        contents = self._treat(plates, kinds, own)
        marked = self._screen(plates[:, own], contents, top_px, None if kinds is None else kinds[own])
        plates = plates[:, own]
        if steps and steps.steps:
            steps.lay(plates, self._ink_of)
            marked = True
        for stamp in self._stamps:
            marked |= stamp.apply(plates, top_px)
        return plates if marked else None

    def kinds(self, top_px: int) -> Pixels:
        """A band's kind map, with images classified and extracted lines marked."""
        rows = min(BAND_ROWS, self.raster.rows - top_px)
        pitch_px = self._pitch_to_classify(top_px, rows, True)
        first_px, background = self._background(top_px, rows, 0, pitch_px)
        lines = None
        if self._strokes and self._strokes.touch(top_px, rows):
            lines = _differ(background, self._renderer.with_probes(first_px, len(background)))
        kinds = self._classify(first_px, background, True, pitch_px)
        assert kinds is not None
        if lines is not None:
            kinds[lines] = Kind.LINE
        return kinds[top_px - first_px :][:rows]

    def _pitch_to_classify(self, top_px: int, rows: int, all_kinds: bool) -> float | None:
        """The size of the finest pixels in a band's images, or None if they need no classifying."""
        if not self._renderer.has_image(top_px, rows):
            return None
        from linefix.formats.bitmaps import filters

        pitch_px = self._renderer.image_pitch_px(top_px, rows)
        return pitch_px if all_kinds or filters.changes_print(self._settings, pitch_px) else None

    def _background(self, top_px: int, rows: int, halo_px: int, pitch_px: float | None) -> tuple[int, Pixels]:
        """The first row and the picture of a band with its halo."""
        if pitch_px is not None or (self._separator.halo_px and self._renderer.has_image(top_px, rows)):
            from linefix.formats.bitmaps import filters

            halo_px = max(halo_px, filters.halo_px(self._settings) + self._separator.halo_px)
            halo_px += -halo_px % _CLASSIFIER_ROWS
        first_px = max(0, top_px - halo_px)
        return first_px, self._renderer.background(
            first_px, min(self.raster.rows, top_px + rows + halo_px) - first_px
        )

    def _classify(
        self, first_px: int, background: Pixels, all_kinds: bool, pitch_px: float | None
    ) -> Pixels | None:
        """Filter the picture's images in place. Gives its kinds, if it has images or `all_kinds` is set."""
        kinds = self._renderer.kinds(first_px, len(background), images_only=not all_kinds)
        if kinds is not None and pitch_px is not None:
            from linefix.formats.bitmaps import filters

            filters.refine(background, kinds, self._settings, pitch_px)
        return kinds

    def _separate(self, pixels: Pixels, kinds: Pixels | None, *, keep: bool) -> Pixels:
        """The picture's plates. They may take its place, unless it is to `keep`."""
        inks, room, columns = self._plates.shape
        if pixels.ndim == 2 and inks == 1 and not keep and kinds is None:
            return self._separator.separate(pixels, out=pixels[None])  # one buffer stays in the cache
        if room < len(pixels):
            self._plates = np.empty((inks, len(pixels), columns), np.uint8)
        return self._separator.separate(pixels, kinds, out=self._plates[:, : len(pixels)])

    def _treat(self, plates: Pixels, kinds: Pixels | None, own: slice) -> list[Content]:
        """Turn the fine detail of the band's `own` rows into dots, and say what each plate holds."""
        if self._detail is None:
            return [Content.TINTED if plate[own].max() else Content.BARE for plate in plates]
        near = slice(max(own.start - self._detail.halo_px, 0), own.stop + self._detail.halo_px)
        return self._detail.apply(plates[:, near], None if kinds is None else kinds[near])

    def _screen(self, plates: Pixels, contents: list[Content], top_px: int, kinds: Pixels | None) -> bool:
        """False if the plates are bare."""
        for screen, plate, content in zip(self._screens, plates, contents, strict=False):
            if content is Content.TINTED or screen.stateful:
                screen.apply(plate, top_px, kinds)
        return any(content is not Content.BARE for content in contents)

    def _ink_of(self, colours: Pixels) -> NDArray[np.float32]:
        return self._shares[self._separator.separate(colours)]


def _differ(first: Pixels, second: Pixels) -> NDArray[np.bool_]:
    """The pixels in which two grey or RGBX pictures differ."""
    if first.shape[2:] == (4,):
        return np.not_equal(first.view(np.uint32), second.view(np.uint32))[..., 0]
    return np.not_equal(first, second).reshape(first.shape[:2])


def _dot_shares(device: Device) -> NDArray[np.float32]:
    """For each level of ink, the share of a line's pixels that matches a flat tint of it.

    Without dot gain the two are equal: a tone curve then describes some other rasterizer's screen.
    """
    tints = np.arange(256) / 255
    if abs(device.engine.dot_gain) < _NOTABLE_DOT_GAIN:
        return tints.astype(np.float32)
    return np.array([min(1, device.dot_share(tint, 2 * device.pixel_pt)) for tint in tints], np.float32)
