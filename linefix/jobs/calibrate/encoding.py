"""Whether a scan's levels are sRGB, or proportional to light.

An engine spreads ink equally far from every edge: of close lines, of open lines, and of white lines on
black. Blur keeps that true only for levels that are proportional to light, so the three spreads agree only
in the right encoding.
"""

from __future__ import annotations

from typing import NamedTuple

from linefix.jobs.calibrate.layout import RULINGS, Layout
from linefix.jobs.calibrate.measure import ENCODINGS, Counts, coverages, darkness, edge_spread_px

_AGREE_PX = 0.25  # spreads that differ by less are the same, given a scanner's noise
_CLEAR_LEAD_PX = 0.1  # by which one encoding must agree better than the other
_DARKEST_INK = 0.99  # no ink absorbs more of the paper's light, but linear levels read as sRGB seem to


class Encoding(NamedTuple):
    name: str
    certain: bool


def find_encoding(layout: Layout, counts: Counts) -> Encoding | None:
    """None if it cannot be told. A sharp scan fits both, and is then sRGB if its black is believable."""
    rulings = [key for key in RULINGS if key in layout.keys]
    misfit_px = {}
    for encoding in ENCODINGS:
        covered = coverages(counts, encoding)
        if covered:
            spreads_px = [edge_spread_px(layout, covered, key) for key in rulings]
            misfit_px[encoding] = max(spreads_px) - min(spreads_px)
    if len(misfit_px) < len(ENCODINGS):
        return Encoding("srgb", False)
    best, other = sorted(misfit_px, key=misfit_px.__getitem__)
    lead_px = misfit_px[other] - misfit_px[best]
    if lead_px > _CLEAR_LEAD_PX and misfit_px[best] < max(_AGREE_PX, lead_px / 2):
        return Encoding(best, True)
    believable = misfit_px["srgb"] < _AGREE_PX and darkness(counts, "srgb")["tint", 255] < _DARKEST_INK
    return Encoding("srgb", False) if believable else None
