"""Page-level changes to a job's PDF: its pages and copies, and the box that anchors the pixel grid."""

from __future__ import annotations

import io
import math
from collections.abc import Callable, Sequence

import pikepdf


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
    pdf: bytes,
    margins_pt: tuple[float, float],
    dpi: tuple[int, int],
    correct: Callable[[bytes], bytes | None],
) -> bytes | None:
    """Run `correct` with each page's top left corner on a pixel corner of Ghostscript's CUPS Raster.

    Dots are placed from the page's corner, but that raster starts at the left and top margins, on a sheet
    whose height is rounded to whole points. Each page grows to whole pixels, for the correction only.
    """
    (across_pt, down_pt), (left_pt, top_pt) = (72 / each for each in dpi), margins_pt
    growth: dict[int, list[float]] = {}  # of each side of the box, by page
    with pikepdf.open(io.BytesIO(pdf)) as document:
        for index, page in enumerate(document.pages):
            if page.get("/Rotate", 0) == 0 and page.cropbox == page.mediabox:
                left, bottom, right, top = map(float, page.mediabox)
                first_row = bottom + math.floor(top - bottom + 0.5) - top_pt
                west, north = -left_pt % across_pt, (first_row - top) % down_pt
                growth[index] = [
                    -west,
                    -((bottom - top - north) % down_pt),
                    (left - west - right) % across_pt,
                    north,
                ]
                _grow(page, growth[index], 1)
        corrected = correct(_saved(document))
    if corrected is None:
        return None
    with pikepdf.open(io.BytesIO(corrected)) as document:
        for index, sides in growth.items():
            _grow(document.pages[index], sides, -1)
        return _saved(document)


def _grow(page: pikepdf.Page, sides: list[float], sign: int) -> None:
    box = [round(float(side) + sign * more, 5) for side, more in zip(page.mediabox, sides, strict=True)]
    page.MediaBox, page.CropBox = pikepdf.Array(box), pikepdf.Array(box)
