"""PNG, for plates and for pictures."""

from __future__ import annotations

import struct
import zlib
from dataclasses import dataclass
from functools import lru_cache
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from render.writers._pack import pack
from render.writers.deflate import ZLIB_HEADER, deflated, joined_adler, zlib_trailer
from render.writers.records import File, Format, Piece, Raster

_COLOUR_TYPES = {1: 0, 3: 2, 4: 6}  # by channels: grey, RGB, RGBA
_FILTER_UP = 2


@dataclass(frozen=True)
class Png(Format):
    many_pages = False

    def _pieces(self, raster: Raster, plates: NDArray[np.uint8]) -> list[Piece]:
        return [deflated(pack(plate, raster.bits, True)) for plate in plates]

    def _blank(self, raster: Raster, rows: int) -> Piece:
        return _blank(raster.row_bytes, rows)

    def _file(self, stream: BinaryIO, page_count: int) -> File:
        return _PngFile(stream)


class PictureWriter:
    """Writes an 8-bit grey, RGB or RGBA picture, some rows at a time."""

    def __init__(
        self, stream: BinaryIO, columns: int, rows: int, channels: int, dpi: float | None = None
    ) -> None:
        self._file = _PngFile(stream)
        self._file.begin(columns, rows, 8, channels, dpi)
        self._above = np.zeros(columns * channels, np.uint8)
        self._rows_due = rows

    def append(self, pixels: NDArray[np.uint8]) -> None:
        """Add (rows, columns, channels), or (rows, columns) of grey. Alpha is straight."""
        rows = pixels.reshape(len(pixels), len(self._above))
        filtered = np.empty((len(rows), 1 + len(self._above)), np.uint8)
        filtered[:, 0] = _FILTER_UP
        np.subtract(rows[0], self._above, out=filtered[0, 1:])
        np.subtract(rows[1:], rows[:-1], out=filtered[1:, 1:])
        self._above = rows[-1].copy()
        self._rows_due -= len(rows)
        self._file.add(deflated(filtered.tobytes(), level=4))

    def close(self) -> None:
        """End the picture. The stream stays open."""
        if self._rows_due:
            raise ValueError(f"the picture is out by {self._rows_due} rows")
        self._file.end()


@lru_cache(maxsize=8)
def _blank(row_bytes: int, rows: int) -> Piece:
    return deflated((b"\0" + b"\xff" * row_bytes) * rows, level=6)


class _PngFile:
    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._adler = 1

    def begin_page(self, raster: Raster) -> None:
        self.begin(raster.columns, raster.rows, raster.bits, 1, raster.dpi, raster.dpi_down)

    def begin(
        self, columns: int, rows: int, bits: int, channels: int, dpi: float | None, dpi_down: int = 0
    ) -> None:
        self._stream.write(b"\x89PNG\r\n\x1a\n")
        self._chunk(b"IHDR", struct.pack(">IIBB3x", columns, rows, bits, _COLOUR_TYPES[channels]))
        per_metre = round((dpi or 0) / 0.0254)
        if 0 < per_metre < 2**31:
            self._chunk(b"pHYs", struct.pack(">IIB", per_metre, round(dpi_down / 0.0254) or per_metre, 1))
        self._chunk(b"IDAT", ZLIB_HEADER)

    def add(self, piece: Piece) -> None:
        self._chunk(b"IDAT", piece.data)
        self._adler = joined_adler(self._adler, piece)

    def end_page(self, raster: Raster) -> None:
        self.end()

    def end(self) -> None:
        self._chunk(b"IDAT", zlib_trailer(self._adler))
        self._chunk(b"IEND", b"")
        self._stream.flush()

    def _chunk(self, kind: bytes, data: bytes) -> None:
        check = zlib.crc32(data, zlib.crc32(kind))
        self._stream.write(struct.pack(">I4s", len(data), kind) + data + struct.pack(">I", check))
