"""What a job and its PPD choose: the resolution, the colour mode, the sides and the sheet."""

from __future__ import annotations

import re
from contextlib import suppress

from halftone.errors import SettingError
from linefix.cups.job import Job
from linefix.cups.messages import tell
from linefix.units import PT_PER_MM, paper_pt
from render.writers.media import media_size_pt

_DUPLEXES = {
    "two-sided-long-edge": "long-edge",
    "two-sided-short-edge": "short-edge",
    "duplexnotumble": "long-edge",
    "duplextumble": "short-edge",
}
_QUALITIES = {"3": "draft", "4": "normal", "5": "high"}
_RESOLUTION = re.compile(r"(\d{2,5})(?:(?:x|\s+)(\d{2,5}))?(dpi|dpcm|dpc)?", re.IGNORECASE)
_RESOLUTION_OPTIONS = ("resolution", "printer-resolution", "jclresolution", "setresolution")
_GREY_SPACES = ("0", "3", "18")  # values of cupsColorSpace: luminance, black and sGray
_GREY_CHOICE = re.compile("(?i)mono|gr[ae]y|^black|bi-level|^k$|^bw$")
# The names under which makers offer the choice between colour and black.
_COLOUR_OPTIONS = (
    "colormodel",
    "colormode",
    "outputmode",
    "selectcolor",
    "brmonocolor",
    "cncolormode",
    "hpcolormode",
    "ink",
)


def marked(job: Job, keyword: str) -> str:
    """The choice of a PPD option: the job's if the PPD offers it, or else the default."""
    asked = job.options.get(keyword, "")
    if keyword == "cupsprintquality" and not asked:
        asked = _QUALITIES.get(quality := job.options.get("print-quality", ""), quality)
    return asked if asked and job.ppd.values(keyword, asked) else job.defaults.get(keyword, "")


def page_device(code: str, key: str) -> str:
    """The one or two numbers that a choice's PostScript gives to `key`."""
    match = re.search(rf"/{key}\s*\[?\s*(\d+(?:\s+\d+)?)", code)
    return match[1] if match else ""


def _marked_value(job: Job, key: str) -> str:
    """The value of a page device key once the code of every marked choice has run."""
    values = (page_device(job.ppd.value(option, marked(job, option)), key) for option in job.ppd.options)
    return next(filter(None, reversed(list(values))), "")


def resolution(job: Job, *, ours: bool) -> tuple[int, int] | None:
    """Dots per inch across and down, if the job or the printer says.

    Another rasterizer follows the PPD's code. When the raster is `ours`, a job may ask for any resolution.
    """
    name, value = job.option(*_RESOLUTION_OPTIONS)
    asked = name in job.options
    value = page_device(job.ppd.value(name, value), "HWResolution") or value
    if not (asked and ours):
        by_ipp = asked and name == "printer-resolution" and job.ppd.values("Resolution", job.options[name])
        value = value if by_ipp else _marked_value(job, "HWResolution") or value
    match = _RESOLUTION.fullmatch(value)
    if match is None:
        if asked and not job.ppd.values(name, value):
            raise SettingError(f"{value} is not a resolution. Write it as 600dpi or 204x196dpi.")
        return None
    per_inch = 2.54 if (match[3] or "").lower().startswith("dpc") else 1
    return round(int(match[1]) * per_inch), round(int(match[2] or match[1]) * per_inch)


def is_monochrome(job: Job) -> bool:
    """Whether the job will print with black alone."""
    if (
        job.ppd.value("ColorDevice").lower() == "false"
        or _marked_value(job, "cupsColorSpace") in _GREY_SPACES
    ):
        return True
    if job.option("hpcolorasgray")[1].lower() in ("true", "yes"):
        return True
    if any(_GREY_CHOICE.search(job.option(name)[1]) for name in _COLOUR_OPTIONS):
        return True
    # The scheduler adds its default print-color-mode to a job that chose colour by the PPD's name for it.
    by_ppd = any(name in job.options for name in _COLOUR_OPTIONS)
    return not by_ppd and _GREY_CHOICE.search(job.option("print-color-mode")[1]) is not None


def is_one_bit(job: Job) -> bool:
    """Whether the driver takes a raster of black and white pixels."""
    return (
        _marked_value(job, "cupsColorSpace") in _GREY_SPACES and _marked_value(job, "cupsBitsPerColor") == "1"
    )


def duplex(job: Job) -> str:
    return _DUPLEXES.get(job.option("duplex", "sides")[1].lower(), "one-sided")


def media_pt(job: Job) -> tuple[float, float] | None:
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


def margins_pt(job: Job) -> tuple[float, float]:
    """What the printer cannot reach, at the left and at the top of the job's sheet."""
    names = job.option("pagesize", "media")[1].split(",")
    for name in (*names, job.defaults.get("pagesize", "")):
        area, size = job.ppd.numbers("ImageableArea", name), job.ppd.numbers("PaperDimension", name)
        if len(area) == 4 and len(size) == 2:
            return area[0], size[1] - area[3]
        if name.lower().startswith("custom"):
            break
    custom = job.ppd.numbers("HWMargins")
    return (custom[0], custom[3]) if len(custom) == 4 else (0.0, 0.0)


def _collection_size_pt(text: str) -> tuple[float, float] | None:
    across, down = (re.search(rf"{axis}-dimension=([1-9]\d{{0,6}})", text) for axis in "xy")
    return (int(across[1]) * PT_PER_MM / 100, int(down[1]) * PT_PER_MM / 100) if across and down else None


def _named_size_pt(job: Job, name: str) -> tuple[float, float] | None:
    if len(listed := job.ppd.numbers("PaperDimension", name)) == 2:
        return listed[0], listed[1]
    if size := media_size_pt(name.lower()):
        name = f"{size[0]:f}x{size[1]:f}pt"
    elif match := re.fullmatch(r"(?i)custom\.(.*?)(pt|in|cm|mm)?", name):
        name = match[1] + (match[2] or "pt")
    with suppress(SettingError):
        return paper_pt(name)
    return None
