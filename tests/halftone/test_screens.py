import numpy as np
import pytest

from benchmarks.screens import isolated_share, peak, screened
from halftone import Clustering, Kind, KindScreens, ScreenSettings, make_screen
from halftone.errors import SettingError
from halftone.generate.blue_noise import blue_noise
from halftone.screens.choose import BLUE_NOISE
from halftone.screens.diffusion import clustered_rules
from halftone.screens.supercell import supercell
from halftone.settings import KERNELS, SCREENS
from tests.halftone import references
from tests.halftone.samples import runs

EVERY = [ScreenSettings(name, bits) for name in SCREENS for bits in (1, 2)]
EVERY += [ScreenSettings(name, kernel="floyd-steinberg") for name in ("diffusion", "clustered")]
MIXED = ScreenSettings(kinds=KindScreens(photo="clustered", text="fm", scanned_text="diffusion"))
PLATE = runs(1, 45, 611, [*range(256), *range(20), *[0, 255] * 100])
KINDS = runs(2, 45, 611, list(Kind))


def applied(settings, plate, kinds=None, top_px=0, ink="k"):
    result = plate.copy()
    make_screen(settings, 600, ink).apply(result, top_px, kinds)
    return result


@pytest.mark.parametrize("settings", [settings for settings in EVERY if settings.name != "threshold"])
def test_every_tint_holds_to_one_percent(settings):
    for level in range(256):
        assert abs(screened(settings, level, size_px=256).mean() - level) <= 2.55


@pytest.mark.parametrize("dpi", [72, 300, 600, 720, 1200, 2400])
@pytest.mark.parametrize("ink", "cmyk")
def test_a_supercell_has_every_level(dpi, ink):
    tile = supercell(ScreenSettings(), dpi, ink)
    shares = np.array([(level > tile).mean() for level in range(256)])
    assert np.diff(shares).min() > 0
    assert np.abs(shares - np.arange(256) / 255).max() < 0.002


@pytest.mark.parametrize("settings", [*EVERY, MIXED])
def test_paper_and_solids_are_exact(settings):
    result = applied(settings, PLATE, KINDS)
    bilevel = (PLATE == 0) | (PLATE == 255)
    assert np.array_equal(result[bilevel], PLATE[bilevel])
    assert set(np.unique(result)) == ({0, 255} if settings.bits == 1 else {0, 85, 170, 255})


@pytest.mark.parametrize("settings", [*EVERY, MIXED])
@pytest.mark.parametrize("height_px", [1, 7, 32])
def test_bands_leave_no_seam(settings, height_px):
    screen = make_screen(settings, 600, "k")
    for _page in range(2):
        page = np.pad(PLATE, ((0, 0), (3, 3)), constant_values=100)
        for top_px in range(0, len(page), height_px):
            rows = slice(top_px, top_px + height_px)
            screen.apply(page[rows, 3:-3], top_px, KINDS[rows])
        assert np.array_equal(
            page, np.pad(applied(settings, PLATE, KINDS), ((0, 0), (3, 3)), constant_values=100)
        )


@pytest.mark.parametrize("name", ["diffusion", "clustered"])
def test_blank_bands_may_be_left_out(name):
    page = PLATE.copy()
    page[20:21] = 0
    expected = applied(ScreenSettings(name), page)
    screen = make_screen(ScreenSettings(name), 600, "k")
    screen.apply(page[:20], 0)
    screen.apply(page[21:], 21)
    assert np.array_equal(page, expected)
    with pytest.raises(ValueError, match="top down"):
        screen.apply(page[10:20], 10)


@pytest.mark.parametrize("bits", [1, 2])
def test_thresholding_matches_its_reference(bits):
    tiles = {("am", "c"): supercell(ScreenSettings(), 600, "c"), ("fm", "k"): np.load(BLUE_NOISE)}
    plate = np.hstack([PLATE, 0 * PLATE, 0 * PLATE, PLATE])
    for (name, ink), tile in tiles.items():
        result = applied(ScreenSettings(name, bits), plate, top_px=1001, ink=ink)
        assert np.array_equal(result, references.threshold(plate, 1001, tile, bits))


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("bits", [1, 2])
@pytest.mark.parametrize(
    ("name", "clustering"),
    [
        ("diffusion", Clustering()),
        ("clustered", Clustering()),
        ("clustered", Clustering(101, 55, 33, rim_follows_mean=True, error_correction=False)),
    ],
)
def test_diffusion_matches_its_reference(name, clustering, bits, kernel):
    settings = ScreenSettings(name, bits, kernel=kernel, clustered=clustering)
    plate, kinds = PLATE[:, :203], KINDS[:, :203]
    photo = np.isin(kinds, [Kind.GRAPHIC, Kind.IMAGE, Kind.PHOTO, Kind.HALFTONE])
    assert np.array_equal(applied(settings, plate, kinds), references.diffuse(plate, photo, settings))


def test_errors_that_only_grow_do_not_wrap_round():
    classes = np.tile([[int(digit) for digit in row] for row in references.CLASSES], (20, 10))
    plate, settings = np.full(classes.shape, 20, np.uint8), ScreenSettings("clustered")
    kinds = np.where(classes >= 2, Kind.PHOTO, Kind.TEXT).astype(np.uint8)
    assert np.array_equal(applied(settings, plate, kinds), references.diffuse(plate, classes >= 2, settings))


