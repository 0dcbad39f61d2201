"""Draw large, coarse pictures by repeating their pixels.

PDFium takes some 15 ns for each pixel that it enlarges a picture to, and decodes a very large one again
for every band. Here it decodes each once. A picture that is masked, clipped or slanted is left to PDFium.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linefix.formats.pdf._stamps import enlarge
from linefix.formats.pdf.objects import entry, number_of
from linefix.formats.pdf.pdfium import boxes_of, image_pixels, image_size
from linefix.formats.pdf.records import ParsedPage

Pixels = NDArray[np.uint8]

_LEAST_PIXELS = 250_000
_MOST_PICTURES = 64  # each divides the drawing of its bands into one more stage
_MOST_KEPT_BYTES = 40 << 20  # an A0 sheet at 150 dpi, in grey
_PITCH_PX = (1.5, 8.5)  # the size of its pixels; larger ones may be smoothed, and smaller ones need care
_NOT_SIMPLE = ("/SMask", "/Mask", "/ImageMask", "/SMaskInData", "/OC")


class EnlargedPicture:
    """One image object. Unless it is `kept`, it holds its pixels only while the bands pass through it."""

    def __init__(self, image: np.void, box: list[float], depth: int) -> None:
        self._handle, self._depth = int(image["handle"]), depth
        self._linear = [float(image[name]) for name in "abcd"]
        self._left, self.top = (math.floor(side + 1e-3) for side in box[:2])  # outwards, as PDFium does
        self._right, self.bottom = (math.ceil(side - 1e-3) for side in box[2:])
        self._source: Pixels | None = None
        self.kept = False

    def decode(self) -> None:
        if self._source is None and (decoded := image_pixels(self._handle, self._depth)) is not None:
            a, b, c, d = self._linear  # the first row is at the top of the unit square
            across, down = (a, -d) if abs(a) > abs(b) else (-c, b)
            upright = decoded if abs(a) > abs(b) else decoded.swapaxes(0, 1)
            self._source = upright[:: 1 if down > 0 else -1, :: 1 if across > 0 else -1]

    def draw(self, pixels: Pixels, top_px: int) -> bool:
        """False if it cannot be decoded."""
        self.decode()
        if self._source is None:
            return False
        left, right = max(self._left, 0), min(self._right, pixels.shape[1])
        top, bottom = max(self.top, top_px), min(self.bottom, top_px + len(pixels))
        if left < right and top < bottom:
            rows = _nearest(top - self.top, bottom - self.top, self.bottom - self.top, len(self._source))
            columns = _nearest(
                left - self._left, right - self._left, self._right - self._left, self._source.shape[1]
            )
            target = pixels if pixels.ndim == 3 else pixels[..., None]
            enlarge(self._source, rows, columns, target[top - top_px : bottom - top_px, left:right])
        return True

    def release(self) -> None:
        if not self.kept:
            self._source = None


def _nearest(first: int, end: int, size: int, source_size: int) -> NDArray[np.intp]:
    """The source pixel under the centre of each pixel from `first` to `end`."""
    return (2 * np.arange(first, end) + 1) * source_size // (2 * size)


def enlarged_pictures(
    parsed: ParsedPage, objects: NDArray[np.void], depth: int
) -> dict[int, EnlargedPicture]:
    """Those of PDFium's `objects` that can be drawn here, by their indices."""
    images = [image for placement in parsed.placements for image in placement.images]
    # PDFium does not say which object is which stream, so a size stands for all the images that have it.
    sizes = {size for size in map(_size, images) if size[0] * size[1] >= _LEAST_PIXELS}
    sizes -= {_size(image) for image in images if any(key in image for key in _NOT_SIMPLE)}
    found, total_bytes = {}, 0.0
    for index in np.flatnonzero(objects["image"] & objects["whole"]).tolist() if sizes else ():
        image = objects[index]
        a, b, c, d = (abs(image[name]) for name in "abcd")
        size = image_size(int(image["handle"]))
        if size in sizes and min(b + c, a + d) < 0.01:
            pitches = (a + b) / size[0], (c + d) / size[1]
            if _PITCH_PX[0] <= min(pitches) and max(pitches) <= _PITCH_PX[1]:
                found[index] = EnlargedPicture(image, boxes_of(objects[index : index + 1])[0].tolist(), depth)
                total_bytes += size[0] * size[1] * depth
    if len(found) > _MOST_PICTURES:
        return {}
    if total_bytes <= _MOST_KEPT_BYTES:  # now, before there are workers or bands to add to the peak
        for picture in found.values():
            picture.kept = True
            picture.decode()
    return found


def _size(image: Any) -> tuple[float, float]:
    return number_of(entry(image, "/Width"), 0), number_of(entry(image, "/Height"), 0)
