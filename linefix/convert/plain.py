"""Plain strokes for those who want lines visible and not true: `--solid`, and a wide `--min-width`."""

from __future__ import annotations

from dataclasses import replace

from linefix.convert import colours, dashes
from linefix.convert.records import MIN_WIDTH, REDRAWN, SOLID, Conversion, Line
from linefix.device import Device
from linefix.reasons import Reason


def widened(line: Line, device: Device) -> Conversion:
    """The line in its own colour, at no less than the minimum width."""
    width_pt = device.min_width_pt if device.widens(line.width_pt) else line.width_pt
    return Conversion((dashes.whole(line, line.colour, width_pt, line.alpha),), MIN_WIDTH)


def at_full_strength(line: Line, device: Device, *, black_only: bool) -> Conversion:
    """The line opaque, in the strongest colour of its hue. One lighter than its background gets lighter."""
    paper = colours.paper(line)
    background = line.background or paper
    if line.background and colours.contrast(line.colour, background) < colours.FAINTEST:
        return Conversion(reason=Reason.NO_CONTRAST)
    lighter = colours.contrast(line.colour, paper) < max(
        colours.contrast(background, paper), colours.FAINTEST
    )
    if black_only:
        colour = paper if lighter else (0.0,) * len(paper)
    else:
        base = background if lighter else paper
        gain = colours.headroom(line.colour, base) if line.colour != base else 1.0
        colour = colours.rounded(colours.scaled(line.colour, base, gain))
    if colours.contrast(colour, line.colour) <= 0.5 and line.alpha >= 1:
        if device.widens(line.width_pt):
            return widened(line, device)
        return Conversion(reason=Reason.SOLID if colours.is_solid(colour) else Reason.FULL_CONTRAST)
    return replace(widened(replace(line, colour=colour, alpha=1.0), device), method=SOLID)


def as_it_is(line: Line) -> Conversion:
    """The line unchanged, for one that must be written again: in grey, or with the rest of its fill."""
    return Conversion((dashes.whole(line, line.colour, line.width_pt, line.alpha),), REDRAWN)
