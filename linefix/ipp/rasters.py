"""The rasters that a printer takes, and the choice of the best one for a job."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

from halftone.errors import SettingError
from linefix.ipp.client import quoted
from linefix.ipp.codec import Attributes, Resolution
from linefix.ipp.errors import PrinterError
from render.writers.formats import PWG_TYPES, SHEET_BACKS

MEDIA_TYPES = {"urf": "image/urf", "pwg": "image/pwg-raster", "pdf": "application/pdf"}  # the best first
RASTER_ATTRIBUTES = (
    *("document-format-supported", "urf-supported", "color-supported", "print-color-mode-supported"),
    *("pwg-raster-document-type-supported", "pwg-raster-document-resolution-supported"),
    *("pwg-raster-document-sheet-back", "printer-resolution-supported", "printer-resolution-default"),
)

_TITLES = {"urf": "Apple Raster", "pwg": "PWG Raster", "pdf": "PDF"}
_URF_TYPES = {"w8": "sgray_8", "srgb24": "srgb_8"}
_COLOUR_TYPES = ("srgb_8", "cmyk_8")
_GREY_TYPES = ("sgray_8", "black_8", "black_1", "srgb_8")  # the printer's own screen suits its engine best
_DPI_RANGE = (72, 9600)
_FINEST_USEFUL_DPI = 1200  # beyond it a page costs four times as much, and looks the same
_SAFEST_DPI = 300  # for a printer that states none


@dataclass(frozen=True, slots=True)
class RasterChoice:
    format: str
    pwg_type: str
    dpi: Resolution
    sheet_back: str = "normal"

    @property
    def title(self) -> str:
        return _TITLES[self.format]


@dataclass(frozen=True, slots=True)
class RasterWish:
    """What the user insists on. None leaves it to the printer."""

    colour: bool = True
    format: str | None = None
    pwg_type: str | None = None
    dpi: Resolution | None = None
    bits: int | None = None
    device_dpi: int | None = None  # that of a profile, which is taken if it is offered


def prints_colour(attributes: Attributes) -> bool:
    """Printers with black alone often take colour rasters too, and turn the dots of a line back to tints."""
    stated, modes = (
        attributes.first("color-supported", bool),
        attributes.keywords("print-color-mode-supported"),
    )
    if stated is None and not modes:
        return any(each.pwg_type in _COLOUR_TYPES for each in offered_rasters(attributes))
    return "color" in modes if stated is None else stated


def offered_rasters(attributes: Attributes) -> list[RasterChoice]:
    """Those that the printer states in full. Only if there are none is the rest guessed."""
    return list(_offers(attributes, guess=False)) or list(_offers(attributes, guess=True))


def choose_raster(attributes: Attributes, wish: RasterWish) -> RasterChoice:
    offers = offered_rasters(attributes)
    if wish.format and all(each.format != wish.format for each in offers):
        offers = list(_offers(attributes, guess=True))
    if not offers:
        formats = quoted(", ".join(attributes.keywords("document-format-supported"))) or "no format"
        raise PrinterError(
            f"the printer takes no Apple Raster, PWG Raster or PDF that linefix can write; it lists "
            f"{formats}. Run linefix fix, and print the result with the printer's driver."
        )
    offers = _narrowed(offers, "--format", wish.format, lambda each: each.format)
    offers = _narrowed(offers, "--pwg-type", wish.pwg_type, lambda each: each.pwg_type)
    offers = _narrowed(offers, "--dpi", wish.dpi, lambda each: each.dpi)
    colour = wish.colour and prints_colour(attributes)
    order: tuple[str, ...] = (*_COLOUR_TYPES, *_GREY_TYPES) if colour else (*_GREY_TYPES, "cmyk_8")
    if wish.bits == 1 and not colour:
        order = ("black_1", *order)

    def rank(offer: RasterChoice) -> tuple[int, ...]:
        lower_dpi = min(offer.dpi)
        return (
            offer.pwg_type == "black_1" and wish.bits not in (None, 1),
            colour != (offer.pwg_type in _COLOUR_TYPES),
            offer.format == "pdf",  # the printer may resample its pictures
            lower_dpi != max(offer.dpi),  # lines are most exact on square pixels
            lower_dpi != wish.device_dpi,
            lower_dpi if lower_dpi > _FINEST_USEFUL_DPI else -lower_dpi,
            order.index(offer.pwg_type),
            list(MEDIA_TYPES).index(offer.format),
        )

    return min(offers, key=rank)


def _narrowed(
    offers: list[RasterChoice], flag: str, wanted: object, value_of: Callable[[RasterChoice], object]
) -> list[RasterChoice]:
    kept = [each for each in offers if wanted in (None, value_of(each))]
    if not kept:
        values = ", ".join(dict.fromkeys(str(value_of(each)) for each in offers))
        raise SettingError(f"the printer does not take {flag} {wanted}. It offers {values}.")
    return kept


def _offers(attributes: Attributes, *, guess: bool) -> Iterator[RasterChoice]:
    listed = [name.partition(";")[0] for name in attributes.keywords("document-format-supported")]
    words = attributes.keywords("urf-supported")
    urf_dpis = [dpi for word in words if word[:2] == "rs" for dpi in re.findall(r"(?a)\d{1,9}", word)]
    urf_back = next((SHEET_BACKS[int(word[2]) - 1] for word in words if re.fullmatch("dm[1-4]", word)), "")
    pwg_backs = attributes.keywords("pwg-raster-document-sheet-back")
    pwg_back = next((back for back in pwg_backs if back in SHEET_BACKS), "")
    stated = {
        "urf": (
            [kind for word in words if (kind := _URF_TYPES.get(word.partition("-")[0]))],
            [Resolution(int(dpi), int(dpi)) for dpi in urf_dpis],
            urf_back or pwg_back,
        ),
        "pwg": (
            [kind.replace("-", "_") for kind in attributes.keywords("pwg-raster-document-type-supported")],
            attributes.every("pwg-raster-document-resolution-supported", Resolution),
            pwg_back or urf_back,
        ),
        "pdf": ([], [], ""),
    }
    for name, (types, resolutions, back) in stated.items():
        if MEDIA_TYPES[name] not in listed and (listed or not types):
            continue
        if guess:
            types = types or ["sgray_8", *(["srgb_8"] if attributes.first("color-supported", bool) else [])]
            resolutions = resolutions or _engine_resolutions(attributes)
        for kind, dpi in product(dict.fromkeys(types), dict.fromkeys(resolutions)):
            if kind in PWG_TYPES and _DPI_RANGE[0] <= min(dpi) and max(dpi) <= _DPI_RANGE[1]:
                yield RasterChoice(name, kind, dpi, back or "normal")


def _engine_resolutions(attributes: Attributes) -> list[Resolution]:
    """The default alone, if it is square: the engine's finer ones may be for its own languages only."""
    for name in ("printer-resolution-default", "printer-resolution-supported"):
        if square := [each for each in attributes.every(name, Resolution) if min(each) == max(each)]:
            return square
    return [Resolution(_SAFEST_DPI, _SAFEST_DPI)]
