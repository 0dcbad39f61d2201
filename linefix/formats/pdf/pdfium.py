"""The one module that talks to PDFium."""

from __future__ import annotations

import ctypes
import threading
import weakref
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pypdfium2.raw as c
from numpy.typing import NDArray

from halftone.errors import InputError
from linefix.formats.pdf._page_objects import Library
from linefix.formats.pdf.records import PROBE_TAG
from render.geometry import IDENTITY, Box, Matrix, scaling, stretched_about, then

ALIASED = c.FPDF_RENDER_NO_SMOOTHTEXT | c.FPDF_RENDER_NO_SMOOTHPATH
ALIASED_TEXT = c.FPDF_RENDER_NO_SMOOTHTEXT
GREY_FIRST = c.FPDF_GRAYSCALE  # without it, each translucent layer on a grey bitmap is rounded darker
FEW_IMAGES_KEPT = c.FPDF_RENDER_LIMITEDIMAGECACHE  # or it keeps every image of the page decoded
BLOCKY_IMAGES = c.FPDF_RENDER_NO_SMOOTHIMAGE
_CHANNELS = {c.FPDFBitmap_Gray: 1, c.FPDFBitmap_BGR: 3, c.FPDFBitmap_BGRx: 4}
_CONVERTED_ROWS = 32  # at a time, which stay in the processor's cache
_LIBRARY = Library(c, PROBE_TAG[1:])
_LOCK = threading.RLock()  # PDFium has global state, and ctypes lets go of the GIL


