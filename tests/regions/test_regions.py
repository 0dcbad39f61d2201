"""Generated scans whose regions are known."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from halftone.errors import SettingError
from halftone.kinds import Kind
from halftone.region_settings import RegionSettings, ScannerSettings
from halftone.regions import chroma, classify, correct_scan, enhance
from halftone.regions.classifier import classifier_halo
from halftone.regions.detail import photo_pixels
from halftone.regions.windows import planes_of
from halftone.separator import Separator
from halftone.settings import ColourSettings
from linefix.formats.bitmaps.filters import halo_px, prepare, refine
from linefix.settings import Settings
from tests.regions import pages

TEXT = [Kind.BLACK_TEXT, Kind.COLOUR_TEXT, Kind.FRINGE]
PHOTO = [Kind.PHOTO, Kind.DETAIL]
STOCK = RegionSettings()
SHIFTS = [((0, 1), (0, -1)), ((2, 0), (-2, 0)), ((2, 2), (-1, -1))]


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def plates_of(pixels, dpi=600):
    kinds = classify(pixels, dpi)
    return Separator().separate(enhance(pixels, kinds, dpi), kinds).astype(int)


@pytest.mark.parametrize(("dpi", "lpi"), [(300, 85), (600, 65), (600, 133), (600, 175), (1200, 150)])
def test_each_class_is_nine_tenths_right_on_a_mixed_page(rng, dpi, lpi):
    text, letters = pages.text(rng, dpi=dpi, size_pt=8)
    kinds = classify(np.hstack([text, pages.halftone(rng, lpi=lpi, dpi=dpi), pages.photo(rng)]), dpi)
    assert np.isin(kinds[:, :400][letters], TEXT).mean() >= 0.9
    assert (kinds[:, 400:800] == Kind.HALFTONE).mean() >= 0.9
    assert np.isin(kinds[:, 800:], PHOTO).mean() >= 0.9


def test_white_text_on_black_is_text(rng):
    pixels, letters = pages.text(rng, 200, ink=(255, 255, 255), paper=(0, 0, 0))
    assert np.isin(classify(pixels)[letters], TEXT).mean() >= 0.9


def test_gravel_and_hatching_are_not_blurred_as_halftones(rng):
    y, x = np.mgrid[:200, :200]
    for plane in (rng.integers(0, 256, (200, 200)), 128 + 100 * np.sin(0.9 * x + 0.7 * y)):
        assert (classify(plane.astype(np.uint8)) == Kind.HALFTONE).mean() < 0.02


@pytest.mark.parametrize("dpi", [300, 600])
@pytest.mark.parametrize("shifts", SHIFTS)
def test_misregistered_black_text_prints_in_black_ink(rng, dpi, shifts):
    pixels = pages.misregistered(pages.text(rng, 300, dpi=dpi)[0], *shifts)
    ink = plates_of(pixels, dpi)[:, pixels.min(axis=2) < 235]
    assert ink[3].sum() >= 0.95 * ink.sum()


@pytest.mark.parametrize("ink", [(200, 20, 20), (20, 40, 160), (0, 120, 40), (120, 20, 120)])
@pytest.mark.parametrize("shifts", SHIFTS[1:])
def test_misregistered_coloured_text_keeps_its_colour(rng, ink, shifts):
    pixels, letters = pages.text(rng, 300, ink=ink)
    kinds = classify(pages.misregistered(pixels, *shifts))
    assert (kinds[letters] == Kind.COLOUR_TEXT).mean() >= 0.9


@pytest.mark.parametrize("dpi", [90, 300])
def test_a_skyline_and_gravel_keep_their_colour(rng, dpi):
    """Dull green foliage against a pale sky, over pinkish stones: dark edges on a light ground."""

    def blotches(cell, low, high):
        noise = Image.fromarray(rng.integers(low, high, (240 // cell, 240 // cell), np.uint8))
        return np.asarray(noise.resize((240, 240), Image.Resampling.BICUBIC))

    pixels = np.full((240, 240, 3), (232, 236, 244), np.uint8)
    rows = np.arange(240)[:, None]
    foliage, gravel = rows > blotches(8, 50, 66), np.broadcast_to(rows > 150, (240, 240))
    pixels[foliage] = (blotches(10, 40, 130)[..., None] + np.uint8((4, 26, 0)))[foliage]
    stones = np.where(blotches(3, 0, 255) < 50, 60, blotches(12, 130, 225)).astype(np.uint8)
    pixels[gravel] = (stones[..., None] + np.uint8((22, 6, 0)))[gravel]
    assert np.isin(classify(pixels, dpi)[foliage], [Kind.BLACK_TEXT, Kind.FRINGE]).mean() < 0.01


def test_photo_mode_takes_nothing_for_text(rng):
    pixels, settings = pages.text(rng, 100)[0], Settings()
    photo = replace(settings, device=replace(settings.device, colour=ColourSettings(mode="photo")))
    assert np.isin(prepare(pixels, 600, settings)[1], TEXT).any()
    assert not np.isin(prepare(pixels, 600, photo)[1], TEXT).any()


def test_tinted_paper_keeps_its_tint_beside_black_text(rng):
    pixels, letters = pages.text(rng, 300, paper=(250, 225, 170))
    kinds = classify(pixels)
    assert not np.isin(kinds[pixels[..., 0] > 225], [Kind.BLACK_TEXT, Kind.FRINGE]).any()
    assert np.isin(kinds[letters], [Kind.BLACK_TEXT, Kind.FRINGE]).mean() >= 0.9


@pytest.mark.parametrize("lpi", [85, 150])
def test_a_dull_coloured_halftone_keeps_its_colour(rng, lpi):
    pixels = pages.misregistered(pages.halftone(rng, 300, lpi, tints=(0.35, 0.55, 0.7)), (0, 1), (1, 0))
    cyan, magenta, yellow, black = plates_of(pixels).mean(axis=(1, 2))
    assert yellow > cyan + 50 and magenta > cyan + 20 and black < 60


def test_black_spread_evenly_through_a_colour_is_no_fringe():
    pixels = np.full((20, 20, 3), (200, 40, 40), np.uint8)
    pixels[::2, ::2] = pixels[1::2, 1::2] = 0
    assert (chroma.verdicts(planes_of(pixels), 600, STOCK)[2:-2, 2:-2] == chroma.Verdict.CHROMATIC).all()


@pytest.mark.parametrize(("zoom", "extension"), [(100, 0), (200, 0), (300, 1), (400, 2)])
def test_the_neutral_verdict_reaches_further_as_the_scan_is_enlarged(zoom, extension):
    pixels = np.full((9, 24, 3), 255, np.uint8)
    pixels[:, :8], pixels[:, 8:16] = 0, (255, 0, 0)
    settings = RegionSettings(scanner=ScannerSettings(zoom_percent=zoom))
    row = chroma.verdicts(planes_of(pixels), 600, settings)[4]
    # A window reaches two pixels, so two of the red ones see black.
    assert (row[8:] == chroma.Verdict.FRINGE).sum() == 2 + extension


def test_fine_screens_read_as_photo_and_fine_lines_do_not(rng):
    def share(pixels):
        return photo_pixels(np.ascontiguousarray(pixels), 600, STOCK).mean()

    assert share(pages.halftone(rng, 150, 175)[..., 0]) > 0.9
    assert share(pages.halftone(rng, 150, 85)[..., 0]) < 0.1
    line = np.zeros((30, 30), np.uint8)
    line[:, 15] = 52  # smoothed, a row reads 4, 12, 20, 12, 4: H is 160 and V is 0
    assert not photo_pixels(line, 600, STOCK)[15, 15]
    line[:, 15] = 39  # H is 120, which is a line only when it lies level and the sum is V
    assert photo_pixels(line, 600, STOCK)[15, 15]
    assert not photo_pixels(line.T.copy(), 600, STOCK)[15, 15]


def test_filters_sharpen_text_and_flatten_screens_but_keep_the_tone(rng):
    screen, (text, _) = pages.halftone(rng, 200, 106, tints=(0.5, 0.5, 0.5)), pages.text(rng, 200)
    flat, sharp = (enhance(pixels, classify(pixels)) for pixels in (screen, text))
    assert flat[20:-20, 20:-20].std() < 0.1 * screen.std()
    assert flat.mean() == pytest.approx(screen.mean(), abs=1)
    assert (abs(sharp - 128.0) < 80).sum() < 0.8 * (abs(text - 128.0) < 80).sum()


@pytest.mark.parametrize("dpi", [150, 600, 1200])
def test_bands_with_their_halo_equal_the_whole(rng, dpi):
    text = pages.misregistered(pages.text(rng, 200, dpi=dpi)[0], (2, 0), (0, 1))
    page = np.vstack([text, pages.halftone(rng, 200, dpi / 5, dpi), pages.photo(rng, 200)])
    whole, halo = classify(page, dpi), classifier_halo(dpi, STOCK)
    for top in range(0, len(page), 80):
        first = max(top - halo, 0)
        assert np.array_equal(
            classify(page[first : top + 80 + halo], dpi)[top - first :][:80], whole[top : top + 80]
        )


def refined(pixels, kinds):
    pixels, kinds = pixels.copy(), kinds.copy()
    refine(pixels, kinds, Settings())
    return pixels, kinds


def test_refine_changes_image_pixels_alone_and_leaves_no_seam(rng):
    pixels = np.dstack(
        [np.vstack([pages.halftone(rng, 200), pages.text(rng, 200)[0]]), np.full((400, 200), 255)]
    )
    pixels, kinds = pixels.astype(np.uint8), np.full((400, 200), Kind.IMAGE, np.uint8)
    kinds[:, :90] = Kind.GRAPHIC
    filtered, found = refined(pixels, kinds)
    assert np.array_equal(filtered[:, :90], pixels[:, :90]) and not found[:, :90].any()
    assert (found[:, 90:] > Kind.IMAGE).all() and (filtered != pixels).any()
    first = 192 - halo_px(Settings())
    for part, whole in zip(refined(pixels[first:], kinds[first:]), (filtered, found), strict=True):
        assert np.array_equal(part[192 - first :], whole[192:])


def test_refine_leaves_bilevel_dots_as_they_are():
    pixels = np.where(pages.dots(0.4, 120, 6, 45), 0, 255).astype(np.uint8)
    assert np.array_equal(refined(pixels, np.full_like(pixels, Kind.IMAGE))[0], pixels)


def test_shading_evens_out_the_lamp_and_zoom_scales():
    lamp = np.linspace(150, 240, 50)
    scan = np.rint(20 + np.outer([0, 0, 1, 1, *[0.5] * 10], lamp - 20)).astype(np.uint8)
    corrected = correct_scan(scan, ScannerSettings(dark_rows=2, white_rows=2, zoom_percent=200))
    assert corrected.shape == (20, 100)
    assert abs(corrected - 127.5).max() <= 2


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: RegionSettings(window_px=2), "window_px"),
        (lambda: RegionSettings(text_range=1.5), "text_range"),
        (lambda: RegionSettings(sector_chroma=(1, 2)), "sector_chroma"),
        (lambda: RegionSettings(fringe_directions=("north",)), "fringe_directions"),
        (lambda: ScannerSettings(red_curve=(0, 300)), "red_curve"),
        (lambda: correct_scan(np.zeros((4, 4), np.uint8), ScannerSettings(white_rows=4)), "white_rows"),
        (lambda: correct_scan(np.zeros((9, 4), np.uint8), ScannerSettings(white_rows=4)), "no lighter"),
    ],
)
def test_bad_settings_are_named(make, named):
    with pytest.raises(SettingError, match=named):
        make()


def test_arrays_that_are_not_images_are_refused():
    with pytest.raises(ValueError, match="uint8"):
        classify(np.zeros((4, 4)))
    with pytest.raises(ValueError, match="kinds must"):
        enhance(np.zeros((4, 4), np.uint8), np.zeros((4, 5), np.uint8))
