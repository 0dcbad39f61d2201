"""PWG Raster (PWG 5102.4), the format that driverless printers take."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from functools import lru_cache
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from halftone.errors import SettingError
from render.writers import _runs
from render.writers.media import media_name
from render.writers.records import File, Format, JobOptions, Piece, Raster

_HEADER_BYTES = 1796
_LAYOUTS = {"black_1": (1, 1, 3), "sgray_8": (8, 1, 18), "cmyk_8": (8, 4, 6)}  # bits, colours, colour space

# How a printer wants the back of a sheet: the direction across the feed and along it, -1 being reversed.
_BACK_TRANSFORMS = {
    ("long-edge", "flipped"): (1, -1),
    ("long-edge", "rotated"): (-1, -1),
    ("short-edge", "flipped"): (-1, 1),
    ("short-edge", "manual-tumble"): (-1, -1),
}


@dataclass(frozen=True)
class Pwg(Format):
    plate_files = False

    pwg_type: str
    duplex: str
    sheet_back: str
    copies: int

    @classmethod
    def for_job(cls, inks: str, bits: int, options: JobOptions) -> Pwg:
        pwg_type = options.pwg_type or ("cmyk_8" if inks == "cmyk" else "black_1" if bits == 1 else "sgray_8")
        if pwg_type == "black_1" and bits != 1:
            raise SettingError(f"black_1 holds one bit a pixel, not {bits}. Use sgray_8, or --bits 1.")
        return cls(pwg_type, options.duplex, options.sheet_back, options.copies)

    @property
    def bits_per_pixel(self) -> int:
        bits, colours, _ = _LAYOUTS[self.pwg_type]
        return bits * colours

    def transform(self, raster: Raster) -> tuple[int, int]:
        """The page's direction across the feed and along it."""
        return _BACK_TRANSFORMS.get((self.duplex, self.sheet_back), (1, 1)) if raster.index % 2 else (1, 1)

    def header(self, raster: Raster, page_count: int) -> bytes:
        bits, colours, colour_space = _LAYOUTS[self.pwg_type]
        row_bytes = (raster.columns * self.bits_per_pixel + 7) // 8
        numbers = {
            272: [self.duplex != "one-sided", raster.dpi, raster.dpi],
            340: [self.copies],
            352: [round(raster.width_pt), round(raster.height_pt)],
            368: [self.duplex == "short-edge", raster.columns, raster.rows],
            384: [bits, self.bits_per_pixel, row_bytes, 0, colour_space],
            420: [colours],
            452: [page_count, *self.transform(raster), 0, 0, raster.columns, raster.rows, 0xFFFFFF],
        }
        header = bytearray(_HEADER_BYTES)
        struct.pack_into("64s", header, 0, b"PwgRaster")
        for offset, values in numbers.items():
            struct.pack_into(f">{len(values)}i", header, offset, *values)
        struct.pack_into("63s", header, 1732, media_name(raster.width_pt, raster.height_pt).encode())
        return bytes(header)

    def _pieces(self, raster: Raster, plates: NDArray[np.uint8]) -> list[Piece]:
        across, along = self.transform(raster)
        turned = plates[:, ::along] if across == 1 else plates[:, ::along, ::-1].copy()
        return [Piece(_runs.encode(turned, self.bits_per_pixel))]

    def _blank(self, raster: Raster, rows: int) -> Piece:
        return _blank(len(raster.inks), rows, raster.columns, self.bits_per_pixel)

    def _file(self, stream: BinaryIO, page_count: int) -> File:
        return _PwgFile(stream, self, page_count)


@lru_cache(maxsize=8)
def _blank(inks: int, rows: int, columns: int, bits_per_pixel: int) -> Piece:
    paper = np.broadcast_to(np.zeros(columns, np.uint8), (inks, rows, columns))
    return Piece(_runs.encode(paper, bits_per_pixel))


class _PwgFile:
    def __init__(self, stream: BinaryIO, settings: Pwg, page_count: int) -> None:
        self._stream = stream
        self._settings = settings
        self._page_count = page_count
        self._opening = b"RaS2"
        self._upside_down = False
        self._held: list[bytes] = []  # a page that is sent foot first waits here, compressed

    def begin_page(self, raster: Raster) -> None:
        self._stream.write(self._opening + self._settings.header(raster, self._page_count))
        self._opening = b""
        self._upside_down = self._settings.transform(raster)[1] == -1

    def add(self, piece: Piece) -> None:
        if self._upside_down:
            self._held.append(piece.data)
        else:
            self._stream.write(piece.data)

    def end_page(self, raster: Raster) -> None:
        while self._held:
            self._stream.write(self._held.pop())
        self._stream.flush()
