"""Time three ways of handing each page of a PDF to PDFium, in CPU milliseconds a page.

python -m benchmarks.pdf_snapshot FILE.pdf...
"""

from __future__ import annotations

import io
import sys
import time
from collections.abc import Callable

import pikepdf

from linefix.formats.pdf.colours import Palette
from linefix.formats.pdf.content import parts_of
from linefix.formats.pdf.objects import inherited
from linefix.formats.pdf.pdfium import PdfiumDocument
from linefix.formats.pdf.snapshot import Snapshots

Way = Callable[[pikepdf.Page], tuple[bytes, int]]
"""Gives a file that holds the page, and the page's index in it."""


def saved(pdf: pikepdf.Pdf) -> bytes:
    stream = io.BytesIO()
    pdf.save(stream, compress_streams=False, stream_decode_level=pikepdf.StreamDecodeLevel.none)
    return stream.getvalue()


def snapshot(pdf: pikepdf.Pdf) -> Way:
    snapshots = Snapshots(pdf, Palette("", lambda _: (0.0, 0.0, 0.0)), print)

    def write(page: pikepdf.Page) -> tuple[bytes, int]:
        entries = pikepdf.Dictionary(Resources=inherited(page.obj, "/Resources"), MediaBox=page.mediabox)
        content = b"\n".join(part.read_bytes() for part in parts_of(page.obj))
        return snapshots.write([(snapshots.serialized(entries)[2:-2], content)], b"", ""), 0

    return write


def page_copy(_: pikepdf.Pdf) -> Way:
    def write(page: pikepdf.Page) -> tuple[bytes, int]:
        with pikepdf.new() as single:
            single.pages.append(page)
            return saved(single), 0

    return write


def whole_file(pdf: pikepdf.Pdf) -> Way:
    return lambda page: (saved(pdf), page.index)


def main() -> None:
    for name in sys.argv[1:]:
        for way in (snapshot, page_copy, whole_file):
            with pikepdf.open(name) as pdf:
                write, start = way(pdf), time.process_time()
                for page in pdf.pages:
                    data, index = write(page)
                    PdfiumDocument(data, name).bounds(index, 0)
                each_ms = 1000 * (time.process_time() - start) / len(pdf.pages)
                print(f"{name}: {len(pdf.pages)} pages, {way.__name__} {each_ms:.1f}")


if __name__ == "__main__":
    main()
