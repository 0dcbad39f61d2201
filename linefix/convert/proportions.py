"""A conversion stated in proportions, so that it can be applied to any similar line and keep its integral."""

from __future__ import annotations

from typing import NamedTuple

from linefix.convert import colours, dashes, grid
from linefix.convert.dashes import Cut
from linefix.convert.prepared_line import PreparedLine
from linefix.convert.recolour import gaps_under, mean_colour
from linefix.convert.records import Colour, Layer
from linefix.convert.width_and_dash import WORTHWHILE, cut_for, full_gain, paper_under, rounded_gain
from linefix.device import Device


class Proportions(NamedTuple):
    """Two of colour, width and dash are given, and the integral settles the third."""

    effort: float | None  # the contrast: 0 as it was, 1 the most in range, -1 none. None leaves it undashed
    width: float  # -1 the narrowest allowed, 0 as it was; above 0, the share by which it grows
    period: float = 1.0  # times the usual
    ink: float = 1.0  # times the integral, where simulation shows that the engine needs it
    gaps: float | None = None  # the level of an underlay, in every channel


def apply_proportions(
    prepared: PreparedLine, proportions: Proportions, device: Device
) -> tuple[Layer, ...] | None:
    """The strokes that `proportions` make of a line, or None if they do not suit the line."""
    under: tuple[Layer, ...] = ()
    if proportions.gaps is not None:
        if prepared.alpha < 1:
            return None
        gaps = (proportions.gaps,) * len(prepared.colour)
        under = gaps_under(prepared, gaps, device)
        prepared = on_gaps(prepared, gaps)
    planned = plan(prepared, proportions, device)
    if planned is None:
        return None
    colour, cut = planned
    if prepared.underlay:
        under = (paper_under(prepared, cut, device),)
    return *under, dashes.dashed(prepared.line, colour, cut)


def on_gaps(prepared: PreparedLine, gaps: Colour) -> PreparedLine:
    """The line as a solid one of its mean colour, on an underlay of `gaps`."""
    return prepared._replace(
        colour=mean_colour(prepared), background=gaps, ratio=1.0, boost=1.0, underlay=False
    )


def plan(prepared: PreparedLine, proportions: Proportions, device: Device) -> tuple[Colour, Cut] | None:
    """The colour and the cut of the stroke that carries the line's contrast."""
    line = prepared.line
    if colours.contrast(prepared.colour, prepared.background) < colours.FAINTEST:
        return None
    floor_pt, ceiling_pt, most = prepared.floor_pt(device), prepared.ceiling_pt(device), full_gain(prepared)
    if prepared.underlay:
        ceiling_pt = line.width_pt
    room_pt = line.width_pt if proportions.width > 0 else line.width_pt - floor_pt
    width_pt = min(line.width_pt + proportions.width * room_pt, ceiling_pt)
    ink_pt = line.width_pt * prepared.alpha * prepared.boost * prepared.ratio * proportions.ink
    if proportions.effort is None:
        gain = min(ink_pt / width_pt, most)
    else:
        gain = most**proportions.effort if proportions.effort >= 0 else 1 + proportions.effort
    colour, gain = rounded_gain(prepared.colour, prepared.background, gain, line.inks, device)
    if gain <= 0 or ink_pt / gain > ceiling_pt * WORTHWHILE:
        return None
    if proportions.effort is None:
        if ink_pt / gain * WORTHWHILE < floor_pt:
            return None
        return colour, Cut(grid.asked_pt(ink_pt / gain, line.angle_deg, device))
    # A stronger line keeps its fine dashes until it is as narrow as asked; a paler one fills their gaps.
    ratio = prepared.ratio if gain >= 1 else 1.0
    prepared = prepared._replace(ratio=ratio, period_pt=prepared.period_pt * proportions.period)
    cut = cut_for(prepared, ink_pt / gain / ratio, width_pt, device, proportions.width != 0)
    return None if isinstance(cut, str) else (colour, cut)
