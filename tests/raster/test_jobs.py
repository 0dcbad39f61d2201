"""Images, alone and inside SVG, through print, check and fix."""

import base64
import io
import subprocess

import numpy as np
import pikepdf
import pytest
from lxml import etree
from PIL import Image, ImageFilter

import linefix
from benchmarks import line_judge
from halftone.errors import SettingError
from tests.raster.drawing import drawn, ink_of, rasterized, saved
from tests.regions import pages
from tests.support import FIXTURES, tool

LINES = '<path d="M20 40L380 120" stroke="#ccc" stroke-width="2"/><path d="M20 260L380 180" stroke="#c88" stroke-width="3"/>'  # noqa: E501


def seen(image):
    """At reading distance, on paper."""
    paper = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return np.asarray(paper.convert("RGB").filter(ImageFilter.GaussianBlur(4 * image.width / 400)), int)


def drawn_by_others(data, tmp_path):
    """At 1200 dpi."""
    if not data.startswith(b"%PDF"):
        return rasterized(data, 1200)
    (tmp_path / "a.pdf").write_bytes(data)
    subprocess.run([tool("qpdf"), "--check", tmp_path / "a.pdf"], check=True, capture_output=True)
    command = [tool("mutool"), "draw", "-r", "1200", "-F", "png", "-o", "-", tmp_path / "a.pdf"]
    return Image.open(io.BytesIO(subprocess.run(command, check=True, capture_output=True).stdout))


def holding(pixels, attributes="", around="{}"):
    uri = f"data:image/png;base64,{base64.b64encode(saved(pixels)).decode()}"
    image = f'<image id="plot" width="48" height="36" {attributes} href="{uri}"/>'
    head = '<svg xmlns="http://www.w3.org/2000/svg" width="48pt" height="36pt" viewBox="0 0 48 36">'
    return f"{head}\n{around.replace('{}', image)}</svg>".encode()


def test_the_chart_as_an_image_prints_well():
    png = saved(rasterized(line_judge.as_svg(*line_judge.chart(11))), dpi=(600, 600), compress_level=1)
    ink = ink_of(linefix.print(png, jobs=1).data)
    figures = line_judge.summary([verdict for _, verdict in line_judge.judge(11, ink)])
    assert figures["good"] >= 0.95 and figures["vanished"] == 0


@pytest.mark.parametrize("form", ["strokes", "dots"])
@pytest.mark.parametrize("file_format", ["svg", "pdf"])
def test_fix_converts_the_lines_and_keeps_the_look(tmp_path, file_format, form):
    pixels = drawn(LINES)
    report = linefix.fix(saved(pixels, dpi=(600, 600)), format=file_format, form=form)
    assert (report.converted, report.left) == (2, 0)
    after = seen(drawn_by_others(report.data, tmp_path).resize((400, 300), Image.Resampling.BOX))
    assert abs(after - seen(Image.fromarray(pixels))).max() <= 10
    assert linefix.fix(report.data, form=form).data == report.data


def test_many_pages_need_pdf():
    first = Image.fromarray(drawn(LINES))
    data = saved(first, "TIFF", save_all=True, append_images=[first.convert("1")], dpi=(600, 600))
    with pikepdf.open(io.BytesIO(linefix.fix(data).data)) as pdf:
        assert [page.Resources.XObject.Scan.BitsPerComponent for page in pdf.pages] == [8, 1]
    with pytest.raises(SettingError, match="one page"):
        linefix.fix(data, format="svg")
    assert linefix.fix(data, format="svg", pages="1").converted == 2


def test_a_jpeg_with_no_lines_is_not_compressed_again():
    jpeg = saved(pages.photo(np.random.default_rng(1), 200), "JPEG", dpi=(300, 300))
    assert jpeg in linefix.fix(jpeg, format="pdf").data
    assert base64.b64encode(jpeg) in linefix.fix(jpeg, format="svg").data


def test_render_shows_the_image_untouched():
    pixels = drawn(LINES)
    with Image.open(io.BytesIO(linefix.render(saved(pixels, dpi=(600, 600)), dpi=600).data)) as picture:
        assert np.array_equal(picture, pixels)


def test_check_finds_the_lines_of_the_sample_scan():
    assert linefix.check(FIXTURES / "scan.png").at_risk


def test_a_line_in_an_embedded_image_prints_unbroken():
    svg = holding(drawn('<path d="M20 150.3H380" stroke="#ddd" stroke-width="2"/>'))
    fixed, damaged = (ink_of(linefix.print(svg, fix=fix, jobs=1).data)[:, 25:375] for fix in (True, False))
    assert fixed.sum() == pytest.approx(350 * 2 * 34 / 255, rel=0.05)
    assert np.diff(np.flatnonzero(fixed.any(axis=0))).max() <= 5
    assert not damaged.any() or np.diff(np.flatnonzero(damaged.any(axis=0))).max() > 5


@pytest.mark.parametrize(
    ("attributes", "around"),
    [
        ("", "{}"),
        ('x="4" transform="rotate(5)"', '<g stroke-dasharray="9" fill="red">{}</g>'),
        ("", "<style>path { stroke: blue; fill: red } image { transform: scale(.9) }</style>{}"),
        ("", '<defs>{}</defs><use href="#plot" y="2"/>'),
    ],
    ids=["plain", "moved", "style sheet", "through use"],
)
def test_fix_rewrites_an_embedded_image(attributes, around):
    svg = holding(drawn(LINES), attributes, around)
    report = linefix.fix(svg)
    assert [(line.converted, line.source_line) for line in report.lines] == [(True, 2)] * 2
    assert len(etree.fromstring(report.data).xpath("//*[@id='plot']")) == 1
    assert abs(seen(rasterized(report.data, 1200)) - seen(rasterized(svg, 1200))).max() <= 6
    assert linefix.fix(report.data).data == report.data


def test_an_embedded_photo_is_left_byte_for_byte():
    svg = holding(pages.photo(np.random.default_rng(1))[:300])
    assert linefix.fix(svg).data == svg
