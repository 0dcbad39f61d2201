"""A line as 1-bit masks on the device's pixel grid."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from linefix.convert.records import Layer
from linefix.device import Device
from linefix.lines.hatching import courses
from linefix.lines.records import DotMask, ThinLine
from render.displaylist import Page, Pen
from render.exact.tracks import Nib, Track, Tracks, probe_px, stagger
from render.geometry import scaling, then

_STRIP_ROWS = 256
_SMALL_MASK_PX = 256 * 256  # splitting one this small costs more in overhead than it saves
_MAX_PX_PER_DOT = 64


def dot_masks(
    line: ThinLine, page: Page, layer: Layer, coverage: float, device: Device, turn: int = 0, turns: int = 1
) -> list[DotMask] | None:
    """Dots on the share `coverage` of the pixels of `layer`, drawn along `line`.

    When a line has several masks, each has its `turn` of `turns`, so that their dots interleave.
    Gives None for hatching with too many repeats.
    """
    pen = Pen(
        width=layer.width_pt / line.width_scale,
        cap=layer.cap,
        dash=tuple(length / line.length_scale for length in layer.dash_pt),
        dash_phase=layer.phase_pt / line.length_scale,
    )
    found = courses(line, pen, page)
    if found is None:
        return None
    to_pixels, reach_px = scaling(device.dpi / 72), probe_px(layer.width_pt / device.pixel_pt)
    tracks = []
    for course in found:
        matrix = then(course.matrix, to_pixels)
        tracks.append(Track(course.path, matrix, Nib(course.pen, matrix[:4], probe_px=reach_px)))
    columns, rows = page.size_px(device.dpi)
    dots = Tracks(tracks).dots(coverage, stagger(turn, turns), _blank(columns, threading.get_ident()), rows)
    return list(_masks(dots, layer))


@lru_cache(maxsize=1)
def _blank(columns: int, thread: int) -> NDArray[np.uint8]:
    """A strip to work in. Each line leaves it blank again, but two threads cannot share it."""
    return np.zeros((_STRIP_ROWS, columns), np.uint8)


def _masks(dots: NDArray[np.int32], layer: Layer) -> Iterator[DotMask]:
    """Halve the dots until each part's box is small or well filled, so a long diagonal stays cheap."""
    if not len(dots):
        return
    x, y = dots.T
    left, top = int(x.min()), int(y.min())
    columns, rows = int(x.max()) - left + 1, int(y.max()) - top + 1
    if columns * rows <= max(_SMALL_MASK_PX, _MAX_PX_PER_DOT * len(dots)):
        bits = np.zeros((rows, columns), np.bool_)
        bits[y - top, x - left] = True
        yield DotMask(left, top, bits, layer.colour, layer.overprint)
        return
    near = x < left + columns // 2 if columns >= rows else y < top + rows // 2
    yield from _masks(dots[near], layer)
    yield from _masks(dots[~near], layer)
