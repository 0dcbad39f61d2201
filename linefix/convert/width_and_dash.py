"""The `width` and `dash` methods: more contrast, paid for with width or with length."""

from __future__ import annotations

import math

from linefix.convert import colours, dashes, grid
from linefix.convert.dashes import Cut
from linefix.convert.prepared_line import PreparedLine
from linefix.convert.records import Colour, Layer, Line, Outcome
from linefix.device import Device
from linefix.reasons import Reason

WORTHWHILE = 1.01  # a smaller gain in contrast changes nothing that can be seen


def full_gain(prepared: PreparedLine) -> float:
    """The largest factor on the contrast. A paper-coloured line over an unknown background has none."""
    if prepared.underlay and colours.contrast(prepared.colour, prepared.background) < colours.FAINTEST:
        return 1.0
    return colours.headroom(prepared.colour, prepared.background)


def raise_contrast(prepared: PreparedLine, device: Device, *, narrow: bool, shorten: bool = False) -> Outcome:
    """Raise the contrast fully. Pay with width if `narrow`, as far as the guards allow, then with dashes.

    Dashes that are meant to be seen are cut into micro-dashes, or with `shorten` made shorter.
    """
    line, colour, background, _, _, alpha, boost, underlay = prepared
    gain = full_gain(prepared)
    if gain < alpha * WORTHWHILE:
        return Reason.FULL_CONTRAST
    if shorten and line.dash_pt and dashes.own_dashes(line):
        prepared = prepared._replace(period_pt=math.inf)
    floor_pt = prepared.floor_pt(device) if narrow else line.width_pt
    cut = cut_for(prepared, line.width_pt * boost * alpha / gain, floor_pt, device, narrow)
    if isinstance(cut, str) or (line.length_pt is not None and cut.ratio >= 1):
        outcome = narrowed(prepared, device) if narrow else Reason.GUARDED
        if not isinstance(outcome, str):
            return outcome
        if isinstance(cut, str):
            return cut
    strongest = colours.encoded(colours.scaled(colour, background, gain), line.inks, device)
    top = dashes.dashed(line, strongest, cut)
    return (paper_under(prepared, cut, device), top) if underlay and gain >= WORTHWHILE else (top,)


def cut_for(
    prepared: PreparedLine, ink_pt: float, floor_pt: float, device: Device, snap: bool = False
) -> Cut | Reason:
    """The stroke, at least `floor_pt` wide, with the ink of one `ink_pt` wide that has the line's dashes.

    With `snap`, an axial or diagonal line takes whole rows of pixels, and dashes make up for it.
    """
    line = prepared.line
    width_pt = ink_pt if ink_pt > floor_pt else floor_pt
    ceiling_pt = 0.0
    if snap and line.angle_deg is not None and line.length_pt is None:
        ceiling_pt = line.width_pt if prepared.underlay else prepared.ceiling_pt(device)
    ideal = Cut(width_pt, prepared.ratio * ink_pt / width_pt, prepared.period_pt)
    cut = grid.fit(ideal, ceiling_pt, line.angle_deg, device)
    if cut.ratio >= 1 or cut.period_pt == math.inf:
        return cut
    if (
        line.dash_pt
        and dashes.own_period_pt(line) * dashes.own_ratio(line) > dashes.MAX_PIECES * cut.period_pt
    ):
        return Reason.LONG_DASHES
    return cut if line.length_pt is None else _along_short(line, line.length_pt, cut)


def _along_short(line: Line, length_pt: float, cut: Cut) -> Cut | Reason:
    """Fit a whole number of periods to a short path, and make up for the caps that it loses."""
    if length_pt < cut.period_pt / 2:
        return Reason.TOO_SHORT
    if line.dash_pt or cut.points:
        return cut
    ratio = cut.ratio * (1 + dashes.cap_length_pt(line, line.width_pt) / length_pt)
    if ratio >= 1:
        return Reason.TOO_SHORT
    return cut._replace(ratio=ratio, period_pt=length_pt / max(int(length_pt / cut.period_pt + 0.25), 1))


def paper_under(prepared: PreparedLine, top: Cut, device: Device) -> Layer:
    """Paper colour over as much of the background as the line hid, placed so that `top` lies within it."""
    line = prepared.line
    paper, hidden_pt = colours.paper(line), line.width_pt * prepared.alpha
    asked_pt = grid.asked_pt(hidden_pt, line.angle_deg, device)
    if prepared.alpha >= 1 or top.ratio >= 1 or top.points or asked_pt >= top.width_pt:
        return dashes.whole(line if top.ratio >= 1 else dashes.capless(line), paper, asked_pt)
    ratio = hidden_pt / (top.width_pt + grid.spread_pt(device, grid.slope(line.angle_deg)))
    return dashes.dashed(line, paper, top._replace(ratio=max(ratio, top.ratio)))


def narrowed(prepared: PreparedLine, device: Device) -> Outcome:
    """The `width` method alone. Translucency is paid off first, then the tint."""
    line, colour, background, ratio, period_pt, alpha, boost, underlay = prepared
    gain, floor_pt = full_gain(prepared), prepared.floor_pt(device)
    affordable = boost * dashes.area(line, line.width_pt) / dashes.area(line, floor_pt)
    if gain < alpha * WORTHWHILE:
        return Reason.FULL_CONTRAST
    if affordable < WORTHWHILE:
        return Reason.KEEPS_WIDTH if line.keep_width else Reason.GUARDED
    if alpha < 1 and min(affordable * alpha, gain) < WORTHWHILE:
        new_alpha = min(alpha * affordable, 1.0)
        width_pt = grid.asked_pt(dashes.width_for(line, boost * alpha / new_alpha), line.angle_deg, device)
        return (dashes.whole(line, line.colour, width_pt, new_alpha),)
    asked, gain = rounded_gain(colour, background, min(gain, affordable * alpha), line.inks, device)
    if gain <= alpha:
        return Reason.GUARDED
    width_pt = max(dashes.width_for(line, boost * alpha / gain), floor_pt)
    cut = Cut(grid.asked_pt(width_pt, line.angle_deg, device), ratio, period_pt)
    top = dashes.dashed(line, asked, cut)
    return (paper_under(prepared, cut, device), top) if underlay else (top,)


def rounded_gain(
    colour: Colour, background: Colour, gain: float, inks: bool, device: Device
) -> tuple[Colour, float]:
    """The 8-bit colour whose contrast is nearest `gain` times the line's, and the gain that it really has.

    It errs towards the line's own colour, because `gain` is as far as the guards allow.
    """
    before = colours.contrast(colour, background)
    for retreat in (0.0, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0):
        aim = gain - (retreat if gain > 1 else -retreat) / before
        asked = colours.encoded(colours.scaled(colour, background, aim), inks, device)
        real = colours.contrast(colours.linear(asked, inks, device), background) / before
        if (real - gain) * (gain - 1) <= 1e-9:
            break
    return asked, real
