"""The inks at the nodes of each region's table."""

from halftone.arrays import Bytes
from halftone.colour.black import NEUTRAL_REGIONS, generate_black, limit_ink, region_curves
from halftone.colour.grid import Grid
from halftone.settings import ColourSettings


def node_inks(grid: Grid, region: str, settings: ColourSettings) -> Bytes:
    cmyk = generate_black(255.0 - grid.colours(), region_curves(region, settings), neutral=region in NEUTRAL_REGIONS)
    return limit_ink(cmyk, settings.ink_limit_percent)
