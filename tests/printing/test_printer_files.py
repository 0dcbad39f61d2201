"""Files for printers: continuous tone with lines as dots, sheets as they are fed, and copies."""

import base64
import io

import numpy as np
import pikepdf
import pytest
from PIL import Image

import linefix
from tests.drawings import svg
from tests.pdf.making import make
from tests.writers.readback import read_pwg


def numbered_pdf(count, size=(144, 144)):
    """Page n has a square of ink 20 n in its top left corner."""
    with pikepdf.new() as pdf:
        for number in range(1, count + 1):
            content = f"{1 - 20 * number / 255} g 0 {size[1] - 72} 72 72 re f"
            pdf.add_blank_page(page_size=size).Contents = pdf.make_stream(content.encode())
        pdf.save(stream := io.BytesIO())
    return stream.getvalue()


def page_numbers(pages):
    return [round(int(page.plates.max()) / 20) for page in pages]


@pytest.fixture
def printed(tmp_path):
    def printed(source, name, **options):
        linefix.print(source, tmp_path / name, jobs=1, **options)
        return read_pwg(tmp_path / name)

    return printed


@pytest.mark.parametrize(
    ("name", "options"), [("a.urf", {"inks": "cmyk"}), ("a.pwg", {"pwg_type": "srgb_8"})]
)
def test_tints_keep_their_values_and_lines_are_dots_of_their_weight(printed, name, options):
    source = make("0.2 0.6 0.8 rg 0 80 100 20 re f 0.2 0.6 0.8 RG 0.24 w 10 20 m 90 40 l S")
    plates = printed(source, name, **options)[0].plates
    assert np.unique(255 - plates[:, :160].reshape(3, -1), axis=1).ravel().tolist() == [51, 153, 204]
    assert set(np.unique(plates[:, 200:])) == {0, 255}
    area_px = 2 * np.hypot(80, 20) * 600 / 72
    assert (plates[:, 200:] > 0).sum(axis=(1, 2)) / area_px == pytest.approx([0.8, 0.4, 0.2], rel=0.03)


@pytest.mark.parametrize(("name", "options"), [("a.urf", {}), ("a.pwg", {"pwg_type": "black_8"})])
def test_grey_stays_in_continuous_tone_unless_a_screen_is_named(printed, name, options):
    source = make("0.6 g 0 0 100 100 re f", size=(72, 72))
    assert set(np.unique(printed(source, name, **options)[0].plates)) == {102}
    assert set(np.unique(printed(source, name, screen="fm", **options)[0].plates)) == {0, 255}


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_a_photo_keeps_its_values(printed, kind):
    coarse = np.random.default_rng(0).integers(0, 256, (5, 5, 3), np.uint8)
    photo = np.asarray(Image.fromarray(coarse).resize((144, 144), Image.Resampling.BICUBIC))
    Image.fromarray(photo).save(png := io.BytesIO(), "png", dpi=(144, 144))
    entries = b"/Subtype/Image/Width 144/Height 144/ColorSpace/DeviceRGB/BitsPerComponent 8/Length %d"
    image = b"<<%s>>stream\n%s\nendstream" % (entries % photo.size, photo.tobytes())
    link = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    source = {
        "png": png.getvalue(),
        "svg": svg(f'<image width="72" height="72" href="{link}"/>', 72, 72),
        "pdf": make("72 0 0 72 0 0 cm /I Do", "/XObject<</I 5 0 R>>", image, size=(72, 72)),
    }[kind]
    plates = printed(source, "a.urf", inks="cmyk", dpi=144, image_dpi=144)[0].plates
    assert np.abs((255 - plates).transpose(1, 2, 0) - photo.astype(int)).max() <= 1


@pytest.mark.parametrize("name", ["a.pwg", "a.urf"])
@pytest.mark.parametrize("options", [{}, {"paper": "A4"}, {"paper": "297x210mm"}, {"method": "width"}])
def test_a_landscape_page_is_turned_to_the_sheet_as_it_is_fed(printed, name, options):
    (page,) = printed(numbered_pdf(1, (841.89, 595.28)), name, dpi=72, bits=8, **options)
    assert page.plates.shape == (1, 842, 595)
    assert page.plates[0, -70:-2, 2:70].min() == 20


def test_a_label_is_not_turned(printed):
    (page,) = printed(numbered_pdf(1, (288, 144)), "a.pwg", dpi=72)
    assert (page.plates.shape, page.media) == ((1, 144, 288), "custom_101.6x50.8mm_101.6x50.8mm")


@pytest.mark.parametrize(
    ("name", "pages", "options", "numbers", "counted"),
    [
        ("a.pwg", 1, {}, [1], 2),
        ("a.pwg", 2, {"collate": False}, [1, 2], 2),
        ("a.pwg", 2, {}, [1, 2, 1, 2], 1),
        ("a.pwg", 3, {"duplex": "long-edge"}, [1, 2, 3, 0, 1, 2, 3], 1),
        ("a.urf", 2, {"collate": False}, [1, 1, 2, 2], 1),
        ("a.urf", 3, {"collate": False, "duplex": "short-edge"}, [1, 2, 1, 2, 3, 0, 3], 1),
    ],
)
def test_copies(printed, name, pages, options, numbers, counted):
    read = printed(numbered_pdf(pages), name, dpi=150, bits=8, copies=2, **options)
    assert page_numbers(read) == numbers
    assert {max(1, *page.numbers(340)) for page in read} == {counted}


def test_only_the_backs_of_copies_are_turned(printed):
    read = printed(numbered_pdf(3), "a.urf", dpi=150, copies=2, duplex="long-edge", sheet_back="rotated")
    assert [bool(page.plates[0, 5, 5]) for page in read] == [True, False, True, False, True, False, True]


def test_a_pdf_holds_the_screened_pages():
    source = numbered_pdf(2)
    with pikepdf.open(io.BytesIO(linefix.print(source, format="pdf", dpi=150).data)) as pdf:
        assert [list(page.MediaBox) for page in pdf.pages] == [[0, 0, 144, 144]] * 2
        image = np.asarray(pikepdf.PdfImage(pdf.pages[1].Resources.XObject.Page).as_pil_image())
    png = linefix.print(source, format="png", dpi=150, pages="2").data
    assert np.array_equal(image, np.asarray(Image.open(io.BytesIO(png))))
