import pytest
from PIL import Image

import linefix
from tests.pdf.charts import SPELLINGS, Chart, score
from tests.pdf.making import drawn_by, printed

SEED = 2
PLAIN_TONES = ("-dUseFastColor", "-c", "{} settransfer", "-f")


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_prints_well(spelling):
    figures = score(SEED, printed(SPELLINGS[spelling](Chart(SEED)))[0])
    assert figures["vanished"] == 0
    assert figures["good"] >= (0.97 if spelling == "plain" else 0.95)


# On a bilevel grey device, Ghostscript screens even solid K, and it applies its tone curve twice to pages
# with transparency.
NOT_FOR_GREY = {"alpha", "multiply", "group", "overprint", "cmyk", "separation", "devicen"}


@pytest.mark.parametrize("spelling", [name for name in SPELLINGS if name not in NOT_FOR_GREY])
def test_opaque_grey_spellings_print_well_as_dots_through_ghostscript(spelling, tmp_path):
    fixed = linefix.fix(SPELLINGS[spelling](Chart(SEED)), form="dots", device="ghostscript")
    assert score(SEED, drawn_by("gs", fixed.data, tmp_path))["good"] >= 0.95


@pytest.fixture(scope="module")
def plain_tones_profile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("profile")
    linefix.calibrate(None, folder / "target.pdf")
    ink = drawn_by("gs", (folder / "target.pdf").read_bytes(), folder, flags=PLAIN_TONES)
    Image.fromarray(~ink).save(folder / "target.pbm")
    linefix.calibrate(folder / "target.pbm", folder / "gs.toml")
    return folder / "gs.toml"


@pytest.mark.parametrize("spelling", sorted(NOT_FOR_GREY))
def test_the_rest_print_well_when_ghostscript_leaves_tones_alone(spelling, plain_tones_profile, tmp_path):
    fixed = linefix.fix(SPELLINGS[spelling](Chart(SEED)), form="dots", device=plain_tones_profile)
    assert score(SEED, drawn_by("gs", fixed.data, tmp_path, flags=PLAIN_TONES))["good"] >= 0.95


@pytest.mark.parametrize(("program", "device"), [("pdftoppm", "poppler"), ("mutool", "mupdf")])
def test_dots_print_well_through_poppler_and_mupdf(program, device, tmp_path):
    fixed = linefix.fix(SPELLINGS["plain"](Chart(SEED)), form="dots", device=device).data
    figures = score(SEED, drawn_by(program, fixed, tmp_path))
    assert figures["vanished"] == 0
    assert figures["good"] >= 0.97
    assert figures["weight_error"] <= 0.03
