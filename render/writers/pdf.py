"""A PDF with one image for each page, written as the bands arrive.

PDF libraries hold a whole file until they save it, so this small fixed structure is written directly.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from render.writers._pack import pack
from render.writers.deflate import ZLIB_HEADER, deflated, joined_adler, zlib_trailer
from render.writers.records import SRGB_INKS, File, Format, JobOptions, Piece, Raster

_COLOUR_SPACES = {"k": "DeviceGray", SRGB_INKS: "DeviceRGB", "cmyk": "DeviceCMYK"}
_DUPLEXES = {"long-edge": "/Duplex/DuplexFlipLongEdge", "short-edge": "/Duplex/DuplexFlipShortEdge"}
_LONGEST_SIDE = 14_400  # in user units; a larger page needs a larger unit
_CATALOG, _PAGE_TREE, _FIRST_PAGE = 1, 2, 3  # object numbers
_PAGE_OBJECTS = 4  # the page, its content, its image, and the image's length
# Some rasterizers give an image every pixel that it touches, so one that ends on a pixel's edge can gain
# a row. It is drawn this much inside those edges.
_INSET_PX = 0.02


@dataclass(frozen=True)
class Pdf(Format):
    plate_files = False

    duplex: str

    @classmethod
    def for_job(cls, inks: str, bits: int, options: JobOptions) -> Pdf:
        return cls(options.duplex)

    def _pieces(self, raster: Raster, plates: NDArray[np.uint8]) -> list[Piece]:
        return [_coded(plates, raster.bits)]

    def _blank(self, raster: Raster, rows: int) -> Piece:
        return _blank(len(raster.inks), rows, raster.columns, raster.bits)

    def _file(self, stream: BinaryIO, page_count: int) -> File:
        return _PdfFile(stream, page_count, self.duplex)


def _coded(plates: NDArray[np.uint8], bits: int) -> Piece:
    samples = np.stack(list(plates), axis=2).reshape(plates.shape[1], -1)
    return deflated(pack(samples if len(plates) == len("cmyk") else ~samples, bits))


@lru_cache(maxsize=8)
def _blank(inks: int, rows: int, columns: int, bits: int) -> Piece:
    return _coded(np.zeros((inks, rows, columns), np.uint8), bits)


class _PdfFile:
    def __init__(self, stream: BinaryIO, page_count: int, duplex: str) -> None:
        self._stream = stream
        self._page_count = page_count
        self._duplex = duplex
        self._length = 0
        self._offsets: list[int] = []  # of each object, in the order of their numbers
        self._image_start = 0
        self._adler = 1

    def begin_page(self, raster: Raster) -> None:
        if not self._offsets:
            self._begin_file()
        number = len(self._offsets) + 1
        unit = math.ceil(max(raster.width_pt, raster.height_pt) / _LONGEST_SIDE)
        (across, down), top = (72 / dpi / unit for dpi in raster.resolution), raster.height_pt / unit
        self._object(
            f"<</Type/Page/Parent {_PAGE_TREE} 0 R/MediaBox[0 0 {raster.width_pt / unit:.5f} {top:.5f}]"
            f"{f'/UserUnit {unit}' if unit > 1 else ''}/Contents {number + 1} 0 R"
            f"/Resources<</XObject<</Page {number + 2} 0 R>>>>>>"
        )
        width, height = (raster.columns - 2 * _INSET_PX) * across, (raster.rows - 2 * _INSET_PX) * down
        left, bottom = _INSET_PX * across, top - _INSET_PX * down - height
        content = f"{width:.5f} 0 0 {height:.5f} {left:.5f} {bottom:.5f} cm/Page Do"
        self._object(f"<</Length {len(content)}>>stream\n{content}\nendstream")
        self._object(
            f"<</Type/XObject/Subtype/Image/Width {raster.columns}/Height {raster.rows}"
            f"/ColorSpace/{_COLOUR_SPACES[raster.inks]}/BitsPerComponent {raster.bits}"
            f"/Filter/FlateDecode/Length {number + 3} 0 R>>stream",
            ending="",
        )
        self._image_start, self._adler = self._length, 1
        self._write(ZLIB_HEADER)

    def add(self, piece: Piece) -> None:
        self._write(piece.data)
        self._adler = joined_adler(self._adler, piece)

    def end_page(self, raster: Raster) -> None:
        self._write(zlib_trailer(self._adler))
        length = self._length - self._image_start
        self._write(b"\nendstream\nendobj\n")
        self._object(str(length))
        if len(self._offsets) == _PAGE_TREE + _PAGE_OBJECTS * self._page_count:
            self._end_file()
        self._stream.flush()

    def _begin_file(self) -> None:
        self._write(b"%PDF-1.6\n%\xe2\xe3\xcf\xd3\n")
        preferences = f"/PrintScaling/None{_DUPLEXES.get(self._duplex, '')}"
        self._object(f"<</Type/Catalog/Pages {_PAGE_TREE} 0 R/ViewerPreferences<<{preferences}>>>>")
        kids = " ".join(f"{_FIRST_PAGE + _PAGE_OBJECTS * page} 0 R" for page in range(self._page_count))
        self._object(f"<</Type/Pages/Count {self._page_count}/Kids[{kids}]>>")

    def _end_file(self) -> None:
        size = len(self._offsets) + 1
        entries = "".join(f"{offset:010} 00000 n \n" for offset in self._offsets)
        self._write(
            f"xref\n0 {size}\n0000000000 65535 f \n{entries}trailer<</Size {size}/Root {_CATALOG} 0 R>>\n"
            f"startxref\n{self._length}\n%%EOF\n".encode()
        )

    def _object(self, text: str, ending: str = "endobj\n") -> None:
        self._offsets.append(self._length)
        self._write(f"{len(self._offsets)} 0 obj\n{text}\n{ending}".encode())

    def _write(self, data: bytes) -> None:
        self._stream.write(data)
        self._length += len(data)
