"""The dots form: which colours to scatter along a line, how widely and how densely."""

from __future__ import annotations

from dataclasses import replace

from linefix.convert import colours, dashes, grid
from linefix.convert.prepared_line import PreparedLine
from linefix.convert.recolour import mean_colour, separate
from linefix.convert.records import Colour, DotLayer, DotPlan, Layer
from linefix.convert.width_and_dash import WORTHWHILE, cut_for, full_gain
from linefix.device import Device


def plan_dots(prepared: PreparedLine, device: Device, *, by_ink: bool) -> DotPlan:
    """Dots of the strongest colour in range, or `by_ink` of each ink's solid."""
    line, colour, background = prepared.line, prepared.colour, prepared.background
    covers = prepared.underlay
    if by_ink and prepared.alpha >= 1:
        paper = colours.paper(line)
        shares = [(solid, share) for solid, share, _ in separate(mean_colour(prepared), line.inks)]
        covers = covers or colours.contrast(background, paper) >= 0.5
    else:
        gain = full_gain(prepared)
        strongest = colours.encoded(colours.scaled(colour, background, gain), line.inks, device)
        shares, covers = [(strongest, prepared.ratio * prepared.boost / gain)], covers and gain >= WORTHWHILE
    if not shares:
        shares, covers = [(colours.paper(line), 1.0)], False
    masks = tuple(
        _scatter(prepared, device, solid, share * prepared.alpha, len(shares) > 1) for solid, share in shares
    )
    return DotPlan((_underlay(prepared, device, max(share for _, share in shares)),) if covers else (), masks)


def _scatter(
    prepared: PreparedLine, device: Device, colour: Colour, share: float, overprint: bool
) -> DotLayer:
    """Dots that cover `share` of the line, in as narrow a band as the guards allow."""
    line = prepared.line
    due_pt = dashes.width_for(line, share)
    band_pt = max(prepared.floor_pt(device), prepared.clearing_pt(device), due_pt)
    coverage = dashes.area(line, due_pt) / dashes.area(line, band_pt)
    # Dot gain makes holes smaller as it makes dots larger.
    lighter = (sum(colour) > sum(prepared.background)) != line.inks and not overprint
    coverage = 1 - device.pixel_share(1 - coverage) if lighter else device.pixel_share(coverage, band_pt)
    layer = dashes.whole(line, colour, band_pt * max(coverage, 1.0))
    return DotLayer(replace(layer, overprint=overprint), min(coverage, 1.0))


def _underlay(prepared: PreparedLine, device: Device, share: float) -> Layer:
    """Paper colour under dots that cover `share` of what the line hid."""
    line, alpha = prepared.line, prepared.alpha
    paper = colours.paper(line)
    if alpha < 1:
        # The dots fall on the underlay and beside it alike, so it hides only what they leave to hide.
        band_pt = max(prepared.floor_pt(device), line.width_pt * alpha)
        hidden = line.width_pt * alpha / band_pt
        dotted = hidden * min(share, 0.99)
        cut = cut_for(prepared, band_pt * (hidden - dotted) / (1 - dotted), band_pt, device)
        if not isinstance(cut, str):
            return dashes.dashed(line, paper, cut)
    return dashes.whole(line, paper, grid.asked_pt(line.width_pt * alpha, line.angle_deg, device))
