"""The line chart, through the whole of print."""

import pytest

import linefix
from benchmarks import line_judge
from tests.drawings import chart, ink, plates, score, svg


@pytest.mark.parametrize(("seed", "dpi", "ripple"), [(11, 600, 0.16), (12, 600, 0.16), (13, 1200, 0.03)])
def test_lines_print_unbroken_at_their_weight(seed, dpi, ripple):
    figures = score(seed, ink(chart(seed), dpi=dpi))
    assert figures["good"] >= 0.97
    assert figures["vanished"] == 0
    assert figures["ripple"] <= ripple


def test_each_ink_of_a_coloured_line_is_exact():
    for plate in plates(chart(14, colour=True), inks="cmyk")[:3]:
        assert score(14, plate)["good"] >= 0.95


def test_the_same_path_without_correction_shows_the_damage():
    assert score(11, ink(chart(11), fix=False))["good"] < 0.4


@pytest.mark.parametrize("screen", ["fm", "diffusion", "clustered"])
def test_every_screen_gets_the_same_lines(screen):
    assert score(15, ink(chart(15), screen=screen))["good"] >= 0.97


def test_a_file_fixed_as_dots_prints_as_well():
    assert score(16, ink(linefix.fix(chart(16), form="dots").data))["good"] >= 0.97


def placed(line):
    return f"translate({line.x_pt} {line.y_pt}) rotate({line.angle_deg})"


def hex_of(colour):
    return f"#{bytes(colour).hex()}"


def through_use(n, line, colour):
    return (
        f'<use href="#unit" transform="{placed(line)} scale(4)" color="{hex_of(colour)}" '
        f'stroke-width="{line.width_pt / 4}"/>'
    )


def style_sheet(n, line, colour):
    return (
        f"<style>g > .n{n} {{ stroke: {hex_of(colour)} !important; stroke-width: {line.width_pt} }}</style>"
        f'<g><path class="n{n}" style="stroke: red" transform="{placed(line)}" d="M-24 0H24"/></g>'
    )


def non_uniform(n, line, colour):
    return (
        f'<path transform="{placed(line)} scale(8 0.05)" d="M-3 0H3" stroke="{hex_of(colour)}" '
        f'stroke-width="{line.width_pt * 20}"/>'
    )


def translucent(n, line, colour):
    return (
        f'<path transform="{placed(line)}" d="M-24 0H24" stroke="#000" stroke-width="{line.width_pt}" '
        f'stroke-opacity="{1 - colour[0] / 255}"/>'
    )


def faded_group(n, line, colour):
    return f'<g opacity="{1 - colour[0] / 255}">{dashed(n, line, (0, 0, 0))}</g>'


def non_scaling(n, line, colour):
    return (
        f'<path transform="{placed(line)} scale(12 3)" d="M-2 0H2" stroke="{hex_of(colour)}" '
        f'stroke-width="{line.width_pt}pt" vector-effect="non-scaling-stroke"/>'
    )


def rectangle(n, line, colour):
    return (
        f'<rect transform="{placed(line)}" x="-24" y="{-line.width_pt / 2}" width="48" '
        f'height="{line.width_pt}" fill="{hex_of(colour)}"/>'
    )


def hatching(n, line, colour):
    return (
        f'<pattern id="p{n}" patternUnits="userSpaceOnUse" y="-5" width="3.1" height="10">'
        f'<path d="M0 5H4" stroke="{hex_of(colour)}" stroke-width="{line.width_pt}"/></pattern>'
        f'<rect transform="{placed(line)}" x="-24" y="-2" width="48" height="4" fill="url(#p{n})"/>'
    )


def dashed(n, line, colour):
    return (
        f'<path transform="{placed(line)}" d="M-24 0H24" stroke="{hex_of(colour)}" '
        f'stroke-width="{line.width_pt}" stroke-dasharray="5 0 50 3"/>'
    )


def outline(n, line, colour):
    return (
        f'<path transform="{placed(line)}" d="M-24 0H24V3H-24Z" fill="#fff" stroke="{hex_of(colour)}" '
        f'stroke-width="{line.width_pt}"/>'
    )


def tiny_segments(n, line, colour):
    return (
        f'<path transform="{placed(line)}" d="M-24 0{"h.06" * 800}" stroke="{hex_of(colour)}" '
        f'stroke-width="{line.width_pt}"/>'
    )


def over_a_white_gradient(n, line, colour):
    return f'<rect transform="{placed(line)}" x="-9" y="-2" width="18" height="4" fill="url(#white)"/>' + (
        style_sheet(n, line, colour)
    )


DEFS = (
    '<defs><path id="unit" d="M-6 0H6" stroke="currentColor"/><linearGradient id="white">'
    '<stop stop-color="#fff"/><stop offset="1" stop-color="#fff" stop-opacity="0"/></linearGradient></defs>'
)
SPELLINGS = [
    *(through_use, style_sheet, non_uniform, translucent, faded_group, non_scaling, rectangle, hatching),
    *(dashed, outline, tiny_segments, over_a_white_gradient),
]


def respelled(seed, spell):
    lines, colours = line_judge.chart(seed)
    marks = [spell(n, line, colours[line.tint]) for n, line in enumerate(lines)]
    for index, colour in enumerate(colours):
        x, y, width, height = line_judge.patch_box(index)
        marks.append(f'<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{hex_of(colour)}"/>')
    return svg(DEFS + "".join(marks), *line_judge.PAGE_PT)


@pytest.mark.parametrize("spell", SPELLINGS)
def test_lines_are_found_however_they_are_spelled(spell):
    assert score(17, ink(respelled(17, spell)))["good"] >= 0.95
