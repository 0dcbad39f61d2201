"""Unequal resolutions: the page is squeezed along the coarser axis, and then printed in square pixels."""

from __future__ import annotations

import math
from dataclasses import replace

from linefix.device import Device
from linefix.report import LineReport
from linefix.settings import Settings
from linefix.units import SqueezedMedium
from render.writers.records import Raster


def squeezed(settings: Settings) -> Settings:
    """Settings at the finer resolution, whose pages have as many pixels as the device's."""
    device = settings.device
    if not device.unequal_dpi:
        return settings
    paper = SqueezedMedium(0, 0)
    paper.paper, paper.scales = settings.paper_pt, _scales(device)
    return replace(settings, device=replace(device, dpi=max(device.unequal_dpi)), paper_pt=paper)


def true_raster(raster: Raster, device: Device) -> Raster:
    """A squeezed page's raster, with the sheet's real size and resolutions."""
    (across, down), (x, y) = device.unequal_dpi, _scales(device)
    return replace(
        raster, dpi=across, dpi_down=down, width_pt=raster.width_pt / x, height_pt=raster.height_pt / y
    )


def true_line(line: LineReport, device: Device) -> LineReport:
    """The report of a line on a squeezed page, as it lies on paper. Its direction is taken from its box."""
    x, y = _scales(device)
    left, top, right, bottom = line.box_pt
    run, rise = (max(side - line.before.width_pt, 1e-9) for side in (right - left, bottom - top))
    length_scale = math.hypot(run / x, rise / y) / math.hypot(run, rise)
    style = replace(
        line.before,
        width_pt=line.before.width_pt / (x * y * length_scale),
        dash_pt=tuple(length * length_scale for length in line.before.dash_pt),
    )
    return replace(line, box_pt=(left / x, top / y, right / x, bottom / y), before=style)


def _scales(device: Device) -> tuple[float, float]:
    across, down = device.unequal_dpi
    return across / max(across, down), down / max(across, down)
