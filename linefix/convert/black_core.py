"""A black core for dark colours, which are at full contrast and yet full of holes once screened.

A colour whose lightest channel is 1 - k is a brighter colour with the share k of it black. So the line
becomes that colour, with solid black along its middle. This holds over any background.
"""

from __future__ import annotations

from dataclasses import replace

from linefix.convert import colours, dashes, grid
from linefix.convert.prepared_line import PreparedLine
from linefix.convert.records import Colour, DotLayer, DotPlan, Layer, Line
from linefix.convert.width_and_dash import raise_contrast
from linefix.device import Device

_BLACK_SHARES = (0.2, 0.9)  # less makes no unbroken core, and more leaves few holes


def _parts(line: Line, device: Device) -> tuple[Colour, PreparedLine] | None:
    """The bright colour, and the black as a grey line on paper; or None if a core would not help."""
    if line.inks or line.alpha < 1 or max(line.colour) == min(line.colour):
        return None
    colour = colours.linear(line.colour, False, device)
    lightest = max(colour)
    if not _BLACK_SHARES[0] <= 1 - lightest / 255 <= _BLACK_SHARES[1]:
        return None
    if line.dash_pt and max(line.dash_pt[::2]) < 1.5 * device.unseen_period_pt:
        return None  # no room for micro-dashes, or it is made of them
    bright = colours.encoded(tuple(value * 255 / lightest for value in colour), False, device)
    grey = (lightest,) * len(colour)
    return bright, PreparedLine(line, grey, colours.paper(line), 1.0, device.period_pt, 1.0, 1.0, False)


def as_strokes(line: Line, device: Device) -> tuple[Layer, ...] | None:
    """The line as two strokes."""
    parts = _parts(line, device)
    if parts is None:
        return None
    bright, grey = parts
    # With no direction, the core is not widened to whole pixels, which could take it past the line's edge.
    black = raise_contrast(
        grey._replace(line=replace(line, angle_deg=None)) if device.faithful else grey, device, narrow=True
    )
    if isinstance(black, str) or not colours.is_solid(black[0].colour):
        return None
    # Stubs come end to end, and a bright cap would cut the core of the one before.
    stub = line.length_pt is not None and line.length_pt >= line.width_pt / 2 and not line.dash_pt
    rim = dashes.capless(line) if stub else line
    return dashes.whole(rim, bright, grid.asked_pt(line.width_pt, line.angle_deg, device)), *black


def as_dots(line: Line, device: Device) -> DotPlan | None:
    """The line as two masks."""
    parts = _parts(line, device)
    if parts is None:
        return None
    bright, grey = parts
    black_pt = dashes.width_for(line, 1 - grey.colour[0] / 255)
    band_pt = max(black_pt, grey.floor_pt(device))
    black = dashes.whole(line, (0.0,) * len(bright), band_pt)
    share = min(device.pixel_share(dashes.area(line, black_pt) / dashes.area(line, band_pt), band_pt), 1.0)
    return DotPlan(masks=(DotLayer(dashes.whole(line, bright, line.width_pt), 1.0), DotLayer(black, share)))
