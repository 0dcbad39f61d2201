"""An engine that loses small dots gets only dots, and holes, that it can print."""

import numpy as np
import pytest

import halftone
import linefix
from benchmarks import line_judge
from benchmarks.line_judge import without_small_dots

PAGE = '<svg xmlns="http://www.w3.org/2000/svg" width="72pt" height="72pt" viewBox="0 0 72 72">{}</svg>'
FAN = "M4 6H68M6 10V68M10 12L66 30M12 20L40 66M20 22L62 64"


def printed(page, **options):
    return np.concatenate([band.plates[0] > 0 for band in linefix.bands(page, jobs=1, **options)])


def lost(ink, min_dot):
    return (ink & ~without_small_dots(ink, min_dot)).sum()


@pytest.mark.parametrize(("min_dot", "dpi"), [(2, 600), (4, 600)])
def test_the_chart_prints_well(min_dot, dpi):
    ink = printed(line_judge.as_pdf(*line_judge.chart(3)), dpi=dpi, min_dot=min_dot, min_width=0)
    score = line_judge.summary([verdict for _, verdict in line_judge.judge(3, ink, min_dot)])
    assert score["good"] >= 0.92 and score["vanished"] == 0


@pytest.mark.parametrize("min_dot", [2, 4])
@pytest.mark.parametrize("light", [False, True])
@pytest.mark.parametrize("form", [None, "dots"])
def test_lines_keep_their_ink_in_whole_clusters(min_dot, light, form):
    ground = '<path d="M-1 -1H73V73H-1"/>' * light
    page = PAGE.format(f'{ground}<path d="{FAN}" fill="none" stroke="#808080" stroke-width="0.2"/>').encode()
    if form:
        ink = printed(linefix.fix(page, form=form, min_dot=min_dot).data, fix=False)
    else:
        ink = printed(page, min_dot=min_dot)
    marks = ink ^ light
    length_pt = 64 + 58 + np.hypot(56, 18) + np.hypot(28, 46) + np.hypot(42, 42)
    assert marks.sum() == pytest.approx(length_pt * 0.2 / 2 / 0.12**2, rel=0.03)
    assert lost(marks, min_dot) == 0


@pytest.mark.parametrize("min_dot", [2, 4])
@pytest.mark.parametrize("name", ["am", "fm", "diffusion", "clustered"])
@pytest.mark.parametrize("level", [8, 60, 128, 245])
def test_every_screen_keeps_a_tint_in_whole_clusters(min_dot, name, level):
    def screened(rows):
        plate = np.full((256, 256), level, np.uint8)
        screen = halftone.make_screen(halftone.ScreenSettings(name), 600, min_dot=min_dot)
        for top in range(0, 256, rows):
            screen.apply(plate[top : top + rows], top)
        return plate > 0

    ink = screened(256)
    assert ink[64:].mean() == pytest.approx(level / 255, abs=0.012)
    assert lost(ink, min_dot) == lost(~ink, min_dot) == 0
    assert np.array_equal(screened(7), ink)
