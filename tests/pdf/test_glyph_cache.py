"""Stamped text against the same page drawn by PDFium alone."""

import numpy as np
import pytest

from halftone.regions.windows import near
from linefix.files import read_source
from linefix.formats.document import Purpose
from linefix.formats.pdf import glyph_cache
from linefix.formats.pdf._shown_text import shown_text
from linefix.formats.pdf._stamps import stamp, uncovered
from linefix.formats.registry import open_document
from linefix.settings import Settings
from tests.pdf.making import form, make

DPI = 432  # 6 pixels to the point
FONT = "/Font<</F 5 0 R>>"
COURIER = "<</Type/Font/Subtype/Type1/BaseFont/Courier>>"  # at 10 pt, it advances by whole pixels
TEXT = "BT /F 10 Tf 12 TL 10 50 Td (nnn ooo) Tj T* (nonono) Tj ET"


def drawn(monkeypatch, data, *, cached, grey=True):
    """The page in two bands, and how many of its strings were stamped."""
    monkeypatch.setattr(glyph_cache, "_LEAST_BYTES", 0 if cached else 10**9)
    document = open_document(read_source(data), Settings())
    page = document.page(0, Purpose.PRINT)
    renderer = document.band_renderer(0, page, DPI, (), grey=grey, smooth=True)
    rows = page.size_px(DPI)[1]
    cut = rows - 6 * 52  # through the first line
    bands = [renderer.background(top, count).copy() for top, count in ((0, cut), (cut, rows - cut))]
    return np.concatenate(bands), int(renderer._text.taken.sum()) if renderer._text else 0


@pytest.mark.parametrize("grey", [True, False])
@pytest.mark.parametrize(
    ("content", "stamped"),
    [
        (TEXT, 2),
        ("BT /F 10 Tf 1 Tc 2 Tw 10 50 Td [100 (nn) -500 <6f206f> 100 () 100 (\\156o\\\no  )] TJ ET", 1),
        ("BT /F 10 Tf 12 TL 10 62 Td 3 1 (n n n n) \" (nn n) ' ET", 2),
        ("BT /F 1 Tf 50 Tz 0 10 -10 0 30 10 Tm (nnnooo) Tj ET", 1),
        (f"0.8 g 0 0 70 70 re f 0 g {TEXT} 0 40 m 70 55 l S", 2),
        (f"{TEXT} 1 g 20 51 9 9 re f", 1),
        (f"0 0 30 70 re W n {TEXT}", 0),
        (f"0.5 g {TEXT}", 0),
        (f"/Half gs {TEXT}", 0),
        (f"1 Tr {TEXT}", 0),
        (f"3 Tr {TEXT}", 0),
        (f"{TEXT} /Invert gs 1 g 0 0 70 70 re f", 0),
        (f"q 1 0 0 1 5 -30 cm /X Do Q {TEXT}", 4),
        ("/Half gs /X Do", 0),
    ],
)
def test_stamping_changes_no_pixel_when_glyphs_start_on_whole_pixels(monkeypatch, content, stamped, grey):
    resources = f"{FONT}/XObject<</X 6 0 R>>/ExtGState<</Half<</ca 0.5>>/Invert<</BM/Difference>>>>"
    data = make(content, resources, COURIER, form(TEXT, f"/Resources<<{FONT}>>"))
    (ours, count), (expected, none) = (drawn(monkeypatch, data, cached=on, grey=grey) for on in (True, False))
    assert (count, none) == (stamped, 0)
    assert np.count_nonzero(ours != expected) <= 0.002 * np.count_nonzero(expected != 255)


def test_a_glyph_moves_by_less_than_a_pixel(monkeypatch):
    data = make("BT /F 9.7 Tf 10.07 50.1 Td (nnnnnnnnn) Tj ET", FONT, COURIER)
    (ours, count), (expected, _) = (drawn(monkeypatch, data, cached=on) for on in (True, False))
    assert count == 1
    assert near(expected == 0, 1)[ours == 0].all() and near(ours == 0, 1)[expected == 0].all()


def test_strings_are_read_with_their_fonts_and_spacing():
    shows, text, kerning = shown_text(b"q /A 1 Tf 2 Tc [(a\\)) -7 <4> ] TJ Q () Tj (\\n\\61) Tj")
    assert [show[1:] for show in shows] == [("/A", 3, 2, 0), (None, 2, 0, 0)]
    assert (text, list(kerning)) == (b"a)@\n1", [0, 0, -7, 0, 0])


def test_the_kernels_match_plain_references():
    rng = np.random.default_rng(1)
    bitmaps, band = rng.integers(0, 256, 60, np.uint8), np.full((8, 9), 200, np.uint8)
    stamps = np.array(
        [(left, top, 5, 6, 30 * (left > 0)) for left, top in rng.integers(-6, 12, (9, 2))], np.intp
    )
    expected = np.pad(band, 20)
    for left, top, width, height, start in stamps:
        area = expected[top + 17 : top + 17 + height, left + 20 : left + 20 + width]
        np.minimum(area, bitmaps[start : start + 30].reshape(height, width), out=area)
    stamp(band, 3, 1, stamps, bitmaps)
    assert np.array_equal(band, expected[20:-20, 20:-20])

    corners, covers = rng.integers(0, 400, (40, 2)), rng.integers(0, 2, 40, np.uint8)
    apart = abs(corners[:, None] - corners).max(axis=2) > 60
    clear = [(apart[at, at + 1 :] | (covers[at + 1 :] == 0)).all() for at in range(40)]
    assert uncovered(np.hstack([corners, corners + 60.0]), covers, 512).tolist() == clear
