"""A plate summed up in cells of 4 by 4 pixels, and which of those hold fine detail."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from halftone.arrays import Bytes
from halftone.detail._cells import pool
from halftone.kinds import Kind

CELL_PX = 4
SOLID = 255

Flags = NDArray[np.bool_]

_UNSEEN_LEVELS = 5  # a smaller contrast does not show in a line
_TEXTURE_LEVELS = 5  # in an image, this much more is grain, which the screen renders well
_SAME_TINT_LEVELS = 2
_BOLD_LEVELS = 140  # beside this much contrast, the dots of a screen do not show


class Cells(NamedTuple):
    """The levels of ink in each cell, as (rows, columns) uint8."""

    low: Bytes
    high: Bytes
    tint: Bytes  # the highest short of solid, so 0 where there is nothing to screen


class Tints(NamedTuple):
    """For each cell, the range of levels that belong to wide areas. Any other level in it is fine detail."""

    lightest: Bytes
    darkest: Bytes


def cells_of(plate: Bytes) -> Cells:
    rows, columns = (-(-side // CELL_PX) for side in plate.shape)
    found = np.empty((3, rows, columns), np.uint8)
    pool(plate, found)
    return Cells(*found)


def halved(values: Bytes, pick: np.ufunc) -> Bytes:
    """The extreme of each square of four."""
    if len(values) % 2 or values.shape[1] % 2:
        values = np.pad(values, [(0, side % 2) for side in values.shape], "edge")
    pairs = pick(values[::2], values[1::2]).view(np.uint16)
    return pick(pairs.astype(np.uint8), (pairs >> 8).astype(np.uint8))


def doubled(values: Bytes, shape: tuple[int, ...]) -> Bytes:
    """Each value of the last two axes as a square of four, cut to `shape`."""
    wide = (values * np.uint16(0x0101)).view(np.uint8)
    return np.ascontiguousarray(wide[..., : shape[1]].repeat(2, axis=-2)[..., : shape[0], :])


def coarser(cells: Cells) -> Cells:
    return Cells(
        halved(cells.low, np.minimum), halved(cells.high, np.maximum), halved(cells.tint, np.maximum)
    )


def spread(cells: Bytes, pick: np.ufunc, before: int, after: int) -> Bytes:
    """The extreme of the square from `before` cells up and left of each cell to `after` down and right."""
    rows, columns = cells.shape
    side = before + after + 1
    width = columns + side - 1
    padded = np.full((rows + side, width), SOLID if pick is np.minimum else 0, np.uint8)
    padded[before : before + rows, before : before + columns] = cells
    flat = padded.ravel()  # one long row is several times as fast as many short ones
    for stride in (width, 1):
        done = 1
        while done < side:
            shift = min(done, side - done)
            flat = pick(flat[: -shift * stride], flat[shift * stride :])
            done += shift
    return np.ascontiguousarray(flat[: rows * width].reshape(rows, width)[:, :columns])


def wide_tints(cells: Cells, side: int) -> Tints:
    """An opening and a closing by a square of `side` cells, which remove all that is narrower.

    Each grows back one cell further than it shrank, so that the edge of a wide area is no detail.
    """
    before, after = (side - 1) // 2, side // 2
    lowest, highest = (
        spread(cells.low, np.minimum, before, after),
        spread(cells.high, np.maximum, before, after),
    )
    opened, closed = (
        spread(lowest, np.maximum, after + 1, before + 1),
        spread(highest, np.minimum, after + 1, before + 1),
    )
    # What shows of a flat tint between the letters on it is still that tint.
    flat = (highest - lowest <= _SAME_TINT_LEVELS) & (highest < SOLID)
    ground = spread(highest * flat, np.maximum, 2 * side, 2 * side)
    between = (ground > 0) & (
        np.maximum(ground, cells.low) - np.minimum(ground, cells.low) <= _SAME_TINT_LEVELS
    )
    closed *= ~between
    darkest = opened + np.minimum(~opened, _UNSEEN_LEVELS)
    return Tints(closed - np.minimum(closed, _UNSEEN_LEVELS), darkest * (opened > 0))


def has_wide_tint(cells: Cells, side: int) -> bool:
    """Whether a square of `side` cells fits into some inked area that is not all solid."""
    return bool((spread(cells.low, np.minimum, (side - 1) // 2, side // 2) + np.uint8(1)).max() > 1)


def detail_of(cells: Cells, tints: Tints, kinds: Bytes | None) -> Flags:
    """The cells with a level that belongs to no wide area. `kinds` has the highest in each."""
    darker = np.maximum(cells.tint, tints.darkest) - tints.darkest
    contrast = np.maximum(darker, tints.lightest - np.minimum(cells.low, tints.lightest))
    return contrast > (0 if kinds is None else (kinds >= Kind.IMAGE.value) * np.uint8(_TEXTURE_LEVELS))


def is_bold(cells: Cells, tints: Tints) -> Flags:
    """The cells of a tint in or beside something much darker, and with nothing lighter."""
    rise = np.maximum(spread(cells.high, np.maximum, 1, 1), tints.darkest) - tints.darkest
    return (tints.darkest > 0) & (rise >= _BOLD_LEVELS) & (cells.low >= tints.lightest)


def with_surround(detail: Flags, cells: Cells, side: int) -> Flags:
    """The detail, a border of one cell, and any scraps of tint beside it too small to hold a screen.

    Without the border, the screen's dots would be cut along the detail's edge and distort it.
    """
    if not detail.any():
        return detail
    covered = spread(detail.view(np.uint8), np.maximum, 1, 1)
    rest = ((covered == 0) & (cells.high > 0)).view(np.uint8)
    roomy = spread(spread(rest, np.minimum, side, side), np.maximum, side + 1, side + 1)
    return (covered > 0) | (spread(covered, np.maximum, side, side) > roomy)
