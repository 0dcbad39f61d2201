"""The fix job around a whole file: open it, convert its lines, and save it."""

from __future__ import annotations

import gzip
import io
from contextlib import closing, nullcontext
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, cast

from halftone.errors import SettingError
from linefix.collector import collector_paused
from linefix.formats.document import Source
from linefix.formats.registry import format_of, open_document
from linefix.jobs.fix.pages import fix_document
from linefix.line_log import LineLog
from linefix.settings import Settings
from linefix.units import page_indices

if TYPE_CHECKING:
    from linefix.formats.svg.document import SvgDocument

_SUFFIXES = {"svg": (".svg", ".svgz"), "pdf": (".pdf",), "json": (".json",), "raster": (".svg", ".pdf")}
_OTHER_SUFFIXES = (".png", ".jpg", ".jpeg", ".tif", ".tiff", ".pbm", ".pwg", ".html", ".eps", ".ps")


@dataclass(frozen=True, slots=True)
class Fixed:
    source: Source  # the rewritten file
    settings: Settings  # for reading it back
    pages: int
    lines: LineLog
    warnings: list[str]


def fix_source(source: Source, settings: Settings) -> Fixed:
    kind = format_of(source)
    _check_suffix(source.name, kind, settings.output_suffix)
    warnings: list[str] = []
    if kind == "raster":
        from linefix.formats.image.vector import as_vector

        source, notes = as_vector(source, settings)
        warnings += notes
        settings = replace(settings, pages=None, paper_pt=None)
    # An SVG is one page from start to end, and is freed before the collector can walk it.
    with collector_paused() if kind == "svg" else nullcontext():
        pages, lines, saved, notes = _rewrite(source, settings, trace=kind == "svg")
    data, warnings = _zipped_to_suit(saved, settings.output_suffix), warnings + notes
    return Fixed(replace(source, data=data), replace(settings, paper_pt=None), pages, lines, warnings)


def _rewrite(source: Source, settings: Settings, *, trace: bool) -> tuple[int, LineLog, bytes, list[str]]:
    """The number of pages, their lines, the new file and the warnings."""
    with closing(open_document(source, settings)) as document:
        pages = len(page_indices(settings.pages, document.page_count))
        if trace:
            cast("SvgDocument", document).trace_images()
        lines = fix_document(document, settings)
        document.save(saved := io.BytesIO())
        return pages, lines, saved.getvalue(), document.warnings


def _check_suffix(name: str, kind: str, suffix: str) -> None:
    known = suffix in _OTHER_SUFFIXES or any(suffix in suffixes for suffixes in _SUFFIXES.values())
    if known and suffix not in _SUFFIXES[kind]:
        raise SettingError(
            f"{name}: fix cannot write it as {suffix}. End the output's name in "
            f"{' or '.join(_SUFFIXES[kind])}, or use print for a raster."
        )


def _zipped_to_suit(data: bytes, suffix: str) -> bytes:
    zipped = data.startswith(b"\x1f\x8b")
    if suffix == ".svgz" and not zipped:
        return gzip.compress(data, mtime=0)
    return gzip.decompress(data) if suffix == ".svg" and zipped else data
