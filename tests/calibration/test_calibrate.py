"""Profiles fitted to rasters and to simulated scans of the target."""

import io

import numpy as np
import pytest
from PIL import Image
from pytest import approx

import linefix
from benchmarks import rasterizers
from benchmarks.engine import RoundDots, scanned, uncorrected
from benchmarks.line_judge import without_small_dots
from linefix.device import load_device
from linefix.jobs.calibrate.layout import Layout
from linefix.jobs.calibrate.target import target_svg
from tests.support import FIXTURES, run, tool

DPI = 300
TINTS = (26, 64, 128, 204)


@pytest.fixture(scope="module")
def ink():
    return uncorrected(linefix.calibrate(dpi=DPI, format="svg").data, DPI)


def png(pixels, **options):
    stream = io.BytesIO()
    Image.fromarray(pixels).save(stream, "PNG", compress_level=1, **options)
    return stream.getvalue()


def fitted(picture, folder, **options):
    linefix.calibrate(picture, folder / "fit.toml", **options)
    return load_device(folder / "fit.toml")


def flat_coverage(engine, tint):
    page = (
        '<svg xmlns="http://www.w3.org/2000/svg" width="96" height="96">'
        f'<path d="M0 0H96V96H0" fill="rgb{(255 - tint,) * 3}"/></svg>'
    )
    return engine.coverage(uncorrected(page.encode(), DPI))[2:-2, 2:-2].mean()


@pytest.mark.parametrize(
    ("gain", "scan"),
    [
        (0.8, {"angle_deg": 1.3}),
        (1.5, {"angle_deg": -4, "blur_px": 0.7, "srgb": False, "scale": 1.2}),
        (0.6, {"angle_deg": 92, "noise": 6, "scale": 0.67, "blur_px": 1.5}),
    ],
)
def test_a_scan_gives_back_the_engine(ink, tmp_path, gain, scan):
    engine = RoundDots(gain)
    device = fitted(scanned(engine.coverage(ink), **scan), tmp_path)
    assert (device.dpi, device.engine.dot_gain) == (DPI, approx(gain, abs=0.06))
    assert device.spread_pt / device.pixel_pt == approx(engine.spread_px, abs=0.07)
    assert device.thinnest_pt / device.pixel_pt == approx(1 + engine.spread_px, abs=0.1)
    wanted = [flat_coverage(engine, tint) for tint in TINTS]
    assert [device.coverage(tint / 255) for tint in TINTS] == approx(wanted, abs=0.02)


@pytest.mark.parametrize("min_dot", [1, 2, 4])
@pytest.mark.parametrize("as_scan", [False, True])
def test_the_smallest_dot_is_measured(ink, tmp_path, min_dot, as_scan):
    kept = without_small_dots(ink, min_dot) if min_dot > 1 else ink
    device = fitted(scanned(kept.astype("f4")) if as_scan else png(~kept), tmp_path)
    assert (device.min_dot, device.engine.dot_gain) == (min_dot, approx(0, abs=0.05))
    assert device.thinnest_pt == approx((2 if min_dot == 4 else 1) * 72 / DPI, rel=0.05)


def test_the_first_target_still_fits(tmp_path):
    ink = uncorrected(target_svg(Layout(DPI, version=1)), DPI)
    assert fitted(png(~without_small_dots(ink, 2)), tmp_path).min_dot == 2
    assert fitted(scanned(RoundDots(0.8).coverage(ink)), tmp_path).engine.dot_gain == approx(0.8, abs=0.06)


@pytest.mark.parametrize("blur_px", [0.5, 0.8, 1.2, 2])
@pytest.mark.parametrize("srgb", [True, False])
def test_a_scan_gives_the_true_engine_or_a_question(ink, tmp_path, blur_px, srgb):
    scan = scanned(ink.astype("f4"), blur_px=blur_px, srgb=srgb)
    try:
        device = fitted(scan, tmp_path)
    except linefix.InputError as error:
        assert "--encoding" in str(error) and not srgb and not list(tmp_path.iterdir())
        device = fitted(scan, tmp_path, encoding="linear")
    assert (device.spread_pt / device.pixel_pt, device.engine.dot_gain) == approx((0, 0), abs=0.08)


def test_a_sharp_scan_says_how_it_was_read(ink):
    (warning,) = linefix.calibrate(scanned(ink.astype("f4"), blur_px=0.4, angle_deg=0)).warnings
    assert "--encoding linear" in warning


def test_a_scan_saved_as_pdf_fits_like_the_picture(ink, tmp_path):
    Image.open(io.BytesIO(scanned(RoundDots(0.8).coverage(ink)))).save(
        tmp_path / "scan.pdf", resolution=DPI, quality=92
    )
    assert fitted(tmp_path / "scan.pdf", tmp_path).engine.dot_gain == approx(0.8, abs=0.06)


@pytest.mark.parametrize("suffix", [".pdf", ".svg"])
def test_a_perfect_engine_fits_as_one_from_either_target(tmp_path, suffix):
    assert run("calibrate", "target", "-o", tmp_path / f"target{suffix}", "--dpi", DPI).returncode == 0
    (tmp_path / "print.png").write_bytes(png(~uncorrected(tmp_path / f"target{suffix}", DPI)))
    done = run("calibrate", "fit", tmp_path / "print.png", "-o", tmp_path / "fit.toml", "--name", "ours")
    device = load_device(tmp_path / "fit.toml")
    assert (done.returncode, device.name, device.engine.dot_gain, device.spread_pt) == (0, "ours", 0, 0)
    assert [device.coverage(tint / 255) for tint in TINTS] == approx(
        [tint / 255 for tint in TINTS], abs=0.015
    )
    assert device.engine.hairline == "0px"


def test_a_profile_from_ghostscript_scores_as_the_built_in_one(tmp_path):
    tool("gs")
    profile = rasterizers.calibrated("ghostscript", tmp_path)
    ours, built_in = (
        rasterizers.score("ghostscript", tmp_path, seed=2, device=each) for each in (profile, "ghostscript")
    )
    assert built_in["good"] > 0.9
    assert (ours["good"], ours["weight_error"]) == approx(
        (built_in["good"], built_in["weight_error"]), abs=0.03
    )


def test_a_print_that_was_scaled_gets_a_warning(ink):
    assert "printed at 94%" in linefix.calibrate(png(~ink, dpi=(320, 320))).warnings[0]


def test_pictures_that_cannot_be_fitted_are_refused(ink, tmp_path):
    noise = np.random.default_rng(0).integers(0, 256, (900, 900), np.uint8)
    small = np.asarray(Image.fromarray(~ink).convert("L").reduce(3))
    cases = [
        (FIXTURES / "drawing.svg", "not a picture of a print"),
        (linefix.calibrate(dpi=DPI).data, "not a picture of a print"),
        *((png(each), "no calibration target") for each in (noise, ~ink[:1200], ink, ~ink[:1, :1])),
        (png(~ink[:, ::-1]), "mirrored"),
        (png(small), "only 100 dpi"),
        (png(~ink)[:999], "cut short"),
    ]
    for picture, message in cases:
        with pytest.raises(linefix.InputError, match=message):
            linefix.calibrate(picture, tmp_path / "fit.toml")
    with pytest.raises(linefix.SettingError, match="made for 300 dpi, not 600"):
        linefix.calibrate(png(~ink), tmp_path / "fit.toml", dpi=600)
    assert not list(tmp_path.iterdir())
