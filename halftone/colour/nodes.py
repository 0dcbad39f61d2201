"""The inks at the nodes of each region's table."""

from collections.abc import Collection

import numpy as np

from halftone.arrays import Bytes, Floats
from halftone.colour.black import NEUTRAL_REGIONS, generate_black, limit_ink, region_curves
from halftone.colour.built_in import balance_greys, built_in_cmy
from halftone.colour.grid import Grid
from halftone.colour.masking import apply_masking
from halftone.colour.recipe import recipe_cmy, recipe_cmyk
from halftone.settings import ColourSettings


def node_inks(grid: Grid, regions: Collection[str], settings: ColourSettings) -> dict[str, Bytes]:
    """A (4, reds, greens, blues) table for each region."""
    own_black = _with_own_black(grid, settings)
    tables = {}
    for region in regions:
        if own_black is None or region in NEUTRAL_REGIONS:
            cmyk = _with_region_black(grid, region, settings)
        else:
            cmyk = own_black
        tables[region] = limit_ink(cmyk, settings.ink_limit_percent)
        tables[region][:, -1, -1, -1] = 0  # paper
    return tables


def _with_own_black(grid: Grid, settings: ColourSettings) -> Floats | None:
    """A profile and a recipe each say how much black a colour takes."""
    if settings.icc:
        from halftone.colour.icc import Transform

        return Transform(settings, to_inks=True).apply(grid.colours()).astype(np.float64)
    if settings.model == "recipe":
        return recipe_cmyk(settings.recipe, _cmy(grid, settings))
    return None


def _with_region_black(grid: Grid, region: str, settings: ColourSettings) -> Floats:
    curves = region_curves(region, settings)
    neutral = region in NEUTRAL_REGIONS
    if neutral or settings.masking:
        return generate_black(_cmy(grid, settings), curves, neutral=neutral)
    return balance_greys(generate_black(built_in_cmy(grid, graphic=region == "graphic"), curves))


def _cmy(grid: Grid, settings: ColourSettings) -> Floats:
    rgb = grid.colours().astype(np.float64)
    if not settings.icc:
        if settings.masking:
            return apply_masking(settings.masking, rgb)
        if settings.model == "recipe":
            return recipe_cmy(settings.recipe, rgb)
    return 255 - rgb
