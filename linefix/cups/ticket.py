"""From a job's options, in their IPP and PPD spellings, to the library's keywords."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from contextlib import closing
from typing import Any

from halftone.errors import SettingError
from linefix.barcodes.candidates import COARSE_DPI, LABEL_SQUARE_INCHES
from linefix.cups.chain import converter, printer_type
from linefix.cups.choices import duplex, is_monochrome, is_one_bit, media_pt, resolution
from linefix.cups.job import Job
from linefix.cups.messages import tell
from linefix.cups.ppd import CUPS_PDF, CUPS_RASTER, PWG, RASTER_FORMATS
from linefix.cups.raster_kind import chosen_type, sheet_back
from linefix.files import Source
from linefix.formats.registry import open_document
from linefix.options import Option, options_of
from linefix.settings import UNSCREENED_BITS, resolve
from linefix.units import FilledMedium, Medium
from render.writers.formats import MAX_COPIES, PWG_TYPES

_TRUE = ("true", "yes", "on")
_FOR_STROKES = {"table", "method", "direction", "objective"}


_KNOWN = {"linefix-timeout", "linefix-printer", "linefix-printer-trust", "linefix-printer-password"} | {
    f"linefix-{option.name.replace('_', '-')}"
    for command in ("fix", "print")
    for option in options_of(command).values()
    if option.cups
}


def fix_options(job: Job) -> dict[str, Any]:
    """Keywords for the pre-filter."""
    options = _own_options(job, [*options_of("fix").values(), options_of("print")["fix"]])
    dpi = min(resolution(job, ours=False) or (0,))  # a dot must be at least a pixel each way
    if dpi:
        options["dpi"] = dpi
    if is_monochrome(job):
        options["inks"] = "k"
    if "device" not in options and drawn_by_ghostscript(job):
        options["device"] = "ghostscript"
    # On the raster's own grid the portable form equals dots, and it also survives a driver that scales.
    options.setdefault("form", "strokes" if options.keys() & _FOR_STROKES else "portable")
    return options


def screening_options(job: Job) -> dict[str, Any]:
    """Keywords for a PDF of screened pages, where the driver is to get that and not a corrected PDF.

    A job or a queue asks for it by naming a screen. A one-bit label printer gets it unasked, because
    Ghostscript would fatten and dither its bar codes.
    """
    dpi = resolution(job, ours=False)
    if not job.option("linefix-screen")[1]:
        if not (dpi and is_one_bit(job) and drawn_by_ghostscript(job)) or job.option("linefix-form")[1]:
            return {}
        size = media_pt(job)
        if size is None or size[0] * size[1] > LABEL_SQUARE_INCHES * 72**2 or min(dpi) > COARSE_DPI:
            return {}
    options = _own_options(job, options_of("print").values(), warn=False)
    options |= {
        "format": "pdf",
        "pwg_type": None,
        "sheet_back": None,
        "inks": "k" if is_monochrome(job) else "cmyk",
    }
    return options | {"dpi": _dpi_option(dpi)}


def _dpi_option(dpi: tuple[int, int] | None) -> int | str | None:
    return dpi and (dpi[0] if dpi[0] == dpi[1] else f"{dpi[0]}x{dpi[1]}")


def drawn_by_ghostscript(job: Job) -> bool:
    """Whether CUPS makes the raster, which it does with Ghostscript where that is installed."""
    program = converter(CUPS_RASTER)
    is_raster = re.search("raster|urf|pclm", printer_type(job)) is not None
    return is_raster and (program is None or program.name in ("gstoraster", "universal"))


def print_options(job: Job, content_type: str = PWG) -> dict[str, Any]:
    """Keywords for a raster of `content_type`, but for the copies and pages."""
    options = _own_options(job, options_of("print").values())
    pwg_type = options.get("pwg_type") or chosen_type(job, content_type)
    if pwg_type not in PWG_TYPES:
        raise SettingError(
            f"linefix cannot write {pwg_type}. Set linefix-pwg-type to {', '.join(PWG_TYPES)}."
        )
    inks = "k" if pwg_type == "srgb_8" and is_monochrome(job) else PWG_TYPES[pwg_type]
    options |= {"format": RASTER_FORMATS[content_type], "pwg_type": pwg_type, "inks": inks}
    options |= {"duplex": duplex(job), "paper": medium(job)}
    options["sheet_back"] = options.get("sheet_back") or sheet_back(job, content_type)
    if pwg_type == "sgray_8" and "screen" not in options:  # the printer's own screen suits its engine best
        options.setdefault("bits", UNSCREENED_BITS)
    return options | {"dpi": _dpi_option(resolution(job, ours=True))}


def forwarding_options(job: Job) -> dict[str, Any]:
    """Keywords for a network printer, but for the pages. What the job leaves open, the printer decides."""
    options = _own_options(job, options_of("print").values())
    options |= {"duplex": duplex(job), "copies": copies(job), "collate": is_collated(job)}
    if job.options.keys() & {"media", "media-col"}:
        options["paper"] = medium(job)
    if is_monochrome(job):
        options["inks"] = "k"
    return options


def is_collated(job: Job) -> bool:
    return "uncollated" not in job.options.get("multiple-document-handling", "")


def medium(job: Job) -> Medium | None:
    size = media_pt(job)
    name, value = job.option("fit-to-page", "print-scaling")
    enlarge = value.lower() in (_TRUE if name == "fit-to-page" else ("fit", "fill"))
    return (FilledMedium if enlarge else Medium)(*size) if size else None


def copies(job: Job) -> int:
    if not (job.copies.isdecimal() and 1 <= int(job.copies) <= MAX_COPIES):
        raise SettingError(f"{job.copies!r} is not a number of copies. Ask for 1 to {MAX_COPIES}.")
    return int(job.copies)


def _own_options(job: Job, known: Iterable[Option], *, warn: bool = True) -> dict[str, Any]:
    """The values of those `known` options that a job may set, each written `linefix-NAME`."""
    for name in (*job.options, *job.defaults):
        if warn and name.startswith("linefix-") and name not in _KNOWN:
            tell("WARNING", f"{name} is not an option of linefix-cups, and is ignored.")
    options = {}
    for option in known:
        name, value = job.option(f"linefix-{option.name.replace('_', '-')}")
        if not (value and option.cups):
            continue
        if option.names_file(value) and value != job.defaults.get(name):
            raise SettingError(f"a job cannot name a file in {name}. Set it in the queue's PPD instead.")
        try:
            options[option.name] = option.read(value)
        except ValueError:
            raise SettingError(f"{name} cannot be {value!r}. See docs/cups.md for its values.") from None
    return options


def page_count(source: Source) -> int:
    with closing(open_document(source, resolve({}))) as document:
        return document.page_count


def page_ranges(job: Job, page_count: Callable[[], int]) -> list[int] | None:
    """The pages to print, from 1. Ranges may run past the end, as IPP allows."""
    text = job.options.get("page-ranges")
    if not text or job.path is None or job.content_type == CUPS_PDF:
        return None  # pdftopdf has already chosen them
    spans = [re.fullmatch(r"(\d{0,10})(-?)(\d{0,10})", part.strip()) for part in text.split(",")]
    count = page_count()
    pages: set[int] = set()
    for span in filter(None, spans):
        first = int(span[1] or 1)
        pages.update(range(max(first, 1), min(int(span[3] or count) if span[2] else first, count) + 1))
    if not (pages and all(spans)):
        raise SettingError(f"page-ranges={text} does not choose from pages 1 to {count}. Write it as 1,3-5.")
    return sorted(pages)
