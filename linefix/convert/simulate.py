"""A model of the device and the eye, which tells how far a stroke prints from the ideal line.

Each trial is a short stretch of line at one angle and one place on the screen. Only the pixels near
the line are simulated, as flat arrays, and the eye's filter is one matrix from them to its samples.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from halftone.colour.spaces import srgb_to_xyz, xyz_to_lab
from halftone.screens import make_screen
from linefix.convert import grid
from linefix.convert.dashes import Cut
from linefix.device import Device
from linefix.units import PT_PER_UM

Floats = NDArray[np.float32]
Tints = tuple[float, ...]
"""Coverage of each ink, 0 to 1."""

EYE_SIGMA_UM = 63.5
_ANGLES_DEG = (0.0, 14.0, 33.0, 45.0, 68.0, 90.0)
_PHASES = 2
_LENGTH_SIGMAS = 48
_TILE_PX = 128
_FILTERS = {"c": (0, 1, 1), "m": (1, 0, 1), "y": (1, 1, 0), "k": (0, 0, 0)}  # the light that each ink passes


class Trial(NamedTuple):
    """One stretch of line. The arrays have an entry for each pixel near it."""

    slope: grid.Slope
    along_px: Floats
    across_px: Floats
    place: NDArray[np.intp]  # in the screen's tile
    neighbours: NDArray[np.intp]  # (4, pixels); a pixel stands in for a neighbour that is not simulated
    eye: Floats  # (pixels, samples)


class Simulator:
    """Prints strokes on a model of `device`."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._sigma_px = EYE_SIGMA_UM * PT_PER_UM * device.remoteness / device.pixel_pt
        self._trials: dict[int, list[Trial]] = {}
        self._screens: dict[str, tuple[Floats, Floats]] = {}

    def errors(
        self,
        inks: str,
        background: Tints,
        ideal: tuple[Tints, float],
        strokes: Sequence[tuple[Tints, Cut]],
        objective: str,
    ) -> Floats:
        """How far each stroke is from the `ideal` (tints, width in points), in Lab units."""
        pixel_pt = self._device.pixel_pt
        widest_px = max(ideal[1], *(cut.width_pt for _, cut in strokes)) / pixel_pt
        primaries = _primaries(inks)
        ideal_lab, backdrop_lab = (
            _lab(np.array(tints, np.float32), primaries) for tints in (ideal[0], background)
        )
        backdrop = np.array(background, np.float32)
        contrasts = np.array([each for each, _ in strokes], np.float32) - backdrop
        total = np.zeros(len(strokes), np.float32)
        trials = self._trials_for(math.ceil(widest_px / 2 + 2))
        for trial in trials:
            covered = self._rasterize(trial, [cut for _, cut in strokes])
            printed = [
                self._print(trial, ink, backdrop[index] + covered * contrasts[:, index, None])
                for index, ink in enumerate(inks)
            ]
            share = pixel_overlap(trial.across_px, ideal[1] / pixel_pt)
            wanted = backdrop_lab[:, None] + share * (ideal_lab - backdrop_lab)[:, None]
            seen = (_lab(np.stack(printed), primaries) - wanted[:, None]) @ trial.eye
            if objective == "mean":
                total += np.sqrt(np.square(seen.mean(axis=2)).sum(axis=0))
            else:
                total += np.sqrt(np.square(seen).sum(axis=0)).mean(axis=1)
        return total / np.float32(len(trials))

    def _rasterize(self, trial: Trial, cuts: list[Cut]) -> Floats:
        """(strokes, pixels): the share of each pixel that the rasterizer gives each stroke."""
        shapes = np.array([self._footprint(cut, trial.slope) for cut in cuts], np.float32)
        width, dash, period = (shapes[:, index, None] for index in range(3))
        turns = trial.along_px / period
        from_dash = (turns - np.rint(turns)) * period
        if self._device.engine.sampling == "smooth":
            return pixel_overlap(trial.across_px, width) * pixel_overlap(from_dash, dash)
        return ((np.abs(trial.across_px) * 2 <= width) & (np.abs(from_dash) * 2 <= dash)).astype(np.float32)

    def _footprint(self, cut: Cut, along: grid.Slope) -> tuple[float, float, float]:
        """In pixels, the width, dash and period of the region whose pixel centres a stroke takes."""
        device = self._device
        pixel_pt, gained_pt = device.pixel_pt, grid.gain_spread_pt(device)
        width_pt = cut.width_pt + grid.spread_pt(device, along) - gained_pt
        dash_pt = cut.dash_pt(cut.period_pt)
        if cut.width_pt < device.hairline_pt:
            width_pt, dash_pt = along.major * pixel_pt, dash_pt + pixel_pt / along.major
        elif device.engine.sampling == "touch":
            dash_pt += max(cut.growth_pt - gained_pt, 0.0)
        elif width_pt + gained_pt < 0.98 * device.thinnest_pt > pixel_pt + gained_pt:
            width_pt = 0.0  # the engine loses it
        if cut.ratio >= 1:
            return width_pt / pixel_pt, 2e6, 1e6
        return width_pt / pixel_pt, dash_pt / pixel_pt, cut.period_pt / pixel_pt

    def _print(self, trial: Trial, ink: str, tints: Floats) -> Floats:
        """Screen one ink, and spread its dots."""
        if ink not in self._screens:
            self._screens[ink] = _screened_tints(self._device, ink)
        flats, coverages = self._screens[ink]
        levels = np.rint(np.interp(np.arange(256) / 255, coverages, np.arange(256))).astype(np.intp)
        levels[0], levels[-1] = 0, 255
        dots = flats[levels[(tints * 255 + 0.5).astype(np.intp)], trial.place]
        gain = self._device.engine.dot_gain
        return spread_dots(dots, dots[:, trial.neighbours].sum(axis=1), gain) if gain else dots

    def _trials_for(self, reach_px: int) -> list[Trial]:
        if reach_px not in self._trials:
            places = enumerate(product(_ANGLES_DEG, range(_PHASES)))
            self._trials[reach_px] = [
                _trial(angle_deg, number, reach_px, self._sigma_px) for number, (angle_deg, _) in places
            ]
        return self._trials[reach_px]


