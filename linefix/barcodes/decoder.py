"""The one module that talks to ZXing. Only what it decodes counts as a code."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import zxingcpp
from numpy.typing import NDArray

from render.geometry import Box


@dataclass(frozen=True, slots=True)
class Reading:
    symbology: str
    content: bytes
    box: Box  # in the picture's pixels; of a linear code, only the rows that were scanned
    linear: bool
    upright: bool  # it reads along the picture's rows


def read_codes(grey: NDArray[np.uint8], aspect: float = 1.0) -> list[Reading]:
    """The codes in a (rows, columns) picture with 0 for black. `aspect` is a pixel's height over width."""
    if aspect != 1:
        grey = grey[(np.arange(max(int(len(grey) * aspect), 1)) / aspect).astype(np.intp)]
    linear = list(zxingcpp.barcode_formats_list(zxingcpp.BarcodeFormats(zxingcpp.BarcodeFormat.AllLinear)))
    readings = []
    for code in zxingcpp.read_barcodes(np.ascontiguousarray(grey), try_invert=False):
        at = code.position
        corners = (at.top_left, at.top_right, at.bottom_right, at.bottom_left)
        across, down = [point.x for point in corners], [point.y for point in corners]
        box = (min(across), min(down) / aspect, max(across) + 1, (max(down) + 1) / aspect)
        upright = not 45 < code.rotation % 180 < 135
        readings.append(Reading(str(code.format), code.bytes, box, code.format in linear, upright))
    return readings
