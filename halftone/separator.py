"""Pixels to plates of continuous tone."""

from functools import lru_cache

import numpy as np

from halftone.arrays import Bytes, output, readable_kinds, readable_pixels
from halftone.checks import check_choice, check_record
from halftone.colour._separate import Interpolator, complement, darkness
from halftone.colour._sharpen import sharpen
from halftone.colour.black import REGIONS, limit_levels
from halftone.colour.grid import Grid
from halftone.colour.nodes import node_inks
from halftone.colour.stamp import Stamp, profile_stamp
from halftone.colour.table import interpolator
from halftone.kinds import Kind
from halftone.settings import ColourSettings

_VECTOR_KINDS = (Kind.GRAPHIC, Kind.LINE, Kind.TEXT)
_DEFAULTS = ColourSettings()


class Separator:
    """Separates sRGB into `inks`: "k", "cmyk", or "cmy", which is simply 255 less each channel.

    It keeps no state, so threads may share one.
    """

    def __init__(self, inks: str = "cmyk", settings: ColourSettings = _DEFAULTS) -> None:
        check_choice("inks", inks, ("k", "cmy", "cmyk"))
        check_record("settings", settings, ColourSettings)
        self.inks = inks
        self.settings = settings
        self._stamp = profile_stamp(settings)
        if inks == "cmyk":
            # A bad profile is refused here, not in the middle of a page.
            _tables(settings, self._stamp, _VECTOR_KINDS)

    @property
    def halo_px(self) -> int:
        """How many rows above and below a band its image pixels depend on."""
        unsharp = self.settings.unsharp
        return unsharp.radius_px if unsharp.amount else 0

    def separate(self, pixels: Bytes, kinds: Bytes | Kind | None = None, out: Bytes | None = None) -> Bytes:
        """Return (inks, rows, columns) uint8 plates, where 255 is full ink.

        `pixels` is uint8: (rows, columns) grey, or (rows, columns, 3 or 4) RGB with an ignored fourth
        channel. `kinds` is a (rows, columns) map of `Kind`, or one for every pixel; the default is a
        vector graphic. Grey input and neutral vector pixels print in K alone.
        """
        pixels = readable_pixels(pixels)
        plates = output(out, (len(self.inks), *pixels.shape[:2]))
        if kinds is not None:
            kinds = readable_kinds(kinds, pixels.shape[:2])
        if plates.size == 0:
            return plates
        if self.inks == "cmy" and pixels.shape[2] == 4:
            complement(pixels, plates)
            return plates
        if self.inks == "cmy":
            for channel, plate in enumerate(plates):
                np.invert(pixels[..., min(channel, pixels.shape[2] - 1)], out=plate)
            return plates
        in_black = self.inks == "k" or pixels.shape[2] == 1
        if kinds is not None and ((in_black and not self.halo_px) or kinds.max() < Kind.IMAGE):
            kinds = None
        if in_black:
            plates[:-1] = 0
            darkness(pixels, plates[-1])
        else:
            tables = _tables(self.settings, self._stamp, _VECTOR_KINDS if kinds is None else tuple(Kind))
            tables.apply(pixels, kinds, plates)
        if kinds is not None and self.halo_px:
            self._sharpen(pixels, kinds, plates)
        return plates

    def _sharpen(self, pixels: Bytes, kinds: Bytes, plates: Bytes) -> None:
        unsharp = self.settings.unsharp
        density = np.empty(kinds.shape, np.uint8)
        darkness(pixels, density)
        gain, limit = round(unsharp.amount * 256), limit_levels(self.settings.ink_limit_percent)
        sharpen(density, kinds, plates, Kind.IMAGE, unsharp.radius_px, gain, unsharp.threshold, limit)


@lru_cache(maxsize=8)
def _tables(settings: ColourSettings, _stamp: Stamp, kinds: tuple[Kind, ...]) -> Interpolator:
    grid = Grid(settings.anchor, settings.grid_bits)
    inks = node_inks(grid, {REGIONS[kind] for kind in kinds}, settings)
    tables = {kind: inks[REGIONS[kind]] for kind in kinds}
    return interpolator(grid, tables, settings.interpolation, _VECTOR_KINDS)
