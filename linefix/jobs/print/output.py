"""What a raster format implies for a job: inks, depth, how its sheets lie, and who makes the copies."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from linefix.jobs.print.copies import Copies
from linefix.settings import UNSCREENED_BITS, Settings, resolve
from linefix.units import FilledMedium, OwnMedium, paper_pt
from render.writers.formats import PWG_TYPES, raster_format
from render.writers.media import as_fed
from render.writers.records import SRGB_INKS, Format

_FED_FORMATS = ("pwg", "urf")  # a printer takes their pages as they lie, and turns none
_CONTINUOUS_TYPES = ("srgb_8", "black_8")
_TICKET = ("pwg_type", "duplex", "sheet_back", "copies")


@dataclass(frozen=True, slots=True)
class RasterOutput:
    """A format's encoder, and the copies that are written out in full."""

    format: Format
    copies: Copies


def output_settings(name: str, options: Mapping[str, Any]) -> Settings:
    """The settings for the format `name`. Options that it cannot hold are refused."""
    given = {key: value for key, value in options.items() if value is not None}
    pwg_type = given.get("pwg_type")
    if pwg_type in list(PWG_TYPES):
        given.setdefault("inks", PWG_TYPES[pwg_type])
    if (name == "urf" or pwg_type in _CONTINUOUS_TYPES) and "screen" not in given:
        given.setdefault("bits", UNSCREENED_BITS)
    if name in _FED_FORMATS and isinstance(given.get("paper"), str):
        given["paper"] = FilledMedium(*as_fed(*paper_pt(given["paper"])))
    settings = resolve(given, "print")
    if name in _FED_FORMATS and settings.paper_pt is None:
        settings = replace(settings, paper_pt=OwnMedium(0, 0))
    if settings.inks == "cmyk" and (name == "urf" or pwg_type == "srgb_8"):
        settings = replace(settings, inks=SRGB_INKS)
    encoder(name, settings, settings["copies"])
    return settings


def raster_output(name: str, settings: Settings, pages: int) -> RasterOutput:
    """A count in a page's header copies that page alone, so it serves only where the order allows."""
    count, collated, two_sided = settings["copies"], settings["collate"], settings["duplex"] != "one-sided"
    counting = encoder(name, settings, count)
    if counting.copies_pages and not two_sided and (pages == 1 or not collated):
        return RasterOutput(counting, Copies())
    return RasterOutput(encoder(name, settings, 1), Copies(count, collated, two_sided))


def encoder(name: str, settings: Settings, copies: int) -> Format:
    ticket: dict[str, Any] = {key: settings[key] for key in _TICKET} | {"copies": copies}
    return raster_format(name, settings.inks, settings.bits, **ticket)
