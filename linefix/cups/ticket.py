"""From a job's options, in their IPP and PPD spellings, to the library's keywords."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from halftone.errors import SettingError
from linefix.cups.job import Job
from linefix.cups.messages import tell
from linefix.device.profile import MEASURED_DPI
from linefix.options import Option, options_of
from linefix.units import PT_PER_MM, FilledMedium, Medium, paper_pt
from render.writers.formats import PWG_TYPES, SHEET_BACKS
from render.writers.media import media_size_pt

_TRUE = ("true", "yes", "on")
_DUPLEXES = {
    "two-sided-long-edge": "long-edge",
    "two-sided-short-edge": "short-edge",
    "duplexnotumble": "long-edge",
    "duplextumble": "short-edge",
}
_QUALITIES = {"3": "draft", "4": "normal", "5": "high"}
_COLOUR_SPACES = {
    "0": "sgray_8",
    "18": "sgray_8",
    "6": "cmyk_8",
    "1": "srgb_8",
    "19": "srgb_8",
    "20": "srgb_8",
}


_KNOWN = {"linefix-timeout"} | {
    f"linefix-{option.name.replace('_', '-')}"
    for command in ("fix", "print")
    for option in options_of(command).values()
    if option.cups
}


def fix_options(job: Job) -> dict[str, Any]:
    """Keywords for the pre-filter."""
    options = _own_options(job, [*options_of("fix").values(), options_of("print")["fix"]])
    if dpi := resolution(job):
        options["dpi"] = dpi
    # CUPS rasterizes with Ghostscript, whose strokes print wider than the generic device's.
    if "device" not in options and re.search("raster|urf|pclm", job.final_type):
        if dpi is None or dpi in MEASURED_DPI:
            options["device"] = "ghostscript"
        else:
            tell(
                "WARNING", f"No built-in device has {dpi} dpi, so lines may print heavy. Set linefix-device."
            )
    return options


def print_options(job: Job) -> dict[str, Any]:
    """Keywords for PWG Raster, but for the copies and pages."""
    options = _own_options(job, options_of("print").values())
    pwg_type = options.setdefault("pwg_type", "") or _pwg_type(job)
    if pwg_type not in PWG_TYPES:
        raise SettingError(
            f"linefix cannot write {pwg_type}. Set linefix-pwg-type to {', '.join(PWG_TYPES)}."
        )
    options |= {"format": "pwg", "pwg_type": pwg_type, "inks": PWG_TYPES[pwg_type]}
    options["duplex"] = _DUPLEXES.get(job.option("duplex", "sides")[1].lower(), "one-sided")
    options["sheet_back"] = _sheet_back(job)
    if dpi := resolution(job):
        options["dpi"] = dpi
    if size := _media_pt(job):
        name, value = job.option("fit-to-page", "print-scaling")
        enlarge = value.lower() in (_TRUE if name == "fit-to-page" else ("fit", "fill"))
        options["paper"] = (FilledMedium if enlarge else Medium)(*size)
    return options


def _own_options(job: Job, known: Iterable[Option]) -> dict[str, Any]:
    """The values of those `known` options that a job may set, each written `linefix-NAME`."""
    for name in (*job.options, *job.defaults):
        if name.startswith("linefix-") and name not in _KNOWN:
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


def _setting(job: Job, keyword: str, choice: str, name: str) -> str:
    """The number that a PPD choice's PostScript gives to `name`."""
    match = re.search(rf"/{name}\s*\[?\s*(\d+(?:\s+\d+)?)", job.ppd.value(keyword, choice))
    return match[1] if match else ""


