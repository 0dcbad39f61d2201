"""Resolutions that differ across and down."""

import io

import numpy as np
import pytest
from PIL import Image

import linefix
from halftone.errors import SettingError
from tests.cups.test_filter import SVG, pdf
from tests.labels.codes import TEXT, label, modules, plates, scanned
from tests.support import run
from tests.writers.readback import read_pwg

SQUARE = pdf(content=b"0 52 20 20 re f")


@pytest.mark.parametrize("source", [SQUARE, SVG], ids=["pdf", "svg"])
@pytest.mark.parametrize(("across", "down"), [(204, 196), (204, 98), (300, 600)])
def test_a_square_keeps_its_size_on_paper(source, across, down):
    (ink,), _ = plates(source, dpi=f"{across}x{down}")
    assert ink.shape == (down, 2 * across)
    sides = [ink.any(axis=axis).sum() for axis in (0, 1)]
    assert sides == pytest.approx([20 * across / 72, 20 * down / 72], abs=1.1)


@pytest.mark.parametrize("end", [b"130 20", b"10 70", b"60 70"])
@pytest.mark.parametrize("dpi", ["600x300", "300x600"])
def test_a_pale_line_keeps_its_ink_in_any_direction(end, dpi):
    source = pdf(content=b"0.6 G 0.3 w 10 20 m %s l S" % end)
    length_pt = np.hypot(*np.array(end.split(), float) - (10, 20))
    (ink,), _ = plates(source, dpi=dpi)
    assert (ink > 0).sum() == pytest.approx(0.4 * 0.3 * length_pt * 600 * 300 / 72**2, rel=0.04)
    (line,) = linefix.print(source, dpi=dpi, jobs=1).lines
    assert line.before.width_pt == pytest.approx(0.3, rel=0.02)
    assert line.box_pt[3] == pytest.approx(52, abs=0.5)


@pytest.mark.parametrize("name", ["tiff", "png"])
def test_picture_files_record_both(name):
    picture = Image.open(io.BytesIO(linefix.print(SQUARE, format=name, dpi="204x196", jobs=1).data))
    assert picture.size == (408, 196)
    assert [float(dpi) for dpi in picture.info["dpi"]] == pytest.approx([204, 196], abs=0.05)


def test_pwg_from_the_command_line_and_a_profile(tmp_path):
    (tmp_path / "in.pdf").write_bytes(SQUARE)
    (tmp_path / "fax.toml").write_text('version = 1\ndpi = "204x196"\n')
    for flags in (("--dpi", "204x196"), ("--device", tmp_path / "fax.toml")):
        assert (
            run("print", tmp_path / "in.pdf", "-o", tmp_path / "a.pwg", "--paper", "A4", *flags).returncode
            == 0
        )
        (page,) = read_pwg(tmp_path / "a.pwg")
        assert (page.media, page.numbers(276, 2), page.numbers(372, 2)) == (
            "iso_a4_210x297mm",
            (204, 196),
            (1687, 2292),
        )
    assert plates(SQUARE, device=tmp_path / "fax.toml", dpi=204)[0].shape == (1, 204, 408)


def test_a_screened_pdf_has_the_true_size():
    printed = linefix.print(SQUARE, format="pdf", dpi="204x98", jobs=1).data
    (ink,), _ = plates(printed, dpi=144, fix=False)
    assert ink.shape == (144, 288)
    assert [ink.any(axis=axis).sum() for axis in (0, 1)] == pytest.approx([40, 40], abs=2)


@pytest.mark.parametrize(("symbology", "module_pt"), [("Code128", 0.72), ("QRCode", 2.2)])
@pytest.mark.parametrize("down", [196, 98])
def test_codes_survive_a_fax(tmp_path, symbology, module_pt, down):
    (ink,), warnings = plates(label(modules(symbology), module_pt, "grey image"), dpi=f"204x{down}")
    assert (scanned(ink.repeat(196 // down, axis=0), tmp_path), warnings) == ([TEXT], [])


def test_the_other_jobs_use_the_lower_resolution():
    assert (
        linefix.fix(pdf(), form="dots", dpi="600x300").data == linefix.fix(pdf(), form="dots", dpi=300).data
    )


@pytest.mark.parametrize("dpi", ["204x", "x", "204x1", "1.5", "204x196x2"])
def test_a_bad_resolution_is_refused(dpi):
    with pytest.raises(SettingError, match="dpi cannot be"):
        linefix.print(SQUARE, dpi=dpi)


def test_apple_raster_refuses_them():
    with pytest.raises(SettingError, match="one resolution"):
        linefix.print(SQUARE, format="urf", dpi="300x600", jobs=1)
