"""Rewrite a queue's PPD so that every document passes through linefix.

The new PPD names linefix in `cupsFilter2` lines. Those are the only hook that works under both cups-filters 1
and the `universal` filter of cups-filters 2, which bypasses pre-filters and `.convs` files.
"""

from __future__ import annotations

import re

from halftone.errors import InputError
from linefix.cups.ppd import (
    CUPS_PDF,
    CUPS_POSTSCRIPT,
    CUPS_RASTER,
    NO_PROGRAM,
    PDF,
    PROGRAM,
    RASTER_FORMATS,
    SVG,
    FilterLine,
    parse_ppd,
)

# What linefix can hand to a driver or a printer, best first. With a raster of our own, lines are exact.
_PREFERRED_SOURCES = (*RASTER_FORMATS, CUPS_PDF, PDF, CUPS_RASTER, CUPS_POSTSCRIPT)
_POSTSCRIPT_PRINTER = FilterLine(CUPS_POSTSCRIPT, CUPS_POSTSCRIPT, 0, NO_PROGRAM)  # a PPD with no filter line
_ANY_BYTES = "application/octet-stream"
_DEARER_THAN_PDFTOPDF = 100
_FILTER_ENTRIES = rf'(?m)^\*(cupsFilter2?:\s*"[^"]*"|cupsPreFilter:\s*"[^"]*{PROGRAM}\s*").*\n?'


def with_linefix(text: str) -> str:
    """The PPD `text` with linefix ahead of its driver. One that already has it is not changed."""
    if not text.startswith("*PPD-Adobe"):
        raise InputError("this is not a PPD. Give the queue's file from /etc/cups/ppd.")
    text = re.sub(r"\r\n?", "\n", text)
    lines = parse_ppd(text).filters or [_POSTSCRIPT_PRINTER]
    if any(line.is_ours for line in lines):
        return text
    driver = _best(lines)
    result = driver.result
    if driver.source in (CUPS_RASTER, CUPS_POSTSCRIPT) and driver.result == driver.source:
        result = _ANY_BYTES  # or `universal`, when we run it, would take our line for its own next step
    ours = [
        FilterLine(source, result, 0, PROGRAM) for source in (PDF if driver.source == PDF else CUPS_PDF, SVG)
    ]
    others = [_dearer(line) for line in lines if line[:2] != ours[0][:2]]
    entries = [f'*cupsFilter2: "{line}"' for line in (*ours, *others)] + [f'*linefixDriver: "{driver}"']
    if driver.source in RASTER_FORMATS:  # many printers make copies of a PDF, but not of a raster
        text = re.sub(r"(?m)^\*cupsManualCopies:.*\n", "", text)
        entries.append("*cupsManualCopies: True")
    first, _, rest = re.sub(_FILTER_ENTRIES, "", text).partition("\n")
    return "\n".join((first, *entries, rest))


def _best(lines: list[FilterLine]) -> FilterLine:
    usable = [
        line._replace(source=line.result, program=NO_PROGRAM) if _only_recodes(line) else line
        for line in lines
    ]
    usable = [line for line in usable if line.source in _PREFERRED_SOURCES]
    if not usable:
        raise InputError("this queue's driver takes no PDF, PostScript or raster. Leave its PPD as it is.")
    return min(usable, key=lambda line: (_PREFERRED_SOURCES.index(line.source), line.cost))


def _only_recodes(line: FilterLine) -> bool:
    """Whether the line just turns CUPS Raster into a raster that we can write ourselves."""
    return (
        line.source == CUPS_RASTER and line.result in RASTER_FORMATS and line.program in ("-", "rastertopwg")
    )


def _dearer(line: FilterLine) -> FilterLine:
    """The line at a cost that makes the scheduler prefer ours. It still serves jobs that we cannot take."""
    least = _DEARER_THAN_PDFTOPDF if line.source == PDF else 1
    is_document = line.source in _PREFERRED_SOURCES or "postscript" in line.source or "pclm" in line.source
    return line._replace(cost=max(line.cost, least)) if is_document else line
