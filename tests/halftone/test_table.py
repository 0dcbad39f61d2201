import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from halftone import ColourSettings, Kind, Separator, fit_masking
from halftone.colour.grid import Grid
from halftone.colour.table import interpolator
from halftone.settings import INTERPOLATIONS, BlackCurves, RegionCurves
from tests.halftone import references
from tests.halftone.samples import inks_of, random_colours, runs

NO_BLACK = RegionCurves(photo=BlackCurves((0, 0), (0, 0), (0, 0), (0, 0)))
anchors = st.tuples(*[st.integers(0, 255)] * 3)


def random_table(grid, seed):
    return np.random.default_rng(seed).integers(0, 256, (4, *grid.colours().shape[1:]), np.uint8)


def look_up(lookup, pixels, kinds=None):
    plates = np.empty((4, *pixels.shape[:2]), np.uint8)
    lookup.apply(pixels, kinds, plates)
    return np.moveaxis(plates, 0, -1)


def test_the_anchor_shifts_the_nodes():
    grid = Grid((12, 13, 14), 3)
    for channel, first in enumerate((4, 5, 6)):
        assert grid.levels(channel) == [0, *(8 * n + first for n in range(32)), 255]


@pytest.mark.parametrize(
    ("interpolation", "weights"),
    [
        # Fractions of 6/8, 2/8 and 4/8, and weights in 32nds.
        ("tetrahedral", {(0, 0, 0): 8, (1, 0, 0): 8, (1, 0, 1): 8, (1, 1, 1): 8}),
        ("prism", {(0, 0, 0): 4, (0, 0, 1): 2, (0, 1, 1): 2, (1, 0, 0): 12, (1, 0, 1): 6, (1, 1, 1): 6}),
        ("trilinear", {(x, y, z): (1, 3)[x] * (3, 1)[y] for x, y, z in np.ndindex(2, 2, 2)}),
    ],
)
def test_weights_of_the_corners(interpolation, weights):
    grid = Grid((0, 0, 0), 3)
    for corner in np.ndindex(2, 2, 2):
        table = np.zeros((4, 33, 33, 33), np.uint8)
        table[(0, *corner)] = 32
        lookup = interpolator(grid, {Kind.GRAPHIC: table}, interpolation)
        assert look_up(lookup, np.array([[[6, 2, 4]]], np.uint8))[0, 0, 0] == weights.get(corner, 0)


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
@pytest.mark.parametrize(
    ("grid", "channels"), [(Grid(), 4), (Grid((12, 13, 14), 2), 3), (Grid((250, 1, 64), 5), 4)]
)
def test_kernel_matches_its_reference(interpolation, grid, channels):
    tables = {Kind.GRAPHIC: random_table(grid, 1), Kind.PHOTO: random_table(grid, 2)}
    lookup = interpolator(grid, tables, interpolation, [Kind.GRAPHIC])
    palette = [*random_colours(150).tolist(), *(255 * np.array([*np.ndindex(2, 2, 2)])).tolist(), [90] * 3]
    levels = [grid.levels(channel) for channel in range(3)]
    expected = np.array(
        [
            [references.interpolate(table, levels, colour, interpolation) for colour in palette]
            for table in tables.values()
        ]
    )
    for index, (r, g, b) in enumerate(palette):
        if r == g == b:
            expected[0, index] = 0, 0, 0, 255 - g
    picks, photo = runs(3, 60, 301, range(len(palette))), runs(4, 60, 301, [0, 1])
    pixels = np.pad(np.array(palette, np.uint8), ((0, 0), (0, channels - 3)))[picks]
    assert np.array_equal(look_up(lookup, pixels, photo * np.uint8(Kind.PHOTO)), expected[photo, picks])
    assert np.array_equal(look_up(lookup, pixels), expected[0, picks])


@given(anchors, st.sampled_from(INTERPOLATIONS), st.integers(3, 6))
def test_any_anchor_converts_exactly(anchor, interpolation, bits):
    squares = tuple(tuple(float(term == 3 + ink) for term in range(9)) for ink in range(3))
    settings = ColourSettings(
        anchor=anchor,
        grid_bits=bits,
        interpolation=interpolation,
        masking=squares,
        black=RegionCurves(graphic=NO_BLACK.photo),
        ink_limit_percent=400,
    )
    exact = [round((255 - level) ** 2 / 255) for level in anchor]
    expected = [0, 0, 0, 255 - anchor[0]] if len(set(anchor)) == 1 else [*exact, 0]
    assert inks_of(Separator("cmyk", settings), [anchor, (255, 255, 255)]).tolist() == [expected, [0] * 4]


@pytest.mark.parametrize("interpolation", INTERPOLATIONS)
def test_a_linear_table_is_exact_beyond_the_anchored_nodes_too(interpolation):
    identity = ((1, 0, 0), (0, 1, 0), (0, 0, 1))
    settings = ColourSettings(
        anchor=(12, 13, 14),
        interpolation=interpolation,
        masking=identity,
        black=NO_BLACK,
        ink_limit_percent=400,
    )
    colours = np.array([(v, 255 - v, v * 7 % 256) for v in range(256)])
    assert np.array_equal(inks_of(Separator("cmyk", settings), colours, Kind.PHOTO)[:, :3], 255 - colours)


def test_fitting_recovers_a_masking_matrix():
    matrix = np.array([[0.9, -0.1, 0.0], [-0.3, 1.1, -0.1], [0.0, -0.4, 1.2]])
    rgb = random_colours(40)
    assert np.allclose(fit_masking(rgb, (255.0 - rgb) @ matrix.T), matrix)


def test_second_order_terms_fit_a_curved_device():
    def device(rgb):
        c, m, y = (1 - rgb / 255).T
        return 255 * np.stack([0.5 * c + 0.4 * c * c, m - 0.4 * c * m, 0.9 * y - 0.3 * m * y], axis=1)

    patches, others = random_colours(60), random_colours(500, seed=2)
    errors = []
    for second_order in (False, True):
        masking = fit_masking(patches, device(patches), second_order=second_order)
        separator = Separator("cmyk", ColourSettings(masking=masking, black=NO_BLACK))
        errors.append(np.abs(inks_of(separator, others, Kind.PHOTO)[:, :3] - device(others)).max())
    assert errors[0] > 10
    assert errors[1] <= 1


def test_greys_alone_cannot_fix_a_matrix():
    greys = [(v, v, v) for v in range(0, 256, 16)]
    with pytest.raises(ValueError, match="more varied"):
        fit_masking(greys, greys)
