"""The anchored 3-D table from RGB to CMYK."""

from collections.abc import Collection, Mapping

import numpy as np

from halftone.arrays import Bytes
from halftone.colour._separate import Interpolator
from halftone.colour.grid import Grid
from halftone.kinds import Kind
from halftone.settings import INTERPOLATIONS


def interpolator(
    grid: Grid, tables: Mapping[Kind, Bytes], interpolation: str, black_neutrals: Collection[Kind] = ()
) -> Interpolator:
    """Join tables of shape (4, reds, greens, blues), one for each kind. Other kinds take the first.

    Neutral pixels of the kinds in `black_neutrals` bypass their table and print in K alone.
    """
    distinct = {id(table): table for table in tables.values()}
    inks = np.stack(list(distinct.values()), axis=1).astype(np.uint32)
    if inks.shape[2:] != tuple(len(grid.levels(channel)) for channel in range(3)):
        raise ValueError("the tables do not fit the grid")
    nodes = np.ascontiguousarray(inks[0] | inks[1] << 8 | inks[2] << 16 | inks[3] << 24)
    table_of_kind, bypass = np.zeros((2, 256), np.uint8)
    for kind, table in tables.items():
        table_of_kind[kind] = list(distinct).index(id(table))
    bypass[list(black_neutrals)] = 1
    return Interpolator(nodes, *grid.positions(), table_of_kind, bypass, INTERPOLATIONS.index(interpolation))
