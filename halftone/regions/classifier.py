"""The three classifiers, joined into one kind map."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from halftone.checks import check_record
from halftone.kinds import Kind
from halftone.region_settings import RegionSettings
from halftone.regions._levels import density as luma_density
from halftone.regions.chroma import chroma_halo, text_kinds
from halftone.regions.detail import detail_halo, photo_pixels
from halftone.regions.texture import CELL_PX, halftone_and_text, texture_halo
from halftone.regions.windows import Plane, check_pixels, is_flat, planes_of, tiles

DEFAULTS = RegionSettings()


def classifier_halo(dpi: float, settings: RegionSettings) -> int:
    """A band gets the kinds of the whole image if it comes with this many rows above and below.

    It must start on a multiple of `CELL_PX`, which the halo is too.
    """
    reach = max(texture_halo(dpi, settings), detail_halo(dpi), chroma_halo(dpi, settings))
    return -(-reach // CELL_PX) * CELL_PX


def classify(pixels: NDArray[np.uint8], dpi: float = 600, settings: RegionSettings = DEFAULTS) -> Plane:
    """The `Kind` of each pixel, as (rows, columns) uint8.

    `pixels` is uint8, 255 white: (rows, columns) grey or (rows, columns, 3) RGB. A fourth channel is ignored.
    """
    check_pixels(pixels, dpi)
    check_record("settings", settings, RegionSettings)
    kinds = np.full(pixels.shape[:2], Kind.PHOTO, np.uint8)
    for area, surround, inner in tiles(pixels, classifier_halo(dpi, settings)):
        if not is_flat(pixels[surround]):
            kinds[area] = _classify_tile(planes_of(pixels[surround]), dpi, settings)[inner]
    return kinds


def _classify_tile(planes: list[Plane], dpi: float, settings: RegionSettings) -> Plane:
    grey = all(np.array_equal(planes[0], plane) for plane in planes[1:])
    density = ~planes[0] if grey else luma_density(*planes)
    kinds = np.where(photo_pixels(density, dpi, settings), np.uint8(Kind.PHOTO), np.uint8(Kind.DETAIL))
    halftone, text = halftone_and_text(density, dpi, settings)
    np.copyto(kinds, np.uint8(Kind.HALFTONE), where=halftone)
    if text.any():
        letters = np.uint8(Kind.BLACK_TEXT) if grey else text_kinds(planes, density, dpi, settings)
        np.copyto(kinds, letters, where=text)
    return kinds
