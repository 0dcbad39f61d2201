"""PWG Raster (PWG 5102.4), the format of IPP Everywhere printers."""

from __future__ import annotations

import struct
from dataclasses import dataclass

from halftone.errors import SettingError
from render.writers.driverless import DriverlessFormat
from render.writers.media import media_name
from render.writers.records import SRGB_INKS, JobOptions, Raster

_HEADER_BYTES = 1796
_COLOUR_TYPES = {"cmyk": "cmyk_8", SRGB_INKS: "srgb_8"}


@dataclass(frozen=True)
class Pwg(DriverlessFormat):
    copies_pages = True

    copies: int

    @classmethod
    def for_job(cls, inks: str, bits: int, options: JobOptions) -> Pwg:
        pwg_type = options.pwg_type or _COLOUR_TYPES.get(inks, "black_1" if bits == 1 else "sgray_8")
        if pwg_type == "black_1" and bits != 1:
            raise SettingError(f"black_1 holds one bit a pixel, not {bits}. Use sgray_8, or --bits 1.")
        return cls(pwg_type, options.duplex, options.sheet_back, options.copies)

    def opening(self, page_count: int) -> bytes:
        return b"RaS2"

    def header(self, raster: Raster, page_count: int) -> bytes:
        bits, colours, colour_space, _ = self.layout
        row_bytes = (raster.columns * bits * colours + 7) // 8
        numbers = {
            272: [self.duplex != "one-sided", *raster.resolution],
            340: [self.copies],
            352: [round(raster.width_pt), round(raster.height_pt)],
            368: [self.duplex == "short-edge", raster.columns, raster.rows],
            384: [bits, bits * colours, row_bytes, 0, colour_space],
            420: [colours],
            452: [page_count, *self.transform(raster), 0, 0, raster.columns, raster.rows, 0xFFFFFF],
        }
        header = bytearray(_HEADER_BYTES)
        struct.pack_into("64s", header, 0, b"PwgRaster")
        for offset, values in numbers.items():
            struct.pack_into(f">{len(values)}i", header, offset, *values)
        struct.pack_into("63s", header, 1732, media_name(raster.width_pt, raster.height_pt).encode())
        return bytes(header)
