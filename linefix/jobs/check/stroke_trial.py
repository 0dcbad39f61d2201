"""Print strokes in simulation, and measure them against the line that they should look like.

Where a page falls under a printer's pixels and screen is not known, so each is tried in several places.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from linefix.convert.records import Layer
from linefix.jobs.check.damage import Due
from linefix.jobs.check.engine import Floats, SimulatedEngine
from linefix.jobs.check.scan_conversion import corridor, coverage, inked_length
from linefix.units import PT_PER_MM

_LENGTH_MM = 16.0
_STEPS = (64, 1024)  # the fewest and the most pixels in that length
_PLACES = 16

_corridor = lru_cache(maxsize=32)(corridor)


class Places(NamedTuple):
    """What a stroke's print measures, at each place."""

    weights: Floats  # shares of the ink that is due
    survivals: Floats  # the same, had the rasterizer given it exactly its area
    gaps_px: Floats  # the longest


def print_strokes(
    line: Layer, strokes: Sequence[Layer], angle_deg: float, due: Due, engine: SimulatedEngine
) -> Places:
    """`strokes`, bottom first, stand for `line`. All have RGB colours."""
    device = engine.device
    pixel_pt = device.pixel_pt
    widest_px = (max(stroke.width_pt for stroke in strokes) + max(device.spread_pt, 0)) / pixel_pt
    steps = min(max(round(_LENGTH_MM * PT_PER_MM / pixel_pt), _STEPS[0]), _STEPS[1])
    pixels = _corridor(angle_deg, math.ceil(widest_px * 0.71 + 1), steps, _PLACES)
    colours = np.broadcast_to(due.ground, (*pixels.x.shape, len(due.ground)))
    for stroke in strokes:
        share = coverage(stroke, pixels, device)[..., None] * np.float32(stroke.alpha)
        colours = due.painted(colours, due.vector(stroke.colour), share, overprint=stroke.overprint)
    contrast = due.contrast(colours)
    added = np.einsum("ijk->ik", contrast)
    gained = np.zeros((_PLACES, due.plates), np.float32)
    marked = np.zeros(pixels.x.shape, np.bool_)
    main = dict(due.main_inks(added))
    for plate, ink in enumerate(engine.inks):
        if added[:, plate].any():
            levels, ground = colours[..., plate], float(due.ground[plate])
            printed, new = engine.print(ink, pixels.x, pixels.y, levels, ground)
            gained[:, plate] = new.sum(axis=1)
            if plate in main:
                marked |= (
                    (printed > 127) & (levels > ground)
                    if main[plate]
                    else (printed < 128) & (levels < ground)
                )
    ends = np.array([0.5, pixels.length_px + 0.5], np.float32)
    first, last = inked_length(line, ends, pixel_pt)
    along = np.where(marked, np.clip(inked_length(line, pixels.along, pixel_pt), first, last), last)
    gaps = np.diff(np.sort(along, axis=1), axis=1, prepend=first).max(axis=1) - 1
    due_px = max(line.width_pt / pixel_pt * (last - first), 1e-6)
    return Places(due.area_px(added, gained) / due_px, due.survival(added, gained), gaps)
