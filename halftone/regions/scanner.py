"""The scanner front end: shading correction, input curves and zoom."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from halftone.checks import check_record
from halftone.errors import SettingError
from halftone.region_settings import ScannerSettings
from halftone.regions._levels import shade
from halftone.regions.windows import check_pixels, curve


def correct_scan(pixels: NDArray[np.uint8], settings: ScannerSettings) -> NDArray[np.uint8]:
    """A raw scan, evened out, without its reference rows, and zoomed.

    `pixels` is uint8, 255 white: (rows, columns) grey, which takes the green curve, or (rows, columns, 3).
    """
    check_pixels(pixels)
    check_record("settings", settings, ScannerSettings)
    if replace(settings, zoom_percent=100) != ScannerSettings():
        pixels = _shaded(pixels, settings)
    if settings.zoom_percent == 100:
        return pixels
    from PIL import Image

    rows, columns = (max(1, round(side * settings.zoom_percent / 100)) for side in pixels.shape[:2])
    image = Image.fromarray(pixels if pixels.ndim == 2 else pixels[..., :3])
    return np.asarray(image.resize((columns, rows), Image.Resampling.BILINEAR))


def _shaded(pixels: NDArray[np.uint8], settings: ScannerSettings) -> NDArray[np.uint8]:
    first_row = settings.dark_rows + settings.white_rows
    if first_row >= len(pixels):
        raise SettingError(
            f"the scan has {len(pixels)} rows, and {first_row} are references. Lower dark_rows or white_rows."
        )
    scan = np.ascontiguousarray(np.atleast_3d(pixels)[..., :3])
    dark = _reference(scan[: settings.dark_rows], 0)
    white = _reference(scan[settings.dark_rows : first_row], 255)
    if np.median(white - dark) < 16 * 16:
        raise SettingError(
            "the scan's white reference is no lighter than its dark one. Check dark_rows and white_rows."
        )
    curves = np.stack([curve(settings.red_curve), curve(settings.green_curve), curve(settings.blue_curve)])
    if pixels.ndim == 2:
        return shade(scan[first_row:], dark, white, curves[1:2])[..., 0]
    return shade(scan[first_row:], dark, white, curves)


def _reference(rows: NDArray[np.uint8], default: int) -> NDArray[np.int32]:
    """Each column's mean in 16ths of a level."""
    if not len(rows):
        return np.full(rows.shape[1:], 16 * default, np.int32)
    return np.rint(16 * rows.mean(axis=0)).astype(np.int32)
