"""The noise of scanned paper stays off the page, and nothing else does."""

import numpy as np
import pytest

import linefix
from linefix.formats.image.background_removal import without_paper_noise
from tests.raster.drawing import ink_of, saved


def scanned(levels, noise=2):
    grain = np.random.default_rng(1).normal(0, noise, levels.shape)
    return np.rint(levels + grain).clip(0, 255).astype(np.uint8)


@pytest.mark.parametrize("paper", [255, 250, 246, (253, 251, 246)])
def test_paper_turns_white_and_a_tint_four_levels_darker_stays(paper):
    levels = np.full((600, 700, *np.shape(paper)), paper)
    levels[200:400, 450:600] -= 4 + (paper == 255)  # clipping darkens the mean of white paper by a level
    levels[100, 100:300] -= 25
    levels[560:, :] = 90
    scan = scanned(levels)
    clean = without_paper_noise(scan)
    assert (clean[120:555, :440] == 255).mean() > 0.999
    for kept in (np.s_[210:390, 460:590], np.s_[100, 100:300], np.s_[560:]):
        assert np.array_equal(clean[kept], scan[kept])


def test_a_white_sky_a_tinted_page_and_a_drawn_ground_are_not_paper():
    landscape = np.full((400, 400), 251)
    landscape[240:] = 120
    vignette = np.full((400, 400), 180)
    vignette[30:-30, 30:-30] = 252
    for pixels in (
        scanned(landscape),
        scanned(vignette),
        scanned(np.full((400, 400), 240)),
        scanned(np.full((400, 400), 250), noise=0),
    ):
        assert without_paper_noise(pixels) is pixels


def test_print_cleans_paper_unless_told_not_to(tmp_path):
    (profile := tmp_path / "a.toml").write_text("version = 1\n[regions]\nclean_paper = false")
    scan = saved(scanned(np.full((200, 200), 250)), dpi=(600, 600))
    default, photo, off, text = (
        ink_of(linefix.print(scan, jobs=1, **options).data).mean()
        for options in ({}, {"mode": "photo"}, {"device": profile}, {"device": profile, "mode": "text"})
    )
    assert default == 0 and text < 0.0005
    assert photo == off == pytest.approx(5 / 255, rel=0.2)
