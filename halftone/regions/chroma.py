"""Classify text as black or coloured, allowing for the fringes that scanners put on black edges."""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from itertools import permutations

import numpy as np

from halftone.kinds import Kind
from halftone.region_settings import FRINGE_DIRECTIONS, RegionSettings
from halftone.regions._chroma import ink_bits
from halftone.regions._chroma import verdicts as window_verdicts
from halftone.regions.windows import Flags, Plane, common, count, largest, padded, scaled, smallest, spaced


class Verdict(IntEnum):
    NEUTRAL = 0
    CHROMATIC = 1
    FRINGE = 2


def extension_px(settings: RegionSettings) -> int:
    """How far a fringe's verdict is carried outwards. Enlarging a scan widens its fringes."""
    if settings.fringe_extension_px >= 0:
        return settings.fringe_extension_px
    return max(0, int(settings.scanner.zoom_percent // 100) - 2)


def stroke_reach(dpi: float) -> int:
    """Far enough to see a stroke in all three channels, however they are misregistered."""
    return scaled(2, dpi, 0) + (4 if dpi >= 200 else 2)


def chroma_halo(dpi: float, settings: RegionSettings) -> int:
    return max((2 + extension_px(settings)) * scaled(1, dpi), 3 * stroke_reach(dpi))


def verdicts(planes: Sequence[Plane], dpi: float, settings: RegionSettings) -> Plane:
    """A `Verdict` for each pixel of the R, G and B planes."""
    left, right, up, down = (name in settings.fringe_directions for name in FRINGE_DIRECTIONS)

    def judge(red: Plane, green: Plane, blue: Plane) -> Plane:
        bits = ink_bits(red, green, blue, bytes(settings.sector_chroma), settings.dark_level)
        limits = settings.chromatic_count, settings.fringe_black, settings.fringe_ratio, settings.fringe_white
        return window_verdicts(padded(bits, 2, 2), *limits, extension_px(settings), left, right, up, down)

    return spaced(judge, planes, scaled(1, dpi))


def text_kinds(planes: Sequence[Plane], density: Plane, dpi: float, settings: RegionSettings) -> Plane:
    """BLACK_TEXT, FRINGE or COLOUR_TEXT for each pixel, supposing that it is text."""
    verdict = verdicts(planes, dpi, settings)
    reach = stroke_reach(dpi)
    # Misregistration moves a black stroke's channels apart, but each still gets as dark as the others.
    # That finds the hairlines too, which have no black middle left.
    darkest_chroma = _chroma_of([smallest(plane, reach) for plane in planes])
    chroma = _chroma_of(planes)
    # A coloured stroke fails that test wherever it is clear of black ones, and a fringe only here and there.
    vivid = chroma > settings.black_chroma
    votes = count(vivid & (darkest_chroma > settings.black_chroma), 2 * reach)
    # Misregistration can put black in a dark colour too, so even a fringe's verdict can be outvoted.
    fifths = np.where(verdict == Verdict.FRINGE.value, np.uint8(4), np.uint8(2))
    coloured = 5 * votes > fifths * count(vivid, 2 * reach)
    # On tinted paper only the ink may lose its colour, or each letter would get a grey halo.
    paper = [largest(plane, reach) for plane in planes]
    tinted = _chroma_of(paper) > settings.paper_chroma
    ink = (density > 255 - settings.dark_level) & (chroma <= 2 * settings.black_chroma)
    if tinted.any():  # fringes can tint the inside of a bold stroke, but not all that is around it
        ink &= ~common(tinted, 2 * reach, 0.5) | _takes_hue_of(paper, planes, settings)
    neutral = (verdict == Verdict.NEUTRAL.value) | tinted
    colourless = ~coloured & (ink | ~tinted)
    kinds = np.where(neutral, np.uint8(Kind.BLACK_TEXT), np.uint8(Kind.FRINGE))
    return np.where(colourless, kinds, np.uint8(Kind.COLOUR_TEXT))


def _takes_hue_of(paper: Sequence[Plane], planes: Sequence[Plane], settings: RegionSettings) -> Flags:
    """Black ink on old paper is brown. Dark leaves behind a flower have a hue of their own."""
    alike = np.maximum.reduce(paper) >= settings.dark_level
    for first, second in permutations(range(3), 2):
        lead = planes[first] - np.minimum(planes[first], planes[second])
        alike &= (lead <= settings.paper_chroma // 2) | (paper[first] > paper[second])
    return alike


def _chroma_of(planes: Sequence[Plane]) -> Plane:
    red, green, blue = planes
    return np.maximum(np.maximum(red, green), blue) - np.minimum(np.minimum(red, green), blue)
