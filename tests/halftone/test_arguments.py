"""Settings and arguments in the forms that callers have to hand."""

from pathlib import Path

import numpy as np
import pytest

import halftone
from halftone import ColourSettings, Kind, LinefixError, Recipe, RegionSettings, ScreenSettings, Separator

PIXELS = np.full((20, 30, 3), 120, np.uint8)


def test_lists_arrays_and_paths_make_the_same_settings():
    loose = ColourSettings(Path("a.icc"), anchor=[1, 2, 3], masking=np.eye(3), grid_bits=np.int64(4))
    strict = ColourSettings("a.icc", anchor=(1, 2, 3), masking=((1, 0, 0), (0, 1, 0), (0, 0, 1)), grid_bits=4)
    assert {loose} == {strict}
    assert {RegionSettings(photo_curve=[0, 9, 255])} == {RegionSettings(photo_curve=(0, 9, 255))}


def test_one_kind_stands_for_a_map_of_it():
    kinds = np.full((20, 30), Kind.PHOTO, np.uint8)
    plates = Separator().separate(PIXELS, Kind.PHOTO)
    assert np.array_equal(plates, Separator().separate(PIXELS, kinds))
    assert plates[0].all() and not Separator().separate(PIXELS)[0].any()
    first, second = plates[0], plates[0].copy()
    screen = halftone.make_screen(ScreenSettings(kinds=halftone.KindScreens(photo="fm")), 600)
    screen.apply(first, 0, Kind.PHOTO)
    halftone.make_screen(ScreenSettings("fm"), 600).apply(second)
    assert np.array_equal(first, second)


@pytest.mark.parametrize(
    ("call", "remedy"),
    [
        (lambda: Separator("cmyk", {"mode": "text"}), "Give ColourSettings"),
        (lambda: ColourSettings(unsharp={"amount": 1}), "Give Unsharp"),
        (lambda: Recipe(corrections=[{}]), "Give Correction"),
        (lambda: halftone.make_screen("am", 600), "Give ScreenSettings"),
        (lambda: halftone.make_screen(ScreenSettings(), "600"), "Use a number"),
        (lambda: halftone.classify(PIXELS, 600, ColourSettings()), "Give RegionSettings"),
        (lambda: halftone.classify(PIXELS, "600"), "Use a number"),
        (lambda: RegionSettings(descreen="no"), "True, False"),
        (lambda: RegionSettings(fringe_directions="left"), "Give a list"),
    ],
)
def test_a_wrong_type_is_refused_with_the_remedy(call, remedy):
    with pytest.raises(LinefixError, match=remedy):
        call()
