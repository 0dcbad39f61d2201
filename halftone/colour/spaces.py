"""sRGB, XYZ and Lab. The channel is the first axis, and XYZ is in shares of the D50 white."""

import numpy as np

from halftone.arrays import Floats

# sRGB's primaries, adapted to D50 by the Bradford transform as ICC profiles have them.
_PRIMARIES = np.array(
    [[0.4360747, 0.3850649, 0.1430804], [0.2225045, 0.7168786, 0.0606169], [0.0139322, 0.0971045, 0.7141733]]
)
_TO_XYZ = _PRIMARIES / _PRIMARIES.sum(axis=1, keepdims=True)
_TO_LINEAR = np.linalg.inv(_TO_XYZ)


def mix(matrix: Floats, channels: Floats) -> Floats:
    return np.einsum("ij,j...->i...", matrix, channels)


def srgb_to_xyz(levels: Floats) -> Floats:
    shares = levels / 255
    return mix(_TO_XYZ, np.where(shares <= 0.04045, shares / 12.92, ((shares + 0.055) / 1.055) ** 2.4))


def xyz_to_linear(xyz: Floats) -> Floats:
    return mix(_TO_LINEAR, xyz)


def xyz_to_srgb(xyz: Floats) -> Floats:
    """Levels from 0 to 255, clipped to the gamut."""
    linear = np.clip(xyz_to_linear(xyz), 0, 1)
    return 255 * np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


def xyz_to_lab(xyz: Floats) -> Floats:
    x, y, z = np.where(xyz > (6 / 29) ** 3, np.cbrt(xyz), xyz / (3 * (6 / 29) ** 2) + 4 / 29)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])
