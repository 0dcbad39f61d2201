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


def halo_px(settings: Settings) -> int:
    """The rows that `refine` needs above and below a band, for the band's edges not to show."""
    step = sampling(settings.device.dpi)
    return step * classifier_halo(
        settings.device.dpi / step, settings.device.regions
    )  # filters reach less far


def refine(pixels: Pixels, kinds: Pixels, settings: Settings) -> None:
    """Classify and filter the `Kind.IMAGE` pixels of a band at the device's resolution.

    `pixels` is grey or RGBX. Both arrays are changed in place.
    """
    unclassified = kinds == Kind.IMAGE.value
    rows, columns = np.flatnonzero(unclassified.any(axis=1)), np.flatnonzero(unclassified.any(axis=0))
    if not rows.size:
        return
    halo, cell = halo_px(settings), CELL_PX * sampling(settings.device.dpi)
    top, left = (max(first - halo, 0) // cell * cell for first in (rows[0], columns[0]))
    area = np.s_[top : rows[-1] + halo + 1, left : columns[-1] + halo + 1]
    filtered, found = prepare(pixels[area], settings.device.dpi, settings, unclassified[area])
    pixels[area] = filtered
    np.copyto(kinds[area], found, where=unclassified[area])


def prepare(
    pixels: Pixels, dpi: float, settings: Settings, wanted: NDArray[np.bool_] | None = None
) -> tuple[Pixels, Pixels]:
    """The filtered pixels of an image of resolution `dpi`, and their kinds."""
    if settings.keeps_tones:
        return pixels, np.full(pixels.shape[:2], Kind.PHOTO, np.uint8)
    step = sampling(dpi)  # a finer kind map would cost several times as much and look the same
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
    filtered = enhance(pixels, kinds, dpi, regions)
    if dpi < settings.device.dpi * 1.01:  # bilevel dots pass through any screen, unless they are shrunk
        restore_bilevel(filtered, pixels, dpi)
    return filtered, kinds
