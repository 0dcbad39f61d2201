"""The raster coders beside libtiff's Group 4 and libcups's PWG Raster, in CPU time on one core.

    python -m benchmarks.writers [FILE] [--dpi N] [--inks k|cmyk]

Every coder gets the screened plates of FILE's pages. Ours packs the bits in the time shown; the peers are
handed packed rows.
"""

import argparse
import ctypes
import ctypes.util
import os
import struct
import time
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

import numpy as np

import linefix
from render.writers.formats import raster_format
from render.writers.records import Raster

TIFF = ctypes.CDLL(ctypes.util.find_library("tiff"))
CUPS = ctypes.CDLL(ctypes.util.find_library("cups"))
TIFF.TIFFOpen.restype = CUPS.cupsRasterOpen.restype = ctypes.c_void_p
SECONDS = Counter()


@contextmanager
def timed(name):
    start = time.process_time()
    yield
    SECONDS[name] += time.process_time() - start


def pointer(array):
    return ctypes.c_void_p(array.ctypes.data)


def libtiff(plate):
    packed = np.packbits(plate, axis=1)
    file = ctypes.c_void_p(TIFF.TIFFOpen(os.devnull.encode(), b"w"))
    rows, columns = plate.shape
    for tag, value in {256: columns, 257: rows, 258: 1, 259: 4, 262: 0, 278: rows}.items():
        TIFF.TIFFSetField(file, tag, value)
    with timed("libtiff"):
        written = TIFF.TIFFWriteEncodedStrip(file, 0, pointer(packed), ctypes.c_ssize_t(packed.size))
    TIFF.TIFFClose(file)
    assert written == packed.size


def libcups(plates, header):
    rows = np.packbits(plates[0], axis=1) if len(plates) == 1 else plates.transpose(1, 2, 0).copy()
    native = header[:256] + struct.pack("=81I", *struct.unpack_from(">81I", header, 256)) + header[580:]
    with open(os.devnull, "wb") as sink:
        file = ctypes.c_void_p(CUPS.cupsRasterOpen(sink.fileno(), 3))
        assert CUPS.cupsRasterWriteHeader2(file, native)
        with timed("libcups"):
            written = CUPS.cupsRasterWritePixels(file, pointer(rows), rows.size)
        CUPS.cupsRasterClose(file)
    assert written == rows.size


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", nargs="?", default=Path(__file__).parent.parent / "fixtures/drawing.svg")
    parser.add_argument("--dpi", type=int, default=600)
    parser.add_argument("--inks", default="k")
    given = parser.parse_args()
    formats = {name: raster_format(name, given.inks, 1) for name in ("tiff", "pwg")}
    pixels = 0
    for band in linefix.bands(given.file, dpi=given.dpi, inks=given.inks, jobs=1):
        _, rows, columns = band.plates.shape
        raster = Raster(columns, rows, given.dpi, given.inks, 1, 72, 72)
        pixels += band.plates.size
        for name, chosen in formats.items():
            with timed(name):
                chosen.encode(raster, 0, band.plates)
        for plate in band.plates:
            libtiff(plate)
        libcups(band.plates, formats["pwg"].header(raster, 1))
    print(f"{pixels / 1e6:.0f} million plate pixels")
    for ours, peer in (("tiff", "libtiff"), ("pwg", "libcups")):
        ratio = SECONDS[ours] / SECONDS[peer]
        print(f"{ours}: {SECONDS[ours]:.3f} s, {peer} {SECONDS[peer]:.3f} s, ratio {ratio:.2f}")


if __name__ == "__main__":
    main()
