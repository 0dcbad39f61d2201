"""The kind of raster that a queue's printer wants: its pixel type, and how back sides are turned."""

from __future__ import annotations

import re

from halftone.errors import LinefixError
from linefix.cups.choices import duplex, page_device
from linefix.cups.job import Job
from linefix.cups.messages import tell
from linefix.cups.ppd import PWG, RASTER_FORMATS, URF
from render.writers.formats import SHEET_BACKS

_GREY_TYPES, _COLOUR_TYPES = ("black_1", "sgray_8", "black_8"), ("cmyk_8", "srgb_8")
_COLOUR_SPACES = {
    "0": "sgray_8",
    "18": "sgray_8",
    "6": "cmyk_8",
    "1": "srgb_8",
    "19": "srgb_8",
    "20": "srgb_8",
}


def chosen_type(job: Job, content_type: str) -> str:
    """The type that the colour mode asks for, among those that the printer takes."""
    greys, colours = (("sgray_8",), ("srgb_8",)) if content_type == URF else (_GREY_TYPES, _COLOUR_TYPES)
    keyword = _type_option(job)
    mode = job.option(keyword, "print-color-mode")[1]
    if (declared := _declared_type(job, mode)) in greys + colours:
        return declared
    if content_type == PWG and mode.lower() == "gray8":  # its name in the first release's PPD
        return "sgray_8"
    listed = [
        _declared_type(job, choice) for choice in (job.defaults.get(keyword, ""), *job.ppd.choices(keyword))
    ]
    if job.from_ipp:
        stated = job.options.get("pwg-raster-document-type-supported", "").lower().split(",")
        listed = [each for each in greys + colours if each in stated]
    offered = [each for each in listed if each in greys + colours]
    colour = re.search("(?i)colou?r|rgb|cmy", mode) is not None
    if not offered:
        return (colours if colour else greys)[0]
    wanted = colours if colour or mode == "auto" else greys
    if colour and not set(offered) & set(colours):
        tell("WARNING", "The printer takes no colour raster that linefix writes: printing in grey.")
    return next((each for each in offered if each in wanted), offered[0])


def _type_option(job: Job) -> str:
    return "pwgrasterdocumenttype" if job.ppd.choices("PwgRasterDocumentType") else "colormodel"


def _declared_type(job: Job, choice: str) -> str:
    code = job.ppd.value(_type_option(job), choice)
    space = page_device(code, "cupsColorSpace")
    if space == "3":
        return "black_1" if page_device(code, "cupsBitsPerColor") in ("", "1") else "black_8"
    return _COLOUR_SPACES.get(space, "")


def sheet_back(job: Job, content_type: str) -> str:
    """How the printer wants back sides. If the PPD does not say, the queue's printer is asked."""
    said = job.ppd.value("cupsBackSide") or job.option("pwg-raster-document-sheet-back")[1]
    if said or duplex(job) == "one-sided" or not job.device_uri.startswith(("ipp:", "ipps:")):
        return next(
            (back for back in SHEET_BACKS if back.replace("-", "") == said.lower().replace("-", "")), "normal"
        )
    from linefix.ipp.printer import Printer
    from linefix.ipp.rasters import offered_rasters

    try:
        offers = offered_rasters(Printer({"printer": job.device_uri.partition("?")[0]}, None).attributes)
    except LinefixError as error:
        tell("WARNING", f"Back sides may be upside down. Set cupsBackSide in the PPD, for {error}")
        return "normal"
    return next((each.sheet_back for each in offers if each.format == RASTER_FORMATS[content_type]), "normal")
