"""Tell an input's format from its first bytes, and open it."""

from __future__ import annotations

from halftone.errors import InputError
from linefix.files import sniff_encoding
from linefix.formats.document import Document, Source
from linefix.settings import Settings

_SIGNATURES = (
    (b"\x89PNG", "raster"),
    (b"\xff\xd8\xff", "raster"),
    (b"II*\0", "raster"),
    (b"MM\0*", "raster"),
    (b"II+\0", "raster"),
    (b"MM\0+", "raster"),
    (b"\x1f\x8b", "svg"),
    (b"\x4c\x6f\xa7\x94", "svg"),  # <?xm in EBCDIC
)
_OTHERS = (
    (b"%!", "PostScript"),
    (b"\xc5\xd0\xd3\xc6", "PostScript"),
    (b"PK\x03\x04", "a ZIP archive or an office document"),
    (b"AC10", "DWG"),
    (b"GIF8", "GIF"),
    (b"RIFF", "WebP or another RIFF file"),
    (b"RaS", "a printer's raster"),
)


def format_of(source: Source) -> str:
    """One of svg, pdf, json and raster. The file's name plays no part."""
    head = source.data[:4096]
    for signature, name in _SIGNATURES:
        if head.startswith(signature):
            return name
    text = head.decode(sniff_encoding(head), "replace").lstrip()
    if text.startswith("{"):
        return "json"
    if text.startswith("<"):
        return "svg"
    if b"%PDF-" in head:
        return "pdf"
    for signature, name in _OTHERS:
        if head.startswith(signature):
            raise InputError(f"{source.name}: this is {name}, which linefix cannot read. Export PDF or SVG.")
    raise InputError(
        f"{source.name}: this is not SVG, PDF, PNG, JPEG, TIFF or a display list. Export it as one of them."
    )


def open_document(source: Source, settings: Settings) -> Document:
    match format_of(source):
        case "pdf":
            from linefix.formats.pdf.document import open_pdf

            return open_pdf(source, settings)
        case "json":
            from linefix.formats.displaylist.document import open_display_list

            return open_display_list(source, settings)
        case "raster":
            from linefix.formats.image.document import open_raster

            return open_raster(source, settings)
        case _:
            from linefix.formats.svg.document import open_svg

            return open_svg(source, settings)
