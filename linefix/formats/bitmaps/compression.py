"""Store a traced image again at about its old size, or not at all."""

from __future__ import annotations

import io

import numpy as np
from numpy.typing import NDArray

MOST_GROWTH = 2  # times the size at which the image was stored
_SLACK_BYTES = 16 << 10  # nobody minds what becomes of a file this small
JPEG_SIGNATURE = b"\xff\xd8\xff"
TOO_LARGE = (
    f"the thin lines in an image were left, as it would be over {MOST_GROWTH} times its size without them. "
    "linefix print still traces them"
)


def fits(size: int, original_size: int) -> bool:
    return size <= MOST_GROWTH * original_size + _SLACK_BYTES


def stored_again(pixels: NDArray[np.uint8], original: bytes) -> bytes | None:
    """A JPEG file if `original` is one, and otherwise a PNG file. None if that would be too large."""
    data = as_jpeg(pixels, original) if original.startswith(JPEG_SIGNATURE) else as_png(pixels)
    return data if fits(len(data), len(original)) else None


def as_png(pixels: NDArray[np.uint8] | NDArray[np.bool_], level: int = 6) -> bytes:
    from PIL import Image

    stream = io.BytesIO()
    Image.fromarray(pixels).save(stream, "PNG", compress_level=level)
    return stream.getvalue()


def as_jpeg(pixels: NDArray[np.uint8], original: bytes) -> bytes:
    """With the original's own tables and sampling, blocks that did not change come out nearly the same."""
    from PIL import Image, JpegImagePlugin

    model, stream = JpegImagePlugin.JpegImageFile(io.BytesIO(original)), io.BytesIO()
    image = Image.fromarray(pixels if pixels.ndim == 2 else pixels[..., :3])
    tables = [table for _, table in sorted(model.quantization.items())]
    # A lossless JPEG has no tables.
    options = (
        {"qtables": tables, "subsampling": JpegImagePlugin.get_sampling(model)} if tables else {"quality": 95}
    )
    image.save(stream, "JPEG", optimize=True, **options)
    return stream.getvalue()


def png_rows(png: bytes) -> bytes:
    """A PNG file's filtered and deflated rows, which PDF takes as they are."""
    at, rows = 8, []
    while at < len(png):
        size = int.from_bytes(png[at : at + 4])
        if png[at + 4 : at + 8] == b"IDAT":
            rows.append(png[at + 8 : at + 8 + size])
        at += size + 12
    return b"".join(rows)
