"""TIFF: Group 4 for one bit a pixel, and Deflate for more. Each band is one TIFF strip."""

from __future__ import annotations

import io
import struct
import zlib
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, BinaryIO

from halftone.errors import OutputError
from render.writers import _group4
from render.writers._pack import pack
from render.writers.records import BAND_ROWS, File, Format, Piece, Raster

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

MAX_FILE_BYTES = 2**32 - 1
_SHORT, _LONG, _RATIONAL = 3, 4, 5
_GROUP4, _DEFLATE = 4, 8
_Field = tuple[int, int, list[int]]  # tag, type, values


@dataclass(frozen=True)
class Tiff(Format):
    def _pieces(self, raster: Raster, plates: NDArray[np.uint8]) -> list[Piece]:
        if raster.bits == 1:
            return [Piece(_group4.encode(plate)) for plate in plates]
        return [Piece(zlib.compress(pack(plate, raster.bits), 1)) for plate in plates]

    def _blank(self, raster: Raster, rows: int) -> Piece:
        return _blank(raster.row_bytes, rows, raster.bits)

    def _file(self, stream: BinaryIO, page_count: int) -> File:
        return _TiffFile(stream, page_count)


@lru_cache(maxsize=8)
def _blank(row_bytes: int, rows: int, bits: int) -> Piece:
    if bits > 1:
        return Piece(zlib.compress(bytes(rows * row_bytes)))
    # A white row under a white row is the single bit 1. The block ends with a mark of 24 bits.
    code = ((1 << rows) - 1) << 24 | 0x001001
    return Piece((code << (-rows % 8)).to_bytes((rows + 31) // 8, "big"))


class _TiffFile:
    """Each page is a directory and then its strips.

    The directory gives the strips' lengths, so its place is kept free and filled when the page ends. Where
    the stream cannot go back, the page's compressed strips wait in memory instead.
    """

    def __init__(self, stream: BinaryIO, page_count: int) -> None:
        self._stream = stream
        self._page_count = page_count
        self._number = 0
        self._offset = 8  # of the page's directory
        self._lengths: list[int] = []
        self._direct = _can_go_back(stream)
        self._page = stream
        self._start = 0

    def begin_page(self, raster: Raster) -> None:
        if self._number == 0:
            self._stream.write(struct.pack("<2sHI", b"II", 42, self._offset))
        self._page = self._stream if self._direct else io.BytesIO()
        self._start = self._page.tell()
        self._lengths = []
        self._page.write(bytes(self._directory_bytes(raster)))

    def add(self, piece: Piece) -> None:
        self._page.write(piece.data)
        self._lengths.append(len(piece.data))

    def end_page(self, raster: Raster) -> None:
        self._page.write(bytes(sum(self._lengths) % 2))  # a directory starts on an even byte
        end = self._page.tell()
        following = self._offset + end - self._start
        if following > MAX_FILE_BYTES:
            raise OutputError("the TIFF would pass 4 GiB, the format's limit. Use --pages or a lower --dpi.")
        fields = self._fields(raster, self._offset + self._directory_bytes(raster), self._lengths)
        self._number += 1
        self._page.seek(self._start)
        self._page.write(_directory(fields, self._offset, following * (self._number < self._page_count)))
        self._page.seek(end)
        self._offset = following
        if not self._direct:
            self._page.seek(0)
            self._stream.write(self._page.read())
        self._stream.flush()

    def _directory_bytes(self, raster: Raster) -> int:
        return len(_directory(self._fields(raster, 0, [0] * -(-raster.rows // BAND_ROWS)), 0, 0))

    def _fields(self, raster: Raster, first_strip: int, lengths: list[int]) -> list[_Field]:
        offsets = [first_strip]
        for length in lengths[:-1]:
            offsets.append(offsets[-1] + length)
        fields: list[_Field] = [
            (256, _LONG, [raster.columns]),
            (257, _LONG, [raster.rows]),
            (258, _SHORT, [raster.bits]),
            (259, _SHORT, [_GROUP4 if raster.bits == 1 else _DEFLATE]),
            (262, _SHORT, [0]),  # zero is white
            (273, _LONG, offsets),
            (277, _SHORT, [1]),  # samples in a pixel
            (278, _LONG, [BAND_ROWS]),
            (279, _LONG, lengths),
            (282, _RATIONAL, [raster.dpi, 1]),
            (283, _RATIONAL, [raster.resolution[1], 1]),
            (296, _SHORT, [2]),  # per inch
        ]
        if 1 < self._page_count < 2**16:
            fields += [(254, _LONG, [2]), (297, _SHORT, [self._number, self._page_count])]
        return sorted(fields)


def _can_go_back(stream: BinaryIO) -> bool:
    """Standard output and files opened to append can claim to seek, yet always write at the end."""
    mode = getattr(stream, "mode", "")
    standard = getattr(stream, "name", None) in ("<stdout>", 1)
    return stream.seekable() and isinstance(mode, str) and "a" not in mode and not standard


def _directory(fields: list[_Field], offset: int, following: int) -> bytes:
    """A directory that will lie at `offset`, followed by the values too long for their entries."""
    entries, values = b"", b""
    for tag, kind, numbers in fields:
        packed = struct.pack(f"<{len(numbers)}{'H' if kind == _SHORT else 'I'}", *numbers)
        if len(packed) > 4:
            place = offset + 2 + 12 * len(fields) + 4 + len(values)
            values += packed
            packed = struct.pack("<I", place)
        entries += struct.pack("<HHI4s", tag, kind, 1 if kind == _RATIONAL else len(numbers), packed)
    return struct.pack("<H", len(fields)) + entries + struct.pack("<I", following) + values
