"""Classify and filter images on their way to the separator."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from halftone.kinds import Kind
from halftone.regions import classify, enhance
from halftone.regions.classifier import DEFAULTS, classifier_halo
from halftone.regions.filters import TEXT_KINDS, restore_bilevel
from halftone.regions.texture import CELL_PX, sampling

if TYPE_CHECKING:
    from linefix.settings import Settings

Pixels = NDArray[np.uint8]

# A scanner's noise on bare paper would print as stray dots. Levels from 245 up become white.
_CLEAN_PAPER = (*range(0, 245, 5), 255, 255, 255)
# A coarser picture cannot hold a printed screen, and its pixels are larger than the filters' windows.
_COARSE_DPI = 175
_MOST_STEP = 4  # with more, a band's halo would hold too little of the classifier's window


def halo_px(settings: Settings) -> int:
    """The rows that `refine` needs above and below a band, for the band's edges not to show."""
    step = sampling(settings.device.dpi)
    return step * classifier_halo(settings.device.dpi / step, settings.device.regions)  # more than a filter


def changes_print(settings: Settings, pitch_px: float) -> bool:
    """Whether to classify images whose pixels are `pitch_px` wide, when no screen asks for kinds."""
    if settings.keeps_tones:
        return False
    return _tones_depend_on_kinds(settings) or settings.device.dpi / pitch_px >= _COARSE_DPI


def _tones_depend_on_kinds(settings: Settings) -> bool:
    regions = settings.device.regions
    curves = {regions.text_curve, regions.halftone_curve, regions.photo_curve}
    return settings.inks != "k" or settings.device.colour.mode == "text" or curves != {DEFAULTS.photo_curve}


def refine(pixels: Pixels, kinds: Pixels, settings: Settings, pitch_px: float = 1) -> None:
    """Classify and filter the `Kind.IMAGE` pixels of a band, enlarged `pitch_px` times to the device's grid.

    `pixels` is grey or RGBX. Both arrays are changed in place.
    """
    unclassified = kinds == Kind.IMAGE.value
    halo, step = halo_px(settings), max(sampling(settings.device.dpi), min(int(pitch_px + 0.05), _MOST_STEP))
    cell, columns = CELL_PX * step, np.flatnonzero(unclassified.any(axis=0))
    apart = np.flatnonzero(np.diff(columns) > 2 * halo + cell) + 1
    for span in np.split(columns, apart) if columns.size else ():
        rows = np.flatnonzero(unclassified[:, span[0] : span[-1] + 1].any(axis=1))
        top, left = (max(first - halo, 0) // cell * cell for first in (rows[0], span[0]))
        area = np.s_[top : rows[-1] + halo + 1, left : span[-1] + halo + 1]
        pixels[area], found = prepare(pixels[area], settings.device.dpi, settings, unclassified[area], step)
        np.copyto(kinds[area], found, where=unclassified[area])


def prepare(
    pixels: Pixels, dpi: float, settings: Settings, wanted: NDArray[np.bool_] | None = None, step: int = 0
) -> tuple[Pixels, Pixels]:
    """The filtered pixels of an image of resolution `dpi`, and their kinds, judged on every `step`-th."""
    if settings.keeps_tones:
        return pixels, np.full(pixels.shape[:2], Kind.PHOTO, np.uint8)
    step = step or sampling(dpi)  # a finer kind map would cost several times as much and look the same
    kinds = classify(pixels[::step, ::step], dpi / step, settings.device.regions)
    if settings.device.colour.mode == "photo":  # nothing is text, so nothing loses its colour
        kinds[np.isin(kinds, TEXT_KINDS)] = Kind.DETAIL
    if step > 1:
        kinds = kinds.repeat(step, axis=1).repeat(step, axis=0)[: pixels.shape[0], : pixels.shape[1]].copy()
    if wanted is not None:
        kinds *= wanted
    regions = settings.device.regions
    if settings.device.colour.mode == "text" and regions.photo_curve == DEFAULTS.photo_curve:
        regions = replace(regions, photo_curve=_CLEAN_PAPER)
    if step > sampling(dpi):  # smoothing would only round the corners of enlarged pixels
        regions = replace(regions, photo_smoothing=0)
    filtered = enhance(pixels, kinds, dpi, regions)
    if dpi < settings.device.dpi * 1.01:  # bilevel dots pass through any screen, unless they are shrunk
        restore_bilevel(filtered, pixels, dpi)
    return filtered, kinds