def _trial(angle_deg: float, number: int, reach_px: int, sigma_px: float) -> Trial:
    half_px = min(_LENGTH_SIGMAS * sigma_px / 2, 96.0)
    sigma_px = min(sigma_px, half_px / 4)
    side = 2 * math.ceil(half_px + reach_px) + 3
    rows, columns = np.indices((side, side))
    # Trials of one angle lie half a pixel apart, and all of them at scattered places on the screen.
    shift = (number / _PHASES + 0.13 + 0.031 * number) % 1
    down, right = rows - side // 2 - shift, columns - side // 2 - (shift if angle_deg == 90 else 0.37)
    cos, sin = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))
    along, across = right * cos + down * sin, down * cos - right * sin
    near = (np.abs(along) <= half_px) & (np.abs(across) <= reach_px)
    rows, columns, along, across = rows[near], columns[near], along[near], across[near]
    index = np.full((side, side), -1)
    index[near] = own = np.arange(len(rows))
    beside = np.array([index[rows + dy, columns + dx] for dy, dx in ((0, 1), (0, -1), (1, 0), (-1, 0))])
    step_px = max(sigma_px * 1.5, 1.0)
    samples_along = np.arange(2 * sigma_px - half_px, half_px - 2 * sigma_px, step_px)
    count = math.ceil((reach_px + sigma_px) / step_px)
    bell_along = np.exp(-0.5 * ((along[:, None] - samples_along) / sigma_px) ** 2)
    bell_across = np.exp(-0.5 * ((across[:, None] - np.arange(-count, count + 1) * step_px) / sigma_px) ** 2)
    eye = (bell_along[:, :, None] * bell_across[:, None, :]).reshape(len(rows), -1) / (
        2 * math.pi * sigma_px**2
    )
    eye[eye < 1e-9] = 0  # numbers too small to be normal slow the product down
    place = (rows + 37 * number) % _TILE_PX * _TILE_PX + (columns + 23 * number) % _TILE_PX
    return Trial(
        grid.slope(angle_deg),
        along.astype(np.float32),
        across.astype(np.float32),
        place,
        np.where(beside < 0, own, beside),
        eye.astype(np.float32),
    )


def pixel_overlap(offset_px: Floats, size_px: Floats | float) -> Floats:
    """How much of a pixel lies within a band of `size_px` whose middle is `offset_px` away."""
    inside = np.minimum(offset_px + 0.5, size_px / 2) - np.maximum(offset_px - 0.5, -size_px / 2)
    return np.maximum(inside, 0, dtype=np.float32)


def spread_dots(dots: Floats, inked_neighbours: Floats, gain: float) -> Floats:
    """Each dot spills a quarter of `gain` on each neighbour, or gives up as much to each bare one."""
    if gain < 0:
        return dots * (1 + np.float32(gain / 4) * (4 - inked_neighbours))
    return np.minimum(dots + np.float32(gain / 4) * inked_neighbours, 1)


def _screened_tints(device: Device, ink: str) -> tuple[Floats, Floats]:
    """(256, pixels): the screen's tile at each level. And the coverage that each level prints with."""
    tiles = np.empty((256, _TILE_PX, _TILE_PX), np.uint8)
    screen = make_screen(device.screen, device.dpi, ink)
    for level, tile in enumerate(tiles):
        tile[:] = level
        screen = make_screen(device.screen, device.dpi, ink) if screen.stateful else screen
        screen.apply(tile, 0)
    flats = tiles.astype(np.float32) / np.float32(255)
    printed = flats
    if device.engine.dot_gain:
        around = sum(np.roll(flats, step, axis) for step in (1, -1) for axis in (1, 2))
        printed = spread_dots(flats, np.asarray(around, np.float32), device.engine.dot_gain)
    return flats.reshape(256, -1), np.maximum.accumulate(printed.mean(axis=(1, 2)))


@lru_cache(maxsize=16)
def _primaries(inks: str) -> Floats:
    """(3, 2, ...): Lab of every overprint of the solid inks, with an axis for each ink."""
    light = np.ones((3, *[2] * len(inks)))
    for axis, ink in enumerate(inks, 1):
        np.moveaxis(light, (axis, 0), (0, -1))[1] *= _FILTERS[ink]
    lab = xyz_to_lab(srgb_to_xyz(255 * light)).astype(np.float32)
    return lab[:1] if inks == "k" else lab  # black has no hue


def _lab(coverage: Floats, primaries: Floats) -> Floats:
    """(3, ...) from (inks, ...): the overprints' Lab, weighted by their shares of the area."""
    lab = primaries.reshape(primaries.shape + (1,) * (coverage.ndim - 1))
    for ink in coverage:
        lab = lab[:, 0] + ink * (lab[:, 1] - lab[:, 0])
    return lab
