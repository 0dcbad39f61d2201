"""Only the part of a line that is on the page gets ink."""

import io
import subprocess

import numpy as np
import pytest
from PIL import Image

import linefix
from linefix.options.table import FORMS
from tests.pdf.making import make
from tests.support import tool

EDGES = ["0 4 m 0 32", "36 4 m 36 32", "4 0 m 32 0", "4 36 m 32 36"]
DUE_PX = 0.3 * 0.25 * 28 * (600 / 72) ** 2  # tint, half the width, length


def ink_px(png):
    return (1 - np.asarray(Image.open(io.BytesIO(png)).convert("L")) / 255).sum()


@pytest.mark.parametrize("edge", EDGES)
def test_in_print(edge):
    page = make(f".7 G .5 w {edge} l S", size=(36, 36))
    assert ink_px(linefix.print(page, format="png", jobs=1).data) == pytest.approx(DUE_PX, rel=0.05)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("edge", EDGES)
def test_in_a_fixed_file(edge, form, tmp_path):
    report = linefix.fix(make(f".7 G .5 w {edge} l S", size=(36, 36)), tmp_path / "fixed.pdf", form=form)
    command = [tool("pdftoppm"), "-r", "600", "-gray", "-png", tmp_path / "fixed.pdf"]
    assert report.converted == 1
    assert ink_px(subprocess.check_output(command)) == pytest.approx(DUE_PX, rel=0.15)
