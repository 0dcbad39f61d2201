"""A code as a grid of dark and light cells, measured from a picture that is finer than the device."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Window = tuple[slice, slice]

_ROW_MISMATCH = 0.12  # of a linear code's length: noise moves edges, but text or paper differs by half
_OFF_LATTICE = 0.3  # of a module
_NARROW = 1.45  # times the narrowest element; wider ones are at least two modules
_LEAST_ELEMENTS = 9
_LEAST_MODULES = 7  # a side of the smallest matrix code
_LEAST_REGULARITY = 0.6  # 1 when every edge is on the lattice, and near 0 for a code that is turned
_CELL_CORE = 0.2  # of a module, each side of its centre
_CELL_RIM = 0.1  # of a module: blur and rounding reach this far in


@dataclass(frozen=True, slots=True, eq=False)
class Axis:
    """Cell edges in the picture's pixels. `modules` is each cell's width, if the axis has modules."""

    edges: Floats
    modules: Floats | None = None

    @property
    def module(self) -> float:
        return (
            np.inf if self.modules is None else float((self.edges[-1] - self.edges[0]) / self.modules.sum())
        )


@dataclass(frozen=True, slots=True, eq=False)
class Symbol:
    """`cells` is (rows, columns), True for dark."""

    cells: Flags
    down: Axis
    across: Axis
    exact: bool = True  # False if the picture has more than square cells, such as round modules


def linear_symbol(dark: Flags, scanned: Window) -> Symbol | None:
    """The upright bars that cross the `scanned` part of `dark`, or None if they are not upright."""
    rows, columns = scanned
    middle = (rows.start + rows.stop) // 2
    alike = (dark[:, columns] != dark[middle, columns]).mean(axis=1) < _ROW_MISMATCH
    top, bottom = _extent(alike, middle, middle + 1)
    profile = dark[top:bottom].mean(axis=0) > 0.5
    edges = np.flatnonzero(np.diff(profile, prepend=False, append=False)).reshape(-1, 2)
    edges = edges[(edges[:, 1] > columns.start) & (edges[:, 0] < columns.stop)].ravel()
    if len(edges) <= _LEAST_ELEMENTS or bottom - top < 0.8 * (rows.stop - rows.start):
        return None
    modules = _modules(np.diff(edges).astype(float))
    gap = max(1, int(np.diff(edges).min()) // 2)
    # Guard bars are longer than the rest. Each goes on for as long as it has light on both sides.
    extents = [
        _extent(
            dark[:, (a + b) // 2] & ~dark[:, max(a - gap - 1, 0)] & ~dark[:, b + gap :][:, :1].any(1),
            top,
            bottom,
        )
        for a, b in edges.reshape(-1, 2)
    ]
    extents = [(a if top - a > 2 * gap else top, b if b - bottom > 2 * gap else bottom) for a, b in extents]
    levels = np.unique(extents)
    cells = np.zeros((len(levels) - 1, len(edges) - 1), bool)
    for bar, (start, stop) in enumerate(extents):
        cells[:, 2 * bar] = (levels[:-1] >= start) & (levels[1:] <= stop)
    return Symbol(cells, Axis(levels.astype(float)), Axis(_evened(edges, modules), modules))


def _evened(edges: NDArray[np.intp], modules: Floats) -> Floats:
    """The edges without the rounding of an image's own pixels, if they lie on a lattice. Any trim stays."""
    steps, sides = np.r_[0, np.cumsum(modules)], (-1.0) ** np.arange(len(edges))
    terms = np.stack([np.ones(len(edges)), steps, sides], axis=1)
    solution = np.linalg.lstsq(terms, edges)[0]
    fitted = terms @ solution
    return fitted if abs(fitted - edges).max() < _OFF_LATTICE * solution[1] else edges.astype(float)


def _extent(flags: Flags, start: int, stop: int) -> tuple[int, int]:
    """The range from `start` to `stop`, widened over the true flags on each side."""
    before, after = np.flatnonzero(~flags[:start]), np.flatnonzero(~flags[stop:])
    return int(before[-1]) + 1 if before.size else 0, stop + int(after[0]) if after.size else len(flags)


def _modules(widths: Floats) -> Floats:
    """The width in modules of each bar and space. Bars may be trimmed, or have spread, by a fixed amount."""
    bar, space = (part[part < _NARROW * part.min() + 1].mean() for part in (widths[::2], widths[1::2]))
    trim = (space - bar) / 2 if max(bar, space) < 1.8 * min(bar, space) else 0.0
    even = widths + trim * (-1.0) ** np.arange(len(widths))
    modules = even / min(bar + trim, space - trim)
    modules *= np.rint(modules).sum() / modules.sum() if (abs(modules - np.rint(modules)) < 0.4).all() else 1
    if (abs(modules - np.rint(modules)) < _OFF_LATTICE).all():
        return np.maximum(np.rint(modules), 1)
    wide = modules > _NARROW
    if wide.any() and np.ptp(modules[wide]) < 1 - _OFF_LATTICE:  # two widths, in any ratio, as in Code 39
        return np.where(wide, modules[wide].mean(), 1.0)
    return np.maximum(modules, 1)


def matrix_symbol(dark: Flags, pure: Flags, window: Window) -> Symbol | None:
    """The lattice of modules in a window of `dark`, or None if there is none or it holds a picture.

    `pure` is where the colour is that of the dark modules or of the light ones.
    """
    part = dark[window]
    down, across = _lattice(part, window[0].start), _lattice(part.T, window[1].start)
    if down is None or across is None:
        return None
    cells = dark[np.ix_(_at(down, 0.5), _at(across, 0.5))]
    if pure[np.ix_(_at(down, 0.5), _at(across, 0.5))].mean() < 0.99:
        return None

    def changed(inset: float) -> float:
        """The share of points, this far in from the cells' corners, that differ from their centres."""
        sides = (inset, 1 - inset)
        corners = [dark[np.ix_(_at(down, y), _at(across, x))] for y in sides for x in sides]
        return float(np.mean(np.array(corners) != cells))

    if changed(0.5 - _CELL_CORE) > 0.02:
        return None
    return Symbol(cells, down, across, exact=changed(_CELL_RIM) < 0.02)


def _at(axis: Axis, share: float) -> NDArray[np.intp]:
    return (axis.edges[:-1] + share * np.diff(axis.edges)).astype(np.intp)


def _lattice(dark: Flags, offset: int) -> Axis | None:
    """Even steps down the rows of `dark` that its horizontal edges lie on."""
    strength = np.diff(dark, axis=0, prepend=False, append=False).sum(axis=1)
    marked = np.flatnonzero(dark.mean(axis=1) > 0.1)
    if marked.size < 3 * _LEAST_MODULES:
        return None
    start, stop = int(marked[0]), int(marked[-1]) + 1
    weights = strength[start : stop + 1] / strength[start : stop + 1].sum()
    # Edges on a lattice of n modules are in phase at frequency n, and at its multiples.
    regularity = abs(np.fft.rfft(np.r_[weights[0] + weights[-1], weights[1:-1]]))[: (stop - start) // 3 + 1]
    regularity[:3] = 0
    if regularity.max() < _LEAST_REGULARITY:
        return None
    count = int(np.argmax(regularity >= _LEAST_REGULARITY))
    return Axis(offset + np.linspace(start, stop, count + 1), np.ones(count))
