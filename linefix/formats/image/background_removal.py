"""Whiten the bare paper of a scan, whose noise would print as stray dots."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from halftone.regions.windows import mean, near, planes_of, tiles

DARKEST_PAPER = 243  # anything darker is a tint of the page, and is printed
MARGIN_SHARE = 0.03  # of each side
BARE_SHARE = 0.7  # of a margin
BARE_MARGINS = 3  # the fourth may hold a title block or a binding's shadow; a photo's sky fills one
CELL_PX = 16
MOST_GRAIN = 32  # levels, from the darkest to the lightest pixel of a bare cell
LEAST_NOISE = 0.25  # a pale background with none was drawn so
REACH_PX = 7  # a mean over this window holds well under a level of noise


@dataclass(frozen=True, slots=True)
class _Paper:
    """For each channel, the darkest that bare paper gets."""

    means: list[int]
    pixels: list[int]


def without_paper_noise(pixels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Grey or RGB `pixels` with their bare paper white, or the same array if they show no such paper.

    The margins say what paper is. Elsewhere, only what is as light as they are is cleaned.
    """
    paper = _paper_of(np.atleast_3d(pixels))
    if paper is None:
        return pixels
    result = pixels.copy()
    for area, surround, inner in tiles(pixels, 2 * REACH_PX):
        planes = planes_of(pixels[surround])
        calm, light = np.ones((2, *planes[0].shape), np.bool_)
        for plane, least_mean, least in zip(planes, paper.means, paper.pixels, strict=True):
            calm &= mean(plane, REACH_PX) >= least_mean
            light &= plane >= least
        bare = (near(calm, REACH_PX) & light)[inner]  # every pixel of a calm window, so right up to the ink
        np.copyto(np.atleast_3d(result)[area], 255, where=bare[..., None])
    return result


def _paper_of(pixels: NDArray[np.uint8]) -> _Paper | None:
    rows, columns = pixels.shape[:2]
    if min(rows, columns) < 8 * CELL_PX:
        return None
    down, across = (max(int(MARGIN_SHARE * side), CELL_PX) for side in (rows, columns))
    means, noises = [], []
    for margin in (pixels[:down], pixels[-down:], pixels[:, :across], pixels[:, -across:]):
        cells = _cells(margin)
        levels = cells.mean(axis=2)
        bare = ((np.ptp(cells, axis=2) <= MOST_GRAIN) & (levels >= DARKEST_PAPER - 8)).all(axis=1)
        if bare.mean() >= BARE_SHARE:
            means.append(levels[bare])
            noises.append(cells[bare].std(axis=2, dtype=np.float32))
    if len(means) < BARE_MARGINS:
        return None
    floor = np.quantile(np.concatenate(means), 0.03, axis=0).round() - 1
    noise = np.median(np.concatenate(noises), axis=0)
    if floor.min() < DARKEST_PAPER or noise.max() < LEAST_NOISE:
        return None
    darkest = floor - np.minimum(6 * noise, MOST_GRAIN / 2)
    return _Paper(floor.astype(int).tolist(), darkest.astype(int).tolist())


def _cells(pixels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The whole cells, as (cells, channels, pixels)."""
    down, across = (side // CELL_PX for side in pixels.shape[:2])
    grid = pixels[: down * CELL_PX, : across * CELL_PX].reshape(down, CELL_PX, across, CELL_PX, -1)
    return grid.transpose(0, 2, 4, 1, 3).reshape(down * across, -1, CELL_PX**2)
