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


def darkness(counts: Counts, encoding: str) -> dict[Key, float]:
    """The share of its paper's light that each window absorbs. Empty if the paper itself is black."""
    light = np.arange(256) / 255
    if encoding == "srgb":
        light = srgb_to_xyz(np.tile(np.arange(256.0), (3, 1)))[1]
    found = {}
    for key, histograms in counts.items():
        window, paper = histograms @ light / np.maximum(histograms.sum(axis=1), 1)
        if paper <= 0:
            return {}
        found[key] = float(1 - window / paper)
    return found


def coverages(counts: Counts, encoding: str) -> dict[Key, float]:
    """The share of each window that is ink. Empty if the solid patch is hardly darker than paper."""
    absorbed = darkness(counts, encoding)
    solid = absorbed.get(("tint", 255), 0)
    return {key: value / solid for key, value in absorbed.items()} if solid > 0.3 else {}


def pixel_growth(layout: Layout, covered: Mapping[Key, float], key: Key) -> float:
    """The printed area of a mask patch, over the area of its pixels."""
    return covered[key] * places.WINDOW_PT**2 / (int(pattern(layout, key).sum()) * layout.pixel_pt**2)


def edge_spread_px(layout: Layout, covered: Mapping[Key, float], key: Key) -> float:
    """How much wider than drawn the ink of a mask patch prints."""
    inked = np.pad(pattern(layout, key), 1)
    edges_px = int((inked[1:] != inked[:-1]).sum() + (inked[:, 1:] != inked[:, :-1]).sum())
    return 2 * (pixel_growth(layout, covered, key) - 1) * int(inked.sum()) / edges_px
