"""Print strokes in simulation, and measure them against the line that they should look like.

Where a page falls under a printer's pixels and screen is not known, so each is tried in several places.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import cycle
from typing import NamedTuple

import numpy as np

from linefix.convert.records import Layer
from linefix.device import Device
from linefix.jobs.check.damage import Due
from linefix.jobs.check.engine import Floats, Indices, SimulatedEngine
from linefix.jobs.check.scan_conversion import Corridor, corridor, coverage, inked_length
from linefix.units import PT_PER_MM

_LENGTH_MM = 16.0
_STEPS = (64, 1024)  # the fewest and the most pixels in that length
_PLACES = 16
_STUB_PLACES = 4  # a row of stubs already meets the pixels and the screen in every way
_STUB_GAP_PX = 3.382  # between the caps of one and the next
_SHADES = 16  # of a pixel's coverage, on a device that anti-aliases
_MOST_STUB_DASHES = 256

_corridor = lru_cache(maxsize=32)(corridor)


class Places(NamedTuple):
    """What a stroke's print measures, at each place."""

    weights: Floats  # shares of the ink that is due
    survivals: Floats  # the same, had the rasterizer given it exactly its area
    gaps_px: Floats  # the longest


def print_strokes(
    line: Layer,
    strokes: Sequence[Layer],
    angle_deg: float,
    due: Due,
    engine: SimulatedEngine,
    length_pt: float | None = None,
) -> Places:
    """`strokes`, bottom first, stand for `line`. All have RGB colours.

    A line whose subpaths are only `length_pt` long is tried as a row of such stubs, each with its caps.
    """
    device, places = engine.device, _PLACES if length_pt is None else _STUB_PLACES
    pixel_pt, widest_pt = device.pixel_pt, max(stroke.width_pt for stroke in strokes)
    if length_pt is not None:
        gap_pt = max(widest_pt, line.width_pt) + _STUB_GAP_PX * pixel_pt
        line, *strokes = (_as_stubs(layer, length_pt, gap_pt) for layer in (line, *strokes))
    steps = min(max(round(_LENGTH_MM * PT_PER_MM / pixel_pt), _STEPS[0]), _STEPS[1])
    slant = 1 / max(abs(math.cos(math.radians(angle_deg))), abs(math.sin(math.radians(angle_deg))))
    reach_px = math.ceil((widest_pt + max(device.spread_pt, 0)) / pixel_pt / 2 * slant + 1)
    pixels = _corridor(angle_deg, reach_px, steps, places)
    colours, painted = _painted(strokes, pixels, due, device)
    # With dot gain, ink also spills on the pixels beside those that are painted.
    place, pixel = np.nonzero(np.ones_like(painted) if device.engine.dot_gain else painted)
    colour = painted[place, pixel]
    counts = np.bincount(place * len(colours) + colour, minlength=places * len(colours))
    added = counts.reshape(places, -1).astype(np.float32) @ due.contrast(colours)
    gained, marked = np.zeros((places, due.plates), np.float32), np.zeros(len(place), np.bool_)
    darker = dict(due.main_inks(added))
    x, y = pixels.x[place, pixel], pixels.y[place, pixel]
    for plate in np.flatnonzero(added[:, : due.plates].any(axis=0)).tolist():
        levels, ground = colours[colour, plate], float(due.ground[plate])
        printed, new = engine.print(engine.inks[plate], x, y, levels, ground)
        gained[:, plate] = np.bincount(place, new, places)
        if plate in darker:
            marked |= ((printed > 127) == darker[plate]) & (
                levels > ground if darker[plate] else levels < ground
            )
    first, last = inked_length(line, np.array([0.5, pixels.length_px + 0.5]), pixel_pt)
    along = inked_length(line, pixels.along[place[marked], pixel[marked]], pixel_pt)
    gaps_px = _longest_gaps(place[marked], np.clip(along - first, 0, last - first), last - first, places)
    if length_pt is not None:
        gaps_px = np.minimum(gaps_px, length_pt / pixel_pt)
    due_px = np.float32(max(line.width_pt / pixel_pt * (last - first), 1e-6))
    return Places(due.area_px(added, gained) / due_px, due.survival(added, gained), gaps_px)


def _painted(strokes: Sequence[Layer], pixels: Corridor, due: Due, device: Device) -> tuple[Floats, Indices]:
    """The colours that the strokes make, with the ground first, and the number of each pixel's."""
    steps = _SHADES if device.engine.sampling == "smooth" else 1
    colours, painted = due.ground[None], np.zeros(pixels.x.shape, np.intp)
    for stroke in strokes:
        mixed = painted * (steps + 1) + np.rint(coverage(stroke, pixels, device) * steps).astype(np.intp)
        used = np.bincount(mixed.ravel()) > 0
        used[0] = True
        under, shade = np.divmod(np.flatnonzero(used), steps + 1)
        shares = (shade * stroke.alpha / steps).astype(np.float32)[:, None]
        colours = due.painted(colours[under], due.vector(stroke.colour), shares, overprint=stroke.overprint)
        painted = (np.cumsum(used) - 1)[mixed]
    return colours, painted


def _longest_gaps(place: Indices, along_px: Floats, length_px: float, places: int) -> Floats:
    """For each place, the longest stretch between the dots that lie `along_px` it."""
    ends = np.arange(places + 1) * float(length_px)
    stops = np.sort(np.concatenate([ends, place * float(length_px) + along_px]))
    firsts = np.minimum(np.searchsorted(stops, ends[:-1]), len(stops) - 2)
    return (np.maximum.reduceat(np.diff(stops), firsts) - 1).astype(np.float32)


def _as_stubs(layer: Layer, length_pt: float, gap_pt: float) -> Layer:
    """The first `length_pt` of a stroke, over and over, as one dash pattern."""
    spans = [(0.0, length_pt)]
    if (period_pt := sum(layer.dash_pt) * (1 + len(layer.dash_pt) % 2)) > 0:
        spans, at_pt = [], -(layer.phase_pt % period_pt)
        for number, each_pt in zip(range(2 * _MOST_STUB_DASHES), cycle(layer.dash_pt), strict=False):
            if at_pt > length_pt:
                break
            if number % 2 == 0 and at_pt + each_pt >= 0:
                spans.append((max(at_pt, 0.0), min(at_pt + each_pt, length_pt)))
            at_pt += each_pt
    if not spans:
        return replace(layer, alpha=0.0)
    starts = [start for start, _ in spans[1:]] + [spans[0][0] + length_pt + gap_pt]
    pattern = (
        each for (start, end), after in zip(spans, starts, strict=True) for each in (end - start, after - end)
    )
    return replace(layer, dash_pt=tuple(pattern), phase_pt=-spans[0][0] - gap_pt / 2)
