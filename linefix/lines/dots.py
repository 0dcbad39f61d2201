"""A line as 1-bit masks on the device's pixel grid."""

from __future__ import annotations

import threading
from array import array
from collections.abc import Iterable, Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from linefix.convert.records import Layer
from linefix.device import Device
from linefix.lines.hatching import Course, courses
from linefix.lines.records import DotMask, ThinLine
from render.displaylist import Page, Pen
from render.exact.strokes import DeviceStroke, DeviceStrokes, StrokeParameters, probe_px, stagger
from render.geometry import Path, scaling, then

_BAND_ROWS = 256
_SMALL_MASK_PX = 256 * 256  # splitting one this small costs more in overhead than it saves
_MAX_PX_PER_DOT = 64


def dot_masks(
    line: ThinLine, page: Page, layer: Layer, coverage: float, device: Device, turn: int = 0, turns: int = 1
) -> list[DotMask] | None:
    """Dots on the share `coverage` of the pixels of `layer`, drawn along `line`.

    When a line has several masks, each has its `turn` of `turns`, so that their dots interleave.
    Gives None for hatching with too many repeats.
    """
    found = courses(line, pen_of(line, layer), page)
    if found is None:
        return None
    to_pixels, reach_px = scaling(device.dpi / 72), probe_px(layer.width_pt / device.pixel_pt)
    columns, rows = page.size_px(device.dpi)
    blank, dots = _blank(columns, threading.get_ident()), [np.empty((0, 2), np.int32)]
    crossed = line.hosts and line.angle_deg is None and b"C" not in line.path.verbs
    for family in _by_direction(found) if crossed else [found]:
        strokes = []
        for course in family:
            matrix = then(course.matrix, to_pixels)
            strokes.append(
                DeviceStroke(course.path, matrix, StrokeParameters(course.pen, matrix[:4], probe_px=reach_px))
            )
        dots.append(DeviceStrokes(strokes, device.min_dot).dots(coverage, stagger(turn, turns), blank, rows))
    return list(_masks(np.concatenate(dots), layer))


def pen_of(line: ThinLine, layer: Layer) -> Pen:
    """The pen that draws `layer` in the line's user space."""
    return Pen(
        width=layer.width_pt / line.width_scale,
        cap=layer.cap,
        dash=tuple([length / line.length_scale for length in layer.dash_pt]),
        dash_phase=layer.phase_pt / line.length_scale,
    )


def _by_direction(hatching: list[Course]) -> Iterable[list[Course]]:
    """Cross-hatching, in families of segments that do not cross.

    Laid together, both lines would get their full ink at a crossing, which a stroke paints only once.
    """
    families: dict[int, list[Course]] = {}
    for course in hatching:
        ends = np.frombuffer(course.path.points).reshape(-1, 4)
        dx, dy = (ends[:, 2:] - ends[:, :2]).T
        sectors = np.rint(np.arctan2(dy, dx) / (np.pi / 4)).astype(int) % 4
        for sector in np.unique(sectors).tolist():
            some = ends[sectors == sector]
            path = Path(b"ML" * len(some), array("d", some.tobytes()))
            families.setdefault(sector, []).append(course._replace(path=path))
    return families.values()


@lru_cache(maxsize=1)
def _blank(columns: int, thread: int) -> NDArray[np.uint8]:
    """A band to work in. Each line leaves it blank again, but two threads cannot share it."""
    return np.zeros((_BAND_ROWS, columns), np.uint8)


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
