"""The canvas may call a plain cell varying, but a cell that it gives a colour has that colour everywhere."""

import numpy as np
import pytest

from linefix.lines._canvas import VARIES, Canvas

SIZE, INK, PAPER = 40, 0x102030, 0xFFFFFF
WHOLE = (-1.0, -1.0, SIZE + 1.0, SIZE + 1.0)


def winding(points, corners):
    """By the angle that the polygon sweeps round each point."""
    rays = (corners @ [1, 1j])[None, :] - (points @ [1, 1j])[:, None]
    return np.rint(np.angle(np.roll(rays, -1, axis=1) / rays).sum(axis=1) / (2 * np.pi)).astype(int)


def check(canvas, points, inked):
    found = canvas.cells[points[:, 1].astype(int), points[:, 0].astype(int)]
    plain = found != VARIES
    assert plain.mean() > 0.5
    assert (found[plain] == np.where(inked, INK, PAPER)[plain]).all()


@pytest.mark.parametrize("seed", range(20))
def test_fills(seed):
    random = np.random.default_rng(seed)
    corners, points = random.uniform(-20, SIZE + 20, (7, 2)), random.uniform(0, SIZE, (20_000, 2))
    left, top = random.uniform(0, 10, 2)
    canvas, even_odd = Canvas(SIZE, SIZE, PAPER), bool(seed % 2)
    canvas.trace_fill(corners, np.array([0, 7], np.intp))
    canvas.paint(INK, 1.0, even_odd, True, (left, top, left + 28, top + 28))
    turns = winding(points, corners)
    shown = (np.abs(points - [left + 14, top + 14]) < 14).all(axis=1)
    check(canvas, points, shown & ((turns % 2 if even_odd else turns) != 0))


@pytest.mark.parametrize("seed", range(20))
def test_strokes(seed):
    random = np.random.default_rng(seed)
    ends, points = random.uniform(-10, SIZE + 10, (2, 2)), random.uniform(0, SIZE, (20_000, 2))
    half = random.uniform(0.01, 6)
    canvas = Canvas(SIZE, SIZE, PAPER)
    canvas.trace_stroke(ends, np.array([0, 2], np.intp), half, half, 4.0)
    canvas.paint(INK, 1.0, False, True, WHOLE)
    start, end = ends @ [1, 1j]
    turned = (points @ [1, 1j] - start) / (end - start) * abs(end - start)
    check(canvas, points, (turned.real > 0) & (turned.real < abs(end - start)) & (abs(turned.imag) < half))


@pytest.mark.parametrize("value", [np.nan, np.inf, 1e308])
def test_absurd_coordinates_spoil_no_later_shape(value):
    canvas, starts = Canvas(SIZE, SIZE, PAPER), np.array([0, 3], np.intp)
    canvas.trace_fill(np.array([[0, 0], [value, 5], [5, -value]]), starts)
    canvas.trace_stroke(np.array([[0, 0], [value, 5], [5, -value]]), starts, 2, 2, 4)
    canvas.paint(0, 1.0, False, True, WHOLE)
    canvas.trace_fill(np.array([[-99.0, -99], [999, -99], [-99, 999]]), starts)
    canvas.paint(INK, 1.0, False, True, WHOLE)
    assert (canvas.cells == INK).all()
