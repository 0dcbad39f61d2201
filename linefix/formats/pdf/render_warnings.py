"""Warn of fonts and images that PDFium would silently omit or replace. Each check gives a text, or ""."""

from __future__ import annotations

import math
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress

from pikepdf import Dictionary, Object, Stream

from linefix.formats.pdf.colours import Palette
from linefix.formats.pdf.objects import elements, entry, name_of, number_of
from linefix.formats.pdf.records import ParsedPage, Placement
from linefix.formats.pdf.storage import decoded, filters_of

_STANDARD_FONT = re.compile(
    r"/((Helvetica|Courier)(-Bold|-Oblique|-BoldOblique)?|Times-(Roman|Bold|Italic|BoldItalic)"
    r"|Symbol|ZapfDingbats)"
)
_FONT_FILES = ("/FontFile", "/FontFile2", "/FontFile3")
_FONT_START = re.compile(rb"\s*%|\x80\x01|\x00[\x01\x02]\x00\x00|true|ttcf|OTTO|\x01[\x00-\x09]")
_FILTERS = frozenset(
    {"/FlateDecode", "/LZWDecode", "/RunLengthDecode", "/ASCII85Decode", "/ASCIIHexDecode", "/CCITTFaxDecode"}
    | {
        "/DCTDecode",
        "/JPXDecode",
        "/JBIG2Decode",
        "/Crypt",
        "/Fl",
        "/LZW",
        "/RL",
        "/A85",
        "/AHx",
        "/CCF",
        "/DCT",
    }
)
_PIECE_BYTES = 1 << 14


class Inspector:
    """Looks at each of a document's fonts and images once, on the first page that uses it."""

    def __init__(self) -> None:
        self._seen: set[tuple[int, int]] = set()

    def defects(self, parsed: ParsedPage, where: str) -> Iterator[str]:
        for placement in parsed.every_placement():
            yield from filter(None, self._of(placement, parsed.palette, where))

    def _of(self, placement: Placement, palette: Palette, where: str) -> Iterator[str]:
        for name in filter(None, placement.content.shown):
            font = placement.content.resources.find("/Font", name)
            if not isinstance(font, Dictionary):
                yield f"the font {str(name)[:40]!a} is missing from the file, so another stands in"
            elif self._is_new(font):
                yield _font_defect(font, where)
        if placement.translucent and entry(placement.content.stream, "/Group", "/K") is True:
            yield "a knockout group is drawn as a plain one, so its translucent parts show through each other"
        yield from (_image_defect(image, palette) for image in placement.images if self._is_new(image))
        yield from (
            _shading_defect(shading, palette) for shading in placement.shadings if shading is not None
        )

    def _is_new(self, value: Object) -> bool:
        known = value.is_indirect and value.objgen in self._seen
        self._seen.add(value.objgen)
        return not known


def _font_defect(font: Dictionary, where: str) -> str:
    """Every printer has the 14 standard fonts. What stands in for others depends on the machine."""
    face = next(iter(elements(entry(font, "/DescendantFonts"))), font)
    name = name_of(entry(face, "/BaseFont"))
    if "/CharProcs" in font or (face is font and _STANDARD_FONT.fullmatch(name)):
        return ""
    files = (entry(face, "/FontDescriptor", key) for key in _FONT_FILES)
    program = next((file for file in files if isinstance(file, Stream)), None)
    if program is not None and _FONT_START.match(decoded(program, where) or b""):
        return ""
    fault = "not embedded" if program is None else "damaged"
    return f"the font {name[1:80] or 'with no name'} is {fault}, so its text may be wrong or missing"


def _shading_defect(shading: object, palette: Palette) -> str:
    lacks_function = number_of(entry(shading, "/ShadingType"), 0) <= 3 and entry(shading, "/Function") is None
    if lacks_function or palette.space(entry(shading, "/ColorSpace")) is None:
        return "a gradient is damaged, so it is not drawn"
    return ""


def _image_defect(image: Stream, palette: Palette) -> str:
    filters, what = filters_of(image), f"the image in object {image.objgen[0]}"
    if unknown := [name for name in filters if name not in _FILTERS]:
        return f"{what} has the unknown compression {unknown[0][1:40]}, so it is not drawn"
    given = entry(image, "/ColorSpace")
    space = palette.space(given)
    if space is None and given is not None and name_of(given) not in ("/G", "/RGB", "/CMYK"):
        return f"{what} has an unknown colour space, so it may not be drawn"
    columns, rows, bits = (
        number_of(entry(image, key), 1) for key in ("/Width", "/Height", "/BitsPerComponent")
    )
    size = rows * math.ceil(columns * bits * (space.channels if space else 1) / 8)
    return (
        ""
        if _is_whole(image.read_raw_bytes(), filters, size)
        else f"{what} is damaged, so some or all of it is missing"
    )


def _is_whole(data: bytes, filters: list[str], size: float) -> bool:
    """As far as can be told without the cost of decoding a picture."""
    if filters == ["/DCTDecode"]:
        return 0 <= data.rfind(b"\xff\xda") < data.rfind(b"\xff\xd9")  # the last scan has an end
    if filters == ["/JPXDecode"]:
        return 0 <= data.find(b"\xff\x4f\xff\x51") < data.rfind(b"\xff\xd9")
    if filters == ["/FlateDecode"]:
        return _unpacks_to(data, size)
    return bool(filters) or len(data) >= size


def _unpacks_to(data: bytes, size: float) -> bool:
    unpacker, total = zlib.decompressobj(-zlib.MAX_WBITS), 0  # raw, since a wrong checksum does no harm
    with suppress(zlib.error):
        for at in range(2, len(data), _PIECE_BYTES):
            piece = data[at : at + _PIECE_BYTES]
            while total < size and (count := len(unpacker.decompress(piece, _PIECE_BYTES))):
                total, piece = total + count, unpacker.unconsumed_tail
            if total >= size or unpacker.eof:
                break
    return total >= size
