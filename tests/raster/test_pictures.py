"""A picture is traced only where that is a gain, and is stored again at about its size."""

import base64
import io
import json

import numpy as np
import pikepdf
import pytest
from PIL import Image, ImageDraw

import linefix
from linefix.device import Device
from linefix.options.table import FORMS
from linefix.tracing.trace import trace_lines
from tests.pdf.making import make, stream

SIDE = 600  # pixels, on a page of 144 pt


def with_rule(noise, seed=1):
    """A pale rule on a calm band of a noisy picture."""
    pixels = np.random.default_rng(seed).normal(128, noise, (SIDE // 4, SIDE // 4, 3)).clip(0, 255)
    picture = Image.fromarray(pixels.astype(np.uint8)).resize((SIDE, SIDE), Image.Resampling.BICUBIC)
    draw = ImageDraw.Draw(picture)
    draw.rectangle((0, 256, SIDE, 351), "white")
    draw.rectangle((50, 300, 550, 301), "#999")
    return picture


def stored(picture, kind, **options):
    picture.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def as_pdf(file):
    entries = f"/Subtype/Image/Width {SIDE}/Height {SIDE}/BitsPerComponent 8/ColorSpace/DeviceRGB"
    image = stream(file, entries + ("/Filter/DCTDecode" if file[0] == 255 else "/Filter/JPXDecode"))
    return make("144 0 0 144 0 0 cm /I Do", "/XObject<</I 5 0 R>>", image, size=(144, 144))


def as_svg(file):
    image = f'<image width="192" height="192" href="data:;base64,{base64.b64encode(file).decode()}"/>'
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="192" height="192">{image}</svg>'.encode()


def as_list(file):
    image = {"type": "image", "matrix": [0.24, 0, 0, 0.24, 0, 0], "data": base64.b64encode(file).decode()}
    page = {"width": 144, "height": 144, "items": [image]}
    return json.dumps({"format": "linefix-display-list", "version": 1, "pages": [page]}).encode()


@pytest.mark.parametrize("holder", [as_pdf, as_svg, as_list, bytes])
def test_a_jpeg_with_one_rule_stays_about_its_size(holder):
    data = holder(stored(with_rule(40), "JPEG", dpi=(300, 300)))
    report = linefix.fix(data, form="strokes")
    assert report.converted == 1
    assert len(report.data) < 1.5 * len(data)


@pytest.mark.parametrize("form", FORMS)
def test_the_rest_of_a_jpeg_keeps_its_pixels(form):
    file = stored(with_rule(40), "JPEG")
    with pikepdf.open(io.BytesIO(linefix.fix(as_pdf(file), form=form).data)) as fixed:
        images = [
            one for one in fixed.objects if isinstance(one, pikepdf.Stream) and one.get("/Width") == SIDE
        ]
        (now,) = (
            np.asarray(pikepdf.PdfImage(one).as_pil_image(), int) for one in images if "/ColorSpace" in one
        )
    moved = (now - np.asarray(Image.open(io.BytesIO(file))))[:240]
    assert np.abs(moved @ (0.299, 0.587, 0.114)).mean() < 0.5
    assert np.abs(moved).mean() < 3  # colour is sampled afresh at half the resolution
    assert now[296:306, 60:540].mean() > 250


@pytest.mark.parametrize(("holder", "kind"), [(as_pdf, "JPEG2000"), (as_svg, "WEBP")])
def test_a_picture_that_would_grow_is_left_with_a_warning(holder, kind):
    data = holder(stored(with_rule(40), kind, quality_layers=[12], irreversible=True))
    report = linefix.fix(data)
    assert report.data == data
    assert ["2 times its size" in warning for warning in report.warnings] == [True]


def ring(**style):
    picture = Image.new("RGB", (960, 960), "white")
    ImageDraw.Draw(picture).ellipse((80, 80, 880, 880), width=9, **style)
    return np.asarray(picture.reduce(8))


COARSE = (0.45, 0, 0, 0.45, 0, 0)  # 160 dpi


def test_the_dark_rim_of_a_logo_is_not_a_line():
    assert trace_lines(ring(fill="#0070a8", outline="#102030"), COARSE, Device()) is None


def test_a_circle_in_a_coarse_image_stays_round():
    for stroke in trace_lines(ring(outline="#888"), COARSE, Device()).strokes:
        corners = np.reshape(stroke.path.points, (-1, 2)) - 60
        radii = np.hypot(*corners.T).mean(), np.hypot(*(corners[1:] + corners[:-1]).T / 2).mean()
        assert (radii[0] - radii[1]) * 0.45 < 0.04  # points
