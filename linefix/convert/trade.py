"""The `width` and `dash` methods: more contrast, paid for with width or with length."""

from __future__ import annotations

from linefix.convert import colours, dashes, grid
from linefix.convert.dashes import Cut
from linefix.convert.records import (
    FULL_CONTRAST,
    GUARDED,
    LONG_DASHES,
    NO_CONTRAST,
    UNDASHABLE,
    Colour,
    Layer,
    Line,
)
from linefix.convert.subject import Subject
from linefix.device import Device

WORTHWHILE = 1.01  # a smaller gain in contrast changes nothing that can be seen
Outcome = tuple[Layer, ...] | str


def trade(subject: Subject, device: Device, narrow: bool, dash: bool) -> Outcome:
    """Raise the contrast as far as narrowing, then dashing, can pay for it."""
    line, colour, background, ratio, period_pt, alpha, boost, underlay = subject
    bare = underlay and colours.contrast(colour, background) < colours.FAINTEST
    gain = 1.0 if bare else colours.headroom(colour, background)
    if gain / alpha < WORTHWHILE:
        return FULL_CONTRAST
    width_pt = line.width_pt * boost
    floor_pt = device.narrowest_pt(line.width_pt) if narrow else line.width_pt
    cut = cut_for(subject, width_pt * alpha / gain, floor_pt, device) if dash else GUARDED
    if isinstance(cut, str):
        return _narrowed(subject, device, gain, floor_pt, cut)
    top = dashes.dashed(
        line, colours.encoded(colours.scaled(colour, background, gain), line.inks, device), cut
    )
    if not underlay or gain < WORTHWHILE:
        return (top,)
    return paper_under(subject, cut, device), top


def cut_for(subject: Subject, ink_pt: float, floor_pt: float, device: Device) -> Cut | str:
    """The stroke, at least `floor_pt` wide, that holds as much ink as an unbroken one of `ink_pt`."""
    line = subject.line
    width_pt = ink_pt if ink_pt > floor_pt else floor_pt
    cut = grid.fit(line, width_pt, subject.ratio * ink_pt / width_pt, subject.period_pt, device)
    if cut.ratio >= 1:
        return cut
    if line.dash_pt and sum(line.dash_pt) * dashes.own_ratio(line) > dashes.MAX_PIECES * cut.period_pt:
        return LONG_DASHES
    return cut if line.length_pt is None else _along_short(line, line.length_pt, cut)


def _along_short(line: Line, length_pt: float, cut: Cut) -> Cut | str:
    """Fit a whole number of periods to a short path, and make up for the caps that it loses."""
    if length_pt < cut.period_pt / 2:
        return UNDASHABLE
    if line.dash_pt:
        return cut
    ratio = cut.ratio * (1 + dashes.cap_length_pt(line, line.width_pt) / length_pt)
    if ratio >= 1:
        return UNDASHABLE
    return Cut(cut.width_pt, ratio, length_pt / max(int(length_pt / cut.period_pt + 0.25), 1))


def paper_under(subject: Subject, top: Cut, device: Device) -> Layer:
    """Paper colour over as much of the background as the line hid, placed so that `top` lies within it."""
    line = subject.line
    hidden_pt = line.width_pt * subject.alpha
    width_pt = max(hidden_pt, top.width_pt + device.spread_pt)
    ratio = hidden_pt / width_pt if subject.alpha < 1 else 1.0
    cut = Cut(max(width_pt - device.spread_pt, top.width_pt), ratio, top.period_pt)
    return dashes.dashed(line, subject.background, cut)


def _narrowed(subject: Subject, device: Device, gain: float, floor_pt: float, reason: str) -> Outcome:
    """The `width` method alone. Translucency is paid off first, then the tint."""
    line, colour, background, ratio, period_pt, alpha, boost, underlay = subject
    caps_pt = dashes.cap_length_pt(line, 1.0)
    affordable = boost * _area(line, line.width_pt, caps_pt) / _area(line, floor_pt, caps_pt)
    if min(affordable, gain / alpha) < WORTHWHILE:
        return reason
    if affordable * alpha < WORTHWHILE or gain < WORTHWHILE:
        new_alpha = min(alpha * affordable, 1.0)
        width_pt = _width_for(line, boost * alpha / new_alpha, caps_pt)
        return (dashes.whole(line, line.colour, grid.asked_pt(width_pt, line, device), new_alpha),)
    asked, gain = rounded_gain(colour, background, min(gain, affordable * alpha), line.inks, device)
    if gain == 0:
        return NO_CONTRAST
    width_pt = max(_width_for(line, boost * alpha / gain, caps_pt), floor_pt)
    cut = Cut(grid.asked_pt(width_pt, line, device), ratio, period_pt)
    top = dashes.dashed(line, asked, cut)
    return (paper_under(subject, cut, device), top) if underlay else (top,)


def rounded_gain(
    colour: Colour, background: Colour, gain: float, inks: bool, device: Device
) -> tuple[Colour, float]:
    """The 8-bit colour whose contrast is nearest `gain` times the line's, and the gain that it really has.

    It errs towards the line's own colour, because `gain` is as far as the guards allow.
    """
    before = colours.contrast(colour, background)
    for retreat in (0.0, 0.5, 1.0, 2.0):
        aim = gain - (retreat if gain > 1 else -retreat) / before
        asked = colours.encoded(colours.scaled(colour, background, aim), inks, device)
        real = colours.contrast(colours.linear(asked, inks, device), background) / before
        if (real - gain) * (gain - 1) <= 1e-9:
            break
    return asked, real


def _area(line: Line, width_pt: float, caps: float) -> float:
    """The ink of a stroke, in proportion. On a short path the caps hold a good part of it."""
    return width_pt if line.length_pt is None or not caps else width_pt * (line.length_pt + caps * width_pt)


def _width_for(line: Line, share: float, caps: float) -> float:
    """The width at which the stroke has `share` of its area."""
    if line.length_pt is None or not caps:
        return line.width_pt * share
    area = share * _area(line, line.width_pt, caps)
    return ((line.length_pt**2 + 4 * caps * area) ** 0.5 - line.length_pt) / (2 * caps)
