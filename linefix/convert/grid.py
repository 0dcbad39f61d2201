"""From the stroke that should print to the stroke to ask the device for."""

from __future__ import annotations

from linefix.convert.dashes import Cut
from linefix.convert.records import Line
from linefix.device import Device


def fit(line: Line, width_pt: float, ratio: float, period_pt: float, device: Device) -> Cut:
    """The stroke that prints `width_pt` wide with the share `ratio` of its length inked."""
    return Cut(width_pt, ratio, max(period_pt, device.pixel_pt / ratio))


def asked_pt(width_pt: float, line: Line, device: Device) -> float:
    """The width to ask for, so that a solid stroke prints `width_pt` wide."""
    return max(width_pt - device.spread_pt, device.pixel_pt / 50)
