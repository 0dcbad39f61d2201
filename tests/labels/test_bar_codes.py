"""Bars and modules are solid, keep their widths, and are read by a real decoder."""

import io

import numpy as np
import pikepdf
import pytest
from PIL import ImageOps

from halftone.settings import SCREENS
from tests.labels.codes import TEXT, elements, label, modules, picture, plates, runs, scanned

BARS, SQUARES = modules("Code128"), modules("QRCode")
WAYS = ("rectangles", "one path", "strokes", "mask", "grey image", "jpeg")


def cropped(ink):
    rows, columns = (np.flatnonzero(ink.any(axis=axis)) for axis in (1, 0))
    return ink[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]


def assert_exact(ink, dark, module_px):
    expected = dark.repeat(module_px, axis=1).repeat(
        module_px if len(dark) > 1 else len(cropped(ink)), axis=0
    )
    assert np.array_equal(cropped(ink), expected * 255)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("dpi", "module_px"), [(203, 2), (300, 3)])
@pytest.mark.parametrize("dark", [BARS, SQUARES], ids=["Code 128", "QR"])
def test_every_module_gets_the_same_pixels(tmp_path, dark, dpi, module_px, way):
    (ink,), warnings = plates(label(dark, 0.72, way), dpi=dpi)
    assert_exact(ink, dark, module_px)
    assert (scanned(ink, tmp_path), warnings) == ([TEXT], [])


@pytest.mark.parametrize("screen", SCREENS)
def test_no_screen_dithers_grey_bars_or_the_tint_behind_them(tmp_path, screen):
    (ink,), _ = plates(label(BARS, 0.72, before="0.85 g 0 0 216 144 re f 0.35 g"), dpi=203, screen=screen)
    assert_exact(ink[160:245, 125:485], BARS, 2)
    assert scanned(ink, tmp_path) == [TEXT]


@pytest.mark.parametrize(("dpi", "module_pt"), [(203, 0.87), (203, 1.21), (600, 0.77)])
@pytest.mark.parametrize("way", ["rectangles", "grey image"])
def test_other_sizes_keep_their_length_and_their_ink(tmp_path, dpi, module_pt, way):
    (ink,), _ = plates(label(BARS, module_pt, way, page_pt=(612, 300)), dpi=dpi)
    code, wanted = cropped(ink) > 0, np.array(elements(BARS[0])) * module_pt * dpi / 72
    assert (code == code[0]).all()
    assert abs(elements(code[0]) - wanted).max() < 1.2
    assert code[0].sum() == pytest.approx(wanted[::2].sum(), rel=0.04)
    assert scanned(ink, tmp_path) == [TEXT]


