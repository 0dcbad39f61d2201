"""Pictures that we enlarge ourselves, against the same page drawn by PDFium alone."""

import numpy as np
import pytest

from linefix.files import read_source
from linefix.formats.document import Purpose
from linefix.formats.pdf import enlarged_pictures
from linefix.formats.registry import open_document
from linefix.settings import Settings
from tests.pdf.making import make, stream

PIXELS = np.random.default_rng(1).integers(0, 256, (10, 20, 3), np.uint8)
SIZE = "/Subtype/Image/Width 20/Height 10/BitsPerComponent 8"
IMAGES = (
    stream(PIXELS.tobytes(), f"{SIZE}/ColorSpace/DeviceRGB"),
    stream(PIXELS[..., 0].tobytes(), f"{SIZE}/ColorSpace/DeviceGray/Decode[1 0]"),
    stream(PIXELS.tobytes(), f"{SIZE}/ColorSpace/DeviceRGB/SMask 6 0 R"),
    stream(
        PIXELS[..., 0].tobytes(),
        f"{SIZE}/ColorSpace[/Indexed/DeviceRGB 255<{(PIXELS.tobytes() * 2)[:768].hex()}>]",
    ),
)
RESOURCES = "/XObject<</Rgb 5 0 R/Grey 6 0 R/Masked 7 0 R/Palette 8 0 R>>/ExtGState<</Half<</ca 0.5>>>>"
UPRIGHT = "q 40 0 0 20 10 30 cm"


def drawn(monkeypatch, content, least_pixels, grey):
    monkeypatch.setattr(enlarged_pictures, "_LEAST_PIXELS", least_pixels)
    document = open_document(read_source(make(content, RESOURCES, *IMAGES)), Settings())
    renderer = document.band_renderer(0, document.page(0, Purpose.PRINT), 144, (), grey=grey, smooth=True)
    bands = [renderer.background(top, rows).copy() for top, rows in ((0, 111), (111, 89))]
    return np.concatenate(bands).astype(int), len(renderer._stages._pictures)


@pytest.mark.parametrize("grey", [True, False])
@pytest.mark.parametrize(
    ("content", "ours"),
    [
        *((f"{UPRIGHT} /{name} Do Q", 1) for name in ("Rgb", "Grey", "Palette")),
        *(
            (f"q {turn} 50 50 cm /Rgb Do Q", 1)
            for turn in ("-40 0 0 20", "40 0 0 -20", "0 40 -20 0", "0 -40 20 0", "0 40 20 0")
        ),
        ("q 40 0 0 20 -10 90 cm /Rgb Do Q", 1),
        (f"0.5 g 0 0 30 40 re f {UPRIGHT} /Rgb Do Q 20 35 9 40 re f q 40 0 0 20 25 40 cm /Grey Do Q", 2),
        (f"{UPRIGHT} /Masked Do Q", 0),
        (f"/Half gs {UPRIGHT} /Rgb Do Q", 0),
        (f"0 0 30 99 re W n {UPRIGHT} /Rgb Do Q", 0),
        ("q 40 4 -2 20 10 30 cm /Rgb Do Q", 0),
    ],
)
def test_a_picture_comes_out_as_pdfium_draws_it(monkeypatch, content, ours, grey):
    (pixels, count), (expected, none) = (drawn(monkeypatch, content, least, grey) for least in (0, 10**9))
    assert (count, none) == (ours, 0)
    assert abs(pixels - expected).max() <= 1
