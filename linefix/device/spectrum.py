"""The spectrum guard: how much of a change of width the eye can see."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from linefix.device.viewing import READING_DISTANCE_MM

UNSEEN_ERROR = 0.2
_TABLE_STEP_MM = 0.005
_TABLE_STEPS = 128
_CYCLES_PER_DEGREE = np.arange(0.05, 70, 0.1)  # the eye's response is under 0.0004 beyond
_RESPONSE = 5.05 * np.exp(-0.138 * _CYCLES_PER_DEGREE) * (1 - np.exp(-0.1 * _CYCLES_PER_DEGREE))
_MM_PER_DEGREE = math.pi * READING_DISTANCE_MM / 180


def spectrum_error(width_mm: float, other_mm: ArrayLike) -> NDArray[np.float64]:
    """The difference between two lines' spectra at reading distance, weighted by the Dooley-Shaw curve."""
    cycles_per_mm = _CYCLES_PER_DEGREE / _MM_PER_DEGREE
    others = np.sinc(np.multiply.outer(np.asarray(other_mm), cycles_per_mm))
    return _weighted(np.sinc(width_mm * cycles_per_mm) - others)


def _weighted(difference: NDArray[np.float64]) -> NDArray[np.float64]:
    return (np.abs(difference) * _RESPONSE).sum(axis=-1) * 0.1 / _MM_PER_DEGREE


@lru_cache(maxsize=1)
def _table() -> list[list[float]]:
    widths_mm = np.arange(_TABLE_STEPS + 1) * _TABLE_STEP_MM
    spectra = np.sinc(np.outer(widths_mm, _CYCLES_PER_DEGREE / _MM_PER_DEGREE))
    return [_weighted(spectrum - spectra).tolist() for spectrum in spectra]


def tabled_error(width_mm: float, other_mm: float) -> float:
    """`spectrum_error` from a table, or computed where the table ends."""
    wide, narrow = max(width_mm, other_mm) / _TABLE_STEP_MM, min(width_mm, other_mm) / _TABLE_STEP_MM
    if wide >= _TABLE_STEPS:
        return float(spectrum_error(width_mm, other_mm))
    table, row, column = _table(), int(wide), int(narrow)
    down, across = wide - row, narrow - column
    # The error has a crease where the widths are equal, so each cell is split along that diagonal.
    corner = table[row + 1][column] if down > across else table[row][column + 1]
    low, high = sorted((down, across))
    return (1 - high) * table[row][column] + (high - low) * corner + low * table[row + 1][column + 1]


@lru_cache(maxsize=4096)
def furthest_width_mm(width_mm: float, side: int, distance_mm: float) -> float:
    """The narrowest (`side` -1) or widest (1) width that passes for `width_mm` from `distance_mm`."""
    # From twice as far, a line looks as one of half its width does.
    scale = distance_mm / READING_DISTANCE_MM
    seen_mm = width_mm / scale
    passes, fails = seen_mm, max(seen_mm + side * 0.25, 0.0)
    if tabled_error(seen_mm, fails) <= UNSEEN_ERROR:
        return fails * scale
    for _ in range(20):
        middle = (passes + fails) / 2
        passes, fails = (middle, fails) if tabled_error(seen_mm, middle) <= UNSEEN_ERROR else (passes, middle)
    return passes * scale
