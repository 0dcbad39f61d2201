"""Fine detail keeps its ink; flat tints keep their screen, and solids their edges."""

import io

import numpy as np
import pytest
from PIL import Image

import linefix
from benchmarks.line_judge import without_small_dots
from halftone.detail import DetailPass
from tests.drawings import PX_PER_PT, grey, ink, plates, svg
from tests.pdf.making import make, printed

FONT = "/Font<</T<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>"
WORDS = "BT /T 7 Tf 6 28 Td (Hamburg 0123) Tj ET"  # across the seam between two bands
SIZE = (60, 60)


def bars(tint, ground, width, as_svg):
    """Twelve upright lines at odd places, as areas with one bent end so that they count as no rule."""
    corners = [
        [(x, 6), (x + width / 2, 5), (x + width, 6), (x + width, 54), (x, 54)]
        for x in 5 + 4.33 * np.arange(12)
    ]
    if as_svg:
        marks = "".join("M" + " ".join(f"{x} {y}" for x, y in shape) + "Z" for shape in corners)
        return svg(
            f'<rect width="60" height="60" fill="{grey(ground)}"/><path d="{marks}" fill="{grey(tint)}"/>',
            *SIZE,
        )
    marks = " ".join(
        "{} {} m ".format(*shape[0]) + " ".join(f"{x} {y} l" for x, y in shape[1:]) for shape in corners
    )
    return make(f"{1 - ground} g 0 0 60 60 re f {1 - tint} g {marks} f", size=SIZE)


def weights(source, ground, **options):
    """The ink that each of the bars adds to its ground, in points of solid width."""
    across = plates(source, **options)[-1, 80:420].mean(axis=0) / 255 - ground
    edges = np.rint((3.3 + 4.33 * np.arange(13)) * PX_PER_PT).astype(int)
    return np.add.reduceat(across, edges)[:-1] / PX_PER_PT


@pytest.mark.parametrize("as_svg", [False, True])
@pytest.mark.parametrize("options", [{}, {"bits": 2}, {"bits": 8}, {"inks": "cmyk"}, {"min_dot": 4}])
@pytest.mark.parametrize(("tint", "width"), [(0.2, 0.8), (0.08, 1.5), (0.6, 1.07)])
def test_equal_tinted_lines_print_alike_and_true(as_svg, options, tint, width):
    found = weights(bars(tint, 0, width, as_svg), 0, **options)
    assert found == pytest.approx(np.full(12, tint * width), rel=0.06)


@pytest.mark.parametrize("as_svg", [False, True])
def test_a_white_grid_on_a_pale_panel_is_even(as_svg):
    found = weights(bars(0, 0.08, 1.07, as_svg), 0.08)
    assert found == pytest.approx(np.full(12, -0.08 * 1.07), rel=0.25)


