"""From a picture of the target to the ink in each patch.

Blur moves ink about but keeps its total, so every figure is a sum over a window. Each is taken
against the paper around its own patch, which cancels uneven light.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from halftone.colour.spaces import srgb_to_xyz
from linefix.jobs.calibrate import layout as places
from linefix.jobs.calibrate.layout import Key, Layout, square
from linefix.jobs.calibrate.locate import View
from linefix.jobs.calibrate.target import pattern

ENCODINGS = ("srgb", "linear")
_TINT_WINDOW_PT, _TINT_PAPER_PT = 13.0, 18.5

Counts = Mapping[Key, NDArray[np.float64]]
"""For each patch, (2, 256): how much of its window, and of the paper around that, has each level."""


def count_levels(view: View) -> Counts:
    counts = {}
    for key, (centre_x, centre_y) in places.CENTRES_PT.items():
        flat = key[0] == "tint"
        levels, x, y = view.within(
            square((centre_x, centre_y), places.TINT_CELL_PT if flat else places.CELL_PT)
        )
        offsets = np.abs([x - centre_x, y - centre_y])
        paper = 2 * offsets.max(axis=0) >= (_TINT_PAPER_PT if flat else places.WINDOW_PT)
        # A soft window does not care where it cuts the screen's dots.
        window = np.maximum(1 - (2 * offsets / _TINT_WINDOW_PT) ** 2, 0).prod(axis=0) if flat else ~paper
        counts[key] = np.array([np.bincount(levels, weights, 256) for weights in (window, paper)], np.float64)
    return counts


def coverages(counts: Counts, encoding: str) -> dict[Key, float]:
    """The share of each window that is ink. Empty if the solid patch is hardly darker than paper."""
    light = np.arange(256) / 255
    if encoding == "srgb":
        light = srgb_to_xyz(np.tile(np.arange(256.0), (3, 1)))[1]
    darkness = {}
    for key, histograms in counts.items():
        window, paper = histograms @ light / np.maximum(histograms.sum(axis=1), 1)
        if paper <= 0:
            return {}
        darkness[key] = float(1 - window / paper)
    solid = darkness["tint", 255]
    return {key: value / solid for key, value in darkness.items()} if solid > 0.3 else {}


def pixel_growth(layout: Layout, covered: Mapping[Key, float], key: Key) -> float:
    """The printed area of a mask patch, over the area of its pixels."""
    return covered[key] * places.WINDOW_PT**2 / (int(pattern(layout, key).sum()) * layout.pixel_pt**2)


def guess_encoding(layout: Layout, counts: Counts) -> str:
    """Whether levels are proportional to light.

    A line has the same ink in a close ruling as in an open one, but where blur runs the close lines
    together it measures so only in the right encoding. Scanners write sRGB, so that wins a near tie.
    """
    misfit = {}
    for encoding in ENCODINGS:
        covered = coverages(counts, encoding)
        if not covered:
            return ENCODINGS[0]
        close, apart = (
            pixel_growth(layout, covered, ("ruling", pitch)) for pitch in places.RULING_PITCHES_PX
        )
        misfit[encoding] = abs(close - apart)
    return "linear" if misfit["linear"] < misfit["srgb"] - 0.005 else "srgb"
