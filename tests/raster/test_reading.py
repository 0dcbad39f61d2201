"""Image files as people save them."""

import io
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageCms, PngImagePlugin

import linefix
from halftone.errors import InputError, LimitError
from linefix.files import Source
from linefix.formats.image.document import ImageDocument
from linefix.formats.image.reader import RasterFile
from linefix.settings import resolve
from tests.raster.drawing import ink_of, saved
from tests.support import tool

RAMP = np.tile(np.arange(0, 256, 17, dtype=np.uint8), (8, 1))
COLOURS = np.dstack([RAMP, RAMP[:, ::-1], RAMP // 2])


def read(data):
    notes = []
    return RasterFile(Source("in", data), notes.append).read(0), notes


def page_of(data, **options):
    document = ImageDocument(Source("in", data), resolve(options))
    return document.page(0, trace=True), document.warnings


@pytest.mark.parametrize("file_format", ["PNG", "TIFF"])
@pytest.mark.parametrize(
    ("image", "due"),
    [
        (RAMP, RAMP),
        (RAMP > 128, (RAMP > 128) * 255),
        (RAMP.astype(np.uint16) * 257, RAMP),
        (COLOURS, COLOURS),
        (np.dstack([RAMP] * 3), RAMP),
        (Image.fromarray(COLOURS).quantize(16), COLOURS),
        (np.dstack([RAMP * 0, RAMP]), 255 - RAMP),
        (np.dstack([RAMP * 0, RAMP * 0, RAMP | 255, RAMP]), np.dstack([255 - RAMP, 255 - RAMP, RAMP | 255])),
    ],
    ids=["grey", "bilevel", "16-bit", "RGB", "neutral RGB", "palette", "grey alpha", "RGBA"],
)
def test_every_mode_gives_the_same_levels(file_format, image, due):
    assert np.array_equal(read(saved(image, file_format))[0].pixels, due)


@pytest.mark.parametrize(
    "options",
    [
        "-depth 16 -define tiff:endian=msb",
        "-depth 12",
        "-depth 32",
        "-depth 32 -define quantum:format=floating-point -compress zip",
        "-depth 4",
        "-type TrueColor -depth 16 -interlace plane",
        "-compress lzw -define tiff:tile-geometry=16x16",
    ],
)
def test_tiffs_of_another_program(options):
    # Other programs are called convert too, so take the one beside mogrify.
    command = [Path(tool("mogrify")).with_name("convert"), "png:-", *options.split(), "tiff:-"]
    data = subprocess.run(command, input=saved(RAMP), capture_output=True, check=True).stdout
    assert np.array_equal(read(data)[0].pixels, RAMP)


def test_a_transparent_level_or_palette_entry_is_paper():
    for image in (Image.fromarray(RAMP), Image.fromarray(RAMP).convert("P"), RAMP.astype(np.uint16) * 257):
        assert np.array_equal(read(saved(image, transparency=0))[0].pixels, np.where(RAMP, RAMP, 255))


@pytest.mark.parametrize("file_format", ["TIFF", "JPEG"])
def test_cmyk(file_format):
    for inks, due in (((0, 0, 0, 102), 153), ((0, 255, 255, 0), (255, 0, 0))):
        assert (
            abs(read(saved(Image.new("CMYK", (8, 8), inks), file_format))[0].pixels - np.array(due)).max()
            <= 1
        )


def test_an_embedded_profile_is_honoured():
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    swapped = profile.replace(b"rXYZ", b"tXYZ").replace(b"bXYZ", b"rXYZ").replace(b"tXYZ", b"bXYZ")
    swapped = swapped.replace("sRGB".encode("utf-16-be"), "sBGR".encode("utf-16-be"))
    scan, notes = read(saved(COLOURS, icc_profile=swapped))
    assert abs(scan.pixels - COLOURS[..., ::-1].astype(int)).max() <= 1 and not notes


def test_a_damaged_profile_is_named():
    scan, notes = read(saved(COLOURS, icc_profile=b"not a profile"))
    assert np.array_equal(scan.pixels, COLOURS) and "ICC profile" in notes[0]


@pytest.mark.parametrize("file_format", ["PNG", "TIFF", "JPEG"])
@pytest.mark.parametrize("turn", range(1, 9))
def test_orientation_turns_the_pixels_and_their_resolution(file_format, turn):
    stored = np.kron([[0, 80, 160], [240, 240, 40]], np.ones((8, 8))).astype(np.uint8)
    upright = stored.T if turn > 4 else stored
    upright = upright[:: -1 if turn in (3, 4, 7, 8) else 1, :: -1 if turn in (2, 3, 6, 7) else 1]
    exif = Image.Exif()
    exif[274] = turn
    scan, _ = read(saved(stored, file_format, exif=exif, dpi=(200, 100)))
    assert abs(scan.pixels - upright.astype(int)).max() <= 2
    assert scan.dpi == ((100, 200) if turn > 4 else (200, 100))


@pytest.mark.parametrize("file_format", ["PNG", "TIFF", "JPEG"])
def test_the_size_of_the_page(file_format):
    pixels = np.zeros((98, 408), np.uint8)
    fax, bare = saved(pixels, file_format, dpi=(204, 98)), saved(pixels, file_format)
    for data, options, size_pt, warned in (
        (fax, {}, (144, 72), False),
        (fax, {"image_dpi": 72}, (408, 98), False),
        (bare, {}, (195.84, 47.04), True),
        (bare, {"paper": "letter"}, (792, 612), False),
    ):
        page, warnings = page_of(data, **options)
        assert (page.width_pt, page.height_pt) == pytest.approx(size_pt)
        assert any("--image-dpi" in warning for warning in warnings) == warned


@pytest.mark.parametrize("dpi", [150, 200, 300, 600])
@pytest.mark.parametrize("length_pt", [792, 842])
def test_a_scanned_sheet_that_records_no_resolution_gets_its_true_size(dpi, length_pt):
    page, (warning,) = page_of(saved(np.zeros((round(length_pt * dpi / 72), 8), np.uint8)))
    assert page.height_pt == pytest.approx(length_pt, abs=0.5) and f"{dpi} dpi" in warning


def test_resolution_in_centimetres_and_in_exif():
    assert read(saved(RAMP, "TIFF", resolution=118.11, resolution_unit=3))[0].dpi == (300, 300)
    exif = Image.Exif()
    exif.update({282: 240, 283: 240, 296: 2})
    assert read(saved(RAMP, "JPEG", exif=exif))[0].dpi == (240, 240)


@pytest.mark.parametrize("screen", ["am", "diffusion", "clustered"])
@pytest.mark.parametrize("dpi", [600, 300])
def test_a_bilevel_image_prints_pixel_for_pixel(screen, dpi):
    paper = np.random.default_rng(1).random((301, 203)) > 0.4
    printed = linefix.print(saved(paper, dpi=(dpi, dpi)), screen=screen, jobs=1).data
    assert np.array_equal(ink_of(printed), ~paper.repeat(600 // dpi, 0).repeat(600 // dpi, 1))


def test_a_grey_image_lands_pixel_for_pixel():
    pixels = np.random.default_rng(1).integers(0, 256, (301, 203), dtype=np.uint8)
    document = ImageDocument(Source("in", saved(pixels, dpi=(600, 600))), resolve({}))
    assert np.array_equal(
        document.band_renderer(0, document.page(0), 600, (), grey=True).background(0, 301), pixels
    )


def test_a_grey_photo_prints_in_black_alone():
    (band,) = linefix.bands(saved(RAMP.repeat(8, 1), dpi=(600, 600)), inks="cmyk", jobs=1)
    assert band.plates[3].any() and not band.plates[:3].any()


def test_pages_and_thumbnails(tmp_path):
    first, second = Image.new("L", (60, 30)), Image.new("RGB", (30, 90), "red")
    data = saved(first, "TIFF", save_all=True, append_images=[second, first], dpi=(600, 600))
    with Image.open(io.BytesIO(linefix.print(data, pages="2-", jobs=1).data)) as printed:
        assert (printed.n_frames, printed.size) == (2, (30, 90))
    (tmp_path / "a.tif").write_bytes(data)
    subprocess.run([tool("tiffset"), "-d", "1", "-s", "254", "1", tmp_path / "a.tif"], check=True)
    assert len(RasterFile(Source("a", Path(tmp_path / "a.tif").read_bytes()), print)) == 2


@pytest.mark.parametrize("file_format", ["PNG", "JPEG", "TIFF"])
@pytest.mark.parametrize("share", [0.002, 0.02, 0.6])
def test_a_file_cut_short_is_refused(file_format, share):
    data = saved(np.random.default_rng(1).integers(0, 256, (90, 90), dtype=np.uint8), file_format)
    with pytest.raises(InputError, match="cut short"):
        read(data[: int(share * len(data))])


@pytest.mark.parametrize("file_format", ["PNG", "JPEG", "TIFF"])
def test_damage_gives_pixels_or_a_clear_error(file_format):
    rng, data, refused = np.random.default_rng(2), saved(COLOURS, file_format, dpi=(300, 300)), 0
    for _ in range(150):
        damaged = bytearray(data)
        damaged[rng.integers(4, min(len(data), 200))] = rng.integers(256)
        try:
            assert read(bytes(damaged))[0].pixels.dtype == np.uint8
        except InputError:
            refused += 1
    assert refused


def test_a_huge_image_is_refused_before_it_is_decoded():
    data = saved(RAMP)
    header = b"IHDR" + struct.pack(">II", 40_000, 40_000) + data[24:29]
    with pytest.raises(LimitError, match="40,000 by 40,000"):
        read(data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:])


def test_a_png_that_is_linear_in_light_is_brought_to_srgb():
    def with_gamma(gamma):
        tags = PngImagePlugin.PngInfo()
        tags.add(b"gAMA", struct.pack(">I", gamma))
        return saved(np.array([[0, 55, 255]], np.uint8), pnginfo=tags)

    assert read(with_gamma(100_000))[0].pixels.tolist() == [[0, 127, 255]]
    assert read(with_gamma(45_455))[0].pixels.tolist() == [[0, 55, 255]]
    assert RasterFile(Source("in", with_gamma(100_000)), print).read(0, managed=False).pixels[0, 1] == 55


def test_a_damaged_fax_is_a_warning_and_libtiff_stays_quiet(capfd):
    dots = np.random.default_rng(1).random((200, 200)) > 0.9
    data = bytearray(saved(dots, "TIFF", compression="group4"))
    assert read(bytes(data))[1] == []
    data[500:540] = range(40)
    assert read(bytes(data))[1] == ["page 1 is damaged, so some of its rows are wrong. Copy or save it again"]
    assert capfd.readouterr().err == ""
