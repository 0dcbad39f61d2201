"""From the ink in each patch to the engine that printed it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from statistics import fmean

import numpy as np

from linefix.convert.grid import slope
from linefix.device import Engine
from linefix.jobs.calibrate import layout as places
from linefix.jobs.calibrate.layout import WIDTHS_PX, Key, Layout
from linefix.jobs.calibrate.measure import pixel_growth

Widths = dict[float, float]
"""The printed width of each asked width, in pixels."""

_SLANT = slope(places.SLANT_DEG)
_WIDE_PX = 2.5  # from here on, every device draws a stroke as a shape
_NOISE = 0.03  # a gain, or a spread in pixels, that is smaller than this is not told from none
_SAME_PX = 0.12
LEAST_DOT_SHARE = 0.5  # of its area; a dot that prints with less comes out only some of the time


def fit_engine(layout: Layout, covered: Mapping[Key, float]) -> Engine:
    """`covered` is the share of each patch's window that is ink."""
    horizontal, vertical, slant = (
        {width: _printed_px(layout, covered, (kind, width)) for width in WIDTHS_PX}
        for kind in places.STROKE_KINDS
    )
    axial = {width: (horizontal[width] + vertical[width]) / 2 for width in WIDTHS_PX}
    min_dot, gain = _smallest_dot(layout, covered, axial)
    spread_px = _rounded(_spread_px(axial))
    floor_px = _floor_px(slant)
    sampling = _sampling(layout, covered, _spread_px(slant) - spread_px, _spread_px(slant) - gain / 2, gain)
    # Other rasterizers that draw all thin strokes alike just have a thinnest line.
    hairline = (
        sampling == "touch" and abs(slant[WIDTHS_PX[0]] - _SLANT.major - gain / 2) < 0.25 + abs(gain) / 4
    )
    return Engine(
        sampling=sampling,
        hairline=f"{floor_px if hairline else 0:g}px",
        spread=f"{spread_px:g}px",
        thinnest=f"{_thinnest_px(axial, spread_px, floor_px):g}px",
        dot_gain=gain,
        tone=_tone(covered),
        min_dot=min_dot,
    )


def _smallest_dot(layout: Layout, covered: Mapping[Key, float], axial: Widths) -> tuple[int, float]:
    """The pixels of the smallest dot that prints, and how much more than them it covers."""
    for pixels, key in places.DOTS.items():
        if key not in layout.keys:  # the first target has only lone pixels, so a line must stand in
            return (2 if axial[1.02] >= LEAST_DOT_SHARE else 4), 0.0
        growth = pixel_growth(layout, covered, key)
        if growth >= LEAST_DOT_SHARE:
            return pixels, _rounded(min(growth - 1, 8))
    return max(places.DOTS), _rounded(max(growth - 1, -0.9))


def _rounded(value: float) -> float:
    return round(value, 2) if abs(value) >= _NOISE else 0.0


def _printed_px(layout: Layout, covered: Mapping[Key, float], key: Key) -> float:
    return covered[key] * places.WINDOW_PT**2 / layout.stroke_length_pt(key) / layout.pixel_pt


def _spread_px(printed: Widths) -> float:
    return fmean(printed[width] - width for width in WIDTHS_PX if width >= _WIDE_PX)


def _floor_px(slant: Widths) -> float:
    """The width below which all strokes print alike, or 0 if there is none."""
    finest = fmean(slant[width] for width in WIDTHS_PX[:2])
    alike = next((at for at, width in enumerate(WIDTHS_PX) if abs(slant[width] - finest) > _SAME_PX), 0)
    if alike < 3 or finest < 0.4:
        return 0.0
    return round((WIDTHS_PX[alike - 1] + WIDTHS_PX[alike]) / 2, 2)


def _thinnest_px(axial: Widths, spread_px: float, floor_px: float) -> float:
    """The printed width of the thinnest stroke that keeps its ink, as all wider ones do."""
    if floor_px:
        return round(fmean(axial[width] for width in WIDTHS_PX if width < floor_px), 2)
    # A stroke under a pixel wide may have its ink on average, but it is broken.
    weak = [width for width in WIDTHS_PX[:-1] if width < 1 or axial[width] < 0.75 * (width + spread_px)]
    whole_px = round(WIDTHS_PX[WIDTHS_PX.index(weak[-1]) + 1] * 4) / 4
    return round(max(whole_px + spread_px, 0.25), 2)


def _sampling(
    layout: Layout, covered: Mapping[Key, float], extra_px: float, drawn_px: float, gain: float
) -> str:
    """A slanting stroke spreads `extra_px` more than an axial one, and `drawn_px` without dot gain."""
    if extra_px > 0.2 + abs(gain) / 10 and math.isclose(drawn_px, _SLANT.reach, abs_tol=0.4):
        return "touch"
    # Of two half-pixel lines half a pixel apart, only one holds pixel centres.
    low, high = sorted(_printed_px(layout, covered, ("phase", phase)) for phase in (0.0, 0.5))
    return "smooth" if high - low < 0.5 and 0.15 < low < 0.8 + gain else "centre"


def _tone(covered: Mapping[Key, float]) -> tuple[float, ...]:
    """The curve through the flat patches, made to rise. Empty if it is the identity."""
    tone = np.interp(np.arange(256), places.TINTS, [covered["tint", tint] for tint in places.TINTS]) * 255
    tone = np.clip((np.maximum.accumulate(tone) + np.minimum.accumulate(tone[::-1])[::-1]) / 2, 0, 255)
    tone[0], tone[-1] = 0, 255
    if np.abs(tone - np.arange(256)).max() < 2:
        return ()
    return tuple(round(float(value), 1) for value in tone)
