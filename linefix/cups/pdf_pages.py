"""Page-level changes to a job's PDF: its pages and copies, and the box that anchors the pixel grid."""

from __future__ import annotations

import io
import math
from collections.abc import Callable, Sequence

import pikepdf

_BOXES = ("/MediaBox", "/CropBox")


def _saved(document: pikepdf.Pdf) -> bytes:
    stream = io.BytesIO()
    document.save(stream, fix_metadata_version=False, deterministic_id=True)
    return stream.getvalue()


def blend_count(pdf: bytes) -> int:
    """How many graphics states multiply their colours."""
    plain = io.BytesIO()
    with pikepdf.open(io.BytesIO(pdf)) as document:
        document.save(plain, object_stream_mode=pikepdf.ObjectStreamMode.disable, fix_metadata_version=False)
    return plain.getvalue().count(b"/BM /Multiply")


def collated(pdf: bytes, pages: Sequence[int] | None, copies: int, *, two_sided: bool) -> bytes:
    """The chosen `pages`, from 1, `copies` times over. Each copy starts on a new sheet."""
    with pikepdf.open(io.BytesIO(pdf)) as document:
        if pages is not None:
            for index in sorted(set(range(len(document.pages))) - {page - 1 for page in pages}, reverse=True):
                del document.pages[index]
        if two_sided and copies > 1 and len(document.pages) % 2:
            last = document.pages[-1]
            blank = document.add_blank_page()
            blank.MediaBox, blank.Rotate = last.mediabox, last.get("/Rotate", 0)
        for page in list(document.pages) * (copies - 1):
            document.pages.append(page)
        return _saved(document)


def on_raster_grid(
    pdf: bytes, margins_pt: tuple[float, float], dpi: int, correct: Callable[[bytes], bytes | None]
) -> bytes | None:
    """Run `correct` with each page's top left corner on a pixel corner of Ghostscript's CUPS Raster.

    Dots are placed from the page's corner, but that raster starts at the left and top margins, on a sheet
    whose height is rounded to whole points. Each page grows to whole pixels, for the correction only.
    """
    pixel_pt, (left_pt, top_pt) = 72 / dpi, margins_pt
    with pikepdf.open(io.BytesIO(pdf)) as document:
        originals = [
            {key: [*map(float, page[key])] for key in _BOXES if key in page} for page in document.pages
        ]
        for page in document.pages:
            if page.get("/Rotate", 0) == 0 and page.cropbox == page.mediabox:
                left, bottom, right, top = map(float, page.mediabox)
                first_row = bottom + math.floor(top - bottom + 0.5) - top_pt
                top += (first_row - top) % pixel_pt
                bottom -= (bottom - top) % pixel_pt
                page.MediaBox = page.CropBox = pikepdf.Array([left - -left_pt % pixel_pt, bottom, right, top])
        corrected = correct(_saved(document))
    if corrected is None:
        return None
    with pikepdf.open(io.BytesIO(corrected)) as document:
        for page, boxes in zip(document.pages, originals, strict=True):
            for key in _BOXES:
                if key in boxes:
                    page[key] = pikepdf.Array(boxes[key])
                elif key in page:
                    del page[key]
        return _saved(document)
