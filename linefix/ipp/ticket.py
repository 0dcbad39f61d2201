"""The settings of a job, in the words of the printer that gets it."""

from __future__ import annotations

import re
from typing import Any

from halftone.errors import SettingError
from linefix.ipp.codec import Attributes, Fields, Range, Tag
from linefix.ipp.paper import PAPER_ATTRIBUTES, Paper
from linefix.ipp.rasters import RASTER_ATTRIBUTES, RasterChoice, offered_rasters
from linefix.ipp.state import PRINTER_STATE

WANTED_ATTRIBUTES = (
    *("printer-make-and-model", "operations-supported", "sides-supported", "copies-supported"),
    *("print-quality-supported", "print-scaling-supported", "output-mode-supported"),
    *(*RASTER_ATTRIBUTES, *PAPER_ATTRIBUTES, *PRINTER_STATE),
)

_NORMAL, _HIGH = 4, 5  # of print-quality


def job_ticket(
    attributes: Attributes, raster: RasterChoice, paper: Paper, *, colour: bool, duplex: str, copies: int
) -> Fields:
    """Each setting that the printer supports. `copies` are those that it is to make itself."""
    sides = duplex if duplex == "one-sided" else f"two-sided-{duplex}"
    if sides not in ("one-sided", *attributes.keywords("sides-supported")):
        raise SettingError(f"the printer cannot print {sides}. Leave out --duplex.")
    ticket = dict(paper.ticket)

    def ask(name: str, tag: Tag, *choices: Any) -> None:
        supported = attributes.get(f"{name}-supported", ())
        if offered := [choice for choice in choices if choice in supported]:
            ticket[name] = (tag, offered[0])

    ask("sides", Tag.KEYWORD, sides)
    modes = ("color",) if colour else ("monochrome", "auto-monochrome", "process-monochrome")
    ask("print-color-mode", Tag.KEYWORD, *modes)
    if "print-color-mode" not in ticket:
        ask("output-mode", Tag.KEYWORD, *modes)  # its name before IPP Everywhere
    ask("printer-resolution", Tag.RESOLUTION, raster.dpi)
    # A printer with several resolutions keeps its finer ones for its best quality.
    finer = any(each.dpi < raster.dpi for each in offered_rasters(attributes) if each.format == raster.format)
    ask("print-quality", Tag.ENUM, *((_HIGH, _NORMAL) if finer else (_NORMAL,)))
    ask("print-scaling", Tag.KEYWORD, "none")
    if copies > 1:
        ticket["copies"] = (Tag.INTEGER, copies)
    return ticket


def most_copies(attributes: Attributes, raster: RasterChoice) -> int:
    """How many copies of one sheet the printer can make. Many that offer copies ignore them for a raster."""
    most = (attributes.first("copies-supported", Range) or Range(1, 1)).high
    if raster.format == "pdf":
        return most
    stated = [re.fullmatch("cp([0-9]{1,9})", word) for word in attributes.keywords("urf-supported")]
    return min(most, next((int(match[1]) for match in stated if match and raster.format == "urf"), 1))
