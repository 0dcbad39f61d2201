"""Choose the lines to put back, from the places where a page's look changed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from linefix.jobs.fix.line_samples import Samples
from linefix.jobs.fix.look import Floats, Grid, Window, dilated

GLARING_LEVELS = 32  # of 255: even one cell that moves this far is a fault
SPOILT_SHARE = 0.3  # of a line's length: if this much of it changed, it is put back
SPOILT_CELLS = 6  # and at least this much; in a shorter run, neighbours cannot be told apart
# Putting lines back mends less than it seems to, and each round costs a redrawing, so these aim low.
_MENDED_LEVELS, _LEAST_MENDING, _AIM = 7.0, 0.3, 0.85
_REACH_CELLS = 2  # from its centre, as far as a thin line can change the page


class Changes:
    """The changed cells of one page, and the lines near them. Cells are numbered across the page."""

    def __init__(self, grid: Grid, suspect: NDArray[np.bool_]) -> None:
        """`suspect` says of each line whether it may be blamed."""
        self._grid, self._suspect = grid, suspect
        self.levels: dict[int, float] = {}  # by which each cell moved, beyond its allowance
        self._near: dict[int, list[int]] = defaultdict(list)  # the cells near each line
        self._parts: dict[int, dict[int, float]] = defaultdict(dict)  # each cell's lines, by their nearness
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
        padded, steps = (
            np.pad(cells, _REACH_CELLS, constant_values=-1),
            range(-_REACH_CELLS, _REACH_CELLS + 1),
        )
        down, across = np.array(list(product(steps, steps))).T[..., None]
        found = padded[row + down + _REACH_CELLS, column + across + _REACH_CELLS]
        parts = (length[near] * np.exp(-0.5 * (down**2 + across**2)))[found >= 0]
        count = self._grid.columns * self._grid.rows
        pairs, which = np.unique((line * count + found)[found >= 0], return_inverse=True)
        for pair, part in zip(pairs.tolist(), np.bincount(which, parts).tolist(), strict=True):
            self._near[pair // count].append(pair % count)
            self._parts[pair % count][pair // count] = part

    def guilty(self, lengths: Floats, tolerated: float) -> tuple[set[int], set[int]]:
        """The lines that account for all but `tolerated` cells; and the cells, if too many, that none does.

        `lengths` are those of the whole lines.
        """
        shares = (self._lengths / np.maximum(lengths, 1)).tolist()
        estimate = _Estimate(self.levels, self._near, self._parts, shares)
        for line in self._near:
            if shares[line] >= SPOILT_SHARE and self._lengths[line] >= SPOILT_CELLS:
                estimate.put_back(line)
        aim = _AIM * tolerated if len(estimate.left) > tolerated else tolerated
        for cell in sorted(self._parts, key=lambda cell: (-self.levels[cell], cell)):
            if self.levels[cell] <= GLARING_LEVELS and len(estimate.left) <= aim:
                break
            estimate.mend(cell)
        lone = self.levels.keys() - self._parts.keys()
        return estimate.guilty, lone if len(lone) > tolerated else {
            cell for cell in lone if self.levels[cell] > GLARING_LEVELS
        }

    def with_neighbours(self, lines: set[int]) -> set[int]:
        """`lines`, and any others near the same changes."""
        return {
            other
            for cell in {cell for line in lines for cell in self._near[line]}
            for other in self._parts[cell]
        }


class _Estimate:
    """Which cells would still be changed as lines are put back.

    A cell's change is shared among its lines by how near each runs, and how much of each has changed.
    """

    def __init__(
        self,
        levels: Mapping[int, float],
        near: Mapping[int, Sequence[int]],
        parts: Mapping[int, Mapping[int, float]],
        shares: Sequence[float],
    ) -> None:
        self._near, self.left = near, set(levels)
        self.guilty: set[int] = set()
        self._blame = {
            cell: {line: part * (shares[line] + 1e-6) + 1e-12 for line, part in lines.items()}
            for cell, lines in parts.items()
        }
        # How much blame must still go before each cell is mended.
        self._due = {
            cell: sum(lines.values()) * max(1 - _MENDED_LEVELS / levels[cell], _LEAST_MENDING)
            for cell, lines in self._blame.items()
        }

    def put_back(self, line: int) -> None:
        self.guilty.add(line)
        for cell in self._near[line]:
            self._due[cell] -= self._blame[cell].pop(line)
            if self._due[cell] <= 0:
                self.left.discard(cell)

    def mend(self, cell: int) -> None:
        blame = self._blame[cell]
        while cell in self.left and blame:
            self.put_back(max(blame, key=blame.__getitem__))
