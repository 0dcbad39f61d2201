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


def realise(subject: PreparedLine, recipe: Proportions, device: Device) -> tuple[Layer, ...] | None:
    """The strokes that `recipe` makes of a line, or None if it does not suit the line."""
    under: tuple[Layer, ...] = ()
    if recipe.gaps is not None:
        if subject.alpha < 1:
            return None
        gaps = (recipe.gaps,) * len(subject.colour)
        under = gaps_under(subject, gaps, device)
        subject = on_gaps(subject, gaps)
    planned = plan(subject, recipe, device)
    if planned is None:
        return None
    colour, cut = planned
    if subject.underlay:
        under = (paper_under(subject, cut, device),)
    return *under, dashes.dashed(subject.line, colour, cut)


def on_gaps(subject: PreparedLine, gaps: Colour) -> PreparedLine:
    """The line as a solid one of its mean colour, on an underlay of `gaps`."""
    return subject._replace(
        colour=mean_colour(subject), background=gaps, ratio=1.0, boost=1.0, underlay=False
    )


def plan(subject: PreparedLine, recipe: Proportions, device: Device) -> tuple[Colour, Cut] | None:
    """The colour and the cut of the stroke that carries the line's contrast."""
    line = subject.line
    if colours.contrast(subject.colour, subject.background) < colours.FAINTEST:
        return None
    floor_pt, ceiling_pt, most = subject.floor_pt(device), subject.ceiling_pt(device), full_gain(subject)
    if subject.underlay:
        ceiling_pt = line.width_pt
    room_pt = line.width_pt if recipe.width > 0 else line.width_pt - floor_pt
    width_pt = min(line.width_pt + recipe.width * room_pt, ceiling_pt)
    ink_pt = line.width_pt * subject.alpha * subject.boost * subject.ratio * recipe.ink
    if recipe.effort is None:
        gain = min(ink_pt / width_pt, most)
    else:
        gain = most**recipe.effort if recipe.effort >= 0 else 1 + recipe.effort
    colour, gain = rounded_gain(subject.colour, subject.background, gain, line.inks, device)
    if gain <= 0 or ink_pt / gain > ceiling_pt * WORTHWHILE:
        return None
    if recipe.effort is None:
        if ink_pt / gain * WORTHWHILE < floor_pt:
            return None
        return colour, Cut(grid.asked_pt(ink_pt / gain, line.angle_deg, device))
    # A stronger line keeps its fine dashes until it is as narrow as asked; a paler one fills their gaps.
    ratio = subject.ratio if gain >= 1 else 1.0
    subject = subject._replace(ratio=ratio, period_pt=subject.period_pt * recipe.period)
    cut = cut_for(subject, ink_pt / gain / ratio, width_pt, device, recipe.width != 0)
    return None if isinstance(cut, str) else (colour, cut)
