"""Labels that hold codes, drawn in the ways that applications draw them, and a reader that is not ours."""

import io
import subprocess
import zlib

import numpy as np
import pikepdf
import zxingcpp
from PIL import Image

import linefix
from tests.support import tool

TEXT = "PARCEL-40721"
PAGE_PT = (216, 144)


def modules(symbology, text=TEXT):
    """(rows, columns), True for dark. A linear code has one row."""
    code = zxingcpp.create_barcode(text, getattr(zxingcpp.BarcodeFormat, symbology))
    dark = np.asarray(code.to_image(add_quiet_zones=False)) < 128
    return dark[:1] if (dark[: len(dark) // 2] == dark[0]).all() else dark


def runs(row):
    """The start and the length of each dark run."""
    edges = np.flatnonzero(np.diff(row, prepend=False, append=False)).reshape(-1, 2)
    return [(int(start), int(stop - start)) for start, stop in edges]


def elements(row):
    """The widths of the bars and of the spaces between them."""
    return np.diff(np.flatnonzero(np.diff(row, prepend=False, append=False))).tolist()


def label(dark, module_pt, way="rectangles", *, turn_deg=0, before="0 g", page_pt=PAGE_PT):
    """A PDF with the code near its centre, off the pixel grid. Bars are 36 points tall."""
    rows, columns = dark.shape
    width, height = columns * module_pt, rows * module_pt if rows > 1 else 36
    cos, sin = np.cos(np.radians(turn_deg)).round(9), np.sin(np.radians(turn_deg)).round(9)
    centre = f"{page_pt[0] / 2 + 0.13} {page_pt[1] / 2 + 0.21}"
    content = f"{before} {cos:f} {sin:f} {-sin:f} {cos:f} {centre} cm "
    content += f"{width} 0 0 {height} {-width / 2} {-height / 2} cm "
    document = pikepdf.new()
    page = document.add_blank_page(page_size=page_pt)
    cells = f"{1 / columns:.9f} 0 0 {-1 / rows:.9f} 0 1 cm "
    pieces = [(start, y, length) for y, row in enumerate(dark) for start, length in runs(row)]
    if way == "rectangles":
        content += cells + "".join(f"{x} {y} {length} 1 re f " for x, y, length in pieces)
    elif way == "one path":
        content += cells + "".join(f"{x} {y} {length} 1 re " for x, y, length in pieces) + "f"
    elif way == "strokes":
        content += cells + "".join(f"{n} w {x + n / 2} {y} m {x + n / 2} {y + 1} l S " for x, y, n in pieces)
    else:
        page.Resources.XObject = {"/I": _image(document, dark, way)}
        content += "/I Do"
    page.Contents = document.make_stream(content.encode())
    stream = io.BytesIO()
    document.save(stream)
    return stream.getvalue()


def picture(dark):
    """A grey picture with soft edges, at 3.3 pixels a module."""
    sharp = Image.fromarray(np.where(dark, 0, 255).astype(np.uint8).repeat(10, 0).repeat(10, 1))
    return sharp.resize((sharp.width // 3, sharp.height // 3 if len(dark) > 1 else 90), Image.Resampling.BOX)


def _image(document, dark, way):
    entries = {"Subtype": pikepdf.Name.Image, "Filter": pikepdf.Name.FlateDecode}
    if way == "mask":
        data = zlib.compress(np.packbits(~dark, axis=1).tobytes())
        return document.make_stream(data, Width=dark.shape[1], Height=len(dark), ImageMask=True, **entries)
    grey = picture(dark)
    data = zlib.compress(grey.tobytes())
    if way == "jpeg":
        grey.save(stream := io.BytesIO(), "JPEG", quality=60)
        data, entries["Filter"] = stream.getvalue(), pikepdf.Name.DCTDecode
    entries |= {"ColorSpace": pikepdf.Name.DeviceGray, "BitsPerComponent": 8}
    return document.make_stream(data, Width=grey.width, Height=grey.height, **entries)


def plates(source, **options):
    """(inks, rows, columns) of the first page, and the warnings."""
    bands = list(linefix.bands(source, jobs=1, **options))
    return np.concatenate([band.plates for band in bands], axis=1), [
        w for band in bands for w in band.warnings
    ]


def scanned(ink, folder):
    """What ZBar reads in a plate."""
    Image.fromarray(255 - ink).save(folder / "label.png")
    command = [tool("zbarimg"), "--quiet", "--raw", "--nodbus", folder / "label.png"]
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout.split()
