"""Read back the stencil masks that `fix` writes, inline or as objects."""

from __future__ import annotations

import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linefix.formats.pdf.objects import entry, number_of, numbers_of
from linefix.formats.pdf.records import Mark
from linefix.formats.pdf.storage import MAX_STREAM_BYTES, decoded

_PAINTS_ONES = (1.0, 0.0)  # as /Decode


def stencil_cells(mark: Mark) -> tuple[NDArray[np.intp], NDArray[np.intp], tuple[int, int]]:
    """The row and column of each cell that paints, and the mask's shape. A damaged one paints nothing."""
    try:
        data, columns, rows, decode = _inline(mark) if mark.operator[0] == "BI" else _object(mark)
        if min(rows, columns) < 1:
            raise ValueError("empty")
        packed = np.frombuffer(data, np.uint8, rows * ((columns + 7) // 8)).reshape(rows, -1)
    except (ValueError, TypeError, OverflowError, zlib.error):
        return np.empty(0, np.intp), np.empty(0, np.intp), (1, 1)
    packed = packed if decode == _PAINTS_ONES else ~packed
    row, byte = np.nonzero(packed)  # a mask is mostly blank, so only these bytes are unpacked
    which, bit = np.nonzero(np.unpackbits(packed[row, byte][:, None], axis=1))
    column = byte[which] * 8 + bit
    return row[which][column < columns], column[column < columns], (rows, columns)


def _object(mark: Mark) -> tuple[bytes, int, int, object]:
    stream = mark.placement.content.resources.find("/XObject", mark.operator[1][-1])
    columns, rows = (int(number_of(entry(stream, key), 0)) for key in ("/Width", "/Height"))
    return decoded(stream, "a mask") or b"", columns, rows, tuple(numbers_of(entry(stream, "/Decode")))


def _inline(mark: Mark) -> tuple[bytes, int, int, object]:
    _, (entries,), start, end = mark.operator

    def value(short: str, long: str) -> Any:
        return entries.get(short, entries.get(long))

    data = mark.placement.content.data[start:end].partition(b"ID")[2][1:].removesuffix(b"EI")
    filters = value("/F", "/Filter") or ()
    for name in (filters,) if isinstance(filters, str) else filters:
        if name in ("/AHx", "/ASCIIHexDecode"):
            data = bytes.fromhex(data.partition(b">")[0].decode())
        elif name in ("/Fl", "/FlateDecode"):
            data = zlib.decompressobj().decompress(data, MAX_STREAM_BYTES)
        else:
            raise ValueError(name)
    return data, int(value("/W", "/Width")), int(value("/H", "/Height")), value("/D", "/Decode")
