"""Writing pages with our writers, and reading PWG and Apple Raster back with libcups."""

import ctypes
import ctypes.util
import io
import os
import pickle
import struct
from dataclasses import dataclass

import numpy as np

from render.writers.formats import raster_format
from render.writers.records import SRGB_INKS, Raster
from tests.support import tool


class Pipe(io.BytesIO):
    """A stream that cannot go back."""

    def seekable(self):
        return False

    def seek(self, *args):
        raise io.UnsupportedOperation

    tell = seek


def write(name, pages, *, bits=1, dpi=600, stream=io.BytesIO, skip_blanks=True, **settings):
    """The bytes of each file, for pages of (inks, rows, columns)."""
    inks = {1: "k", 3: SRGB_INKS, 4: "cmyk"}[len(pages[0])]
    chosen = pickle.loads(pickle.dumps(raster_format(name, inks, bits, **settings)))
    streams = [stream() for _ in (inks if chosen.plate_files else "k")]
    writer = chosen.writer(streams, len(pages))
    for index, page in enumerate(pages):
        _, rows, columns = page.shape
        raster = Raster(columns, rows, dpi, inks, bits, columns * 72 / dpi, rows * 72 / dpi, index)
        for top in range(0, rows, 256):
            strip = page[:, top : top + 256]
            writer.append(
                raster, chosen.encode(raster, top, strip if strip.any() or not skip_blanks else None)
            )
    writer.close()
    return [each.getvalue() for each in streams]


@dataclass
class PwgPage:
    header: bytes  # as libcups hands it over, in this machine's byte order
    data: np.ndarray

    def numbers(self, offset, count=1):
        return struct.unpack_from(f"={count}i", self.header, offset)

    @property
    def media(self):
        return self.header[1732:].rstrip(b"\0").decode()

    @property
    def plates(self):
        """(inks, rows, columns), 255 for ink."""
        columns, rows = self.numbers(372, 2)
        (space,) = self.numbers(400)
        if self.numbers(388) == (1,):
            return np.unpackbits(self.data, axis=1)[None, :, :columns] * np.uint8(255)
        channels = self.data.reshape(rows, columns, -1).transpose(2, 0, 1)
        return 255 - channels if space in (18, 19) else channels


def read_pwg(path):
    tool("cupsfilter")  # libcups comes with it
    cups = ctypes.CDLL(ctypes.util.find_library("cups"))
    cups.cupsRasterOpen.restype = ctypes.c_void_p
    descriptor = os.open(path, os.O_RDONLY)
    raster = ctypes.c_void_p(cups.cupsRasterOpen(descriptor, 0))
    assert raster.value, "libcups does not take this for a raster"
    pages = []
    header = ctypes.create_string_buffer(1796)
    while cups.cupsRasterReadHeader2(raster, header):
        (rows,), (row_bytes,) = (struct.unpack_from("=I", header, offset) for offset in (376, 392))
        data = np.empty((rows, row_bytes), np.uint8)
        for row in data:
            assert cups.cupsRasterReadPixels(raster, ctypes.c_void_p(row.ctypes.data), row_bytes) == row_bytes
        pages.append(PwgPage(header.raw, data))
    cups.cupsRasterClose(raster)
    os.close(descriptor)
    return pages