@pytest.mark.parametrize("turn_deg", [90, 180, 270])
def test_a_turned_code_is_as_exact(turn_deg):
    (ink,), _ = plates(label(BARS, 0.72, "grey image", turn_deg=turn_deg, page_pt=(200, 200)), dpi=203)
    assert_exact(np.rot90(ink, -turn_deg // 90), BARS, 2)


def test_a_slanted_code_is_solid_and_read(tmp_path):
    (ink,), _ = plates(label(SQUARES, 2.5, "jpeg", turn_deg=20, before="0 g"), dpi=203)
    assert (ink > 0).sum() == pytest.approx(SQUARES.sum() * (2.5 * 203 / 72) ** 2, rel=0.03)
    assert scanned(ink, tmp_path) == [TEXT]


@pytest.mark.parametrize(
    ("symbology", "text"), [("DataMatrix", TEXT), ("Aztec", TEXT), ("Code39", TEXT), ("ITF", "0123456789")]
)
def test_other_symbologies(symbology, text):
    dark = modules(symbology, text)
    assert_exact(plates(label(dark, 0.72, "grey image"), dpi=300)[0][0], dark, 3)


def test_guard_bars_move_with_their_code(tmp_path):
    dark = modules("EAN13", "400638133393")
    guards = "".join(f"{108.13 + (x - 47.5) * 0.735} 48 0.735 8 re f " for x in (0, 2, 46, 48, 92, 94))
    (ink,), _ = plates(label(dark, 0.735, before=guards), dpi=203)
    code = cropped(ink) > 0
    assert runs(code[-2]) == [(2 * x, 2) for x in (0, 2, 46, 48, 92, 94)]
    assert scanned(ink, tmp_path) == ["4006381333931"]


def test_svg_and_image_files():
    bars = "".join(
        f'<rect x="{40.1 + x * 0.72}" y="20" width="{n * 0.72}" height="30"/>' for x, n in runs(BARS[0])
    )
    size = 'width="216pt" height="72pt" viewBox="0 0 216 72"'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{bars}</svg>'
    assert_exact(plates(svg.encode(), dpi=203)[0][0], BARS, 2)
    ImageOps.expand(picture(BARS), 60, 255).save(png := io.BytesIO(), "PNG", dpi=(333, 333))
    assert_exact(plates(png.getvalue(), dpi=203)[0][0], BARS, 2)


def test_modules_too_fine_to_round_are_made_whole_with_a_warning(tmp_path):
    (ink,), (warning,) = plates(label(BARS, 0.54), dpi=203)
    assert_exact(ink, BARS, 2)
    assert "modules of 1.5 pixels, so it is printed at 131%" in warning
    assert scanned(ink, tmp_path) == [TEXT]


def test_a_code_does_not_grow_into_its_neighbour():
    (ink,), _ = plates(label(BARS, 0.54, before="30 40 20 60 re f"), dpi=203)
    assert_exact(ink[:, 150:], BARS, 1)
    assert ink[130:280, 88:138].all()


def test_a_logo_in_a_code_keeps_its_tint():
    source = label(SQUARES, 3)
    with pikepdf.open(io.BytesIO(source)) as document:
        document.pages[0].contents_add(b"q ", prepend=True)
        document.pages[0].contents_add(b" Q 0.5 g 102 66 12 12 re f")
        document.save(stream := io.BytesIO())
    (ink,), _ = plates(stream.getvalue(), dpi=300, bits=8)
    assert (abs(ink[282:318, 432:468].astype(int) - 127) <= 1).all()


def test_in_colour_black_bars_are_black_ink_alone_and_large_coloured_modules_keep_their_colour():
    inks, _ = plates(label(BARS, 0.72, "jpeg"), dpi=300, inks="cmyk")
    assert not inks[:3].any()
    assert_exact(inks[3], BARS, 3)
    navy = label(SQUARES, 3, before="0.1 0.2 0.5 rg")
    with_fix, without = (
        plates(navy, dpi=300, inks="cmyk", fix=fix)[0].mean(axis=(1, 2)) for fix in (True, False)
    )
    assert with_fix == pytest.approx(without, rel=0.2)


def test_grey_stripes_are_not_taken_for_a_code():
    stripes = np.random.default_rng(1).random((1, 60)) < 0.5
    (ink,), _ = plates(label(stripes, 2.5, before="0.5 g"), dpi=203)
    assert (ink > 0).sum() == pytest.approx(0.5 * stripes.sum() * 2.5 * 36 * (203 / 72) ** 2, rel=0.2)


@pytest.mark.parametrize(
    ("dark", "module_pt"), [(BARS, 0.48), (BARS, 1.44), (SQUARES, 0.72), (SQUARES, 0.84)]
)
@pytest.mark.parametrize("turn_deg", [0, 90])
def test_codes_in_images_are_found_at_600_dpi(dark, module_pt, turn_deg):
    (ink,), _ = plates(label(dark, module_pt, "jpeg", turn_deg=turn_deg, page_pt=(300, 300)), dpi=600)
    code = np.rot90(cropped(ink), -turn_deg // 90) > 0
    assert len(np.unique(code, axis=0)) <= len(dark)
    assert code.sum() / code.size == pytest.approx(dark.mean(), rel=0.03)
