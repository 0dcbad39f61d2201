"""Apple Raster (`image/urf`), which every AirPrint printer takes: 8-bit grey or 24-bit sRGB."""

from __future__ import annotations

import struct
from dataclasses import dataclass

from halftone.errors import SettingError
from render.writers.driverless import DriverlessFormat
from render.writers.records import JobOptions, Raster

_COLOUR_SPACES = {"sgray_8": 0, "srgb_8": 1}
_SIDES = {"one-sided": 1, "short-edge": 2, "long-edge": 3}


@dataclass(frozen=True)
class Urf(DriverlessFormat):
    @classmethod
    def for_job(cls, inks: str, bits: int, options: JobOptions) -> Urf:
        pwg_type = options.pwg_type or ("sgray_8" if inks == "k" else "srgb_8")
        if pwg_type not in _COLOUR_SPACES:
            raise SettingError(f"Apple Raster cannot hold {pwg_type}. Use sgray_8 or srgb_8, or a .pwg file.")
        return cls(pwg_type, options.duplex, options.sheet_back)

    def opening(self, page_count: int) -> bytes:
        return struct.pack(">8sI", b"UNIRAST", page_count)

    def header(self, raster: Raster, page_count: int) -> bytes:
        """Quality, media type and tray are left at zero, so the job's ticket decides them."""
        if raster.dpi_down:
            raise SettingError(
                "Apple Raster has one resolution for both axes. Give --dpi one number, or use PWG."
            )
        kind = (8 * self.layout.colours, _COLOUR_SPACES[self.pwg_type], _SIDES[self.duplex])
        return struct.pack(">3B9x3I8x", *kind, raster.columns, raster.rows, raster.dpi)
