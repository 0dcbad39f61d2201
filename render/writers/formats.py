"""The registry of raster formats. A format's module is imported only when a job writes it."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, fields
from importlib import import_module
from pathlib import Path

from halftone.errors import SettingError
from render.writers.records import SRGB_INKS, Format, JobOptions

# Each type, and the value of --inks that it stands for.
PWG_TYPES = {"black_1": "k", "black_8": "k", "sgray_8": "k", "srgb_8": "cmyk", "cmyk_8": "cmyk"}
DUPLEXES = ("one-sided", "long-edge", "short-edge")
SHEET_BACKS = ("normal", "flipped", "rotated", "manual-tumble")
MAX_COPIES = 9999
BIT_DEPTHS = (1, 2, 8)
_TICKET = ("pwg_type", "duplex", "sheet_back", "copies")


@dataclass(frozen=True, slots=True)
class RasterFormat:
    """A registry entry: what a format is called, what it can hold, and where its encoder is."""

    name: str
    suffixes: tuple[str, ...]  # the first is the usual one
    encoder: str  # "module:Class" in this package, a subclass of `Format`
    bits: tuple[int, ...] = BIT_DEPTHS
    inks: tuple[str, ...] = ("k", "cmyk")
    records: tuple[str, ...] = ()  # the fields of `JobOptions` that it can honour

    def load(self) -> type[Format]:
        module, _, name = self.encoder.partition(":")
        return getattr(import_module(f"{__package__}.{module}"), name)


FORMATS = {
    entry.name: entry
    for entry in (
        RasterFormat("tiff", (".tif", ".tiff"), "tiff:Tiff"),
        RasterFormat("pbm", (".pbm",), "pbm:Pbm", bits=(1,)),
        RasterFormat("png", (".png",), "png:Png"),
        RasterFormat("pwg", (".pwg",), "pwg:Pwg", inks=("k", SRGB_INKS, "cmyk"), records=_TICKET),
        RasterFormat("urf", (".urf",), "urf:Urf", inks=("k", SRGB_INKS), records=_TICKET),
        RasterFormat(
            "pdf", (".pdf",), "pdf:Pdf", inks=("k", SRGB_INKS, "cmyk"), records=("duplex", "copies")
        ),
    )
}
SUFFIXES = {suffix: entry.name for entry in FORMATS.values() for suffix in entry.suffixes}


def format_name(path: Path) -> str:
    """The format that a file's name asks for."""
    if path.suffix.lower() not in SUFFIXES:
        raise SettingError(f"{path}: the name gives no raster format. End it in {_either(FORMATS.values())}.")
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
    """The encoder of the format `name` for these inks and this depth. Refuses what it cannot hold."""
    _require("raster format", name, FORMATS)
    _require("depth in bits", bits, BIT_DEPTHS)
    entry, options = FORMATS[name], JobOptions(pwg_type, duplex, sheet_back, copies)
    _check_holds(entry, inks, bits, options)
    _require("duplex setting", duplex, DUPLEXES)
    _require("sheet back", sheet_back, SHEET_BACKS)
    if pwg_type:
        _require("PWG type", pwg_type, PWG_TYPES)
        if inks not in (("k", SRGB_INKS) if pwg_type == "srgb_8" else (PWG_TYPES[pwg_type],)):
            raise SettingError(f"{pwg_type} cannot hold the inks {inks}. Use --inks {PWG_TYPES[pwg_type]}.")
    check_copies(copies)
    return entry.load().for_job(inks, bits, options)


def check_copies(copies: object) -> None:
    if not isinstance(copies, int) or not 1 <= copies <= MAX_COPIES:
        raise SettingError(f"cannot make {copies!r} copies. Ask for 1 to {MAX_COPIES}.")


def _check_holds(entry: RasterFormat, inks: str, bits: int, options: JobOptions) -> None:
    title, entries = entry.name.upper(), FORMATS.values()
    for option in fields(options):
        if getattr(options, option.name) != option.default and option.name not in entry.records:
            able = _either([other for other in entries if option.name in other.records])
            flag = "--" + option.name.replace("_", "-")
            raise SettingError(f"{title} cannot record {flag}. Print to a {able} file, or drop it.")
    if bits not in entry.bits:
        able = _either([other for other in entries if bits in other.bits])
        raise SettingError(
            f"{title} cannot hold {bits} bits a pixel. Print to {able}, or use --bits {entry.bits[0]}."
        )
    if inks not in entry.inks:
        able = _either([other for other in entries if inks in other.inks])
        raise SettingError(
            f"{title} cannot hold the inks {inks}. Print to {able}, or use --inks {entry.inks[0]}."
        )


def _either(entries: Collection[RasterFormat]) -> str:
    """The formats' usual suffixes, as in ".tif, .png or .pwg"."""
    return " or ".join(", ".join(entry.suffixes[0] for entry in entries).rsplit(", ", 1))


def _require(what: str, value: object, choices: Collection[object]) -> None:
    if value not in choices:
        raise SettingError(f"{value!r} is not a {what}. Use one of {', '.join(map(str, choices))}.")
