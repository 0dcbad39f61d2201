"""A mark that the page paints gets at least the smallest dot, however it is drawn."""

import base64
import io
import math
import random

import pytest
from PIL import Image

from benchmarks.line_judge import without_small_dots
from tests.drawings import grey, ink, svg
from tests.pdf.making import form, make, printed, stream

PITCH_PT, ACROSS = 12, 6
SIDE_PT = PITCH_PT * ACROSS
DISC = "{r} 0 m {r} {k} {k} {r} 0 {r} c -{k} {r} -{r} {k} -{r} 0 c "
DISC += "-{r} -{k} -{k} -{r} 0 -{r} c {k} -{r} {r} -{k} {r} 0 c"

# Each is drawn about the origin, `d` across, in the colour in force.
PDF_MARKS = {
    "disc": DISC + " f",
    "square": "0 0 {d} {d} re f",
    "triangle": "0 0 m {d} 0 l 0 {d} l f",
    "sliver": "-3 0 m 3 0 l 0 {thin} l f",
    "ring": "{thin} w " + DISC + " S",
    "fill and stroke": "{thin} w 0 0 {d} {d} re B",
    "short stroke": "{d} w 0 0 m {d} 0 l S",
    "short hairline": "0 w 0 0 m {d} 0 l S",
    "round cap": "1 J {d} w 0 0 m 0 0 l S",
    "closed point": "1 J {d} w 0 0 m h S",
    "square cap": "2 J {d} w 0 0 m 0.001 0 l S",
    "round dash": "1 J {d} w [0 9] 7 d -2 0 m 2 0 l S",
    "butt dash": "{d} w [{d} 9] 7 d -2 0 m 2 0 l S",
    "clip": DISC + " W n -3 -3 6 6 re f",
    "box clip": "0 0 {d} {d} re W n -3 -3 6 6 re f",
    "form": "{d} 0 0 {d} 0 0 cm /F Do",
    "image mask": "{d} 0 0 {d} 0 0 cm /M Do",
    "inline mask": "{d} 0 0 {d} 0 0 cm BI /W 1 /H 1 /IM true /F /AHx ID 00> EI",
    "image": "{d} 0 0 {d} 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G /F /AHx ID {level:02x}> EI",
    "image strip": "3 0 0 {thin} 0 0 cm BI /W 1 /H 1 /BPC 8 /CS /G /F /AHx ID {level:02x}> EI",
    "full stop": "BT /T {em} Tf (.) Tj ET",
    "letter": "BT /T {d} Tf (H) Tj ET",
}
SVG_MARKS = {
    "disc": '<circle r="{r}"/>',
    "square": '<rect width="{d}" height="{d}"/>',
    "crisp square": '<rect width="{d}" height="{d}" shape-rendering="crispEdges"/>',
    "triangle": '<path d="M0 0H{d}L0 {d}Z"/>',
    "sliver": '<path d="M-3 0H3L0 {thin}Z"/>',
    "part of a path": '<path d="M0 0H{d}L0 {d}ZM900 900h9v9Z"/>',
    "ring": '<circle r="{r}" fill="none" stroke="{colour}" stroke-width="{thin}"/>',
    "fill and stroke": '<circle r="{r}" stroke="{colour}" stroke-width="{thin}"/>',
    "short stroke": '<path d="M0 0H{d}" stroke="{colour}" stroke-width="{d}"/>',
    "round cap": '<path d="M0 0h0" stroke="{colour}" stroke-width="{d}" stroke-linecap="round"/>',
    "closed point": '<path d="M0 0z" stroke="{colour}" stroke-width="{d}" stroke-linecap="square"/>',
    "round dash": '<path d="M-2 0H2" stroke="{colour}" stroke-width="{d}" stroke-linecap="round" '
    'stroke-dasharray="0 9" stroke-dashoffset="7"/>',
    "clip": '<clipPath id="c{n}"><circle r="{r}"/></clipPath>'
    '<path d="M-3-3H3V3H-3Z" clip-path="url(#c{n})"/>',
    "mask": '<mask id="m{n}"><circle r="{r}" fill="#fff"/></mask><path d="M-3-3H3V3H-3Z" mask="url(#m{n})"/>',
    "translucent": '<circle r="{r}" fill="#000" opacity="{tint}"/>',
    "image": '<image width="{d}" height="{d}" href="data:image/png;base64,{png}"/>',
    "image strip": '<image width="3" height="{thin}" preserveAspectRatio="none" '
    'href="data:image/png;base64,{png}"/>',
    "full stop": '<text font-size="{em}">.</text>',
    "letter": '<text font-size="{d}">H</text>',
}


LEAST_PT, MOST_PT = 0.01, 0.6
LEAST_PDF_CLIP_PT = 0.04  # PDFium rounds a smaller clip to nothing, and has no call that changes one


