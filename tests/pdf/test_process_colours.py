import io

import numpy as np
import pytest
from PIL import Image

import linefix
from tests.pdf.making import SPOT, levels, make, printed, tile

PATCH = "0 0 50 50 re f"


def inks(data, row=150, column=50):
    return levels(data, inks="cmyk", bits=8, dpi=144)[:, row, column] / 255


@pytest.mark.parametrize(
    "cmyk", ["1 0 0 0", "0 .5 0 0", "0 0 .1 0", "1 1 0 0", "0 1 1 0", ".4 0 .8 0", "1 .5 0 0"]
)
def test_process_colours_print_in_their_own_inks(cmyk):
    wanted, found = np.array(cmyk.split(), float), inks(make(f"{cmyk} k {PATCH}"))
    assert found == pytest.approx(wanted, abs=0.02)
    assert not found[wanted == 0].any()


@pytest.mark.parametrize(
    "colour", ["/DeviceCMYK cs .3 0 .2 .4 sc 0 1 0 0 sc", "/M cs 1 scn", "/I cs 0 sc", "/P cs 0 1 0 0 /T scn"]
)
def test_however_they_are_spelled(colour):
    spaces = f"/M{SPOT.replace('Gold', 'Magenta')}/I[/Indexed/DeviceCMYK 0<00ff0000>]/P[/Pattern/DeviceCMYK]"
    resources = f"/ColorSpace<<{spaces}>>/Pattern<</T 5 0 R>>"
    data = make(f"{colour} {PATCH}", resources, tile("0 0 10 10 re f", paint_type=2))
    assert inks(data).tolist() == [0, 1, 0, 0]


def test_a_thin_cyan_line_is_cyan_alone():
    plates = printed(make(".5 0 0 0 K .24 w 14 50 m 86 50 l S"), inks="cmyk")
    assert plates[0].sum() == pytest.approx(600 * 2 * 0.5, rel=0.05)
    assert not plates[1:].any()


def test_a_colour_that_no_rgb_gives_keeps_its_darkness():
    assert inks(make(f".4 0 0 1 k {PATCH}"))[3] > 0.6


def test_a_flat_colour_matches_a_gradient_that_starts_from_it():
    blend = "/Function<</FunctionType 2/Domain[0 1]/N 1/C0[1 0 0 0]/C1[0 1 0 0]>>/Extend[true true]"
    shading = f"/Shading<</S<</ShadingType 2/ColorSpace/DeviceCMYK/Coords[80 0 100 0]{blend}>>>>"
    data = make(f"/S sh 1 0 0 0 k {PATCH}", shading)
    assert inks(data) == pytest.approx(inks(data, column=120), abs=0.03)


def test_render_and_fix_keep_the_look():
    data = make(f"1 0 0 0 k {PATCH} .5 .5 1 RG .3 w 5 20 m 45 25 l S")
    picture = Image.open(io.BytesIO(linefix.render(data, dpi=72).data)).convert("RGB")
    assert picture.getpixel((25, 60))[1] < 200  # printed cyan is far from the screen's
    assert linefix.fix(data, inks="cmyk").data == linefix.fix(data).data
