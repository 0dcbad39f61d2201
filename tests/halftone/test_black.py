import numpy as np
import pytest

from halftone import BlackCurves, ColourSettings, Kind, RegionCurves, Separator
from halftone.colour.black import generate_black
from halftone.settings import MODES
from tests.halftone.samples import inks_of, random_colours

FLAT = BlackCurves(grey=(80, 80), saturated=(40, 40), removal_grey=(62, 62), removal_saturated=(31, 31))


def test_worked_value_in_a_photo():
    # Removal is (55 * 62 + 100 * 31) / 155 = 42.
    assert generate_black(np.array([100.0, 150, 200]), FLAT).round().tolist() == [58, 108, 158, 54]


def test_worked_value_in_black_text():
    inks = generate_black(np.array([100.0, 120, 200]), FLAT, neutral=True)
    assert inks.tolist() == [88, 88, 88, 80]


def test_full_ink_reads_the_grey_curve():
    assert generate_black(np.full(3, 255.0), FLAT)[3] == 80


@pytest.mark.parametrize(("kind", "black"), [(Kind.PHOTO, 54), (Kind.HALFTONE, 54), (Kind.BLACK_TEXT, 80)])
def test_worked_values_through_the_separator(kind, black):
    settings = ColourSettings(
        anchor=(155, 105, 55),
        masking=((1, 0, 0), (0, 1, 0), (0, 0, 1)),
        black=RegionCurves(photo=FLAT, halftone=FLAT, black_text=FLAT),
    )
    assert inks_of(Separator("cmyk", settings), [(155, 105, 55)], kind)[0, 3] == black


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("kind", [Kind.BLACK_TEXT, Kind.FRINGE])
def test_black_text_and_its_fringe_take_black_alone(mode, kind):
    inks = inks_of(Separator("cmyk", ColourSettings(mode=mode)), [(0, 0, 0), *random_colours(500)], kind)
    assert not inks[:, :3].any()
    assert inks[0, 3] == 255


@pytest.mark.parametrize("mode", MODES)
def test_coloured_text_keeps_its_colour(mode):
    [(c, m, y, k)] = inks_of(Separator("cmyk", ColourSettings(mode=mode)), [(200, 30, 30)], Kind.COLOUR_TEXT)
    assert min(m, y) > 200
    assert max(c, k) < 60


def test_each_mode_and_region_has_its_own_black():
    def black(mode, kind):
        return inks_of(Separator("cmyk", ColourSettings(mode=mode)), [(110, 110, 110)], kind)[0, 3]

    assert black("photo", Kind.PHOTO) < black("mixed", Kind.PHOTO) < black("text", Kind.PHOTO)
    assert black("mixed", Kind.PHOTO) < black("mixed", Kind.HALFTONE) < black("mixed", Kind.COLOUR_TEXT)
    assert black("mixed", Kind.PHOTO) == black("mixed", Kind.IMAGE) == black("mixed", Kind.DETAIL)


@pytest.mark.parametrize("kind", list(Kind))
@pytest.mark.parametrize("limit", [100, 180, 240])
def test_the_ink_limit_holds(kind, limit):
    inks = inks_of(Separator("cmyk", ColourSettings(ink_limit_percent=limit)), random_colours(20_000), kind)
    assert inks.sum(axis=1).max() <= limit * 255 / 100


def test_the_ink_limit_spares_black_and_pale_colours():
    colours = [(0, 0, 0), (200, 180, 160)]
    free = inks_of(Separator("cmyk", ColourSettings(ink_limit_percent=400)), colours, Kind.PHOTO)
    held = inks_of(Separator("cmyk", ColourSettings(ink_limit_percent=200)), colours, Kind.PHOTO)
    assert free[0].sum() > 510 >= held[0].sum() > 500
    assert held[0, 3] == free[0, 3]
    assert held[1].tolist() == free[1].tolist()
