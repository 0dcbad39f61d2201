import pickle
import subprocess
import sys

import numpy as np
import pytest

import halftone
from halftone import ColourSettings, Kind, Separator, Unsharp
from halftone.errors import SettingError
from tests.halftone import references
from tests.halftone.samples import inks_of, random_colours, runs

GREYS = [(v, v, v) for v in range(256)]
PIXELS = runs(1, 40, 131, [*random_colours(200), *GREYS[::5]])
KINDS = runs(2, 40, 131, list(Kind))


@pytest.mark.parametrize("kind", [None, *Kind])
def test_in_black_a_grey_keeps_its_level(kind):
    assert inks_of(Separator("k"), GREYS, kind).tolist() == [[255 - v] for v in range(256)]


@pytest.mark.parametrize("kind", [None, Kind.GRAPHIC, Kind.LINE, Kind.TEXT])
def test_neutral_vectors_print_in_black_alone(kind):
    assert inks_of(Separator("cmyk"), GREYS, kind).tolist() == [[0, 0, 0, 255 - v] for v in range(256)]


def test_grey_input_prints_in_black_alone():
    plates = Separator("cmyk").separate(PIXELS[..., 0], KINDS)
    assert not plates[:3].any()
    assert np.array_equal(plates[3], 255 - PIXELS[..., 0])


def test_black_matches_its_reference():
    assert np.array_equal(Separator("k").separate(PIXELS)[0], references.darkness(PIXELS))


@pytest.mark.parametrize("inks", ["k", "cmyk"])
def test_the_layout_of_the_arrays_changes_nothing(inks):
    separator = pickle.loads(pickle.dumps(Separator(inks)))
    expected = separator.separate(PIXELS, KINDS)
    rgbx = np.dstack([PIXELS, KINDS * 7])
    for pixels in (rgbx, rgbx[..., :3], np.asfortranarray(PIXELS), PIXELS[..., ::-1].copy()[..., ::-1]):
        assert np.array_equal(separator.separate(pixels, np.asfortranarray(KINDS)), expected)
    page = np.full((len(inks), 50, 140), 9, np.uint8)
    separator.separate(PIXELS[::-1], KINDS[::-1], out=page[:, 5:45, 4:135])
    assert np.array_equal(page[:, 5:45, 4:135], expected[:, ::-1])
    page[:, 5:45, 4:135] = 9
    assert (page == 9).all()
    for part in (np.s_[:, :1], np.s_[:1], np.s_[:0], np.s_[:, :0]):
        assert np.array_equal(separator.separate(PIXELS[part], KINDS[part]), expected[:, *np.index_exp[part]])


@pytest.mark.parametrize(
    "arguments",
    [
        (PIXELS.astype(float),),
        (PIXELS[..., :2],),
        (PIXELS[0, 0],),
        (PIXELS, KINDS[1:]),
        (PIXELS, None, np.empty((4, 40, 130), np.uint8)),
        (PIXELS, None, np.empty((4, 40, 262), np.uint8)[..., ::2]),
    ],
)
def test_arrays_that_do_not_fit_are_refused(arguments):
    with pytest.raises(ValueError, match=r"pixels|kinds|out"):
        Separator().separate(*arguments)


@pytest.mark.parametrize("inks", ["k", "cmyk"])
@pytest.mark.parametrize("unsharp", [Unsharp(1.5, 2, 4), Unsharp(0.25, 32, 0)])
def test_unsharp_masking_matches_its_reference(inks, unsharp):
    plain = Separator(inks, ColourSettings(ink_limit_percent=240)).separate(PIXELS, KINDS)
    sharp = Separator(inks, ColourSettings(ink_limit_percent=240, unsharp=unsharp)).separate(PIXELS, KINDS)
    expected = references.sharpen(references.darkness(PIXELS), KINDS >= Kind.IMAGE, plain, unsharp, 612)
    assert np.array_equal(sharp, expected)
    assert not np.array_equal(sharp, plain)


def test_unsharp_masking_steepens_an_edge():
    # Each pixel beside the step of 60 levels lies 20 from the mean of its three columns.
    pixels = np.array([[200, 200, 200, 140, 140, 140]], np.uint8)
    separator = Separator("k", ColourSettings(unsharp=Unsharp(amount=0.5, radius_px=1)))
    plates = separator.separate(pixels, np.full(pixels.shape, Kind.PHOTO, np.uint8))
    assert plates.tolist() == [[[55, 55, 45, 125, 115, 115]]]


def test_a_band_with_its_halo_equals_the_page():
    separator = Separator("cmyk", ColourSettings(unsharp=Unsharp(amount=1)))
    halo = separator.halo_px
    band = separator.separate(PIXELS[10 - halo : 20 + halo], KINDS[10 - halo : 20 + halo])
    assert np.array_equal(band[:, halo:-halo], separator.separate(PIXELS, KINDS)[:, 10:20])


@pytest.mark.parametrize(
    ("record", "keys"),
    [
        ("Separator", {"inks": "rgb"}),
        ("ColourSettings", {"intent": "vivid"}),
        ("ColourSettings", {"anchor": (1, 2)}),
        ("ColourSettings", {"anchor": (1, 2, 3.5)}),
        ("ColourSettings", {"ink_limit_percent": float("nan")}),
        ("ColourSettings", {"black_point_compensation": "yes"}),
        ("ColourSettings", {"masking": ((1, 0, 0), (0, 1, 0), (0,) * 9)}),
        ("Recipe", {"shadow_density": (0, 2, 2)}),
        ("BlackCurves", {"grey": (0, 300)}),
        ("ScreenSettings", {"bits": True}),
        ("ScreenSettings", {"frequency_lpi": -1}),
        ("KindScreens", {"photo": "noise"}),
        ("Clustering", {"ring_swing": 200}),
    ],
)
def test_a_bad_setting_is_refused_by_name(record, keys):
    with pytest.raises(SettingError, match=next(iter(keys))):
        getattr(halftone, record)(**keys)


def test_every_public_name_loads():
    assert [getattr(halftone, name).__name__ for name in halftone.__all__] == halftone.__all__


def test_settings_load_without_numpy():
    code = (
        "import sys; from halftone import ColourSettings, Kind, RegionSettings; print('numpy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.parametrize("channels", [3, 4])
def test_cmy_is_the_complement_of_each_channel(channels):
    pixels = np.random.default_rng(1).integers(0, 256, (5, 70, channels), np.uint8)
    assert np.array_equal(Separator("cmy").separate(pixels), 255 - pixels[..., :3].transpose(2, 0, 1))
