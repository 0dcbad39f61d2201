"""Converted strokes as real rasterizers and a simulated engine print them."""

import numpy as np
import pytest
from pytest import approx

import linefix
from benchmarks import conversion, rasterizers
from benchmarks.engine import RoundDots, uncorrected
from benchmarks.measure_devices import draw_cells
from linefix.convert.converter import Converter
from linefix.convert.records import Line
from linefix.device import load_device
from tests.convert.ink import PAPER, grey
from tests.support import tool


@pytest.mark.parametrize(
    ("program", "command", "least_good"),
    [("ghostscript", "gs", 0.9), ("poppler", "pdftoppm", 0.9), ("mupdf", "mutool", 0.5)],
)
def test_strokes_fitted_to_a_rasterizer_print_at_their_weight(tmp_path, program, command, least_good):
    tool(command)
    figures = rasterizers.score(program, tmp_path, seed=4, device=program)
    assert figures["good"] >= least_good
    assert figures["vanished"] == 0
    assert figures["weight_error"] <= 0.08


@pytest.mark.parametrize("angle_deg", [0, None])
def test_ghostscript_loses_no_pale_line_wherever_it_lies_between_pixels(angle_deg):
    tool("gs")
    device = load_device("ghostscript")
    (layer,) = Converter(device).convert(Line(grey(180), PAPER, 0.12, angle_deg=angle_deg)).layers
    pen = f"{layer.width_pt:.6f} w 2 J [{' '.join(f'{each:.6f}' for each in layer.dash_pt)}] 0 d"
    cells = draw_cells(
        "ghostscript", 600, [f"{pen} 10px {y}px m 290px {y}px l S" for y in np.arange(9, 10, 0.125)]
    )
    assert cells.sum(axis=(1, 2)) == approx(280 * device.coverage(75 / 255), rel=0.1)


@pytest.mark.parametrize("method", ["contrast", "plates"])
@pytest.mark.parametrize(("level", "ground"), [(64, 191), (200, 90), (150, 255)])
def test_recoloured_gaps_keep_the_mean_along_the_line_in_a_bilevel_raster(method, level, ground):
    page = (
        '<svg xmlns="http://www.w3.org/2000/svg" width="144pt" height="12pt" viewBox="0 0 144 12">'
        f'<rect width="144" height="12" fill="rgb{(ground,) * 3}"/>'
        f'<path d="M0 6H144" stroke="rgb{(level,) * 3}" stroke-width="0.24"/></svg>'
    )
    rows = uncorrected(linefix.fix(page.encode(), method=method).data)[49:51]
    assert rows.mean() == approx(1 - level / 255, abs=0.02)
    assert (rows[0] == rows[1]).all()  # the screen has changed nothing


def test_with_dot_gain_calibration_helps_each_method_and_search_comes_near_auto(tmp_path):
    engine, profile = RoundDots(0.8), tmp_path / "engine.toml"
    linefix.calibrate(
        conversion.scanned(engine.coverage(uncorrected(linefix.calibrate(format="svg").data)), scale=0.5),
        profile,
    )

    def error(method, device=None):
        return np.abs(conversion.weights(engine, 2, method=method, device=device) - 1).mean()

    auto, search = error("auto", profile), error("search", profile)
    assert auto < 0.5 * error("auto")
    assert search < 0.6 * error("search")
    assert search < auto + 0.04
