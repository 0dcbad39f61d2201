"""Text, halftone or photo, from the density alone."""

from __future__ import annotations

import numpy as np

from halftone.region_settings import RegionSettings
from halftone.regions import _windows
from halftone.regions.windows import Flags, Plane, common, largest, mean, near, padded, scaled, smallest

VOTE_REACH_PX = 20


def window_reach(dpi: float, settings: RegionSettings) -> int:
    return scaled(settings.window_px // 2, dpi, 2)


def vote_reach(dpi: float) -> int:
    return scaled(VOTE_REACH_PX, dpi, 8)


def texture_halo(dpi: float, settings: RegionSettings) -> int:
    return window_reach(dpi, settings) + 2 * vote_reach(dpi)


def fewest_transitions(dpi: float, settings: RegionSettings) -> int:
    """The count grows with the number of lines in the window, and with their length on paper."""
    growth = (2 * window_reach(dpi, settings) + 1) / (settings.window_px | 1)
    return int(settings.halftone_transitions * growth * growth * 600 / min(dpi, 2400))


def halftone_and_text(density: Plane, dpi: float, settings: RegionSettings) -> tuple[Flags, Flags]:
    """Where the image is a printed screen, and where it is text. The rest is photo."""
    reach, vote = window_reach(dpi, settings), vote_reach(dpi)
    darkest, lightest = largest(density, reach), smallest(density, reach)
    centre = mean(density, scaled(1, dpi))
    swings = np.minimum(darkest - centre, centre - lightest) > settings.halftone_swing
    counts = _windows.transitions(padded(density, reach, reach), 2 * reach + 1, centre, swings.view(np.uint8))
    # The middle of a dot or of a gap has no swing, and a knot in a letter has many transitions: vote.
    halftone = common(counts > fewest_transitions(dpi, settings), vote, settings.halftone_share)

    # Foliage has strong edges too, but does not stand on paper or on solid ink.
    solid = density >= settings.solid_density
    on_ground = common(solid | (density <= settings.paper_density), vote, settings.ground_share)
    edge = (darkest - lightest > settings.text_range) & (lightest <= settings.paper_density) & on_ground
    text = edge | (near(solid, reach) & near(edge, vote))
    return halftone, text & ~halftone
