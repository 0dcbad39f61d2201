"""An SVG that is fixed as a PDF, and the dots of one that another program turns into a PDF."""

import io
import subprocess

import numpy as np
import pikepdf
import pytest
from PIL import Image

import linefix
from tests.pdf.making import drawn_by, seen
from tests.support import run, tool

STOPS = '<stop stop-color="red"/><stop offset=".4" stop-color="#0a0" stop-opacity="{}"/><stop offset="1"/>'
BOX = '<rect x="10" y="10" width="70" height="60" {}/>'
LINE = '<path d="M5 80L90 90" stroke="#aaa" stroke-width=".4" stroke-dasharray="9 3"/>'
DRAWINGS = {
    "text": '<text x="5" y="50" font-size="40" fill="#036">Plan</text>',
    "stretched pen": '<circle r="9" transform="matrix(4 0 0 2 48 40)" stroke="red" stroke-width="2"/>',
    "linear": f'<linearGradient id="p" x2=".3" spreadMethod="reflect">{STOPS.format(1)}</linearGradient>'
    + BOX.format('fill="url(#p)"'),
    "translucent radial": f'<radialGradient id="p">{STOPS.format(0.2)}</radialGradient>'
    + BOX.format('fill="url(#p)"'),
    "pattern": '<pattern id="p" width="16" height="16" patternUnits="userSpaceOnUse">'
    '<rect width="8" height="8" fill="teal"/></pattern>' + BOX.format('fill="url(#p)"'),
    "overlapping clips": '<clipPath id="p"><path d="M0 0H50V50H0Z"/><path d="M30 30V90H90V30Z"/></clipPath>'
    + BOX.format('clip-path="url(#p)"'),
    "mask": '<mask id="p"><circle cx="40" cy="40" r="25" fill="#999"/></mask>' + BOX.format('mask="url(#p)"'),
    "faded group": f'<g opacity=".5">{BOX.format("")}<circle cx="70" cy="60" r="15" fill="red"/></g>',
}


def drawing(body):
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="96" height="96">{body}</svg>'.encode()


def rendered(svg):
    picture = Image.open(io.BytesIO(linefix.render(svg, dpi=600).data)).convert("RGBA")
    on_paper = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture)
    return np.asarray(on_paper.convert("RGB").reduce(24), float)


@pytest.mark.parametrize("name", DRAWINGS)
def test_the_pdf_looks_like_the_drawing_and_only_its_lines_are_pictures(name, tmp_path):
    svg = drawing(DRAWINGS[name] + LINE)
    fixed = linefix.fix(svg, format="pdf")
    assert [line.method for line in fixed.lines] == ["portable"]
    assert np.abs(seen(fixed.data, tmp_path) - rendered(svg)).max() < 16
    with pikepdf.open(io.BytesIO(fixed.data)) as pdf:
        streams = [each for each in pdf.objects if isinstance(each, pikepdf.Stream)]
        assert all(each.get("/ImageMask") for each in streams if each.get("/Subtype") == "/Image")


def test_a_filter_becomes_a_bitmap_with_a_warning(tmp_path):
    svg = drawing(
        '<filter id="p"><feGaussianBlur stdDeviation="2"/></filter>' + BOX.format('filter="url(#p)"')
    )
    fixed = linefix.fix(svg, format="pdf")
    assert np.abs(seen(fixed.data, tmp_path) - rendered(svg)).max() < 16
    assert "bitmap" in fixed.warnings[0]


def test_strokes_say_what_they_assume_until_a_device_is_named():
    assert "portable" in linefix.fix(drawing(LINE)).summary()
    assert not linefix.fix(drawing(LINE), device="poppler").advice
    assert not linefix.fix(drawing(LINE), format="pdf").advice


@pytest.mark.parametrize("flags", [("--form", "portable"), ("--format", "pdf")])
def test_a_batch_writes_pdfs(flags, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/plan.svg").write_bytes(drawing(LINE))
    assert run("fix", tmp_path / "in", "-o", tmp_path / "out", "--jobs", 1, *flags).returncode == 0
    assert (tmp_path / "out/plan.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("form", ["dots", "portable"])
def test_light_lines_on_a_tint_are_alike_wherever_they_meet_its_screen(form, tmp_path):
    lines = "".join(f'<path d="M{x} 0V96" stroke="#fff" stroke-opacity=".5"/>' for x in range(12, 96, 12))
    data = linefix.fix(drawing(f'<rect width="96" height="96" fill="#7fa6d0"/>{lines}'), form=form).data
    if form == "dots":
        data = subprocess.run(
            [tool("rsvg-convert"), "-f", "pdf"], input=data, capture_output=True, check=True
        ).stdout
    ink = drawn_by("gs", data, tmp_path)[:592]
    lost = np.array([ink[:, :32].sum() - ink[:, x - 16 : x + 16].sum() for x in range(75, 600, 75)])
    assert lost / (0.5 * 6.25 * ink[:, :32].sum() / 32) == pytest.approx(1, abs=0.12)