def resolution(job: Job) -> int | None:
    """Dots per inch, if the job or the printer says."""
    name, value = job.option("resolution", "printer-resolution")
    if name not in job.options:  # driverless PPDs tie the resolution to the quality
        quality = job.option("cupsprintquality", "print-quality")[1]
        value = _setting(job, "cupsPrintQuality", _QUALITIES.get(quality, quality), "HWResolution") or value
    value = _setting(job, "Resolution", value, "HWResolution") or value
    if not value:
        return None
    match = re.fullmatch(r"(\d{1,5})(?:(?:x|\s+)(\d{1,5}))?(dpi|dpcm|dpc)?", value.lower())
    if match is None or match[2] not in (None, match[1]):
        raise SettingError(
            f"the resolution {value} is not one that linefix prints. Use a square one, as 600dpi."
        )
    return round(int(match[1]) * (2.54 if match[3] in ("dpcm", "dpc") else 1))


def _pwg_type(job: Job) -> str:
    """The type that the colour mode asks for, among those that the printer takes."""
    mode = job.option("colormodel", "print-color-mode")[1]
    if (declared := _declared_type(job, mode)) in PWG_TYPES:
        return declared
    offered = [_declared_type(job, choice) for choice in job.ppd.choices("ColorModel")]
    if job.from_ipp:
        offered = job.options.get("pwg-raster-document-type-supported", "").split(",")
    offered = [each for each in offered if each]
    colour = re.search("(?i)colou?r|rgb|cmy", mode) is not None
    if (colour and not offered) or ((colour or mode == "auto") and "cmyk_8" in offered):
        return "cmyk_8"
    if colour:
        tell("WARNING", "The printer does not take CMYK, and linefix writes no RGB: printing in grey.")
    usual = _declared_type(job, job.defaults.get("colormodel", ""))
    greys = [each for each in (usual, "black_1", "sgray_8") if PWG_TYPES.get(each) == "k"]
    return next((each for each in (*greys, "cmyk_8") if each in offered), (*offered, "black_1")[0])


def _declared_type(job: Job, choice: str) -> str:
    space = _setting(job, "ColorModel", choice, "cupsColorSpace")
    if space == "3":
        return (
            "black_1" if _setting(job, "ColorModel", choice, "cupsBitsPerColor") in ("", "1") else "sgray_8"
        )
    return _COLOUR_SPACES.get(space, "")


def _sheet_back(job: Job) -> str:
    said = job.ppd.value("cupsBackSide") or job.option("pwg-raster-document-sheet-back")[1]
    return next(
        (back for back in SHEET_BACKS if back.replace("-", "") == said.lower().replace("-", "")), "normal"
    )


def _media_pt(job: Job) -> tuple[float, float] | None:
    """The sheet that the job names, or else the printer's default."""
    for source in (job.options, job.defaults):
        if size := _collection_size_pt(source.get("media-col", "")):
            return size
        names = ",".join(source.get(key, "") for key in ("pagesize", "media")).strip(",")
        for name in filter(None, names.split(",")):  # `media` may list a tray and a type too
            if size := _named_size_pt(job, name):
                return size
        if names and source is job.options:
            tell("WARNING", f"media={names} names no size that linefix knows: using the default.")
    return None


def _collection_size_pt(text: str) -> tuple[float, float] | None:
    across, down = (re.search(rf"{axis}-dimension=([1-9]\d{{0,6}})", text) for axis in "xy")
    return (int(across[1]) * PT_PER_MM / 100, int(down[1]) * PT_PER_MM / 100) if across and down else None


def _named_size_pt(job: Job, name: str) -> tuple[float, float] | None:
    with suppress(ValueError):
        width_pt, height_pt = map(float, job.ppd.value("PaperDimension", name).split())
        return width_pt, height_pt
    if size := media_size_pt(name.lower()):
        name = f"{size[0]:f}x{size[1]:f}pt"
    elif match := re.fullmatch(r"(?i)custom\.(.*?)(pt|in|cm|mm)?", name):
        name = match[1] + (match[2] or "pt")
    with suppress(SettingError):
        return paper_pt(name)
    return None


def page_ranges(job: Job, page_count: Callable[[], int]) -> list[int] | None:
    """The pages to print, from 1. Ranges may run past the end, as IPP allows."""
    text = job.options.get("page-ranges")
    if not text or job.path is None or job.content_type == "application/vnd.cups-pdf":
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
