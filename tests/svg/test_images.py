"""Embedded and neighbouring images."""

import base64
import gzip
import io

import pytest
from PIL import Image, ImageCms

from tests.svg.reading import grid, letters, marks, opened, pixels, svg

BLOCKY = 'image-rendering="pixelated"'


def stored(picture, kind="PNG", **options):
    stream = io.BytesIO()
    picture.save(stream, kind, **options)
    return stream.getvalue()


def embedded(data):
    return f"data:;base64,{base64.encodebytes(data).decode()}"


RED_BLUE = Image.frombytes("RGB", (2, 1), bytes((255, 0, 0, 0, 0, 255)))


@pytest.mark.parametrize("kind", ["PNG", "GIF", "BMP", "TIFF"])
def test_formats(kind):
    assert grid(f'<image x="1" href="{embedded(stored(RED_BLUE, kind))}"/>') == ".RB. ...."


@pytest.mark.parametrize(
    ("place", "expected"),
    [
        ('width="4"', "RRBB RRBB"),
        ('width="4" height="1"', ".RB. ...."),
        ('width="4" height="1" preserveAspectRatio="none"', "RRBB ...."),
        ('width="2" height="2" preserveAspectRatio="xMaxYMin slice"', "BB.. BB.."),
    ],
)
def test_placing(place, expected):
    assert grid(f'<image {place} {BLOCKY} href="{embedded(stored(RED_BLUE))}"/>') == expected


def test_transparency():
    picture = Image.frombytes("LA", (2, 1), bytes((0, 255, 0, 0)))
    assert (
        grid(f'<rect width="3" height="1" fill="red"/><image href="{embedded(stored(picture))}"/>')
        == "KRR. ...."
    )


def test_an_embedded_profile_is_honoured():
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    red, blue = profile.index(b"rXYZ"), profile.index(b"bXYZ")
    profile[red], profile[blue] = ord("b"), ord("r")
    swapped = bytes(profile).replace("sRGB".encode("utf-16-be"), "BGR ".encode("utf-16-be"))
    (image,) = marks(f'<image href="{embedded(stored(RED_BLUE.convert("RGBA"), icc_profile=swapped))}"/>')
    assert image.pixels.ravel().tolist() == pytest.approx([0, 0, 255, 255, 0, 0], abs=1)


def test_an_svg_image_keeps_its_own_styles_and_edges():
    inner = gzip.compress(svg('<rect width="9" height="9"/>', 'viewBox="0 0 1 1"').encode())
    assert grid(f'<style>*{{fill:red}}</style><image width="2" href="{embedded(inner)}"/>') == "KK.. KK.."


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in" / "sub").mkdir(parents=True)
    RED_BLUE.save(tmp_path / "in" / "sub" / "é b.png")
    RED_BLUE.save(tmp_path / "outside.png")
    (tmp_path / "in" / "link.png").symlink_to(tmp_path / "outside.png")
    (tmp_path / "in" / "cut.png").write_bytes(stored(RED_BLUE)[:45])
    return tmp_path / "in"


@pytest.mark.parametrize(
    "address", ["sub/é b.png", "./sub/%C3%A9%20b.png?v=2", "sub\\é b.png", "file://{}/sub/é b.png"]
)
def test_a_neighbour_is_read(folder, address):
    document = opened(svg(f'<image href="{address.format(folder)}"/>', 'width="2" height="1"'), folder)
    assert (letters(pixels(document)), document.warnings) == ("RB", [])


@pytest.mark.parametrize(
    ("address", "why"),
    [
        ("../outside.png", "outside the SVG's folder"),
        ("%2e%2e/outside.png", "outside the SVG's folder"),
        ("{}/../outside.png", "outside the SVG's folder"),
        ("link.png", "outside the SVG's folder"),
        ("https://pictures.invalid/a.png", "never fetched"),
        ("gone.png", "not found"),
        ("sub", "not found"),
        ("cut.png", "damaged"),
    ],
)
def test_anything_else_is_named_and_left_out(folder, address, why):
    document = opened(svg(f'<image href="{address.format(folder)}"/>'), folder)
    assert document.page(0).items == ()
    assert why in document.warnings[0]


def test_an_svg_that_shows_itself_does_so_once(tmp_path):
    text = svg('<rect width="1" height="1"/><image x="1" href="a.svg"/>', 'width="4" height="1"')
    (tmp_path / "a.svg").write_text(text)
    assert letters(pixels(opened(text, tmp_path))) == "KK.."
