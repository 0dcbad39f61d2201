"""Every format is read back by someone else's decoder."""

import io
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageSequence

from halftone.errors import OutputError, SettingError
from render.writers import _group4, _pack, _runs, tiff
from render.writers.formats import FORMATS, format_name, raster_format
from render.writers.media import media_name, media_size_pt
from render.writers.png import PictureWriter
from render.writers.records import Raster
from tests.support import ROOT, tool
from tests.writers.readback import Pipe, read_pwg, write

WIDTHS = [1, 2, 7, 8, 63, 64, 65, 128, 129, 1031, 2100]


def page(columns, rows=700, inks=1, bits=1, seed=0):
    """Noise of every density, repeated rows, solids, wandering edges and one blank strip."""
    random = np.random.default_rng([seed, columns])
    levels = random.integers(1, 2**bits, (inks, rows, columns)) * (255 // (2**bits - 1))
    plates = (levels * (random.random(levels.shape) < random.random((rows, 1)) ** 3)).astype(np.uint8)
    plates[:, 20:30] = 255
    plates[:, 30:40] = plates[:, :1]
    plates[:, 40:44, ::2], plates[:, 40:44, 1::2] = 255, 0
    for row in range(100, min(rows, 200)):
        plates[:, row] = np.roll(plates[:, row - 1], random.integers(-4, 5), axis=1)
    plates[:, 256:512] = 0
    return plates


def frames(data):
    with Image.open(io.BytesIO(data)) as image:
        return [255 - np.asarray(frame.convert("L")) for frame in ImageSequence.Iterator(image)]


@pytest.mark.parametrize("columns", WIDTHS)
@pytest.mark.parametrize(
    ("name", "bits"), [("tiff", 1), ("tiff", 2), ("tiff", 8), ("png", 1), ("png", 2), ("png", 8), ("pbm", 1)]
)
def test_pillow_reads_the_same_pixels(name, bits, columns):
    plates = page(columns, bits=bits)
    (data,) = write(name, [plates], bits=bits)
    assert np.array_equal(frames(data), plates)


@pytest.mark.parametrize("name", ["tiff", "png", "pbm"])
def test_each_ink_has_its_file(name):
    plates = page(100, inks=4)
    assert np.array_equal([frames(data)[0] for data in write(name, [plates])], plates)


def libtiff_group4(plate):
    stream = io.BytesIO()
    Image.fromarray(plate > 127).save(stream, "TIFF", compression="group4", strip_size=2**30)
    with Image.open(stream) as image:
        (start,), (length,) = image.tag_v2[273], image.tag_v2[279]
    return stream.getvalue()[start : start + length]


@pytest.mark.parametrize("columns", WIDTHS)
def test_group4_is_libtiffs_bit_for_bit(columns):
    plate = page(columns, seed=1)[0]
    assert _group4.encode(plate) == libtiff_group4(plate)


def test_group4_codes_every_run_length_as_libtiff_does():
    runs = [*range(200), *range(200, 5400, 61)]
    plate = np.zeros((2 * len(runs), 11000), np.uint8)
    for row, run in enumerate(runs):
        plate[2 * row, run : 2 * run + 1] = 255
    assert _group4.encode(plate) == libtiff_group4(plate)


@pytest.mark.parametrize("rows", [1, 7, 8, 256, 300])
@pytest.mark.parametrize("name", ["tiff", "pbm", "pwg"])
def test_a_blank_strip_equals_a_strip_of_paper(name, rows):
    blank = [np.zeros((1, rows, 1300), np.uint8)]
    assert write(name, blank) == write(name, blank, skip_blanks=False)


def test_tiff_holds_pages_of_different_sizes_and_their_resolution(tmp_path):
    pages = [page(301), page(64, rows=50), page(999, rows=513)]
    (data,) = write("tiff", pages, dpi=1200)
    for frame, plates in zip(frames(data), pages, strict=True):
        assert np.array_equal(frame, plates[0])
    (tmp_path / "a.tif").write_bytes(data)
    info = subprocess.run([tool("tiffinfo"), "-D", tmp_path / "a.tif"], capture_output=True, text=True)
    assert (info.returncode, info.stderr) == (0, "")
    assert info.stdout.count("Resolution: 1200, 1200 pixels/inch") == info.stdout.count("CCITT Group 4") == 3
    assert "Page Number: 2-3" in info.stdout


@pytest.mark.parametrize("name", ["tiff", "pbm", "pwg"])
def test_a_pipe_gets_the_same_bytes_as_a_file(name):
    pages = [page(301), page(77)]
    assert write(name, pages, stream=Pipe) == write(name, pages)


def test_tiff_survives_a_file_opened_to_append(tmp_path):
    plates = page(50, rows=60)
    chosen, raster = raster_format("tiff", "k", 1), Raster(50, 60, 600, "k", 1, 6, 7.2)
    with (tmp_path / "a.tif").open("ab") as stream:
        chosen.writer([stream], 1).append(raster, chosen.encode(raster, 0, plates))
    assert np.array_equal(frames((tmp_path / "a.tif").read_bytes()), plates)


def test_a_tiff_past_the_size_limit_is_refused(monkeypatch):
    monkeypatch.setattr(tiff, "MAX_FILE_BYTES", 1000)
    with pytest.raises(OutputError, match="4 GiB"):
        write("tiff", [page(500)])


def test_pbm_pages_follow_one_another():
    first, second = page(9, rows=50), page(70, rows=45)
    expected = b"P4\n9 50\n%bP4\n70 45\n%b" % tuple(np.packbits(p[0], 1).tobytes() for p in (first, second))
    assert write("pbm", [first, second]) == [expected]


def test_png_has_a_true_checksum_and_its_resolution():
    (data,) = write("png", [page(2100, bits=8)], bits=8)
    at, compressed = 8, b""
    while at < len(data):
        length, kind = struct.unpack_from(">I4s", data, at)
        compressed += data[at + 8 : at + 8 + length] * (kind == b"IDAT")
        at += 12 + length
    assert len(zlib.decompress(compressed)) == 700 * 2101
    with Image.open(io.BytesIO(data)) as image:
        assert image.info["dpi"] == pytest.approx((600, 600), abs=0.02)
        image.verify()


@pytest.mark.parametrize("shape", [(90, 31), (90, 31, 3), (90, 31, 4)])
def test_a_picture_comes_back_whatever_its_strips(shape):
    pixels = np.random.default_rng(3).integers(0, 256, shape, np.uint8)
    stream = Pipe()
    writer = PictureWriter(stream, 31, 90, pixels[0, 0].size)
    for part in np.split(pixels, [1, 40]):
        writer.append(part)
    writer.close()
    assert np.array_equal(Image.open(io.BytesIO(stream.getvalue())), pixels)


def through_libcups(tmp_path, pages, **settings):
    (tmp_path / "a.pwg").write_bytes(*write("pwg", pages, **settings))
    return read_pwg(tmp_path / "a.pwg")


@pytest.mark.parametrize("columns", WIDTHS)
@pytest.mark.parametrize(
    ("pwg_type", "inks", "bits", "space"),
    [("black_1", 1, 1, 3), ("sgray_8", 1, 1, 18), (None, 1, 8, 18), ("cmyk_8", 4, 1, 6), (None, 4, 8, 6)],
)
def test_libcups_reads_the_same_pixels(tmp_path, pwg_type, inks, bits, space, columns):
    pages = [page(columns, inks=inks, bits=bits), page(33, rows=60, inks=inks, bits=bits)]
    read = through_libcups(tmp_path, pages, bits=bits, pwg_type=pwg_type)
    for found, plates in zip(read, pages, strict=True):
        assert found.numbers(400) == (space,)
        assert np.array_equal(found.plates, plates)


def test_pwg_rows_as_worked_by_hand():
    row = [255] * 130 + [1, 2, 3] + [0] * 3 + [9]
    coded = [2, 127, 0, 1, 0, 254, 254, 253, 252, 2, 255, 0, 246]
    assert list(_runs.encode(np.array([[row] * 3], np.uint8), 8, True)) == coded


def test_the_pwg_header_describes_the_job(tmp_path):
    a4 = np.zeros((1, 3508, 2480), np.uint8)
    _, back = through_libcups(tmp_path, [a4, a4], dpi=300, duplex="short-edge", copies=3)
    assert back.header.startswith(b"PwgRaster\0")
    assert back.media == "iso_a4_210x297mm"
    expected = {272: 1, 276: 300, 280: 300, 340: 3, 352: 595, 356: 842, 368: 1, 392: 310, 420: 1, 452: 2}
    assert {offset: back.numbers(offset)[0] for offset in expected} == expected


@pytest.mark.parametrize(
    ("duplex", "sheet_back", "across", "along"),
    [
        ("one-sided", "rotated", 1, 1),
        ("long-edge", "normal", 1, 1),
        ("long-edge", "flipped", 1, -1),
        ("long-edge", "rotated", -1, -1),
        ("long-edge", "manual-tumble", 1, 1),
        ("short-edge", "normal", 1, 1),
        ("short-edge", "flipped", -1, 1),
        ("short-edge", "rotated", 1, 1),
        ("short-edge", "manual-tumble", -1, -1),
    ],
)
def test_only_backs_are_turned_and_they_say_so(tmp_path, duplex, sheet_back, across, along):
    plates = page(77)
    front, back, third = through_libcups(tmp_path, [plates] * 3, duplex=duplex, sheet_back=sheet_back)
    assert [each.numbers(456, 2) for each in (front, back, third)] == [(1, 1), (across, along), (1, 1)]
    assert np.array_equal(back.plates, plates[:, ::along, ::across])
    assert np.array_equal(front.plates, plates)
    assert np.array_equal(third.plates, plates)


def test_media_names():
    assert media_name(842, 595) == "iso_a4_210x297mm"
    assert media_name(612, 792) == "na_letter_8.5x11in"
    assert media_name(144, 72) == "custom_50.8x25.4mm_50.8x25.4mm"
    assert media_size_pt("na_legal_8.5x14in") == (612, 1008)
    assert media_size_pt("A4") is None


@pytest.mark.parametrize(
    ("arguments", "settings", "cause"),
    [
        (("pbm", "k", 2), {}, "PBM cannot hold 2 bits a pixel. Print to .tif, .png"),
        (("tiff", "k", 1), {"copies": 2}, "cannot record"),
        (("gif", "k", 1), {}, "not a raster format"),
        (("pwg", "cmyk", 1), {"pwg_type": "black_1"}, "--inks k"),
        (("pwg", "k", 2), {"pwg_type": "black_1"}, "sgray_8"),
        (("pwg", "k", 1), {"pwg_type": "srgb_16"}, "not a PWG type"),
        (("pwg", "k", 1), {"duplex": "yes"}, "long-edge"),
        (("pwg", "k", 1), {"copies": 0}, "1 to 9999"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(arguments, settings, cause):
    with pytest.raises(SettingError, match=cause):
        raster_format(*arguments, **settings)


@pytest.mark.parametrize("entry", FORMATS.values(), ids=FORMATS)
def test_each_registered_format_loads_its_own_encoder(entry):
    encoder = raster_format(entry.name, entry.inks[0], entry.bits[0])
    assert type(encoder).__module__ == f"render.writers.{entry.name}"
    assert {format_name(Path(f"a{suffix}")) for suffix in entry.suffixes} == {entry.name}


def test_the_name_gives_the_format():
    assert format_name(Path("A.TIF")) == "tiff"
    with pytest.raises(SettingError, match=r"\.pwg"):
        format_name(Path("a.jpg"))


def test_misuse_is_caught_before_it_makes_a_broken_file():
    chosen, raster = raster_format("pbm", "k", 1), Raster(8, 300, 600, "k", 1, 1, 36)
    writer = chosen.writer([io.BytesIO()], 1)
    with pytest.raises(ValueError, match="out of order"):
        writer.append(raster, chosen.encode(raster, 256, None))
    with pytest.raises(ValueError, match="short of pages"):
        writer.close()
    with pytest.raises(ValueError, match="shape"):
        chosen.encode(raster, 0, np.zeros((1, 255, 8), np.uint8))
    with pytest.raises(ValueError, match="contiguous"):
        _pack.pack(np.zeros((4, 8), np.uint8)[:, ::2], 1)


def test_the_portable_path_packs_the_same_bits(tmp_path):
    (tmp_path / "a.c").write_text(
        '#include <stdio.h>\n#include "_words.h"\n'
        "int main(void) { uint8_t in[1001], out[126]; pack_row(in, fread(in, 1, 1001, stdin), out);"
        " return fwrite(out, 1, 126, stdout) != 126; }"
    )
    build = [tool("cc"), "-DLINEFIX_PORTABLE", "-I", ROOT / "render/writers", "a.c", "-o", "a"]
    subprocess.run(build, cwd=tmp_path, check=True)
    row = np.random.default_rng(5).integers(0, 256, 1001, np.uint8)
    packed = subprocess.run([tmp_path / "a"], input=row.tobytes(), capture_output=True, check=True).stdout
    assert packed == np.packbits(row > 127).tobytes() == _pack.pack(row[None], 1)
