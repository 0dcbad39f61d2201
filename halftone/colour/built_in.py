"""The built-in separation: stored tables from RGB to CMY, made by halftone.generate.tables.

Their C, M and Y are equal in a grey, as black generation expects. Grey balance comes after it.
"""

from pathlib import Path

import numpy as np

from halftone.arrays import Bytes, Floats
from halftone.colour.curves import read_curve
from halftone.colour.grid import Grid
from halftone.colour.table import interpolator
from halftone.kinds import Kind

TABLES = Path(__file__).with_name("built_in.npy")

# A grey takes less magenta and yellow than cyan: 40% of each against 50%.
_BALANCE = (0, 48, 102, 168, 255)


def built_in_cmy(grid: Grid, *, graphic: bool) -> Floats:
    """(3, reds, greens, blues) levels: vivid for graphics, or as true as the press allows for images."""
    cmy: Bytes = np.load(TABLES)[int(graphic)]
    if grid != Grid():
        colours = grid.colours()
        stored = interpolator(Grid(), {Kind.GRAPHIC: np.concatenate([cmy, cmy[:1]])}, "tetrahedral")
        resampled = np.empty((4, 1, colours[0].size), np.uint8)
        stored.apply(colours.reshape(3, 1, -1).transpose(1, 2, 0).copy(), None, resampled)
        cmy = resampled[:3].reshape(colours.shape)
    return cmy.astype(np.float64)


def balance_greys(cmyk: Floats) -> Floats:
    return np.stack([cmyk[0], *read_curve(_BALANCE, cmyk[1:3]), cmyk[3]])
