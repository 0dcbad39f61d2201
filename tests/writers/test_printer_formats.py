"""Apple Raster, the continuous-tone types of PWG Raster, and PDF, each read back by another program."""

import io
import subprocess

import numpy as np
import pikepdf
import pytest
from PIL import Image

from halftone.errors import SettingError
from render.writers.formats import raster_format
from tests.support import tool
from tests.writers.readback import Pipe, read_pwg, write


def page_of(inks, seed=0, rows=600, columns=333):
    """Noise, long runs, repeated rows and a blank band."""
    random = np.random.default_rng(seed)
    page = random.integers(0, 256, (inks, rows, columns), np.uint8)
    page[:, :, 30:300] = random.integers(0, 256, (inks, rows, 1), np.uint8)
    page[:, 20:60] = page[:, 20:21]
    page[:, 256:512] = 0
    return page


def through_libcups(tmp_path, name, pages, **settings):
    (tmp_path / "raster").write_bytes(write(name, pages, bits=8, stream=Pipe, **settings)[0])
    return read_pwg(tmp_path / "raster")


@pytest.mark.parametrize(
    ("name", "pwg_type", "inks", "space"),
    [("urf", None, 1, 18), ("urf", None, 3, 19), ("pwg", "black_8", 1, 3), ("pwg", None, 3, 19)],
)
def test_libcups_reads_the_same_pixels(tmp_path, name, pwg_type, inks, space):
    pages = [page_of(inks), page_of(inks, 1, 5, 1), page_of(inks, 2, 257, 129)]
    read = through_libcups(tmp_path, name, pages, dpi=360, pwg_type=pwg_type)
    for page, back in zip(pages, read, strict=True):
        assert (back.numbers(276, 2), back.numbers(400)) == ((360, 360), (space,))
        assert np.array_equal(back.plates, page)


@pytest.mark.parametrize("name", ["urf", "pwg"])
def test_one_plate_becomes_neutral_srgb(tmp_path, name):
    (back,) = through_libcups(tmp_path, name, [page_of(1)], pwg_type="srgb_8")
    assert np.array_equal(back.plates, page_of(1).repeat(3, axis=0))


@pytest.mark.parametrize(
    ("duplex", "sheet_back", "flipped_axes"),
    [
        ("long-edge", "normal", ()),
        ("long-edge", "flipped", (1,)),
        ("long-edge", "rotated", (1, 2)),
        ("long-edge", "manual-tumble", ()),
        ("short-edge", "flipped", (2,)),
        ("short-edge", "rotated", ()),
        ("short-edge", "manual-tumble", (1, 2)),
    ],
)
def test_apple_raster_records_the_sides_and_turns_the_backs(tmp_path, duplex, sheet_back, flipped_axes):
    page = page_of(3)
    front, back = through_libcups(tmp_path, "urf", [page, page], duplex=duplex, sheet_back=sheet_back)
    assert (front.numbers(272), front.numbers(368)) == ((1,), (duplex == "short-edge",))
    assert np.array_equal(front.plates, page)
    assert np.array_equal(back.plates, np.flip(page, flipped_axes))


def test_apple_raster_counts_its_pages_and_refuses_other_types():
    assert write("urf", [page_of(1)] * 3, bits=8)[0].startswith(b"UNIRAST\0\0\0\0\3\x08\0\1")
    with pytest.raises(SettingError, match="cannot hold black_1"):
        raster_format("urf", "k", 1, pwg_type="black_1")


@pytest.mark.parametrize("bits", [1, 2, 8])
@pytest.mark.parametrize("inks", [1, 3, 4])
def test_a_pdf_holds_each_page_as_one_image(inks, bits):
    pages = [page_of(inks), page_of(inks, 1, 7, 13)]
    (data,) = write("pdf", pages, bits=bits, stream=Pipe, duplex="long-edge")
    with pikepdf.open(io.BytesIO(data), attempt_recovery=False) as pdf:
        assert pdf.check_pdf_syntax() == []
        assert pdf.Root.ViewerPreferences.Duplex == "/DuplexFlipLongEdge"
        for page, back in zip(pages, pdf.pages, strict=True):
            _, rows, columns = page.shape
            stored = np.frombuffer(back.Resources.XObject.Page.read_bytes(), np.uint8).reshape(rows, -1)
            digits = np.unpackbits(stored, axis=1)[:, : columns * inks * bits].reshape(
                rows, columns, inks, bits
            )
            levels = np.packbits(digits, axis=3)[..., 0].transpose(2, 0, 1) >> (8 - bits)
            assert np.array_equal(levels, (page if inks == 4 else ~page) >> (8 - bits))


@pytest.mark.parametrize(
    "command",
    [
        "gs -q -sDEVICE=pgmraw -r600 -o - {}",
        "pdftoppm -gray -r 600 {}",
        "mutool draw -q -r 600 -F pgm -o - {}",
    ],
)
def test_rasterizers_print_the_pdf_pixel_for_pixel(tmp_path, command):
    page = np.where(page_of(1, columns=400) > 127, 255, 0).astype(np.uint8)
    (tmp_path / "page.pdf").write_bytes(write("pdf", [page])[0])
    program, *arguments = command.format(tmp_path / "page.pdf").split()
    picture = subprocess.run([tool(program), *arguments], capture_output=True, check=True).stdout
    assert np.array_equal(255 - np.asarray(Image.open(io.BytesIO(picture))), page[0])


def test_a_pdf_page_over_200_inches_gets_a_larger_unit():
    with pikepdf.open(io.BytesIO(write("pdf", [page_of(1, rows=72, columns=20_000)], dpi=72)[0])) as pdf:
        assert (pdf.pages[0].UserUnit, list(pdf.pages[0].MediaBox)) == (2, [0, 0, 10_000, 36])
