"""Masks must land on the device's pixels one for one, whoever draws them."""

import numpy as np
import pytest

import linefix
from linefix.formats.seal import Seal
from linefix.lines.find import find_lines
from linefix.lines.records import DotMask, Edit
from linefix.settings import Settings
from tests.pdf.making import GREY_LINE, drawn_by, form, make, opened, printed

# Left, top, columns and rows. The last is taller than one inline image.
PLACES = [(3, 1, 40, 30), (60, 7, 1, 1), (70, 20, 150, 1), (230, 40, 1, 150), (21, 45, 200, 201)]
SHEETS = {
    "whole": (make(GREY_LINE, size=(72, 72)), 600),
    "a quarter short": (make(GREY_LINE, size=(595.276, 841.89)), 600),
    "a third over": (make(GREY_LINE, size=(842, 595)), 600),
    "half way": (make(GREY_LINE, size=(99, 99)), 300),
    "just under half": (make(GREY_LINE, size=(99, 98.99)), 300),
    "fine": (make(GREY_LINE, size=(70.1, 300.1)), 1200),
    "turned": (make(GREY_LINE, size=(100, 101), page="/Rotate 90"), 600),
    "upside down": (make(GREY_LINE, size=(100, 101), page="/Rotate 180"), 600),
    "turned back": (make(GREY_LINE, size=(100, 101), page="/Rotate 270"), 600),
    "offset": (make(GREY_LINE, page="/MediaBox[-7.3 5.21 92.7 105.21]"), 600),
    "skewed form": (make(".31 .12 -.2 .47 20 3 cm /F Do", "/XObject<</F 5 0 R>>", form(GREY_LINE)), 600),
}


def with_masks(data, dpi):
    rng = np.random.default_rng(5)
    masks, wanted = [], np.zeros((260, 240), bool)
    for left, top, columns, rows in PLACES:
        bits = rng.random((rows, columns)) < 0.4
        bits[0, 0] = bits[-1, -1] = True
        masks.append(DotMask(left, top, bits, (0.0,)))
        wanted[top : top + rows, left : left + columns] = bits
    with opened(data) as document:
        (line,) = find_lines(document.page(0), 0.75)
        seal = Seal.of(Settings())
        document.rewrite(0, [Edit(line, (), tuple(masks), dpi)], seal)
        return document.save(seal), wanted


@pytest.mark.parametrize("sheet", SHEETS)
@pytest.mark.parametrize("program", ["linefix", "gs", "pdftoppm", "mutool"])
def test_masks_land_pixel_for_pixel(program, sheet, tmp_path):
    data, dpi = SHEETS[sheet]
    fixed, wanted = with_masks(data, dpi)
    ink = printed(fixed, dpi=dpi)[0] if program == "linefix" else drawn_by(program, fixed, tmp_path, dpi)
    assert np.array_equal(ink[:260, :240], wanted)
    assert ink.sum() == wanted.sum()


def test_a_long_diagonal_stays_small():
    data = make("0.6 G 0.3 w 0 0 m 2384 3370 l S", size=(2384, 3370))
    fixed = linefix.fix(data, form="dots")
    assert fixed.converted == 1
    assert len(fixed.data) < 60_000  # a mask of the page would be 70 MB before compression
