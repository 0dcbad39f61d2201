"""A traced image and its lines as SVG attribute values."""

from __future__ import annotations

import base64
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from linefix.formats.bitmaps.compression import JPEG_SIGNATURE, as_png
from render.displaylist import Solid, Stroke


def data_uri(file: bytes) -> str:
    """The address that embeds a PNG or JPEG file."""
    kind = "jpeg" if file.startswith(JPEG_SIGNATURE) else "png"
    return f"data:image/{kind};base64,{base64.b64encode(file).decode()}"


def png_uri(pixels: NDArray[np.uint8], *, bilevel: bool = False) -> str:
    return data_uri(as_png(pixels > 0 if bilevel else pixels, level=3))


def svg_attributes(stroke: Stroke) -> dict[str, str]:
    """Of the `path` element for a traced line, in its image's pixels."""
    attributes = {
        "d": stroke.path.data(),
        "stroke": f"#{stroke_bytes(stroke).hex()}",
        "stroke-width": decimals([stroke.pen.width]),
    }
    return attributes if stroke.alpha == 1 else attributes | {"stroke-opacity": decimals([stroke.alpha])}


def decimals(values: Iterable[float]) -> str:
    return " ".join(f"{value:.9f}".rstrip("0").rstrip(".") for value in values)


def stroke_bytes(stroke: Stroke) -> bytes:
    assert isinstance(stroke.paint, Solid)
    return bytes(round(level) for level in stroke.paint.rgb)
