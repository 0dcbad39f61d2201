"""What plates look like in print."""

from functools import cache, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from halftone.arrays import Bytes, to_levels
from halftone.checks import check_record
from halftone.colour._overprint import NODES_PER_INK, overprint
from halftone.colour.neugebauer import built_in_press
from halftone.colour.spaces import xyz_to_srgb
from halftone.colour.stamp import Stamp, profile_stamp
from halftone.settings import ColourSettings

if TYPE_CHECKING:
    from halftone.colour.icc import Transform

_DEFAULTS = ColourSettings()


def simulate(plates: Bytes, settings: ColourSettings = _DEFAULTS) -> Bytes:
    """(rows, columns, 3) uint8 sRGB from (1 or 4, rows, columns) uint8 plates, where 255 is full ink.

    Four inks print on the press of `settings.icc`, or else on the built-in one. K alone is a plain grey.
    """
    check_record("settings", settings, ColourSettings)
    if not isinstance(plates, np.ndarray) or plates.dtype != np.uint8 or plates.ndim != 3:
        raise ValueError("plates must be a uint8 array of 3 dimensions")
    if len(plates) == 1:
        return np.repeat(~plates[0, :, :, None], 3, axis=2)
    if len(plates) != 4:
        raise ValueError(f"there are {len(plates)} plates, not 1 or 4")
    pixels = np.empty((*plates.shape[1:], 3), np.uint8)
    if settings.icc and pixels.size:
        pixels[:] = np.moveaxis(_from_profile(settings, profile_stamp(settings)).apply(plates), 0, -1)
    else:
        overprint(press_table(), plates, pixels)
    return pixels


@lru_cache(maxsize=4)
def _from_profile(settings: ColourSettings, _stamp: Stamp) -> "Transform":
    from halftone.colour.icc import Transform

    return Transform(settings, to_inks=False)


@cache
def press_table() -> Bytes:
    """sRGB at even steps of C, M, Y and K, with paper as white and the deepest overprint as black."""
    shares = np.indices((NODES_PER_INK,) * 4) / (NODES_PER_INK - 1)
    xyz = np.stack([built_in_press().xyz(shares[:, cyan]) for cyan in range(NODES_PER_INK)], axis=1)
    black = xyz[1].min()
    return np.moveaxis(to_levels(xyz_to_srgb((xyz - black) / (1 - black))), 0, -1).copy()
