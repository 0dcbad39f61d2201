"""A model of how a device's rasterizer turns a straight stroke into pixels."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from linefix.convert import grid
from linefix.convert.records import Layer
from linefix.convert.simulate import pixel_overlap
from linefix.device import Device
from linefix.jobs.check.engine import Floats, Indices

_CAP_WIDTHS = {"butt": 0.0, "round": math.pi / 8, "square": 0.5}  # the length that holds one cap's area
_PHASE_STEP = 0.3819  # pixels; the golden ratio spreads places evenly over the grid and the screen
_CLEARANCE_PX = 8  # between places, so that their dots do not meet
_CLOSED_GAP_PX = 0.05


Lengths = NDArray[np.floating[Any]]


class Corridor(NamedTuple):
    """The pixels near some parallel lines. Each array is (places, pixels), and lengths are in pixels."""

    x: Indices
    y: Indices
    along: Floats  # of each pixel's centre, from the start of its line
    across: Floats
    angle_deg: float
    length_px: float


def corridor(angle_deg: float, reach_px: int, steps: int, places: int) -> Corridor:
    """The pixels within `reach_px` rows or columns of each line, which crosses `steps` of the other kind."""
    cos, sin = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))
    steep = abs(sin) > abs(cos)
    slope = cos / sin if steep else sin / cos
    slant = math.hypot(1, slope)
    place = np.arange(places)[:, None, None]
    major = np.arange(steps)[None, :, None]
    run = major + 0.5 + (place * 0.7549) % 1  # the lines also start at every phase of a pixel
    centre = run * slope + place * (2 * reach_px + _CLEARANCE_PX + 1 + _PHASE_STEP) + 0.21
    minor = np.floor(centre).astype(np.intp) + np.arange(-reach_px, reach_px + 1)
    off = minor + 0.5 - centre
    along = (run * slant + off * slope / slant).astype(np.float32).reshape(places, -1)
    across = (off / slant).astype(np.float32).reshape(places, -1)
    majors, minors = np.broadcast_to(major, minor.shape).reshape(places, -1), minor.reshape(places, -1)
    x, y = (minors, majors) if steep else (majors, minors)
    return Corridor(x, y, along, across, math.degrees(math.atan(slope)), steps * slant)


def _dash_spans(layer: Layer, pixel_pt: float, cap_px: float) -> tuple[Floats, Floats, float]:
    """Where each dash starts and ends in three periods, the middle one from 0, and the period. In pixels."""
    ends = np.cumsum((0.0, *layer.dash_pt * (1 + len(layer.dash_pt) % 2))) / pixel_pt
    period = float(ends[-1])
    ends = np.concatenate([ends[:-1] + turn * period for turn in (-1, 0, 1)])
    starts, stops = ends[::2] - cap_px, ends[1::2] + cap_px
    open_gap = starts[1:] - stops[:-1] > _CLOSED_GAP_PX
    starts, stops = starts[np.append(True, open_gap)], stops[np.append(open_gap, True)]
    return starts.astype(np.float32), stops.astype(np.float32), period


def cap_px(layer: Layer, pixel_pt: float) -> float:
    """The length that a cap adds to one end of a dash, measured by its area."""
    return _CAP_WIDTHS[layer.cap] * layer.width_pt / pixel_pt


def inked_length(line: Layer, along_px: Lengths, pixel_pt: float) -> Lengths:
    """Distances along a line, leaving out the gaps of its own dashes."""
    if not sum(line.dash_pt) > 0:
        return along_px
    starts, stops, period = _dash_spans(line, pixel_pt, cap_px(line, pixel_pt))
    totals = np.cumsum(stops - starts)
    edges = np.column_stack([starts, stops]).ravel()
    inked = np.column_stack([totals - (stops - starts), totals]).ravel()
    each = np.interp(period, edges, inked) - np.interp(0, edges, inked)
    turns, at = np.divmod(along_px + line.phase_pt / pixel_pt % period, period)
    return turns * each + np.interp(at, edges, inked)


def coverage(layer: Layer, pixels: Corridor, device: Device) -> Floats:
    """The share of each pixel that the device's rasterizer gives a stroke along the corridor."""
    pixel_pt, slope = device.pixel_pt, grid.slope(pixels.angle_deg)
    hairline = layer.width_pt < device.hairline_pt
    spread_px = (grid.spread_pt(device, slope) - grid.gain_spread_pt(device)) / pixel_pt
    half = layer.width_pt / pixel_pt / 2
    sampling, across = device.engine.sampling, pixels.across
    printed_pt = layer.width_pt + grid.spread_pt(device, slope)
    if sampling != "touch" and printed_pt < 0.98 * device.thinnest_pt > pixel_pt + grid.gain_spread_pt(
        device
    ):
        return np.zeros_like(across)  # the engine loses it
    dashes = _nearest_dashes(layer, pixels, pixel_pt, 0.0 if hairline else cap_px(layer, pixel_pt))
    if sampling == "smooth" and not hairline:
        lengthwise = sum(pixel_overlap(offset, 2 * reach) for offset, reach in dashes) if dashes else 1.0
        crosswise = pixel_overlap(across, max(2 * half + spread_px, 0.0))
        return crosswise * np.minimum(lengthwise, 1, dtype=np.float32)
    if hairline:  # one pixel in each row or column that a dash reaches
        inside = (-slope.major / 2 < across) & (across <= slope.major / 2)
        skew = across * np.float32(math.tan(math.radians(pixels.angle_deg)))
        on = [np.abs(offset - skew) < reach + 0.5 / slope.major for offset, reach in dashes]
    elif sampling == "touch" and slope.axial and spread_px < 0.5:  # snapped to the grid, but never lost
        inside = np.abs(across) < max(half + spread_px / 2, 0.5)
        on = [np.abs(offset) < np.maximum(reach + 1 / max(8 * half, 4), 0.5) for offset, reach in dashes]
    elif sampling == "touch":
        inside = np.abs(across) < half + spread_px / 2
        on = [_touches(offset, across, reach, half, pixels.angle_deg) for offset, reach in dashes]
    else:
        inside = np.abs(across) < half + spread_px / 2
        on = [np.abs(offset) < reach for offset, reach in dashes]
    return (inside & (on[0] | on[1]) if on else inside).astype(np.float32)


def _nearest_dashes(
    layer: Layer, pixels: Corridor, pixel_pt: float, cap: float
) -> list[tuple[Floats, Floats]]:
    """For the dash on each side of a pixel: the way from its middle to the pixel, and half its length."""
    if not sum(layer.dash_pt) > 0:
        return []
    starts, stops, period = _dash_spans(layer, pixel_pt, cap)
    at = (pixels.along + np.float32(layer.phase_pt / pixel_pt % period)) % np.float32(period)
    middles, halves = (starts + stops) / 2, (stops - starts) / 2
    if len(middles) == 1:  # the caps close every gap
        return []
    after = np.clip(np.searchsorted(middles, at), 1, len(middles) - 1)
    return [(at - middles[index], halves[index]) for index in (after - 1, after)]


def _touches(
    along: Floats, across: Floats, reach: Floats, half: float, angle_deg: float
) -> NDArray[np.bool_]:
    """Whether a pixel meets a rectangle, given that it meets the band in which the rectangle lies."""
    cos, sin = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))
    x, y = along * cos - across * sin, along * sin + across * cos
    sin = abs(sin)
    return (
        (np.abs(along) < reach + (cos + sin) / 2)
        & (np.abs(x) < reach * cos + half * sin + 0.5)
        & (np.abs(y) < reach * sin + half * cos + 0.5)
    )
