"""A line made ready for the methods: blended, linear, and with unseen dashes folded into a ratio."""

from __future__ import annotations

import math
from typing import NamedTuple

from linefix.convert import colours, dashes
from linefix.convert.records import Colour, Line
from linefix.device import Device
from linefix.reasons import Reason


class PreparedLine(NamedTuple):
    """The quantities that the methods' formulas use. Both colours are linear in coverage."""

    line: Line  # for its geometry; it keeps only the dashes that are meant to be seen
    colour: Colour
    background: Colour  # paper, where the real one is unknown
    ratio: float  # of the dashes too fine to see
    period_pt: float  # theirs, or else the device's
    alpha: float  # under 1 only where the background is unknown
    boost: float
    underlay: bool  # the unknown background must be covered with paper first

    def floor_pt(self, device: Device) -> float:
        """The least width that the line may take."""
        line = self.line
        if line.keep_width:
            return line.width_pt
        floor_pt = device.narrowest_pt(line.width_pt)
        if line.length_pt == 0:  # a dot under a pixel's diagonal can miss the centre of every pixel
            return max(floor_pt, min(math.sqrt(2) * device.pixel_pt, line.width_pt))
        return floor_pt

    def ceiling_pt(self, device: Device) -> float:
        """The greatest width that it may take."""
        return self.line.width_pt if self.line.keep_width else device.widest_pt(self.line.width_pt)

    def clearing_pt(self, device: Device) -> float:
        """The width over which to spread the dots of a line that is lighter than a tint, or else 0.

        They lighten only where they meet the dots of the tint's screen, which a narrow band may hit or miss.
        """
        if self.underlay:  # nothing is known of the background, but paper colour can only lighten it
            clears = self.alpha < 1 and colours.contrast(self.colour, self.background) < colours.FAINTEST
        else:
            lighter = (sum(self.colour) > sum(self.background)) != self.line.inks
            clears = lighter and not colours.is_solid(self.background)
        return min(self.ceiling_pt(device), 2 * self.line.width_pt) if clears else 0.0


def prepare(line: Line, device: Device) -> PreparedLine | Reason:
    """The line as the methods take it, or the reason why there is nothing to convert."""
    colour, background, alpha = line.colour, line.background, line.alpha
    underlay = False
    if background is None:
        background = colours.paper(line)
        underlay = True
    elif alpha < 1:
        colour, alpha = colours.mix(colour, background, alpha), 1.0
    strength = 255 * alpha if underlay else colours.contrast(colour, background)
    ratio, period_pt = 1.0, device.period_pt
    if line.dash_pt:
        own_ratio, own_period_pt = dashes.own_ratio(line), dashes.own_period_pt(line)
        strength *= own_ratio > 0
        if own_ratio < 1 and own_period_pt <= device.unseen_period_pt and not underlay:
            line, ratio, period_pt = dashes.merged(line), own_ratio, own_period_pt
    if strength < colours.FAINTEST:
        return Reason.NO_CONTRAST
    boost = 1.0
    if device.boost:
        boost = device.boost_factor(line.width_pt, alpha * colours.contrast(colour, background) / 255)
    if device.engine.tone:
        colour, background = _printed(colour, background, line.inks, device)
    return PreparedLine(line, colour, background, ratio, period_pt, alpha, boost, underlay)


def _printed(colour: Colour, background: Colour, inks: bool, device: Device) -> tuple[Colour, Colour]:
    """Both through the tone curve. A line that a flat part of the curve would lose keeps its contrast."""
    printed, backdrop = (colours.linear(each, inks, device) for each in (colour, background))
    if colours.contrast(printed, backdrop) < colours.FAINTEST:
        moved = (g + c - b for g, c, b in zip(backdrop, colour, background, strict=True))
        printed = tuple(min(max(value, 0.0), 255.0) for value in moved)
    return printed, backdrop