def marks(seed, least_pt=LEAST_PT):
    """One mark near the middle of each square of the page, from a twelfth of a pixel to five across."""
    rng = random.Random(seed)
    for n in range(ACROSS**2):
        d, tint = least_pt * (MOST_PT / least_pt) ** rng.random(), rng.choice([1, rng.uniform(0.12, 1)])
        x, y = (PITCH_PT * (at + 0.5) + rng.uniform(-1, 1) for at in divmod(n, ACROSS))
        angle = rng.choice([0, 90, rng.uniform(0, 360)])
        sizes = {"d": d, "r": d / 2, "k": 0.276 * d, "thin": d / 4, "em": 10 * d, "tint": tint}
        values = {name: f"{size:.4f}" for name, size in sizes.items()}
        yield x, y, angle, tint, values | {"n": n, "level": round(255 * (1 - tint)), "colour": grey(tint)}


def as_pdf(spelling, seed):
    content = ""
    for x, y, angle, tint, values in marks(seed, LEAST_PDF_CLIP_PT if "clip" in spelling else LEAST_PT):
        cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
        content += f"q {cos:.6f} {sin:.6f} {-sin:.6f} {cos:.6f} {x:.4f} {y:.4f} cm "
        content += f"{1 - tint:.4f} g {1 - tint:.4f} G "
        content += PDF_MARKS[spelling].format(**values) + " Q\n"
    resources = "/XObject<</F 5 0 R/M 6 0 R>>/Font<</T<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>"
    mask = stream(b"\0", "/Type/XObject/Subtype/Image/Width 1/Height 1/ImageMask true")
    return make(content, resources, form("0 0 m 1 0 l 1 1 l f"), mask, size=(SIDE_PT, SIDE_PT))


def one_pixel_png(level):
    data = io.BytesIO()
    Image.new("L", (1, 1), level).save(data, "PNG")
    return base64.b64encode(data.getvalue()).decode()


def as_svg(spelling, seed):
    body = "".join(
        f'<g transform="translate({x} {y}) rotate({angle})" fill="{grey(tint)}">'
        + SVG_MARKS[spelling].format(png=one_pixel_png(values["level"]), **values)
        + "</g>"
        for x, y, angle, tint, values in marks(seed)
    )
    return svg(body, SIDE_PT, SIDE_PT)


def counts(dots):
    """The inked pixels in each square."""
    side = len(dots) // ACROSS
    return dots.reshape(ACROSS, side, ACROSS, side).sum(axis=(1, 3))


def surviving(dots, min_dot):
    return without_small_dots(dots, min_dot) if min_dot > 1 else dots


SETTINGS = [{}, {"min_width": 0}, {"dpi": 300}, {"min_dot": 2}, {"min_dot": 4}] * 2  # each with two seeds


@pytest.mark.parametrize("spelling", PDF_MARKS)
def test_no_mark_of_a_pdf_is_lost(spelling):
    for seed, options in enumerate(SETTINGS):
        dots = printed(as_pdf(spelling, seed), **options)[0]
        assert counts(surviving(dots, options.get("min_dot", 1))).all(), options


@pytest.mark.parametrize("spelling", SVG_MARKS)
def test_no_mark_of_an_svg_is_lost(spelling):
    for seed, options in enumerate(SETTINGS):
        dots = ink(as_svg(spelling, seed), **options)
        assert counts(surviving(dots, options.get("min_dot", 1))).all(), options


@pytest.mark.parametrize(
    ("mark", "pixels"),
    [
        ("0.8 g " + DISC.format(r=0.3, k=0.166) + " f", 4),
        ("0.8 G 1 J 0.36 w 0 0 m 0 0 l S", 2),
        ("1 J 0.12 w [0 9] 7 d -2 0 m 2 0 l S", 1),
    ],
)
def test_equal_dots_print_alike(mark, pixels):
    content = "".join(f"q 1 0 0 1 {x:.4f} {y:.4f} cm {mark} Q " for x, y, *_ in marks(1))
    assert (counts(printed(make(content, size=(SIDE_PT, SIDE_PT)))[0]) == pixels).all()


def test_a_curved_hairline_drawn_as_an_area_is_unbroken():
    wave = [(x, 36 + 3 * math.sin(x / 9)) for x in range(6, 67, 6)]
    outline = [*wave, *((x, y + 0.02) for x, y in reversed(wave))]
    content = "{} {} m ".format(*wave[0]) + " ".join(f"{x} {y:.3f} l" for x, y in outline[1:]) + " f"
    assert printed(make(content, size=(SIDE_PT, SIDE_PT)))[0, :, 52:548].any(axis=0).all()


@pytest.mark.parametrize("width", [0.12, 0.16])
def test_a_black_shape_thinner_than_the_smallest_dot_keeps_its_ink(width):
    outline = f"10 60 m 60 50 l 60 {50 + width} l 30 {56 + width} l 10 {60 + width} l 5 65 l f"
    dots = printed(make(outline, size=(SIDE_PT, SIDE_PT)), min_dot=4)[0, :, 100:500]
    assert surviving(dots, 4).sum() == pytest.approx(400, rel=0.1)


@pytest.mark.parametrize("angle", [0, 25, 90])
def test_a_sliver_that_is_widened_to_show_is_faded_to_match(angle):
    sliver = f'<path transform="translate(9 9) rotate({angle})" d="M0 0H48L24 0.036Z"/>'
    assert ink(svg(sliver, SIDE_PT, SIDE_PT)).sum() == pytest.approx(400 * 0.3 / 2, rel=0.5)
