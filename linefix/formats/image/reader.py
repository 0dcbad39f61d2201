"""PNG, JPEG and TIFF files as upright pages of pixels."""

from __future__ import annotations

import io
import math
import struct
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from halftone.errors import InputError, LimitError
from linefix.files import Source
from linefix.formats.bitmaps.modes import plain
from linefix.formats.image.libtiff import libtiff_errors

MAX_SAMPLES = 600_000_000  # pixels times channels: A0 in grey at 600 dpi, or in colour at 300
MAX_SIDE_PX = 65_535
MAX_PAGES = 10_000
BELIEVABLE_DPI = (10, 100_000)  # many programs write 0 or 1 when they do not know

_SUBFILE_TYPE, _ORIENTATION, _X_RESOLUTION, _Y_RESOLUTION, _RESOLUTION_UNIT = 254, 274, 282, 283, 296
_THUMBNAIL_OR_MASK = 0b101
_DECODING_ERRORS = (OSError, ValueError, SyntaxError, EOFError, TypeError, LookupError, OverflowError)


@dataclass(frozen=True, slots=True, eq=False)
class Scan:
    """`pixels` is uint8, 255 white: (rows, columns) grey or (rows, columns, 3) sRGB."""

    pixels: NDArray[np.uint8]
    dpi: tuple[float, float] | None  # across and down, if the file says
    bilevel: bool
    jpeg: bytes | None  # the file itself, if any reader would decode it to just these pixels


class RasterFile:
    """An open image file. It decodes a page only when asked to."""

    def __init__(self, source: Source, warn: Callable[[str], None]) -> None:
        self._source, self._warn = source, warn
        with self._decoding(), self._open() as image:
            self._frames = self._tiff_pages(image) if image.format == "TIFF" else [0]
            if image.format == "PNG" and getattr(image, "is_animated", False):
                warn("it is animated, and only its first frame is used")

    def __len__(self) -> int:
        return len(self._frames)

    def read(self, index: int, *, managed: bool = True) -> Scan:
        """Without `managed`, the levels are as stored, whatever profile or gamma the file has."""
        with self._decoding(), self._open() as opened:
            opened.seek(self._frames[index])
            self._check_size(opened)
            turn = opened.getexif().get(_ORIENTATION, 1)
            dpi = _resolution(opened)
            with libtiff_errors() as errors:
                opened.load()
            if any(b"Decode" in routine or routine == b"JPEGLib" for routine in errors):
                self._warn(
                    f"page {index + 1} is damaged, so some of its rows are wrong. Copy or save it again"
                )
            ImageOps.exif_transpose(opened, in_place=True)
            image = plain(opened, self._warn, managed=managed)
            pixels = _grey_if_neutral(image)
            as_stored = opened.format == "JPEG" and image is opened and turn == 1
            as_stored = as_stored and (pixels.ndim == 2) == (image.mode == "L")
        if dpi and turn in (5, 6, 7, 8):
            dpi = dpi[1], dpi[0]
        bilevel = all(((pixels[top : top + 64] + np.uint8(1)) < 2).all() for top in range(0, len(pixels), 64))
        return Scan(pixels, dpi, bilevel, self._source.data if as_stored else None)

    def _open(self) -> Image.Image:
        return Image.open(io.BytesIO(self._source.data), formats=("PNG", "JPEG", "TIFF", "PPM"))

    def _tiff_pages(self, image: Image.Image) -> list[int]:
        frames: list[int] = []
        for frame in range(MAX_PAGES + 1):
            try:
                image.seek(frame)
            except EOFError:
                return frames or [0]
            if not image.getexif().get(_SUBFILE_TYPE, 0) & _THUMBNAIL_OR_MASK:
                frames.append(frame)
        raise LimitError(f"{self._source.name}: it has over {MAX_PAGES:,} pages, the limit. Split the file.")

    def _check_size(self, image: Image.Image) -> None:
        channels = 3 if image.mode == "P" else len(image.getbands())
        if max(image.size) > MAX_SIDE_PX or image.width * image.height * channels > MAX_SAMPLES:
            raise LimitError(
                f"{self._source.name}: the image is {image.width:,} by {image.height:,} pixels; the limit is "
                f"{MAX_SAMPLES // channels:,} in all and {MAX_SIDE_PX:,} a side. Scale it down or split it."
            )

    @contextmanager
    def _decoding(self) -> Iterator[None]:
        """Our limits stand in for Pillow's, and its complaints become ours."""
        pillow_limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
        try:
            with warnings.catch_warnings(record=True) as complaints:
                warnings.simplefilter("always")
                yield
            if any(issubclass(complaint.category, UserWarning) for complaint in complaints):
                self._warn("some of its tags are damaged or cut short, so pages or settings may be missing")
        except UnidentifiedImageError as error:
            raise InputError(
                f"{self._source.name}: the image is cut short, damaged or of a kind that cannot be read. "
                "Save it again as an 8-bit grey or RGB PNG, JPEG or TIFF."
            ) from error
        except (*_DECODING_ERRORS, struct.error, zlib.error) as error:
            raise InputError(
                f"{self._source.name}: the image is cut short or damaged ({error}). Copy or save it again."
            ) from error
        finally:
            Image.MAX_IMAGE_PIXELS = pillow_limit


def _resolution(image: Image.Image) -> tuple[float, float] | None:
    # Pillow makes up a resolution for a JPEG or a TIFF that has none, so their tags are read here.
    if image.format == "PNG" or image.info.get("jfif_unit") in (1, 2):
        recorded = image.info.get("dpi", (0, 0))
    else:
        tags = image.getexif()
        per_inch = {2: 1.0, 3: 2.54}.get(tags.get(_RESOLUTION_UNIT, 2), 0.0)
        across = tags.get(_X_RESOLUTION, 0)
        try:
            recorded = (float(across) * per_inch, float(tags.get(_Y_RESOLUTION, across)) * per_inch)
        except (TypeError, ValueError, ZeroDivisionError):
            return None
    if not all(BELIEVABLE_DPI[0] <= dpi <= BELIEVABLE_DPI[1] for dpi in recorded):
        return None
    # Whole dots a metre or a centimetre cannot say 600 dpi exactly.
    slack = 0.02 if image.format == "PNG" else 1.27 if image.info.get("jfif_unit") == 2 else 0.15
    across, down = (_rounded(float(dpi), slack) for dpi in recorded)
    return across, down


def _rounded(dpi: float, slack: float) -> float:
    for step in (50, 1):
        if math.isclose(dpi, step * round(dpi / step), abs_tol=slack):
            return float(step * round(dpi / step))
    return dpi


def _grey_if_neutral(image: Image.Image) -> NDArray[np.uint8]:
    """Copied in bands, since Pillow would hold two more copies of the whole for a moment."""
    bands = [(0, top, image.width, min(top + 64, image.height)) for top in range(0, image.height, 64)]
    pixels = np.empty((image.height, image.width), np.uint8)
    for box in bands:
        planes = [plane.tobytes() for plane in image.crop(box).split()]
        if any(plane != planes[0] for plane in planes[1:]):
            break
        pixels[box[1] : box[3]] = np.frombuffer(planes[0], np.uint8).reshape(-1, image.width)
    else:
        return pixels
    pixels = np.empty((image.height, image.width, 3), np.uint8)
    for box in bands:
        pixels[box[1] : box[3]] = np.asarray(image.crop(box))
    return pixels