class TextObject(NamedTuple):
    """Some filled glyphs. `matrix` leads from their em square to default user space."""

    rgba: tuple[int, int, int, int]
    matrix: Matrix
    weight: int  # of the font: 400 is regular; -1 if it is not known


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

    def text_objects(self, index: int) -> list[TextObject]:
        with _LOCK:
            page = self._page(index)
            objects = (c.FPDFPage_GetObject(page, at) for at in range(c.FPDFPage_CountObjects(page)))
            return list(_text_among(objects, IDENTITY))

    def draw(
        self,
        index: int,
        pixels: NDArray[np.uint8],
        matrix: Matrix,
        clip: Box,
        flags: int,
        *,
        alpha: bool = False,
        annotations: bool = True,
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
        flags |= c.FPDF_PRINTING | (c.FPDF_ANNOT if annotations else 0)
        with _LOCK:
            page = self._page(index)
            bitmap = c.FPDFBitmap_CreateEx(columns, rows, layout, pixels.ctypes.data, pixels.strides[0])
            if not bitmap:
                raise MemoryError
            c.FPDF_RenderPageBitmapWithMatrix(bitmap, page, c.FS_MATRIX(*matrix), c.FS_RECTF(*clip), flags)
            c.FPDFBitmap_Destroy(bitmap)

    def objects(self, index: int, matrix: Matrix) -> NDArray[np.void]:
        """The page's objects, as `_page_objects.PAGE_OBJECT`. `matrix` leads from user space to pixels."""
        with _LOCK:
            return _LIBRARY.objects(self._page(index), matrix)


def switch(handles: NDArray[np.uintp], active: bool) -> None:
    """Choose whether some objects are drawn. Their document must still be open."""
    with _LOCK:
        _LIBRARY.switch(np.ascontiguousarray(handles), active)


def enlarge_object(handle: int, factor: float) -> None:
    """Scale an object about its centre."""
    target, sides = ctypes.cast(handle, c.FPDF_PAGEOBJECT), [ctypes.c_float() for _ in range(4)]
    with _LOCK:
        if c.FPDFPageObj_GetBounds(target, *sides):
            left, bottom, right, top = (side.value for side in sides)
            centre = (left + right) / 2, (bottom + top) / 2
            c.FPDFPageObj_Transform(target, *stretched_about(centre, factor, factor))


def reshape_image(handle: int, change: Matrix) -> None:
    """Apply `change` to an image object's unit square."""
    target, own = ctypes.cast(handle, c.FPDF_PAGEOBJECT), c.FS_MATRIX()
    with _LOCK:
        if c.FPDFPageObj_GetMatrix(target, own):
            matrix = then(change, (own.a, own.b, own.c, own.d, own.e, own.f))
            c.FPDFPageObj_SetMatrix(target, c.FS_MATRIX(*matrix))


def image_size(handle: int) -> tuple[int, int]:
    """The columns and rows of an image object."""
    columns, rows = ctypes.c_uint(), ctypes.c_uint()
    with _LOCK:
        c.FPDFImageObj_GetImagePixelSize(ctypes.cast(handle, c.FPDF_PAGEOBJECT), columns, rows)
    return columns.value, rows.value


def image_pixels(handle: int, depth: int) -> NDArray[np.uint8] | None:
    """An image object without its mask, as (rows, columns, depth) grey or RGBX. None if it is unreadable."""
    with _LOCK:
        bitmap = c.FPDFImageObj_GetBitmap(ctypes.cast(handle, c.FPDF_PAGEOBJECT))
        if not bitmap:
            return None
        try:
            return _converted(bitmap, depth)
        finally:
            c.FPDFBitmap_Destroy(bitmap)


def _converted(bitmap: Any, depth: int) -> NDArray[np.uint8] | None:
    channels = _CHANNELS.get(c.FPDFBitmap_GetFormat(bitmap))
    if channels is None:
        return None
    rows, columns = c.FPDFBitmap_GetHeight(bitmap), c.FPDFBitmap_GetWidth(bitmap)
    data = ctypes.cast(c.FPDFBitmap_GetBuffer(bitmap), ctypes.POINTER(ctypes.c_uint8))
    lines = np.ctypeslib.as_array(data, (rows, c.FPDFBitmap_GetStride(bitmap)))
    source = lines[:, : columns * channels].reshape(rows, columns, channels)
    red, green, blue = (source[..., min(at, channels - 1)] for at in (2, 1, 0))
    pixels = np.full((rows, columns, depth), 255, np.uint8)
    if depth == 4 or channels == 1:
        for at, plane in enumerate((red, green, blue)[:depth]):
            pixels[..., at] = plane
        return pixels
    for top in range(0, rows, _CONVERTED_ROWS):  # by PDFium's own weights
        r, g, b = (plane[top : top + _CONVERTED_ROWS].astype(np.uint16) for plane in (red, green, blue))
        pixels[top : top + _CONVERTED_ROWS, :, 0] = (30 * r + 59 * g + 11 * b) // 100
    return pixels


def boxes_of(objects: NDArray[np.void]) -> NDArray[np.float64]:
    """(n, 4): left, top, right and bottom."""
    return np.column_stack([objects[side] for side in ("left", "top", "right", "bottom")])


def _text_among(objects: Iterable[Any], outer: Matrix) -> Iterator[TextObject]:
    own, size, colour = c.FS_MATRIX(), ctypes.c_float(), [ctypes.c_uint() for _ in range(4)]
    for each in objects:
        kind = c.FPDFPageObj_GetType(each)
        if kind not in (c.FPDF_PAGEOBJ_FORM, c.FPDF_PAGEOBJ_TEXT) or not c.FPDFPageObj_GetMatrix(each, own):
            continue
        matrix = then((own.a, own.b, own.c, own.d, own.e, own.f), outer)
        if kind == c.FPDF_PAGEOBJ_FORM:
            inner = (c.FPDFFormObj_GetObject(each, at) for at in range(c.FPDFFormObj_CountObjects(each)))
            yield from _text_among(inner, matrix)
        elif (
            c.FPDFTextObj_GetTextRenderMode(each) == c.FPDF_TEXTRENDERMODE_FILL
            and c.FPDFPageObj_GetFillColor(each, *colour)
            and c.FPDFTextObj_GetFontSize(each, size)
        ):
            red, green, blue, alpha = (channel.value for channel in colour)
            weight = c.FPDFFont_GetWeight(c.FPDFTextObj_GetFont(each))
            yield TextObject((red, green, blue, alpha), then(scaling(size.value), matrix), weight)


def _close(document: Any, pages: dict[int, Any], _data: bytes) -> None:
    """PDFium reads the data in place, so it must last until now."""
    with _LOCK:
        for page in pages.values():
            c.FPDF_ClosePage(page)
        c.FPDF_CloseDocument(document)
