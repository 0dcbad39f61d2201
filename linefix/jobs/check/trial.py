"""Print a line in simulation, uncorrected, and measure what is left of it.

Where a page falls under a printer's screen is not known, so each line is tried in several places.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from halftone.screens import make_screen
from linefix.device import Device
from linefix.units import PT_PER_MM

WEIGHT_TOLERANCE = 0.15
UNSEEN_GAP_MM = 0.15  # at reading distance
GAP_SLACK = 1.5  # over the spacing of evenly spread single dots, which no method can better

_LENGTH_MM = 16.0
_PLACES = 16


@dataclass(frozen=True, slots=True)
class Trial:
    """The worst of the places. Weights are shares of the ink that is due."""

    lightest: float
    heaviest: float
    gap_mm: float  # the longest that can be seen, or 0


class Trials:
    def __init__(self, device: Device) -> None:
        self._device = device
        self._steps = min(1024, max(64, round(_LENGTH_MM * PT_PER_MM / device.pixel_pt)))
        self.run = lru_cache(maxsize=1 << 16)(self._run)
        self._screen = lru_cache(maxsize=4)(lambda ink: make_screen(device.screen, device.dpi, ink))

    def _run(self, ink: str, level: int, backdrop: int, width_px: float, angle_deg: float) -> Trial:
        """A line of `level` on `backdrop`, both 0 to 255 of `ink`."""
        cos, sin = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))
        steep = abs(sin) > abs(cos)
        slope = cos / sin if steep else sin / cos
        slant = math.hypot(1, slope)
        minor, cover = self._sections(width_px, slope)
        major = np.broadcast_to(np.arange(self._steps)[:, None], minor.shape)
        at = (major, minor) if steep else (minor, major)
        shape = (int(at[0].max()) + 1, int(at[1].max()) + 1)
        before = self._screened(ink, shape, backdrop, at, backdrop)
        after = self._screened(ink, shape, backdrop, at, np.rint(backdrop + cover * (level - backdrop)))
        due = width_px * slant * (level - backdrop)
        weights = (after.astype(np.int32) - before).sum(axis=(1, 2)) / (due * self._steps)
        marked = np.logical_or.reduce((after > 0 if level > backdrop else after < 255) & (cover > 0), axis=2)
        pixel_mm = self._device.pixel_pt / PT_PER_MM
        gap_mm = (_longest_gap(marked) * slant + slant - 1) * pixel_mm
        even_mm = 255 / (width_px * abs(level - backdrop)) * pixel_mm
        seen = gap_mm > max(UNSEEN_GAP_MM * self._device.remoteness, GAP_SLACK * even_mm)
        return Trial(float(weights.min()), float(weights.max()), gap_mm if seen else 0.0)

    def _sections(self, width_px: float, slope: float) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """The pixels across each place's line at each step, and how much of each the device paints."""
        device, slant = self._device, math.hypot(1, slope)
        drawn_px = max(width_px + device.spread_pt / device.pixel_pt, 0)
        if device.engine.sampling == "touch":
            drawn_px = max(drawn_px, 1)
        elif width_px < device.thinnest_pt / device.pixel_pt > 1:
            drawn_px = 0
        half = drawn_px * slant / 2
        # The odd fraction walks the places through every phase of the pixel grid and of the screen.
        pitch = math.ceil(2 * half) + 8.3819
        centres = (np.arange(self._steps) + 0.5) * slope + pitch * np.arange(1, _PLACES + 1)[:, None]
        centres = centres[..., None] + max(0, math.ceil(-slope * self._steps))
        minor = np.floor(centres - half).astype(np.intp) + np.arange(math.ceil(2 * half) + 1)
        if device.engine.sampling == "smooth":
            return minor, np.clip(
                np.minimum(minor + 1, centres + half) - np.maximum(minor, centres - half), 0, 1
            )
        return minor, (np.abs(minor + 0.5 - centres) <= half).astype(np.float64)

    def _screened(
        self,
        ink: str,
        shape: tuple[int, int],
        backdrop: int,
        at: tuple[NDArray[np.intp], NDArray[np.intp]],
        levels: NDArray[np.float64] | int,
    ) -> NDArray[np.uint8]:
        if isinstance(levels, int) and backdrop in (0, 255):
            return np.full(at[0].shape, backdrop, np.uint8)
        plate = np.full(shape, backdrop, np.uint8)
        plate[at] = levels
        self._screen(ink).apply(plate, 0)
        return plate[at]


def _longest_gap(marked: NDArray[np.bool_]) -> int:
    """The longest run of False in any row."""
    fenced = np.pad(marked, ((0, 0), (1, 1)), constant_values=True)
    return int(np.diff(np.flatnonzero(fenced)).max()) - 1
