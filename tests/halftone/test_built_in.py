import numpy as np
import pytest

from benchmarks import line_judge
from halftone import ColourSettings, Kind, Separator, simulate
from halftone.colour.built_in import TABLES
from halftone.colour.grid import Grid
from halftone.colour.neugebauer import built_in_press
from halftone.colour.spaces import srgb_to_xyz, xyz_to_lab
from halftone.generate.press import fit_press, read_patches
from halftone.generate.tables import make_tables
from halftone.settings import MODES
from halftone.simulation import press_table
from tests.halftone import references
from tests.halftone.samples import inks_of, random_colours, system_file


def lab(levels):
    return xyz_to_lab(srgb_to_xyz(np.asarray(levels, float).T)).T


def printed(separator, colours, kind):
    return simulate(inks_of(separator, colours, kind).T[:, None].astype(np.uint8))[0]


def test_lab_of_known_colours():
    assert np.allclose(lab([(255, 255, 255), (255, 0, 0)]), [(100, 0, 0), (54.29, 80.81, 69.89)], atol=0.03)


def test_the_press_fits_fogra39():
    shares, xyz = read_patches(system_file("color/icc/FOGRA39L.ti3"))
    errors = np.linalg.norm(xyz_to_lab(built_in_press().xyz(shares)) - xyz_to_lab(xyz), axis=0)
    assert errors.mean() < 1
    assert errors.max() < 3
    assert np.allclose(fit_press(shares, xyz).overprints, built_in_press().overprints, atol=1e-3)


def test_the_stored_tables_are_what_their_generator_makes():
    some = np.s_[..., ::4, ::4, ::4]
    assert np.abs(make_tables(Grid().colours()[some]).astype(int) - np.load(TABLES)[some]).mean() < 0.1


def test_primaries_print_as_clean_inks():
    colours = [(0, 255, 255), (255, 0, 255), (255, 255, 0), (255, 0, 0), (0, 255, 0)]
    assert inks_of(Separator(), colours).tolist() == [[255 - part for part in rgb] + [0] for rgb in colours]
    [(c, m, y, k)] = inks_of(Separator(), [(0, 0, 255)])
    assert (c, y, k) == (255, 0, 0)
    assert 180 < m < 230


@pytest.mark.parametrize("kind", [Kind.GRAPHIC, Kind.PHOTO])
@pytest.mark.parametrize("ink", range(3))
def test_tints_of_a_primary_take_one_ink_that_grows(kind, ink):
    colours = np.full((256, 3), 255)
    colours[:, ink] = range(255, -1, -1)
    inks = inks_of(Separator(), colours, kind)
    assert not np.delete(inks, ink, axis=1).any()
    assert np.diff(inks[:, ink]).min() >= 0
    assert inks[128, ink] > 40


@pytest.mark.parametrize("seed", range(1, 6))
def test_the_colour_chart_leaves_tints_in_each_ink(seed):
    inks = inks_of(Separator(), line_judge.chart(seed, colour=True)[1])
    assert ((inks[:, :3] > 20) & (inks[:, :3] < 235)).sum(axis=0).min() >= 2


@pytest.mark.parametrize("anchor", [(255, 255, 255), (12, 13, 14)])
def test_muted_colours_print_true_in_photos(anchor):
    colours = random_colours(2000) // 3 + 90
    seen = printed(Separator("cmyk", ColourSettings(anchor=anchor)), colours, Kind.PHOTO)
    assert np.linalg.norm(lab(seen) - lab(colours), axis=1).mean() < 2


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("kind", [Kind.PHOTO, Kind.HALFTONE, Kind.COLOUR_TEXT])
def test_a_grey_ramp_stays_grey_and_in_order(mode, kind):
    greys = [(v, v, v) for v in range(0, 256, 5)]
    seen = lab(printed(Separator("cmyk", ColourSettings(mode=mode)), greys, kind))
    assert np.hypot(seen[:, 1], seen[:, 2]).max() < 4
    assert np.diff(seen[:, 0]).min() > -0.5


def test_graphics_show_no_step_beside_the_grey_axis():
    greys = np.array([(v, v, v) for v in range(255)])
    beside = printed(Separator(), greys + np.array([0, 0, 1]), Kind.GRAPHIC)
    assert np.linalg.norm(lab(beside) - lab(printed(Separator(), greys, Kind.GRAPHIC)), axis=1).max() < 2.5


def test_simulation_matches_its_reference():
    plates = np.random.default_rng(1).integers(0, 256, (4, 9, 70), np.uint8)
    plates[:, 0, :16] = 255 * np.array([*np.ndindex(2, 2, 2, 2)]).T
    inks = np.moveaxis(plates, 0, -1).copy()
    expected = [[references.overprint(press_table(), pixel) for pixel in row] for row in inks.tolist()]
    assert np.array_equal(simulate(plates), expected)
    assert np.array_equal(simulate(np.moveaxis(inks, -1, 0)), expected)


def test_simulated_paper_and_black_plate():
    assert simulate(np.zeros((4, 1, 1), np.uint8)).tolist() == [[[255, 255, 255]]]
    assert simulate(np.full((1, 1, 1), 55, np.uint8)).tolist() == [[[200, 200, 200]]]
