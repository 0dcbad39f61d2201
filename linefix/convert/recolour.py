"""The `contrast` and `plates` methods, which keep the mean along the line and recolour its gaps.

That mean is not known for a translucent line over an unknown background, so such a line is dashed.
"""

from __future__ import annotations

from dataclasses import replace

from linefix.convert import colours, dashes, grid
from linefix.convert.prepared_line import PreparedLine
from linefix.convert.records import Colour, Layer, Outcome
from linefix.convert.width_and_dash import cut_for, raise_contrast
from linefix.device import Device
from linefix.reasons import Reason


def mean_colour(prepared: PreparedLine) -> Colour:
    """The mean along the line, dashes and gaps together."""
    return colours.scaled(prepared.colour, prepared.background, prepared.ratio * prepared.boost)


def gaps_under(prepared: PreparedLine, gaps: Colour, device: Device) -> tuple[Layer, ...]:
    """The underlay that makes the line's gaps the colour `gaps`, unless the background is that already."""
    if not prepared.underlay and colours.contrast(prepared.background, gaps) < 0.5:
        return ()
    line = dashes.capless(prepared.line)
    return (dashes.whole(line, gaps, grid.asked_pt(line.width_pt, line.angle_deg, device)),)


def contrast(prepared: PreparedLine, device: Device) -> Outcome:
    """Gaps of 0 in every channel, and dashes as far from that as the mean allows."""
    if prepared.alpha < 1:
        return raise_contrast(prepared, device, narrow=False)
    line, mean = prepared.line, mean_colour(prepared)
    zero = (0.0,) * len(mean)
    ratio = max(mean) / 255
    if ratio >= grid.NEARLY_SOLID and prepared.ratio >= 1:
        return Reason.FULL_CONTRAST
    if ratio * 255 < 0.5:
        return gaps_under(prepared, zero, device) or Reason.FULL_CONTRAST
    cut = cut_for(prepared._replace(ratio=ratio), line.width_pt, line.width_pt, device)
    if isinstance(cut, str):
        return cut
    colour = mean if cut.ratio >= 1 else colours.scaled(mean, zero, 1 / ratio)
    top = dashes.dashed(line, colours.encoded(colour, line.inks, device), cut)
    return (top,) if cut.ratio >= 1 else (*gaps_under(prepared, zero, device), top)


def separate(colour: Colour, inks: bool) -> list[tuple[Colour, float, float]]:
    """For each ink of a colour: its solid, its share, and the part of a period by which it starts late.

    Light channels stand for C, M and Y, except that a neutral is K alone.
    """
    count = len(colour)
    if not inks and max(colour) - min(colour) < 0.5:
        found = [((0.0,) * count, 1 - colour[0] / 255, 0.0)]
    else:
        on, off = (255.0, 0.0) if inks else (0.0, 255.0)
        solids = [tuple(on if other == ink else off for other in range(count)) for ink in range(count)]
        found = [(solids[ink], abs(colour[ink] - off) / 255, ink / max(count, 4)) for ink in range(count)]
    return [plate for plate in found if plate[1] * 255 >= 0.5]


def plates(prepared: PreparedLine, device: Device, *, narrow: bool = False) -> Outcome:
    """One pattern of solid dashes for each ink, on bare paper. With `narrow`, each ink is narrowed first."""
    if prepared.alpha < 1:
        return raise_contrast(prepared, device, narrow=narrow)
    line = prepared.line
    floor_pt = prepared.floor_pt(device) if narrow else line.width_pt
    inks = separate(mean_colour(prepared), line.inks)
    several = len(inks) > 1
    layers = list(gaps_under(prepared, colours.paper(line), device))
    # Ink outside an underlay would land on the background, so nothing may be widened then.
    unbroken = prepared._replace(ratio=1.0, underlay=bool(layers))
    for solid, share, start in inks:
        cut = cut_for(unbroken, line.width_pt * share, floor_pt, device, narrow)
        if isinstance(cut, str):
            return cut
        layers.append(replace(dashes.dashed(line, solid, cut, start * several), overprint=several))
    return tuple(layers) or Reason.FULL_CONTRAST


def needs_plates(prepared: PreparedLine) -> bool:
    """Whether the line is of separate inks, and one of them would stay a tint at full contrast."""
    if not prepared.line.inks or len(prepared.colour) == 1:
        return False
    gain = colours.headroom(prepared.colour, prepared.background)
    return not colours.is_solid(colours.scaled(prepared.colour, prepared.background, gain))


def prints_whole(prepared: PreparedLine, device: Device) -> bool:
    """Whether black and another ink together cover a line of several pixels, so that no screen breaks it."""
    if len(prepared.colour) != 4 or prepared.alpha < 1 or prepared.line.width_pt < 2 * device.pixel_pt:
        return False
    *others, black = prepared.colour
    return black >= 128 and black + max(others) > 255