def blurred(plate):
    """Much as the eye sees it."""
    return (
        plate[: len(plate) // 5 * 5, : plate.shape[1] // 5 * 5]
        .reshape(-1, 5, plate.shape[1] // 5, 5)
        .mean((1, 3))
    )


def test_grey_text_is_truer_than_through_the_screen():
    page = make(f"0.6 g {WORDS}", FONT, size=SIZE)
    ideal = plates(page, fix=False, bits=8)[0]
    ours, screened = (np.std(blurred(plates(page, fix=fix)[0]) - blurred(ideal)) for fix in (True, False))
    assert ours < 0.6 * screened
    assert int(plates(page).sum()) == pytest.approx(int(ideal.sum()), rel=0.03)


def test_detail_in_an_image_is_diffused():
    levels = np.full((300, 300), 255, np.uint8)
    spots = np.arange(260) % 13 < 6
    levels[20:280, 20:280] = np.where(spots & spots[:, None], 150, 220)
    data = io.BytesIO()
    Image.fromarray(levels).save(data, "PNG", dpi=(600, 600))
    ideal = blurred(plates(data.getvalue(), fix=False, bits=8)[0])
    ours, screened = (np.std(blurred(plates(data.getvalue(), fix=fix)[0]) - ideal) for fix in (True, False))
    assert ours < 0.6 * screened


@pytest.mark.parametrize("bits", [1, 8])
def test_at_a_high_resolution_too_only_detail_leaves_the_screen(bits):
    page = make(f"0.8 g 0 0 60 45 re f 0.5 g {WORDS}", FONT, size=(60.1, 60))
    letters = plates(page, dpi=1200, bits=8, fix=False)[0] > 100
    before, after = (plates(page, dpi=1200, bits=bits, fix=fix)[0] for fix in (False, True))
    assert (before != after)[letters].mean() > 0.4
    assert after[letters].mean() == pytest.approx(128, abs=8)
    assert np.array_equal(before[600:, :900], after[600:, :900])


def test_black_text_on_a_tint_leaves_the_screen_alone():
    page = make(f"0.8 g 0 0 60 60 re f 0 g {WORDS}", FONT, size=SIZE)
    assert np.array_equal(plates(page), plates(page, fix=False))


def test_a_tint_keeps_its_screen_up_to_a_slanting_edge_and_away_from_detail():
    page = make("0.6 g -9 0 m 70 0 l 70 50 l -9 31 l f 0.4 G 1 w 0 12 m 60 12 l S", size=SIZE)
    changed = (plates(page) != plates(page, fix=False))[0, :, 30:-30]
    line_px = round(48 * PX_PER_PT)
    changed[line_px - 12 : line_px + 12] = False
    assert changed.sum(axis=0).max() <= 2  # the pixels that the edge cuts


@pytest.mark.parametrize("width", [0.12, 0.15, 0.2, 0.24, 0.3, 0.7, 3])
def test_black_lines_have_straight_edges(width):
    page = make(
        f"{width} w " + " ".join(f"6 {y:.2f} m 54 {y:.2f} l S" for y in 5 + 4.33 * np.arange(12)), size=SIZE
    )
    dots = printed(page)[0, :, 60:440]
    assert (dots == dots[:, :1]).all()
    assert dots[:, 0].sum() / 12 == pytest.approx(width * PX_PER_PT, abs=0.55)


def test_a_black_shape_has_the_edge_that_it_has_without_the_pass():
    page = make("5 5 m 55 13 l 40 30 58 40 30 55 c f", size=SIZE)
    assert (printed(page) != printed(page, fix=False)).sum() < 20


@pytest.mark.parametrize("tint", [0.5, 1])
def test_fills_that_abut_show_no_seam(tint):
    halves = make(f"{1 - tint} g -9 -9 m 69 -9 l 69 50 l f -9 -9 m 69 50 l 69 69 l -9 69 l f", size=SIZE)
    whole = make(f"{1 - tint} g -9 -9 78 78 re f", size=SIZE)
    assert np.array_equal(printed(halves)[:, 8:-8, 8:-8], printed(whole)[:, 8:-8, 8:-8])


def test_a_fill_made_of_strips_finer_than_a_pixel_keeps_its_tone():
    strips = "".join(
        f'<path d="M{n / 20} 0H{(n + 1) / 20}V9H{n / 20}Z" fill="{grey(0.5)}"/>' for n in range(180)
    )
    assert ink(svg(strips, 9, 9)).mean() == pytest.approx(0.5, abs=0.03)


def test_for_the_printers_own_screen_only_detail_becomes_dots():
    page = make(f"0.8 g 0 0 60 45 re f 0.4 g {WORDS}", FONT, size=SIZE)
    before, after = (plates(page, bits=8, fix=fix)[0] for fix in (False, True))
    letters = before == 153
    assert set(np.unique(after[letters])) == {0, 255}
    assert np.array_equal(after[~letters], before[~letters])


def test_grey_detail_in_srgb_is_black_dots():
    page = make(f"0.6 g {WORDS}", FONT, size=SIZE)
    cyan, magenta, yellow = channels = plates(page, fix=False, bits=8).repeat(3, axis=0)
    DetailPass(600, 8).apply(channels)
    assert set(np.unique(cyan)) == {0, 255}
    assert np.array_equal(cyan, magenta)
    assert np.array_equal(cyan, yellow)


@pytest.mark.parametrize("min_dot", [2, 4])
@pytest.mark.parametrize("content", ["0.6 g", "0.3 g", "0 g 0 0 60 60 re f 0.4 g"])
def test_dots_and_holes_of_detail_are_large_enough_to_print(min_dot, content):
    dots = printed(make(f"{content} {WORDS}", FONT, size=SIZE), min_dot=min_dot)[0]
    for marks in (dots, ~dots):
        assert (marks != without_small_dots(marks, min_dot)).sum() <= 0.01 * min(dots.sum(), (~dots).sum())


def test_the_bits_do_not_depend_on_bands_or_workers():
    page = make(f"0.8 g 0 0 30 60 re f 0.5 g {WORDS} 0.7 G 1 w 3 3 m 57 57 l S", FONT, size=SIZE)
    regrouped = np.concatenate([band.plates for band in linefix.bands(page, rows=37, jobs=2)], axis=1)
    assert np.array_equal(regrouped, plates(page))


@pytest.mark.parametrize("turn", ["12 0 0 12 0 0", "0 12 -12 0 12 0"])
@pytest.mark.parametrize(("shift_px", "first_px"), [(0.1, 100), (0.8, 101)])
def test_an_image_between_pixels_keeps_its_size(turn, shift_px, first_px):
    at_pt = (100 + shift_px) / PX_PER_PT
    image = f"1 0 0 1 {at_pt} {48 - at_pt} cm {turn} cm BI /W 2 /H 2 /BPC 8 /CS /G /F /AHx ID 00000000> EI"
    expected = np.zeros((500, 500), bool)
    expected[first_px : first_px + 100, first_px : first_px + 100] = True
    assert np.array_equal(printed(make(image, size=SIZE))[0], expected)


@pytest.mark.parametrize("shift_px", [0.1, 0.3, 0.5, 0.7, 0.9])
def test_images_and_fills_that_abut_show_no_seam(shift_px):
    x = (100 + shift_px) / PX_PER_PT
    image = "q 12 0 0 60 {} 0 cm BI /W 1 /H 1 /BPC 8 /CS /G /F /AHx ID 00> EI Q "
    content = f"0 0 {x} 60 re f " + image.format(x) + image.format(x + 12)
    content += f"{x + 24} 0 m 70 0 l 60 60 l {x + 24} 60 l f"
    assert printed(make(content, size=SIZE))[0, 8:-8, 8:-8].all()
