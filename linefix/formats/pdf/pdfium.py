"""The one module that talks to PDFium."""

from __future__ import annotations

import ctypes
import threading
import weakref
from typing import TYPE_CHECKING, Any

import pypdfium2.raw as c

from halftone.errors import InputError
from render.geometry import Box, Matrix

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

ALIASED = c.FPDF_RENDER_NO_SMOOTHTEXT | c.FPDF_RENDER_NO_SMOOTHPATH
ALIASED_TEXT = c.FPDF_RENDER_NO_SMOOTHTEXT
GREY_FIRST = c.FPDF_GRAYSCALE  # without it, each translucent layer on a grey bitmap is rounded darker
BLOCKY_IMAGES = c.FPDF_RENDER_NO_SMOOTHIMAGE
_ALWAYS = c.FPDF_PRINTING | c.FPDF_ANNOT
_LOCK = threading.RLock()  # PDFium has global state, and ctypes lets go of the GIL


class PdfiumDocument:
    """An open snapshot. Its pages are parsed when they are first drawn."""

    def __init__(self, data: bytes, where: str) -> None:
        self._where = where
        self._pages: dict[int, Any] = {}
        with _LOCK:
            self._document = c.FPDF_LoadMemDocument64(data, len(data), None)
        # At exit, pypdfium2 shuts the library down, which frees everything.
        weakref.finalize(self, _close, self._document, self._pages, data).atexit = False

    def _page(self, index: int) -> Any:
        if index not in self._pages:
            page = c.FPDF_LoadPage(self._document, index)
            if not page:
                raise InputError(f"{self._where}: the page is too damaged to draw. Export the PDF again.")
            self._pages[index] = page
        return self._pages[index]

    def draw(
        self,
        index: int,
        pixels: NDArray[np.uint8],
        matrix: Matrix,
        clip: Box,
        flags: int,
        *,
        alpha: bool = False,
    ) -> None:
        """Draw over `pixels`, grey or RGBX, or RGBA with `alpha`.

        `matrix` starts from the page's box with y down. `clip` is in pixels.
        """
        rows, columns = pixels.shape[:2]
        layout = c.FPDFBitmap_BGRA if alpha else c.FPDFBitmap_BGRx
        if pixels.ndim == 2:
            layout = c.FPDFBitmap_Gray
        else:
            flags |= c.FPDF_REVERSE_BYTE_ORDER
        with _LOCK:
            page = self._page(index)
            bitmap = c.FPDFBitmap_CreateEx(columns, rows, layout, pixels.ctypes.data, pixels.strides[0])
            if not bitmap:
                raise MemoryError
            c.FPDF_RenderPageBitmapWithMatrix(
                bitmap, page, c.FS_MATRIX(*matrix), c.FS_RECTF(*clip), flags | _ALWAYS
            )
            c.FPDFBitmap_Destroy(bitmap)

    def bounds(self, index: int, most: int) -> list[Box] | None:
        """The box of each object in default user space, or None if there are over `most`."""
        left, bottom, right, top = (ctypes.c_float() for _ in range(4))
        boxes = []
        with _LOCK:
            page = self._page(index)
            count = c.FPDFPage_CountObjects(page)
            if count > most:
                return None
            for at in range(count):
                if not c.FPDFPageObj_GetBounds(c.FPDFPage_GetObject(page, at), left, bottom, right, top):
                    return None
                boxes.append((left.value, bottom.value, right.value, top.value))
        return boxes


def _close(document: Any, pages: dict[int, Any], _data: bytes) -> None:
    """PDFium reads the data in place, so it must last until now."""
    with _LOCK:
        for page in pages.values():
            c.FPDF_ClosePage(page)
        c.FPDF_CloseDocument(document)
