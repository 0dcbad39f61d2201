"""The fix job around a whole file: open it, convert its lines, and save it."""

from __future__ import annotations

import gzip
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace

from halftone.errors import SettingError
from linefix.files import Source
from linefix.formats.registry import FORMATS, InputFormat, format_of, open_document, open_editable
from linefix.formats.seal import Seal
from linefix.jobs.fix.forms import PORTABLE, STROKES, chosen_form
from linefix.jobs.fix.pages import fix_document
from linefix.report import LineLog
from linefix.runtime import collector_paused
from linefix.settings import Settings
from linefix.units import page_indices
from render.writers.formats import SUFFIXES

_NOTABLE_GROWTH = 2
_SMALL_FILE_BYTES = 4096  # one block on a disk, whatever it grew from
_PDF = "PDF"
_OTHER_SUFFIXES = (
    *SUFFIXES,
    *(suffix for each in FORMATS for suffix in each.suffixes),
    ".html",
    ".eps",
    ".ps",
)


@dataclass(frozen=True, slots=True)
class Fixed:
    source: Source  # the rewritten file
    settings: Settings  # for reading it back
    pages: int
    lines: LineLog
    warnings: list[str]


def fix_source(source: Source, settings: Settings, suffix: str = "") -> Fixed:
    """`suffix` is that of the output's name, in lower case, if it has one."""
    given = format_of(source)
    _check_suffix(source.name, given, suffix)
    warnings: list[str] = []
    if given.vectorizer:
        source, warnings = given.vectorize(source, settings, suffix)
        settings = replace(settings, pages=None, paper_pt=None)
    elif given.name != _PDF and (suffix == ".pdf" or (not suffix and settings.form == PORTABLE)):
        source, warnings = exported(source, settings)
        settings = replace(settings, pages=None, paper_pt=None)
    settings = replace(
        settings, form=chosen_form(source.name, settings, as_pdf=format_of(source).name == _PDF)
    )
    with ExitStack() as until_freed:
        pages, lines, saved, notes = _rewrite(source, settings, until_freed, trace=not given.vectorizer)
    fixed = replace(source, data=_zipped_to_suit(saved, suffix))
    return Fixed(fixed, replace(settings, paper_pt=None), pages, lines, warnings + notes)


def exported(source: Source, settings: Settings) -> tuple[Source, list[str]]:
    """The chosen pages of an SVG or a display list as a PDF, with no line changed; and any warnings."""
    from linefix.formats.pdf.export.pages import FILTER_DPI, as_pdf

    with closing(open_document(source, settings)) as document:
        data, filtered = as_pdf(map(document.page, page_indices(settings.pages, document.page_count)))
        notes = [f"{source.name}: a PDF has no filters, so what they cover is a bitmap of {FILTER_DPI} dpi."]
        return replace(source, data=data, folder=None), document.warnings + notes * filtered


def growth_warnings(source: Source, fixed: Fixed) -> list[str]:
    """Dots are known to make a file larger. With strokes, that would come as a surprise."""
    before, after = len(source.data), len(fixed.source.data)
    if fixed.settings.form != STROKES or after <= max(_NOTABLE_GROWTH * before, _SMALL_FILE_BYTES):
        return []
    return [
        f"{source.name}: the fixed file is {after / before:.1f} times the size of the original "
        f"({after / 1000:,.0f} kB). Keep the original for sharing and editing."
    ]


def _rewrite(
    source: Source, settings: Settings, until_freed: ExitStack, *, trace: bool
) -> tuple[int, LineLog, bytes, list[str]]:
    """The number of pages, their lines, the new file and the warnings."""
    seal = Seal.of(settings)
    with closing(open_editable(source, settings)) as document:
        if document.page_count == 1:  # it can be freed before the collector has walked it once
            until_freed.enter_context(collector_paused())
        pages = len(page_indices(settings.pages, document.page_count))
        lines = fix_document(source.name, document, settings, seal, trace=trace)
        return pages, lines, document.save(seal), document.warnings


def _check_suffix(name: str, given: InputFormat, suffix: str) -> None:
    known = suffix in _OTHER_SUFFIXES or any(suffix in other.fixed_suffixes for other in FORMATS)
    if known and suffix not in given.fixed_suffixes:
        raise SettingError(
            f"{name}: fix cannot write it as {suffix}. End the output's name in "
            f"{' or '.join(given.fixed_suffixes)}, or use print for a raster."
        )


def _zipped_to_suit(data: bytes, suffix: str) -> bytes:
    zipped = data.startswith(b"\x1f\x8b")
    if suffix == ".svgz" and not zipped:
        return gzip.compress(data, mtime=0)
    return gzip.decompress(data) if suffix == ".svg" and zipped else data
