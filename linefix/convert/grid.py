"""From the stroke that should print to the stroke to ask for, on a device's pixel grid."""

from __future__ import annotations

import math
from typing import NamedTuple

from linefix.convert.dashes import Cut
from linefix.device import Device

NEARLY_SOLID = 0.985  # gaps that take less of a line than this are not worth drawing
_AXIAL_DEG = 0.05  # a stroke this near an axis stays in its row of pixels
_FINEST_PX = 0.3  # rasterizers treat thinner strokes in ways of their own
_SHORTEST_DASH_PX = 0.0625  # where a dash inks every pixel that it touches
_INSIDE = 0.99  # keeps a width on its side of a rasterizer's threshold when it is rounded in a file


class Slope(NamedTuple):
    """What a stroke's direction means on the grid."""

    axial: bool  # along a row or a column
    major: float  # the columns or rows, whichever are more, that a pixel's length of it crosses
    reach: float  # a pixel's extent across it


_ANY_SLOPE = Slope(False, 2 * math.sqrt(2) / math.pi, 4 / math.pi)  # the means over all directions


def slope(angle_deg: float | None) -> Slope:
    if angle_deg is None:
        return _ANY_SLOPE
    off_deg = abs((angle_deg + 45) % 90 - 45)
    cos, sin = math.cos(math.radians(off_deg)), math.sin(math.radians(off_deg))
    return Slope(off_deg <= _AXIAL_DEG, cos, cos + sin)


def gain_spread_pt(device: Device) -> float:
    """The part of the spread that comes from dot gain: a quarter of it on each side."""
    return device.engine.dot_gain / 2 * device.pixel_pt


def spread_pt(device: Device, along: Slope) -> float:
    """How much wider than asked a stroke in this direction prints."""
    if along.axial:
        return device.spread_pt
    if device.engine.sampling == "touch":
        return along.reach * device.pixel_pt + gain_spread_pt(device)
    # A slanting edge is a staircase, and gains along more of its length.
    return device.spread_pt + gain_spread_pt(device) * (along.reach - 1) / 2


def asked_pt(width_pt: float, angle_deg: float | None, device: Device) -> float:
    """The width to ask for, so that an unbroken stroke prints as near `width_pt` as it can."""
    if device.faithful:
        return width_pt
    along = slope(angle_deg)
    if width_pt * 2 < _hairline_ink_pt(device, along) + _least_wide_pt(device, along) and device.hairline_pt:
        return _hairline_pt(device)
    return max(width_pt, _least_wide_pt(device, along)) - spread_pt(device, along)


def _hairline_pt(device: Device) -> float:
    return _INSIDE * min(device.hairline_pt, device.pixel_pt)


def _hairline_ink_pt(device: Device, along: Slope) -> float:
    return along.major * device.pixel_pt + gain_spread_pt(device)


def _least_wide_pt(device: Device, along: Slope) -> float:
    """The printed width of the thinnest stroke that is not a hairline."""
    least_pt = max(device.hairline_pt / _INSIDE, _FINEST_PX * device.pixel_pt)
    return max(least_pt + spread_pt(device, along), 0.0)


def _whole_rows_pt(width_pt: float, ceiling_pt: float, angle_deg: float | None, device: Device) -> float:
    """An axial or diagonal stroke's width, rounded up to whole rows of pixels if within the ceiling.

    Such a stroke meets the grid in the same way all along, so its weight would depend on its place.
    """
    if angle_deg is None or ceiling_pt <= width_pt or _AXIAL_DEG < angle_deg % 45 < 45 - _AXIAL_DEG:
        return width_pt
    along = slope(angle_deg)
    row_pt = along.major * device.pixel_pt
    gained_pt = gain_spread_pt(device) if device.engine.sampling == "touch" else spread_pt(device, along)
    rounded_pt = math.ceil((width_pt - gained_pt) / row_pt - 0.04) * row_pt + gained_pt
    return rounded_pt if width_pt < rounded_pt <= ceiling_pt else width_pt


def fit(ideal: Cut, ceiling_pt: float, angle_deg: float | None, device: Device) -> Cut:
    """The stroke that prints with the ink of `ideal`. It may be widened to `ceiling_pt` to suit the grid."""
    width_pt, period_pt, ink_pt = ideal.width_pt, ideal.period_pt, ideal.width_pt * ideal.ratio
    if device.faithful:
        width_pt = _whole_rows_pt(width_pt, ceiling_pt, angle_deg, device)
        ratio = ink_pt / width_pt
        if ratio >= NEARLY_SOLID:
            return Cut(width_pt)
        return Cut(width_pt, ratio, max(period_pt, device.pixel_pt / ratio))
    along = slope(angle_deg)
    least_pt = _least_wide_pt(device, along)
    if device.hairline_pt and period_pt < math.inf:
        hairline_pt = _hairline_ink_pt(device, along)
        if ink_pt <= 1.08 * hairline_pt and width_pt <= (hairline_pt + least_pt) / 2:
            return _points(ink_pt, hairline_pt, device, along)
    touches = device.engine.sampling == "touch"
    if touches and ideal.ratio < NEARLY_SOLID and not along.axial and width_pt > least_pt:
        width_pt += device.pixel_pt / 4  # a short dash fills out less of its width than a long one
    width_pt = _whole_rows_pt(max(width_pt, least_pt), ceiling_pt, angle_deg, device)
    return _wide(width_pt, ink_pt, period_pt, device, along)


def _points(ink_pt: float, hairline_pt: float, device: Device, along: Slope) -> Cut:
    """A hairline of single pixels, as far apart as gives `ink_pt`."""
    if ink_pt >= NEARLY_SOLID * hairline_pt:
        return Cut(_hairline_pt(device))
    share = device.pixel_share(ink_pt / device.pixel_pt, device.pixel_pt)
    period_pt = device.pixel_pt / min(share, along.major)
    return Cut(_hairline_pt(device), ink_pt / hairline_pt, period_pt, points=True)


def _wide(width_pt: float, ink_pt: float, period_pt: float, device: Device, along: Slope) -> Cut:
    """A stroke that prints `width_pt` wide, with dashes that allow for the ink that their ends gain."""
    pixel_pt, ratio = device.pixel_pt, ink_pt / width_pt
    asked = width_pt - spread_pt(device, along)
    if ratio >= NEARLY_SOLID:
        return Cut(asked)
    gained_pt = gain_spread_pt(device)
    growth_pt = gained_pt * (width_pt - gained_pt) / width_pt
    shortest_pt, reach_pt = pixel_pt, 0.0
    if device.engine.sampling == "touch":
        shortest_pt = _SHORTEST_DASH_PX * pixel_pt
        reach_pt = along.reach * pixel_pt
        if along.axial and device.spread_pt - gained_pt < pixel_pt / 2:
            # Axial strokes are snapped to the grid, and a dash then gains about half a pixel in all.
            shortest_pt, reach_pt = pixel_pt, 0.0
            growth_pt += pixel_pt**2 / 2 / width_pt
        else:
            # The pixels that a rectangle touches number its area, plus its half perimeter's reach, plus 1.
            growth_pt += (asked * reach_pt + pixel_pt**2) / width_pt
    # A gap must stay long enough to leave pixels bare.
    least_gap_pt = max(reach_pt, pixel_pt if gained_pt > 0 else 0.0)
    period_pt = max(period_pt, (shortest_pt + growth_pt) / ratio, (least_gap_pt - growth_pt) / (1 - ratio))
    return Cut(asked, ratio, period_pt, growth_pt)
