"""Solid cores for colours that are at full contrast and yet full of holes once screened.

Orange is yellow with half of it red, and a dark colour is a bright one with some of it black. So the line
becomes the lighter colour, with the darker ones along its middle. This holds over any background, and
needs neither overprinting nor a blend mode.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from linefix.convert import colours, dashes, grid
from linefix.convert.prepared_line import PreparedLine
from linefix.convert.records import Colour, DotLayer, DotPlan, Joints, Layer, Line
from linefix.convert.width_and_dash import raise_contrast
from linefix.device import Device

_SHARES = (0.2, 0.9)  # of the line's area: less makes no unbroken core, and more leaves few holes
_NEARLY_SOLID = 3  # levels of light that the strongest ink may leave, for its colour to be split


class _Core(NamedTuple):
    colour: Colour
    share: float  # of the line's area, with whatever later cores cover


def _split(line: Line, device: Device) -> tuple[Colour, list[_Core]] | None:
    """The colour of the whole line and its cores, widest first; or None if no core would help."""
    if line.inks or line.alpha < 1 or max(line.colour) == min(line.colour):
        return None
    if line.dash_pt and max(line.dash_pt[::2]) < 1.5 * device.unseen_period_pt:
        return None  # no room for micro-dashes, or it is made of them
    colour = list(colours.linear(line.colour, False, device))
    black, cores = 1 - max(colour) / 255, []
    if black > _SHARES[1]:
        return None
    if black >= _SHARES[0]:
        colour = [value / (1 - black) for value in colour]
        cores.append(_Core((0.0,) * len(colour), black))
    darkest, middle, lightest = sorted(range(len(colour)), key=colour.__getitem__)
    room = colour[lightest] - colour[darkest]
    share = (colour[lightest] - colour[middle]) / room if room else 0.0
    if colour[darkest] <= _NEARLY_SOLID and _SHARES[0] <= share <= _SHARES[1]:
        colour[middle] = colour[darkest]
        second = colours.encoded(tuple(colour), False, device)
        cores.insert(0, _Core(second, share + (1 - share) * black if cores else share))
        colour[middle] = colour[lightest]
    return (colours.encoded(tuple(colour), False, device), cores) if cores else None


def _as_grey(line: Line, share: float, period_pt: float) -> PreparedLine:
    """A grey line on paper, whose conversion has the geometry of a core."""
    paper = colours.paper(line)
    return PreparedLine(line, (255 * (1 - share),) * len(paper), paper, 1.0, period_pt, 1.0, 1.0, False)


def as_strokes(line: Line, device: Device) -> tuple[Layer, ...] | None:
    """The line as two or three strokes."""
    if (split := _split(line, device)) is None:
        return None
    base, cores = split
    layers: list[Layer] = []
    period_pt = device.period_pt
    for colour, share in reversed(cores):
        if (layer := _core_stroke(line, share, period_pt, device)) is None:
            return None
        if len(layer.dash_pt) == 2 and not line.dash_pt:  # the dashes of the next core must hold these
            period_pt = sum(layer.dash_pt)
        layers.insert(0, replace(layer, colour=colour))
    rim = dashes.whole(line, base, grid.asked_pt(line.width_pt, line.angle_deg, device))
    return _started_late(rim, line), *layers


def _started_late(rim: Layer, line: Line) -> Layer:
    """A rim whose first cap would cut the core of the line before it starts where that cap only meets it."""
    if line.joints != Joints.AT_START or line.length_pt is None or line.dash_pt:
        return rim
    late_pt, dash_pt = min(line.width_pt / 2, 0.9 * line.length_pt), math.ceil(2 * line.length_pt)
    return replace(rim, dash_pt=(dash_pt, dash_pt), phase_pt=2 * dash_pt - late_pt)


def _core_stroke(line: Line, share: float, period_pt: float, device: Device) -> Layer | None:
    if line.joints and not line.dash_pt:  # its caps lie on its neighbours, and add no ink
        core = _core_stroke(replace(line, cap="butt", joints=Joints.NONE), share, period_pt, device)
        return core if core is None or core.dash_pt else replace(core, cap=line.cap)
    # With no direction, the core is not widened to whole pixels, which could take it past the line's edge.
    grey = _as_grey(replace(line, angle_deg=None) if device.faithful else line, share, period_pt)
    outcome = raise_contrast(grey, device, narrow=True)
    if not isinstance(outcome, str) and colours.is_solid(outcome[0].colour):
        return outcome[0]
    if line.length_pt is None or line.dash_pt:
        return None
    # A stub has no room for dashes. Its core lies within it, so it may be narrower than the guards allow.
    width_pt = dashes.width_for(line, share)
    if width_pt < max(device.thinnest_pt, device.min_width_pt):
        return None
    return dashes.whole(line, line.colour, grid.asked_pt(width_pt, line.angle_deg, device))


def as_dots(line: Line, device: Device) -> DotPlan | None:
    """The line as two or three masks."""
    if (split := _split(line, device)) is None:
        return None
    base, cores = split
    masks: list[DotLayer] = []
    for colour, share in cores:
        core_pt = dashes.width_for(line, share)
        band_pt = max(core_pt, _as_grey(line, share, device.period_pt).floor_pt(device))
        coverage = device.pixel_share(dashes.area(line, core_pt) / dashes.area(line, band_pt), band_pt)
        masks.append(DotLayer(dashes.whole(line, colour, band_pt), min(coverage, 1.0)))
    return DotPlan(masks=(DotLayer(dashes.whole(line, base, line.width_pt), 1.0), *masks))
