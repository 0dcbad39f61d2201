"""Print a page's bar codes and matrix codes in whole, solid pixels, whatever the screen."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from halftone.separator import Separator
from linefix.barcodes.candidates import COARSE_DPI, looks_striped, search_boxes, square_inches
from linefix.formats.document import BandRenderer, Document, PagePicture
from linefix.settings import Settings
from render.displaylist import Page
from render.geometry import Box, map_box, scaling

if TYPE_CHECKING:
    from linefix.barcodes.decoder import Reading
    from linefix.barcodes.redraw import Colour, Redrawn

Pixels = NDArray[np.uint8]

_SEARCH_DPI = ((12, 600), (math.inf, 300))  # by the area in square inches
_MEASURING_DPI = 1600
_MOST_MEASURED_PX = 24_000_000
_MARGIN = 0.25  # of a code's length: its quiet zone, and room to grow
_TALLEST_BARS_PT = 216.0
_STRIP_PT, _LEAST_STRIPS, _MOST_STRIPS = 12.0, 3, 16
_PAPER_LEVEL = 240
_NEUTRAL_LEVELS = 48


@dataclass(frozen=True, slots=True, eq=False)
class Stamp:
    """Pixels that replace those of the plates. `dark` gets `inks`, one level a plate, and `light` none."""

    left_px: int
    top_px: int
    dark: NDArray[np.bool_]
    light: NDArray[np.bool_]
    inks: Pixels

    def apply(self, plates: Pixels, top_px: int) -> bool:
        """Stamp a band of (inks, rows, columns). False if the code does not reach it."""
        first, last = max(top_px, self.top_px), min(top_px + plates.shape[1], self.top_px + len(self.dark))
        if first < last:
            part = plates[:, first - top_px : last - top_px, self.left_px : self.left_px + self.dark.shape[1]]
            own = slice(first - self.top_px, last - self.top_px)
            part[:, self.light[own]] = 0
            part[:, self.dark[own]] = self.inks[:, None]
        return first < last


def find_stamps(
    document: Document, index: int, page: Page, settings: Settings, renderer: BandRenderer
) -> list[Stamp]:
    """A stamp for each code on the page. Codes that change size or may not scan get a warning."""
    boxes = search_boxes(page, settings.device.dpi)
    if settings.device.dpi > COARSE_DPI:
        boxes = [box for box in boxes if _shows_bars(renderer, box, page, settings.device.dpi)]
    if not boxes:
        return []
    from linefix.barcodes.redraw import redraw

    picture = cache(lambda dpi: document.picture(index, dpi))
    dpi, aspect, stamps = settings.device.dpi, settings.device.pixel_aspect, []
    for reading in (reading for box in boxes for reading in _readings(picture, box, aspect)):
        left, top, right, bottom = _surroundings_px(reading, page, dpi)
        columns, rows = right - left, bottom - top
        factor = min(
            max(math.ceil(_MEASURING_DPI / dpi), 3), math.isqrt(_MOST_MEASURED_PX // (columns * rows))
        )
        if factor:
            pixels = picture(dpi * factor).draw(left * factor, top * factor, columns * factor, rows * factor)
            scale = dpi * factor / 72
            box = map_box((scale, 0, 0, scale, -left * factor, -top * factor), reading.box)
            code = redraw(pixels, factor, replace(reading, box=box), aspect)
            if warning := _warning(code, reading, index):
                document.warnings.append(warning)
            stamps += _stamps(code, left, top, settings)
    return stamps


def _shows_bars(renderer: BandRenderer, box: Box, page: Page, dpi: int) -> bool:
    """A look at a few strips of a box, which spares most pictures the search."""
    left, top, right, bottom = map(int, map_box(scaling(dpi / 72), box))
    rows = min(round(_STRIP_PT * dpi / 72), bottom - top)
    if rows < 1 or right <= left:
        return False
    count = min(max((bottom - top) // (2 * rows), _LEAST_STRIPS), _MOST_STRIPS)
    tops = np.linspace(top, min(bottom, page.size_px(dpi)[1]) - rows, count + 2)[1:-1].astype(int).tolist()
    strips = (renderer.background(top_px, rows)[::2, left:right:2] for top_px in tops)
    return any(looks_striped(strip if strip.ndim == 2 else strip[..., 1]) for strip in strips)


def _readings(picture: Callable[[int], PagePicture], box: Box, aspect: float) -> Iterator[Reading]:
    """The codes in a box, with their places in points."""
    from PIL import Image, ImageFilter

    from linefix.barcodes.decoder import read_codes

    dpi = next(dpi for most, dpi in _SEARCH_DPI if square_inches(box) <= most)
    left, top, right, bottom = map(round, map_box(scaling(dpi / 72), box))
    if right > left and bottom > top:
        pixels = picture(dpi).draw(left, top, right - left, bottom - top)
        grey = np.minimum(pixels[..., 0], pixels[..., 1])  # scanners use red light, and cameras mostly green
        to_page = (72 / dpi, 0.0, 0.0, 72 / dpi, left * 72 / dpi, top * 72 / dpi)
        found = read_codes(grey, aspect)
        if not found and dpi == _SEARCH_DPI[0][1]:  # a coarse image's soft edges are steps at this size
            found = read_codes(np.asarray(Image.fromarray(grey).filter(ImageFilter.BoxBlur(1.5))), aspect)
        for reading in found:
            yield replace(reading, box=map_box(to_page, reading.box))


def _surroundings_px(reading: Reading, page: Page, dpi: int) -> tuple[int, int, int, int]:
    left, top, right, bottom = reading.box
    across = down = _MARGIN * max(right - left, bottom - top)
    if reading.linear:  # its bars may go on beyond the rows that were scanned
        beyond = min(across, _TALLEST_BARS_PT)
        across, down = (across, beyond) if reading.upright else (beyond, down)
    columns, rows = page.size_px(dpi)
    box = map_box(scaling(dpi / 72), (left - across, top - down, right + across, bottom + down))
    return max(int(box[0]), 0), max(int(box[1]), 0), min(int(box[2]) + 1, columns), min(int(box[3]) + 1, rows)


def _warning(code: Redrawn, reading: Reading, index: int) -> str:
    from linefix.barcodes.redraw import UNNOTICED_RESIZE

    cause = f"page {index + 1}: a {reading.symbology} code has modules of {code.module_px:.1f} pixels"
    if not code.decodes:
        return f"{cause}, and may not scan. Enlarge it, or raise --dpi."
    if abs(code.scale - 1) > UNNOTICED_RESIZE + 0.01:
        return f"{cause}, so it is printed at {code.scale:.0%} to make them whole."
    return ""


def _stamps(code: Redrawn, left_px: int, top_px: int, settings: Settings) -> list[Stamp]:
    """In colour, modules large enough to survive a screen keep their colour and the tint behind them."""
    from linefix.barcodes.redraw import FINE_MODULE_PX

    bars, spaces = code.colours
    fine = code.module_px < FINE_MODULE_PX or settings.device.thresholded
    coloured = len(settings.inks) > 1 and max(bars) - min(bars) > _NEUTRAL_LEVELS
    if coloured and not fine:
        return []
    bare = fine or min(spaces) >= _PAPER_LEVEL or (settings.screened and len(settings.inks) == 1)
    light = code.light if bare else np.zeros_like(code.light)
    return [Stamp(left_px, top_px, code.dark, light, _solid(bars if coloured else (0, 0, 0), settings))]


def _solid(colour: Colour, settings: Settings) -> Pixels:
    """The colour's strongest inks, at full strength."""
    levels = Separator(settings.inks, settings.device.colour).separate(np.array([[colour]], np.uint8))[
        :, 0, 0
    ]
    return np.where(levels > 0.7 * levels.max(), 255, 0).astype(np.uint8)
