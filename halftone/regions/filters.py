"""Each region's filter and tone curve."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from halftone.arrays import readable_kinds
from halftone.checks import check_record
from halftone.kinds import Kind
from halftone.region_settings import RegionSettings
from halftone.regions._levels import blend
from halftone.regions.classifier import DEFAULTS
from halftone.regions.windows import Plane, check_pixels, curve, is_flat, mean, near, planes_of, scaled, tiles

TEXT_KINDS = [Kind.BLACK_TEXT, Kind.COLOUR_TEXT, Kind.FRINGE]


def filter_halo(dpi: float) -> int:
    return sum(_descreen_reaches(dpi))


def enhance(
    pixels: NDArray[np.uint8], kinds: Plane | Kind, dpi: float = 600, settings: RegionSettings = DEFAULTS
) -> NDArray[np.uint8]:
    """Sharpen text, low-pass halftones and smooth photos, then apply each one's tone curve.

    `pixels` and `kinds` are what `classify` takes and gives. Pixels of vector kinds stay as they are.
    """
    check_pixels(pixels, dpi)
    check_record("settings", settings, RegionSettings)
    kinds = readable_kinds(kinds, pixels.shape[:2])
    weights, curves = _weights(dpi, settings), _curves(settings)
    curved = bool((curves != np.arange(256)).any())
    filtered = np.flatnonzero(weights.any(axis=1)).tolist()
    result = pixels.copy()
    channels = np.atleast_3d(result)
    first, second = _descreen_reaches(dpi)
    for area, surround, inner in tiles(pixels, filter_halo(dpi)):
        here = np.ascontiguousarray(kinds[surround])
        if not curved and (not any((here == kind).any() for kind in filtered) or is_flat(pixels[surround])):
            continue
        screened = (here == Kind.HALFTONE.value).any()
        for channel, plane in enumerate(planes_of(pixels[surround])):
            soft = mean(plane, scaled(1, dpi))
            wide = mean(mean(plane, first), second) if screened else soft
            channels[(*area, channel)] = blend(plane, soft, wide, here, weights, curves)[inner]
    return result


def restore_bilevel(filtered: NDArray[np.uint8], pixels: NDArray[np.uint8], dpi: float) -> None:
    """Undo `enhance` wherever the filters saw no level but 0 and 255."""
    for area, surround, inner in tiles(pixels, filter_halo(dpi)):
        if np.array_equal(filtered[area], pixels[area]):
            continue
        tinted = np.logical_or.reduce([plane + np.uint8(1) > 1 for plane in planes_of(pixels[surround])])
        bilevel = ~near(tinted, filter_halo(dpi))[inner]
        if bilevel.any():
            np.copyto(np.atleast_3d(filtered)[area], np.atleast_3d(pixels)[area], where=bilevel[..., None])


def _descreen_reaches(dpi: float) -> tuple[int, int]:
    """Boxes of 7 and 5 pixels have their zeros at 86, 120 and 171 lpi, among the usual screens."""
    return scaled(3, dpi), scaled(2, dpi)


def _weights(dpi: float, settings: RegionSettings) -> NDArray[np.int32]:
    weights = np.zeros((256, 2), np.int32)
    # The smallest blur is three pixels wide. In a coarse image that is wide on paper, so it counts for less.
    fineness = min(dpi / 600, 1.0)
    weights[TEXT_KINDS, 0] = -round(64 * settings.text_sharpening * fineness)
    weights[Kind.PHOTO, 0] = round(64 * settings.photo_smoothing * fineness**2)
    weights[Kind.HALFTONE, 1] = 64 * settings.descreen
    return weights


def _curves(settings: RegionSettings) -> NDArray[np.uint8]:
    curves = np.tile(np.arange(256, dtype=np.uint8), (256, 1))
    curves[TEXT_KINDS] = curve(settings.text_curve)
    curves[Kind.HALFTONE] = curve(settings.halftone_curve)
    curves[[Kind.PHOTO, Kind.DETAIL]] = curve(settings.photo_curve)
    return curves
