"""Choose the lines to put back, from the places where a page's look changed."""

from __future__ import annotations

from collections import defaultdict
from itertools import product

import numpy as np
from numpy.typing import NDArray

from linefix.jobs.fix.line_samples import Samples
from linefix.jobs.fix.look import Floats, Grid, Window, dilated

GLARING_LEVELS = 32  # of 255: even one cell that moves this far is a fault
SPOILT_SHARE = 0.3  # of a line's length: if this much of it changed, it is put back
SPOILT_CELLS = 6  # and at least this much; in a shorter run, neighbours cannot be told apart
_REACH_CELLS = 2  # from its centre, as far as a thin line can change the page


class Changes:
    """The changed cells of one page, and the lines near them. Cells are numbered across the page."""

    def __init__(self, grid: Grid, suspect: NDArray[np.bool_]) -> None:
        """`suspect` says of each line whether it may be blamed."""
        self._grid, self._suspect = grid, suspect
        self.levels: dict[int, float] = {}  # by which each cell moved, beyond its allowance
        self._near: dict[int, set[int]] = defaultdict(set)  # the cells near each line
        self._lengths = np.zeros(len(suspect))  # how much of each line runs through them

    def add(self, window: Window, changed: NDArray[np.bool_], levels: Floats, samples: Samples) -> None:
        rows, columns = np.nonzero(changed)
        cells = np.full(changed.shape, -1)
        cells[changed] = (rows + window.top) * self._grid.columns + columns + window.left
        self.levels.update(zip(cells[changed].tolist(), levels[changed].tolist(), strict=True))
        line, row, column, length, _ = samples
        self._lengths += np.bincount(line, length * dilated(changed, 1)[row, column], len(self._lengths))
        near = dilated(changed, _REACH_CELLS)[row, column] & self._suspect[line]
        line, row, column = line[near], row[near], column[near]
        padded = np.pad(cells, _REACH_CELLS, constant_values=-1)
        found = np.array(
            [padded[row + y, column + x] for y, x in product(range(2 * _REACH_CELLS + 1), repeat=2)]
        )
        count = self._grid.columns * self._grid.rows
        for pair in np.unique((line * count + found)[found >= 0]).tolist():
            self._near[pair // count].add(pair % count)

    def guilty(self, lengths: Floats, tolerated: float) -> tuple[set[int], set[int]]:
        """The lines that account for all but `tolerated` cells; and the cells, if too many, that none does.

        `lengths` are those of the whole lines.
        """
        shares = self._lengths / np.maximum(lengths, 1)
        spoilt = (shares >= SPOILT_SHARE) & (self._lengths >= SPOILT_CELLS)
        guilty = {line for line in self._near if spoilt[line]}
        left = set(self.levels).difference(*(self._near[line] for line in guilty))
        glaring = {cell for cell in left if self.levels[cell] > GLARING_LEVELS}
        # Where lines crowd, putting one back mends less than it seems to, so aim well under the limit.
        aim = tolerated / 3 if len(left) > tolerated else tolerated
        for line in sorted(self._near.keys() - guilty, key=lambda line: (-shares[line], line)):
            if not self._near[line].isdisjoint(left if len(left) > aim else glaring):
                guilty.add(line)
                left -= self._near[line]
                glaring -= self._near[line]
        return guilty, left if len(left) > tolerated else glaring

    def with_neighbours(self, lines: set[int]) -> set[int]:
        """`lines`, and any others near the same changes."""
        cells = set().union(*(self._near[line] for line in lines))
        return {line for line, near in self._near.items() if not near.isdisjoint(cells)}
