"""Choosing a raster format, and refusing what it cannot hold."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from halftone.errors import SettingError
from render.writers.records import Format

SUFFIXES = {".tif": "tiff", ".tiff": "tiff", ".pbm": "pbm", ".png": "png", ".pwg": "pwg"}
FORMATS = ("tiff", "pbm", "png", "pwg")
PWG_TYPES = {"black_1": "k", "sgray_8": "k", "cmyk_8": "cmyk"}  # and the inks of each
DUPLEXES = ("one-sided", "long-edge", "short-edge")
SHEET_BACKS = ("normal", "flipped", "rotated", "manual-tumble")
MAX_COPIES = 9999


def format_name(path: Path) -> str:
    """The format that a file's name asks for."""
    if path.suffix.lower() not in SUFFIXES:
        raise SettingError(f"{path}: the name gives no raster format. End it in .tif, .pbm, .png or .pwg.")
    return SUFFIXES[path.suffix.lower()]


def raster_format(
    name: str,
    inks: str,
    bits: int,
    *,
    pwg_type: str | None = None,
    duplex: str = "one-sided",
    sheet_back: str = "normal",
    copies: int = 1,
) -> Format:
    """The format `name`, for plates of these inks and this depth."""
    _require("raster format", name, FORMATS)
    _require("depth in bits", bits, (1, 2, 8))
    if name == "pwg":
        return _pwg(pwg_type or _fitting_pwg_type(inks, bits), inks, bits, duplex, sheet_back, copies)
    if (pwg_type, duplex, sheet_back, copies) != (None, "one-sided", "normal", 1):
        raise SettingError(
            f"{name.upper()} cannot record a PWG type, duplex or copies. Print to a .pwg file, or drop them."
        )
    if name == "tiff":
        from render.writers.tiff import Tiff

        return Tiff()
    if name == "png":
        from render.writers.png import Png

        return Png()
    if bits != 1:
        raise SettingError(f"PBM holds one bit a pixel, not {bits}. Print to .tif or .png, or use --bits 1.")
    from render.writers.pbm import Pbm

    return Pbm()


def _fitting_pwg_type(inks: str, bits: int) -> str:
    if inks == "cmyk":
        return "cmyk_8"
    return "black_1" if bits == 1 else "sgray_8"


def _pwg(pwg_type: str, inks: str, bits: int, duplex: str, sheet_back: str, copies: int) -> Format:
    from render.writers.pwg import Pwg

    _require("PWG type", pwg_type, PWG_TYPES)
    _require("duplex setting", duplex, DUPLEXES)
    _require("sheet back", sheet_back, SHEET_BACKS)
    if PWG_TYPES[pwg_type] != inks:
        raise SettingError(f"{pwg_type} cannot hold the inks {inks}. Use --inks {PWG_TYPES[pwg_type]}.")
    if pwg_type == "black_1" and bits != 1:
        raise SettingError(f"black_1 holds one bit a pixel, not {bits}. Use sgray_8, or --bits 1.")
    if not isinstance(copies, int) or not 1 <= copies <= MAX_COPIES:
        raise SettingError(f"cannot make {copies!r} copies. Ask for 1 to {MAX_COPIES}.")
    return Pwg(pwg_type, duplex, sheet_back, copies)


def _require(what: str, value: object, choices: Collection[object]) -> None:
    if value not in choices:
        raise SettingError(f"{value!r} is not a {what}. Use one of {', '.join(map(str, choices))}.")
