from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageCms

from halftone import ColourSettings, Kind, Separator, simulate
from halftone.errors import InputError, LimitError
from tests.halftone.samples import cmyk_profile, inks_of, random_colours

INTENTS = {
    "perceptual": ImageCms.Intent.PERCEPTUAL,
    "relative": ImageCms.Intent.RELATIVE_COLORIMETRIC,
    "saturation": ImageCms.Intent.SATURATION,
    "absolute": ImageCms.Intent.ABSOLUTE_COLORIMETRIC,
}


@pytest.mark.parametrize("compensated", [False, True])
@pytest.mark.parametrize("intent", INTENTS)
def test_mean_error_against_littlecms(intent, compensated):
    colours = random_colours(20_000)
    flags = ImageCms.Flags.BLACKPOINTCOMPENSATION if compensated else ImageCms.Flags.NONE
    expected = ImageCms.profileToProfile(
        Image.fromarray(colours[None]),
        ImageCms.createProfile("sRGB"),
        cmyk_profile(),
        INTENTS[intent],
        "CMYK",
        flags=flags,
    )
    settings = ColourSettings(icc=cmyk_profile(), intent=intent, black_point_compensation=compensated)
    assert (
        np.abs(inks_of(Separator("cmyk", settings), colours, Kind.PHOTO) - np.asarray(expected)[0]).mean()
        <= 1
    )


def test_black_text_and_neutral_vectors_bypass_the_profile():
    separator = Separator("cmyk", ColourSettings(icc=cmyk_profile()))
    assert inks_of(separator, [(0, 0, 0)], Kind.PHOTO).min() > 100
    for kind in (Kind.LINE, Kind.TEXT, Kind.BLACK_TEXT):
        assert inks_of(separator, [(0, 0, 0)], kind).tolist() == [[0, 0, 0, 255]]


def test_simulation_undoes_separation():
    settings = ColourSettings(icc=cmyk_profile())
    colours = np.array([[(200, 160, 130), (90, 130, 170), (255, 255, 255)]], np.uint8)
    seen = simulate(Separator("cmyk", settings).separate(colours), settings)
    assert np.abs(seen.astype(int) - colours).max() <= 4


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"", "not an ICC profile"),
        (lambda: b"plain words" * 40, "not an ICC profile"),
        (lambda: ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes(), "for RGB, not CMYK"),
        (lambda: Path(cmyk_profile()).read_bytes()[:3000], "damaged"),
    ],
)
def test_a_bad_profile_is_refused_at_once(tmp_path, content, cause):
    path = tmp_path / "press.icc"
    path.write_bytes(content())
    with pytest.raises(InputError, match=f"press.icc: .*{cause}"):
        Separator("cmyk", ColourSettings(icc=str(path)))


def test_a_changed_profile_is_read_again(tmp_path):
    path = tmp_path / "press.icc"
    path.write_bytes(Path(cmyk_profile()).read_bytes())
    Separator("cmyk", ColourSettings(icc=str(path)))
    path.write_bytes(b"no longer a profile")
    with pytest.raises(InputError, match="not an ICC profile"):
        Separator("cmyk", ColourSettings(icc=str(path)))


def test_a_missing_profile(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        Separator("cmyk", ColourSettings(icc=str(tmp_path / "absent.icc")))


def test_a_huge_profile(tmp_path):
    path = tmp_path / "huge.icc"
    with path.open("wb") as stream:
        stream.truncate(65 << 20)
    with pytest.raises(LimitError, match="64 MiB"):
        Separator("cmyk", ColourSettings(icc=str(path)))
