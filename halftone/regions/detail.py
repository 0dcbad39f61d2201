"""Tell a photo's smooth areas from its edges and fine lines, which clustered dots would break up."""

from __future__ import annotations

import numpy as np

from halftone.region_settings import RegionSettings
from halftone.regions._windows import diamond_mean, total
from halftone.regions.windows import Flags, Plane, curve, padded, scaled, spaced


def detail_halo(dpi: float) -> int:
    return 8 * scaled(1, dpi)


def photo_pixels(density: Plane, dpi: float, settings: RegionSettings) -> Flags:
    """Where the image is smooth enough for clustered dots."""
    # In a coarser image, the same slope on paper is a larger step from one pixel to the next.
    gain = min(max(600 / dpi, 1.0), 8.0)
    limits = (curve(settings.photo_activity) * (162 * gain)).astype(np.int32)  # 162 pairs of neighbours
    return spaced(lambda plane: _smooth(plane, limits, gain), [density], scaled(1, dpi))


def _smooth(density: Plane, limits: np.typing.NDArray[np.int32], gain: float) -> Flags:
    smooth = diamond_mean(padded(density, 5, 8))  # which leaves the margin of a 13 by 7 window
    across = _differences(smooth[:, 1:], smooth[:, :-1])
    down = _differences(smooth[1:], smooth[:-1])
    activity = total(across, 7, 12) + total(down, 6, 13)
    calm = activity < limits.take(total(smooth, 7, 13) // 91)
    h = total(across, 5, 4)[1:-1, 4:-4]
    v = total(down, 4, 5)[1:-1, 4:-4]
    low, vertical_edge, horizontal_edge = (int(limit * gain) for limit in (50, 150, 100))
    return calm & ~(((h >= vertical_edge) & (v <= low)) | ((h <= low) & (v >= horizontal_edge)))


def _differences(first: Plane, second: Plane) -> Plane:
    return np.maximum(first, second) - np.minimum(first, second)
