"""A small PDF of just the objects that some pages need, for PDFium to open.

Saving the whole file for each page would cost time and memory in proportion to its length. This way
PDFium also sees what qpdf saw, already decrypted and repaired, and nothing that unpacks without bound.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

from pikepdf import Array, Object, Pdf, Stream

from linefix.formats.pdf.colours import Palette
from linefix.formats.pdf.content_patches import ENCODING_KEYS
from linefix.formats.pdf.neutral import in_grey
from linefix.formats.pdf.objects import copied, entry, name_of
from linefix.formats.pdf.storage import check_image, decoded

_REFERENCE = re.compile(rb"\b(\d{1,9}) (\d{1,5}) R\b")
_NEVER_DRAWN = frozenset({"/Metadata", "/PieceInfo", "/Alternates", "/OPI", "/AF", "/Ref", "/Length"})
_ELSEWHERE = ("/Page", "/Pages", "/Catalog", "/StructElem")
_MOST_REMEMBERED_BYTES = 4 << 20

Reference = tuple[int, int]


class Snapshots:
    """Remembers the objects that pages share, such as fonts, once they are serialized."""

    def __init__(self, pdf: Pdf, palette: Palette, warn: Callable[[str], None]) -> None:
        self._pdf, self._palette, self._warn = pdf, palette, warn
        self._serialized: dict[Reference, tuple[bytes, list[Reference]]] = {}
        self._bytes = 0

    def forget(self) -> None:
        self._serialized.clear()
        self._bytes = 0

    def drop(self, streams: Sequence[Stream]) -> None:
        for stream in streams:
            self._serialized.pop(stream.objgen, None)

    def serialized(self, value: Object) -> bytes:
        return in_grey(value, self._palette)

    def write(self, pages: Sequence[tuple[bytes, bytes]], catalog: bytes, where: str) -> bytes:
        """A whole file. Each page is its dictionary's entries and its content; `catalog` is entries too."""
        objects = self._reachable(b" ".join((catalog, *(entries for entries, _ in pages))), where)
        if self._bytes > _MOST_REMEMBERED_BYTES:
            self.forget()
        root = max((number for number, _ in objects), default=0) + 1
        kids = range(root + 2, root + 2 + 2 * len(pages), 2)
        objects[root, 0] = b"<</Type/Catalog/Pages %d 0 R%s>>" % (root + 1, catalog)
        references = b" ".join(b"%d 0 R" % kid for kid in kids)
        objects[root + 1, 0] = b"<</Type/Pages/Count %d/Kids[%s]>>" % (len(pages), references)
        for kid, (entries, content) in zip(kids, pages, strict=True):
            objects[kid, 0] = b"<</Type/Page/Parent %d 0 R/Contents %d 0 R%s>>" % (root + 1, kid + 1, entries)
            objects[kid + 1, 0] = _stream(b"<<>>", content)
        return _file(objects, root)

    def _reachable(self, text: bytes, where: str) -> dict[Reference, bytes]:
        objects: dict[Reference, bytes] = {}
        waiting = self._references(text)
        while waiting:
            reference = waiting.pop()
            if reference in objects:
                continue
            if reference not in self._serialized:
                self._serialized[reference] = self._serialize(self._pdf.get_object(reference), where)
                self._bytes += len(self._serialized[reference][0]) + 500
            objects[reference], more = self._serialized[reference]
            waiting += more
        return objects

    def _references(self, text: bytes) -> list[Reference]:
        """Text in a string may look like a reference, so keep only those that lead somewhere."""
        found = {(int(number), int(generation)) for number, generation in _REFERENCE.findall(text)}
        return [one for one in found if one in self._serialized or self._pdf.get_object(one) is not None]

    def _serialize(self, value: Any, where: str) -> tuple[bytes, list[Reference]]:
        if name_of(entry(value, "/Type")) in _ELSEWHERE:
            return b"null", []
        if not isinstance(value, Object):  # pikepdf gives numbers and truth values as Python's own
            return Array([value]).unparse()[1:-1], []
        if not isinstance(value, Stream):
            text = self.serialized(value)
            return text, self._references(text)
        if name_of(entry(value, "/Subtype")) == "/Image":
            check_image(value, where)
            text, data = self.serialized(copied(value, without=_NEVER_DRAWN)), value.read_raw_bytes()
        else:
            text = self.serialized(copied(value, without=_NEVER_DRAWN | ENCODING_KEYS))
            if (unpacked := decoded(value, where)) is None:
                self._warn(
                    f"object {value.objgen[0]} cannot be unpacked, so what needs it is not drawn properly"
                )
            data = unpacked or b""
        return _stream(text, data), self._references(text)


def _stream(dictionary: bytes, data: bytes) -> bytes:
    return b"<</Length %d%s\nstream\n%s\nendstream" % (len(data), dictionary[2:], data)


def _file(objects: dict[Reference, bytes], root: int) -> bytes:
    pieces, table = [b"%PDF-1.7\n"], [b"xref\n0 1\n0000000000 65535 f \n"]
    at = len(pieces[0])
    for (number, generation), text in sorted(objects.items()):
        head = b"%d %d obj\n" % (number, generation)
        table.append(b"%d 1\n%010d %05d n \n" % (number, at, generation))
        pieces += (head, text, b"\nendobj\n")
        at += len(head) + len(text) + len(pieces[-1])
    trailer = b"trailer\n<</Size %d/Root %d 0 R>>\nstartxref\n%d\n%%%%EOF\n" % (max(objects)[0] + 1, root, at)
    return b"".join((*pieces, *table, trailer))
