"""The input formats: how each is recognized and opened, and what `fix` may write it as."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from halftone.errors import InputError
from linefix.files import Source, sniff_encoding

if TYPE_CHECKING:
    from linefix.formats.document import Document, EditableDocument
    from linefix.settings import Settings

_HEAD_BYTES = 4096
_COMMENTED_JSON = re.compile(r"(?>\s+|(?://|#)[^\n]*|/\*.*?\*/)*+\{", re.DOTALL)


@dataclass(frozen=True, slots=True)
class InputFormat:
    """Code is named as `module:name` within this package, so that only the format in use is imported.

    `opener(source, settings)` gives an `EditableDocument`. If the format cannot hold strokes, it gives a
    `Document`, and `vectorizer(source, settings, suffix)` gives a `Source` that can, with any warnings.
    """

    name: str  # for messages
    signature: Callable[[bytes], bool]  # tests the file's first bytes
    opener: str
    fixed_suffixes: tuple[str, ...]  # that `fix` may write
    vectorizer: str = ""
    suffixes: tuple[str, ...] = ()  # by which a batch picks its files from a folder

    def vectorize(self, source: Source, settings: Settings, suffix: str) -> tuple[Source, list[str]]:
        return resolve_name(f"{__package__}.{self.vectorizer}")(source, settings, suffix)


def _first_character(head: bytes) -> str:
    return head.decode(sniff_encoding(head), "replace").lstrip()[:1]


def _is_image(head: bytes) -> bool:
    return head.startswith((b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"))


def _is_svg(head: bytes) -> bool:
    gzip, ebcdic_xml = b"\x1f\x8b", b"\x4c\x6f\xa7\x94"
    return head.startswith((gzip, ebcdic_xml)) or _first_character(head) == "<"


def _is_json(head: bytes) -> bool:
    """Comments are not JSON, but its reader can say so."""
    return _COMMENTED_JSON.match(head.decode(sniff_encoding(head), "replace")) is not None


def _is_pdf(head: bytes) -> bool:
    return b"%PDF-" in head


# The first match wins. PDF comes last, because its header may follow other bytes.
FORMATS = (
    InputFormat(
        "PNG, JPEG, TIFF",
        _is_image,
        "image.document:ImageDocument",
        (".svg", ".pdf"),
        "image.vector:as_vector",
        suffixes=(".png", ".jpg", ".jpeg", ".tif", ".tiff"),
    ),
    InputFormat(
        "SVG", _is_svg, "svg.document:SvgDocument", (".svg", ".svgz", ".pdf"), suffixes=(".svg", ".svgz")
    ),
    InputFormat("a display list", _is_json, "displaylist.document:DisplayListDocument", (".json", ".pdf")),
    InputFormat("PDF", _is_pdf, "pdf.document:PdfDocument", (".pdf",), suffixes=(".pdf",)),
)
_UNSUPPORTED = (
    (b"%!", "PostScript"),
    (b"\xc5\xd0\xd3\xc6", "PostScript"),
    (b"PK\x03\x04", "a ZIP archive or an office document"),
    (b"AC10", "DWG"),
    (b"GIF8", "GIF"),
    (b"RIFF", "WebP or another RIFF file"),
    (b"RaS", "a printer's raster"),
)


def format_of(source: Source) -> InputFormat:
    """The format that the first bytes show. The file's name plays no part."""
    head = source.data[:_HEAD_BYTES]
    for known in FORMATS:
        if known.signature(head):
            return known
    for signature, name in _UNSUPPORTED:
        if head.startswith(signature):
            raise InputError(f"{source.name}: this is {name}, which linefix cannot read. Export PDF or SVG.")
    *names, last = (known.name for known in FORMATS)
    raise InputError(f"{source.name}: this is not {', '.join(names)} or {last}. Export it as one of them.")


def open_document(source: Source, settings: Settings) -> Document:
    return resolve_name(f"{__package__}.{format_of(source).opener}")(source, settings)


def open_editable(source: Source, settings: Settings) -> EditableDocument:
    """Open a file whose format needs no `vectorizer`."""
    known = format_of(source)
    assert not known.vectorizer
    return resolve_name(f"{__package__}.{known.opener}")(source, settings)
