"""Classify pixels as text, halftone or photo, from their density."""

from __future__ import annotations

import numpy as np

from halftone.region_settings import RegionSettings
from halftone.regions._lattice import lattices
from halftone.regions._windows import transitions
from halftone.regions.windows import (
    Flags,
    Plane,
    common,
    count,
    largest,
    mean,
    near,
    padded,
    scaled,
    smallest,
)

VOTE_REACH_PX = 20
PAPER_GRAIN = 28  # levels
# Chosen on real photographs and scans. Looser values take skylines for text; tighter ones miss old paper.
PAPER_EVENNESS = 34  # levels
MOST_TONED_SHARE = 0.01
LEAST_GROUND_REACH_PX = 3  # even in a coarse scan, a bold stroke is narrower than this window
CELL_PX = 16  # at any resolution; a screen is looked for once in each cell
LATTICE_WINDOW_PX = 48
LONGEST_STEP_PX = 12  # 50 lpi


def window_reach(dpi: float, settings: RegionSettings) -> int:
    return scaled(settings.window_px // 2, dpi, 2)


def ground_reach(dpi: float, settings: RegionSettings) -> int:
    return max(window_reach(dpi, settings), LEAST_GROUND_REACH_PX)


def vote_reach(dpi: float) -> int:
    return scaled(VOTE_REACH_PX, dpi, 16)


def texture_halo(dpi: float, settings: RegionSettings) -> int:
    lattice = (LATTICE_WINDOW_PX // 2 + LONGEST_STEP_PX) * sampling(dpi)
    return ground_reach(dpi, settings) + max(2 * vote_reach(dpi), lattice)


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
    counts = transitions(padded(density, reach, reach), 2 * reach + 1, centre, swings.view(np.uint8))
    # The middle of a dot or of a gap has no swing, and a knot in a letter has many transitions: vote.
    halftone = counts > fewest_transitions(dpi, settings)
    if halftone.any():
        halftone = common(halftone, vote, settings.halftone_share)
    if halftone.any():  # gravel and engravings have as many transitions, and must not be blurred
        halftone &= _periodic(density > mean(density, min(reach, 31)), halftone, dpi, settings)

    edge = (darkest - lightest > settings.text_range) & (lightest <= settings.paper_density)
    if not edge.any():
        return halftone, edge
    # Foliage has strong edges too, but text stands on paper, or is cut out of solid ink.
    solid = density >= settings.solid_density
    paper = (density <= settings.paper_density) & (density - lightest <= PAPER_GRAIN)
    papers, area = count(paper, vote), (2 * vote + 1) ** 2
    on_paper = papers > int(settings.paper_share * area)
    if solid.any():
        on_paper |= (papers > area // 25) & (papers + count(solid, vote) > int(settings.bilevel_share * area))
    edge &= on_paper
    text = edge | (near(solid, reach) & near(edge, vote) & on_paper)
    text &= ~halftone
    if text.any():
        text &= ~_among_tones(density, dpi, settings)
    return halftone, text


def _among_tones(density: Plane, dpi: float, settings: RegionSettings) -> Flags:
    """Where much of what lies between the strokes is neither one even paper nor solid ink.

    A skyline, a highlight and gravel all have dark edges on a light ground, but that ground varies.
    """
    vote = vote_reach(dpi)
    ground = smallest(density, ground_reach(dpi, settings))
    even = (ground - smallest(ground, vote) <= PAPER_EVENNESS) | (ground >= settings.solid_density)
    toned = ~near(even, scaled(2, dpi))  # which spares the soft edges of a large letter
    toned[[0, -1]] = toned[:, [0, -1]] = False  # a window repeats these, which would multiply their votes
    return common(toned, vote, MOST_TONED_SHARE)


def sampling(dpi: float) -> int:
    """The step between pixels that leaves about 600 dpi."""
    return 1 if dpi < 900 else 2 if dpi < 1800 else 4


def _periodic(dots: Flags, wanted: Flags, dpi: float, settings: RegionSettings) -> Flags:
    step, (rows, columns) = sampling(dpi), dots.shape
    cells = np.logical_or.reduceat(wanted, range(0, rows, CELL_PX), axis=0)
    cells = np.logical_or.reduceat(cells, range(0, columns, CELL_PX), axis=1)
    cell = CELL_PX // step
    margin = (LATTICE_WINDOW_PX - cell) // 2 + LONGEST_STEP_PX
    found = lattices(
        np.pad(dots[::step, ::step].view(np.uint8), (margin, margin + cell)),
        cells.view(np.uint8),
        cell,
        LATTICE_WINDOW_PX,
        scaled(LONGEST_STEP_PX, min(dpi, 600), 10),
        int(settings.halftone_regularity * LATTICE_WINDOW_PX**2),
    )
    return found.view(np.bool_).repeat(CELL_PX, axis=0).repeat(CELL_PX, axis=1)[:rows, :columns]
