"""Windows over a plane, and tiles of an image. Beyond an edge, the edge's pixels repeat."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from halftone.errors import SettingError
from halftone.regions._windows import extreme, total
from halftone.regions._windows import mean as window_mean

Plane = NDArray[np.uint8]
"""(rows, columns), C-contiguous."""

Flags = NDArray[np.bool_]
Area = tuple[slice, slice]

TILE_PX = 512  # small enough for a tile's planes to stay in the processor's cache


def scaled(length_px: int, dpi: float, least: int = 1) -> int:
    """A length given for 600 dpi, at `dpi`. It stops growing at 2400 dpi."""
    return max(least, int(length_px * min(dpi, 2400) / 600 + 0.5))


def curve(levels: Sequence[float]) -> NDArray[np.uint8]:
    """256 outputs, from the outputs at evenly spaced inputs."""
    return np.rint(np.interp(np.arange(256), np.linspace(0, 255, len(levels)), levels)).astype(np.uint8)


def check_pixels(pixels: NDArray[np.uint8], dpi: float = 600) -> None:
    if not (isinstance(pixels, np.ndarray) and pixels.dtype == np.uint8 and pixels.ndim >= 2) or (
        pixels.shape[2:] not in ((), (3,), (4,))
    ):
        raise ValueError("pixels must be a uint8 array of shape (rows, columns) or (rows, columns, 3 or 4)")
    if not (isinstance(dpi, int | float | np.integer | np.floating) and dpi > 0):
        raise SettingError(f"dpi cannot be {dpi!r}. Use a number above zero.")


def planes_of(pixels: NDArray[np.uint8]) -> list[Plane]:
    """One plane if the pixels are grey, and otherwise R, G and B."""
    if pixels.ndim == 2:
        return [np.ascontiguousarray(pixels)]
    return [np.ascontiguousarray(pixels[..., channel]) for channel in range(3)]


def padded(plane: NDArray[Any], down: int, across: int) -> NDArray[Any]:
    """As `np.pad` in its edge mode, which takes several times as long on a tile."""
    rows, columns = plane.shape
    result = np.empty((rows + 2 * down, columns + 2 * across), plane.dtype)
    middle = result[down : down + rows]
    middle[:, across : across + columns] = plane
    middle[:, :across], middle[:, across + columns :] = plane[:, :1], plane[:, -1:]
    result[:down], result[down + rows :] = middle[0], middle[-1]
    return result


def largest(plane: Plane, reach: int) -> Plane:
    return extreme(padded(plane, reach, reach), 2 * reach + 1, True)


def smallest(plane: Plane, reach: int) -> Plane:
    return extreme(padded(plane, reach, reach), 2 * reach + 1, False)


def mean(plane: Plane, reach: int) -> Plane:
    return window_mean(padded(plane, reach, reach), 2 * reach + 1)


def near(flags: Flags, reach: int) -> Flags:
    """Where any pixel within `reach` is set."""
    return largest(flags.view(np.uint8), reach).view(np.bool_)


def count(flags: Flags, reach: int) -> NDArray[np.int32]:
    """How many pixels within `reach` are set."""
    return total(padded(flags.view(np.uint8), reach, reach), 2 * reach + 1, 2 * reach + 1)


def common(flags: Flags, reach: int, share: float) -> Flags:
    """Where more than `share` of the pixels within `reach` are set."""
    return count(flags, reach) > int(share * (2 * reach + 1) ** 2)


def spaced(rule: Callable[..., NDArray[Any]], planes: Sequence[Plane], step: int) -> NDArray[Any]:
    """Apply a rule with a fixed window to pixels `step` apart, which enlarges its window."""
    rows, columns = planes[0].shape
    result = None
    for top, left in np.ndindex(min(step, rows), min(step, columns)):
        part = rule(*(np.ascontiguousarray(plane[top::step, left::step]) for plane in planes))
        if result is None:
            result = np.empty((rows, columns), part.dtype)
        result[top::step, left::step] = part
    assert result is not None
    return result


def tiles(pixels: NDArray[np.uint8], halo: int) -> Iterator[tuple[Area, Area, Area]]:
    """Each tile's area, that area with its halo, and the tile's place within the latter."""
    for top in range(0, pixels.shape[0], TILE_PX):
        for left in range(0, pixels.shape[1], TILE_PX):
            above, before = min(top, halo), min(left, halo)
            yield (
                np.s_[top : top + TILE_PX, left : left + TILE_PX],
                np.s_[top - above : top + TILE_PX + halo, left - before : left + TILE_PX + halo],
                np.s_[above : above + TILE_PX, before : before + TILE_PX],
            )


def is_flat(pixels: NDArray[np.uint8]) -> bool:
    """Whether every pixel is the same."""
    return bool((pixels[0] == pixels[0, 0]).all() and (pixels == pixels[0]).all())