@pytest.mark.parametrize("name", [name for name in SCREENS if name != "threshold"])
def test_texture_on_bare_paper_keeps_its_weight(name):
    plate = np.random.default_rng(1).choice(np.array([0, 60], np.uint8), (256, 256))
    assert abs(applied(ScreenSettings(name), plate).mean() - plate.mean()) < 2.55


@pytest.mark.parametrize(("dpi", "frequency_lpi"), [(300, 53), (600, 106), (1200, 150), (2400, 150)])
@pytest.mark.parametrize(("ink", "angle_deg"), [("c", 15), ("m", 75), ("y", 0), ("k", 45)])
def test_am_frequency_and_angle(dpi, frequency_lpi, ink, angle_deg):
    found_lpi, found_deg, _ = peak(screened(ScreenSettings(), 100, dpi, ink, 1024), dpi)
    assert found_lpi == pytest.approx(frequency_lpi, rel=0.02)
    assert found_deg == pytest.approx(angle_deg, abs=1)


def test_a_chosen_frequency_and_angle():
    settings = ScreenSettings(frequency_lpi=85, angles_deg=(0, 0, 0, -60))
    assert peak(screened(settings, 100, size_px=1024), 600)[:2] == pytest.approx((85, 30), abs=1.5)


def test_a_frequency_beyond_the_device_is_refused():
    with pytest.raises(SettingError, match="from 2 to 150"):
        make_screen(ScreenSettings(frequency_lpi=200), 300, "k")


@pytest.mark.parametrize("bits", [1, 2])
@pytest.mark.parametrize("level", [64, 96, 128, 160, 192])
def test_clustered_dots_clump_at_141_lpi(bits, level):
    dots = screened(ScreenSettings("clustered", bits), level)
    assert peak(dots, 600)[:2] == pytest.approx((141.4, 45), abs=0.1)
    assert isolated_share(dots) < isolated_share(screened(ScreenSettings("diffusion"), level)) / 4


@pytest.mark.parametrize("bits", [1, 2])
def test_clustered_thresholds(bits):
    rules = clustered_rules(Clustering(), bits).astype(int)
    assert not rules[..., 3].sum(axis=(0, 3)).any()
    assert np.array_equal(rules[..., :3].mean(axis=-1) - 127, rules[..., 3])
    full = rules[:, 0, 2]
    classes = np.array([full[1, 1], full[0, 0], full[0, 3], full[1, 4]])[:, :3]
    assert np.diff(classes.ravel()).min() >= 0
    assert [len(set(thresholds)) for thresholds in classes.tolist()] == [1, 3 if bits == 2 else 1, 1, 1]


@pytest.mark.parametrize("kind", [Kind.TEXT, Kind.LINE, Kind.BLACK_TEXT, Kind.DETAIL])
def test_clustered_diffuses_other_kinds_plainly(kind):
    kinds = np.full(PLATE.shape, kind, np.uint8)
    plain = applied(ScreenSettings("diffusion"), PLATE)
    assert np.array_equal(applied(ScreenSettings("clustered"), PLATE, kinds), plain)


def test_each_kind_takes_its_own_screen():
    screen = make_screen(MIXED, 600, "k")
    assert screen.stateful
    assert screen.needs_kinds
    result = applied(MIXED, PLATE, KINDS)
    for name, kinds in {
        "am": [Kind.GRAPHIC, Kind.LINE, Kind.HALFTONE],
        "fm": [Kind.TEXT],
        "clustered": [Kind.IMAGE, Kind.PHOTO, Kind.DETAIL],
        "diffusion": [Kind.BLACK_TEXT, Kind.COLOUR_TEXT, Kind.FRINGE],
    }.items():
        own = np.isin(KINDS, kinds)
        assert np.array_equal(result[own], applied(ScreenSettings(name), PLATE * own, KINDS)[own])
    assert np.array_equal(applied(MIXED, PLATE), applied(ScreenSettings("am"), PLATE))


def test_the_stored_noise_is_what_its_generator_makes():
    assert np.array_equal(blue_noise(), np.load(BLUE_NOISE))


@pytest.mark.parametrize("level", [16, 64, 128, 230])
def test_fm_has_little_power_at_low_frequencies(level):
    dots = screened(ScreenSettings("fm"), level, size_px=128)
    power = np.abs(np.fft.fft2(dots - dots.mean())) ** 2
    frequency = np.hypot(*np.meshgrid(*[np.fft.fftfreq(128)] * 2))
    assert power[frequency < 0.1].mean() < 0.1 * power.mean()


@pytest.mark.parametrize("pair", ["cm", "ck", "mk"])
def test_clustered_inks_do_not_fall_on_each_other(pair):
    first, second = (screened(ScreenSettings("clustered"), 128, ink=ink) > 0 for ink in pair)
    assert (first & second).mean() == pytest.approx(0.25, abs=0.04)


def test_fm_inks_fall_independently():
    cyan, magenta = (screened(ScreenSettings("fm"), 128, ink=ink) > 0 for ink in "cm")
    assert (cyan & magenta).mean() == pytest.approx(0.25, abs=0.02)


@pytest.mark.parametrize(
    "arguments",
    [(PLATE.astype(int), 0), (PLATE[:, ::2], 0), (PLATE.copy(), -1), (PLATE.copy(), 0, KINDS[1:])],
)
def test_arrays_that_do_not_fit_are_refused(arguments):
    with pytest.raises(ValueError, match="must"):
        make_screen(ScreenSettings(), 600, "k").apply(*arguments)
