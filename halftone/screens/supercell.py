"""Clustered dots at any frequency and angle, as a square tile of many dots."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from halftone.arrays import Bytes
from halftone.errors import SettingError
from halftone.screens.ordered import thresholds_in_order
from halftone.settings import ScreenSettings

_SMALLEST_TILE_PX = 16  # 256 levels
_SMALLEST_PERIOD_PX, _LARGEST_PERIOD_PX = 2, 128

Integers = NDArray[np.int64]


@dataclass(frozen=True, slots=True)
class Lattice:
    """Rows of dots that repeat `across` times along a tile's width and `up` times along its height."""

    across: int
    up: int
    size_px: int


def default_frequency_lpi(dpi: float) -> float:
    """106 lpi at 600 dpi, in proportion below that, rising to 150 lpi from 1200 dpi."""
    return float(np.interp(dpi, (0, 600, 1200), (0, 106, 150)))


@lru_cache(maxsize=16)
def supercell(settings: ScreenSettings, dpi: float, ink: str) -> Bytes:
    frequency_lpi = settings.frequency_lpi or default_frequency_lpi(dpi)
    period_px = dpi / frequency_lpi
    if not _SMALLEST_PERIOD_PX <= period_px <= _LARGEST_PERIOD_PX:
        raise SettingError(
            f"a screen of {frequency_lpi:g} lpi cannot be made at {dpi:g} dpi. Set frequency_lpi from "
            f"{dpi / _LARGEST_PERIOD_PX:.0f} to {dpi / _SMALLEST_PERIOD_PX:.0f}."
        )
    angles = dict(zip("cmyk", settings.angles_deg, strict=True))
    # The three dark inks are fitted to one tile, so their rosette cannot drift into a moire.
    together = [angles[other] for other in ("y" if ink == "y" else "cmk")]
    size_px = _best_size(period_px, together)
    return _thresholds(_smallest_tile(_nearest(period_px, angles[ink], size_px)))


def _wave(period_px: float, angle_deg: float) -> complex:
    angle = math.radians(angle_deg % 90)
    return complex(math.cos(angle), math.sin(angle)) / period_px


def _nearest(period_px: float, angle_deg: float, size_px: int) -> Lattice:
    cycles = _wave(period_px, angle_deg) * size_px
    return Lattice(round(cycles.real), round(cycles.imag), size_px)


def _best_size(period_px: float, angles_deg: list[float]) -> int:
    def misfit(size_px: int) -> tuple[float, int]:
        errors = []
        for angle_deg in angles_deg:
            lattice = _nearest(period_px, angle_deg, size_px)
            errors.append(abs(complex(lattice.across, lattice.up) / size_px - _wave(period_px, angle_deg)))
        return round(max(errors), 9), size_px

    largest_px = min(max(round(16 * period_px), 48), 384)
    return min(range(math.ceil(period_px), largest_px + 1), key=misfit)


def _smallest_tile(lattice: Lattice) -> Lattice:
    common = math.gcd(lattice.across, lattice.up, lattice.size_px)
    repeats = 1
    while lattice.size_px // common * repeats < _SMALLEST_TILE_PX:
        repeats *= 2
    return Lattice(*(part // common * repeats for part in (lattice.across, lattice.up, lattice.size_px)))


@lru_cache(maxsize=16)
def _thresholds(lattice: Lattice) -> Bytes:
    """Round dots grow until they meet in a chequerboard, and then round holes shrink.

    All dots grow in step, a pixel at a time, so the pixel grid leaves no pattern of large and small ones.
    """
    a, b, size = lattice.across, lattice.up, lattice.size_px
    y, x = 2 * np.indices((size, size)).reshape(2, -1) + 1
    # The centre of each pixel in the lattice's own axes, in whole numbers: dots lie 2 * size apart.
    u, v = a * x - b * y, b * x + a * y
    # The chequerboard's squares, numbered along its two diagonals.
    p, q = (u + v + size) // (2 * size), (u - v + size) // (2 * size)
    du, dv = u - (p + q) * size, v - (p - q) * size
    is_hole = (p + q) % 2 == 1
    # Each square's centre in pixels, times 2 * dots / size, names it wherever the tile cuts it.
    span = 2 * (a * a + b * b)
    centre = (a * (p + q) + b * (p - q)) % span * span + (a * (p - q) - b * (p + q)) % span
    progress = np.empty(size * size)
    for holes in (False, True):
        chosen = is_hole == holes
        growth = _growth(centre[chosen], du[chosen], dv[chosen], span)
        progress[chosen] = 2 - growth if holes else growth
    return thresholds_in_order(np.argsort(progress, kind="stable"), size)


def _growth(centre: Integers, du: Integers, dv: Integers, span: int) -> NDArray[np.float64]:
    """How full, from 0 to 1, each pixel's dot is when that pixel joins it."""
    if len(centre) == 0:
        return np.empty(0)
    centres, dot, areas = np.unique(centre, return_inverse=True, return_counts=True)
    order = np.lexsort((dv, du, du * du + dv * dv, dot))
    rank = np.empty(len(order))
    rank[order] = np.arange(len(order)) - np.repeat(np.cumsum(areas) - areas, areas)
    turn = (_turns(centres // span, centres % span, span) + 0.5) / len(centres)
    return (rank + turn[dot]) / areas[dot]


def _turns(x: Integers, y: Integers, span: int) -> Integers:
    """The order in which dots take their next pixel: always the one least crowded by those before."""
    dx, dy = np.abs(x[:, None] - x), np.abs(y[:, None] - y)
    distance_squared = np.minimum(dx, span - dx) ** 2 + np.minimum(dy, span - dy) ** 2
    repulsion = (1 << 48) // np.maximum(distance_squared, 1) ** 2
    np.fill_diagonal(repulsion, 1 << 60)
    crowding, turns = np.zeros((2, len(x)), np.int64)
    for turn in range(len(x)):
        dot = crowding.argmin()
        turns[dot] = turn
        crowding += repulsion[dot]
    return turns
