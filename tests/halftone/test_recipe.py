import numpy as np

from halftone import ColourSettings, Correction, Kind, Recipe, Separator
from tests.halftone.samples import inks_of, random_colours


def separate(colours, **controls):
    """Colours of the form 8n + 7 are nodes, so they show the recipe with no interpolation."""
    recipe = Recipe(**{"black": 0, "removal": 0, **controls})
    settings = ColourSettings(model="recipe", recipe=recipe, ink_limit_percent=400)
    return inks_of(Separator("cmyk", settings), colours, Kind.PHOTO).tolist()


def test_neutral_controls_give_the_complement():
    colours = random_colours(200)
    assert np.array_equal(np.array(separate(colours))[:, :3], 255 - colours)


def test_density_curves_and_end_points():
    # Level 127 has density 2 * 128 / 255, which is 0.504 of the way from 0.5 to 1.5.
    falling = (2.0, 0.0)
    inks = separate(
        [(127, 223, 31)],
        density_red=falling,
        density_green=falling,
        density_blue=falling,
        highlight_density=(0.5, 0.5, 0.5),
        shadow_density=(1.5, 1.5, 1.5),
        tone=(0, 200),
    )
    assert inks == [[101, 0, 200, 0]]


def test_black_and_removal_fade_over_their_grey_widths():
    controls = {"black": 1, "removal": 0.5, "black_start": 0, "removal_grey_width": 64 / 255}
    grey, tinted = separate([(127, 127, 127), (127, 127, 95)], black_grey_width=128 / 255, **controls)
    assert grey == [64, 64, 64, 128]
    assert tinted == [96, 96, 128, 96]


def test_negative_removal_adds_under_colour():
    assert separate([(127, 127, 127)], removal=-0.25, black_start=0) == [[160, 160, 160, 0]]


def test_grey_balance_follows_removal():
    inks = separate([(127, 127, 127)], removal=0.5, black_start=0, balance_yellow=(0, 127.5))
    assert inks == [[64, 64, 32, 0]]


def test_a_correction_touches_only_its_colours():
    colours = [(255, 0, 0), (0, 0, 255), (127, 127, 127), (255, 247, 247)]
    reds = Correction(hue_deg=0, saturation_width=0.5, change_percent=(20, -40, 0, 0))
    corrected = separate(colours, corrections=(reds,))
    assert corrected[0] == [51, 153, 255, 0]
    assert corrected[1:] == separate(colours)[1:]


def test_end_dots_leave_paper_bare():
    ends = {"highlight_percent": (4, 4, 4, 0), "shadow_percent": (80, 80, 80, 100)}
    assert separate([(255, 0, 255), (255, 255, 255)], **ends) == [[10, 204, 10, 0], [0, 0, 0, 0]]
