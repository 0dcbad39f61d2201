"""Print a line's masks in simulation, where they lie on the page, and measure them against that line."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from linefix.convert.records import Layer
from linefix.jobs.check.damage import Due, Trial
from linefix.jobs.check.engine import Floats, Indices, SimulatedEngine
from linefix.jobs.check.scan_conversion import cap_px, inked_length
from linefix.lines.originals import PlacedMask
from linefix.lines.records import ThinLine
from render._flatten import flatten
from render.geometry import inverse, map_box, scaling, then

_ROW = 1 << 32  # a pixel's key is y times this, plus x
_BLOCK_PX = 512  # dots are screened a block at a time, so that a long diagonal needs no large plate
_SCREEN_SHIFTS_PX = (0, 2, 5)
_STEP_PX = 0.7  # points this far apart, at any angle, miss no pixel
_WINDOWS, _WINDOW_STEPS = 4, 600  # gaps are sought in this many stretches of a long line
_ROUNDING_DOTS = 1.5  # a path's dots are whole, and each of its ends may hold one more or less
_FLATNESS_PX = 0.25

Keys = NDArray[np.int64]


def print_masks(
    line: ThinLine,
    style: Layer,
    underlays: Sequence[Layer],
    masks: Sequence[tuple[PlacedMask, bool]],
    due: Due,
    engine: SimulatedEngine,
    size_px: tuple[int, int],
) -> Trial | None:
    """`underlays` and then `masks` stand for `line`, of `style`. None if it is off the page."""
    pixel_pt = engine.device.pixel_pt
    course = _Course(line, style, pixel_pt, size_px)
    if course.area_px <= 0:
        return None
    ground, beneath = due.ground, np.zeros_like(due.ground)
    for layer in underlays:  # taken as flat tints, which paper colour is
        start, end = inked_length(layer, np.array([0, 1e4], np.float32), pixel_pt) / np.float32(1e4)
        share, colour = layer.alpha * (end - start), due.vector(layer.colour)
        after = due.painted(ground, colour, share, overprint=layer.overprint)
        beneath += (due.contrast(after) - due.contrast(ground)) * layer.width_pt / pixel_pt * course.length_px
        ground = after
    keys, colours = _painted(masks, ground, due, engine.device.dpi, size_px)
    added = beneath + (due.contrast(colours) - due.contrast(ground)).sum(axis=0)
    tinted = (ground[: due.plates] % 255).any() or (colours[:, : due.plates] % 255).any()
    solid_underlay = due.area_px(beneath, beneath[: due.plates]) > course.area_px / 3
    slack_px = _ROUNDING_DOTS * engine.min_dot * math.sqrt(course.subpaths) / due.strength
    weights, gap_px = [], 0.0
    for shift_px in _SCREEN_SHIFTS_PX if tinted else _SCREEN_SHIFTS_PX[:1]:
        gained, marked = _printed(keys, colours, ground, due.main_inks(added), engine, shift_px)
        area_px = float(due.area_px(added, gained + beneath[: due.plates]))
        forgiven_px = min(max(course.area_px - area_px, -slack_px), slack_px) if area_px > 0 else 0.0
        weights.append((area_px + forgiven_px) / course.area_px if course.area_px > slack_px else 1.0)
        gap_px = max(gap_px, 0.0 if solid_underlay else course.longest_gap_px(keys[marked]))
    return Trial(min(weights), max(weights), due.seen_gap_mm(gap_px, style.width_pt / pixel_pt))


def kept_share(
    masks: Sequence[PlacedMask], due: Due, engine: SimulatedEngine, size_px: tuple[int, int]
) -> float:
    """The share of the dots' own ink that is printed."""
    keys, colours = _painted([(mask, False) for mask in masks], due.ground, due, engine.device.dpi, size_px)
    added = due.contrast(colours).sum(axis=0)
    gained, _ = _printed(keys, colours, due.ground, [], engine, 0)
    return float(due.survival(added, gained))


def _painted(
    masks: Sequence[tuple[PlacedMask, bool]], ground: Floats, due: Due, dpi: int, size_px: tuple[int, int]
) -> tuple[Keys, Floats]:
    """The pixels that the masks paint, sorted, and the colour that each ends with."""
    passes = [
        (paint, np.concatenate([_pixels(mask, dpi, size_px) for mask, _ in run]))
        for paint, run in groupby(masks, lambda pair: (pair[0].rgb, pair[0].alpha, pair[1]))
    ]
    keys = np.unique(np.concatenate([own for _, own in passes]))
    colours = np.tile(ground, (len(keys), 1))
    for (rgb, alpha, overprint), own in passes:
        at = np.searchsorted(keys, own) if len(passes) > 1 else slice(None)
        colours[at] = due.painted(colours[at], due.vector(rgb), np.float32(alpha), overprint=overprint)
    return keys, colours


def _pixels(mask: PlacedMask, dpi: int, size_px: tuple[int, int]) -> Keys:
    """The pixels of the page whose centres lie in a dot."""
    rows, columns = mask.bits.shape
    to_pixels = then(mask.matrix, scaling(dpi / 72))
    to_cells = inverse(to_pixels)
    if to_cells is None:
        return np.empty(0, np.int64)
    left, top, right, bottom = map_box(to_pixels, (0, 0, columns, rows))
    xs, ys = (
        np.arange(math.ceil(min(max(low - 0.5, 0), side)), math.ceil(min(max(high - 0.5, 0), side)))
        for low, high, side in ((left, right, size_px[0]), (top, bottom, size_px[1]))
    )
    a, b, c, d, e, f = to_cells
    found = [np.empty(0, np.int64)]
    for first in range(0, len(ys), _BLOCK_PX):
        x, y = xs + 0.5, ys[first : first + _BLOCK_PX, None] + 0.5
        column = np.floor((a * x if a else 0) + (c * y if c else 0) + e).astype(np.intp)
        row = np.floor((b * x if b else 0) + (d * y if d else 0) + f).astype(np.intp)
        inside = (column >= 0) & (column < columns) & (row >= 0) & (row < rows)
        down, across = np.nonzero(mask.bits[row % rows, column % columns] & inside)
        found.append(ys[first + down] * _ROW + xs[across])
    return np.concatenate(found)


def _printed(
    keys: Keys,
    colours: Floats,
    ground: Floats,
    main_inks: list[tuple[int, bool]],
    engine: SimulatedEngine,
    shift_px: int,
) -> tuple[Floats, NDArray[np.bool_]]:
    """What each plate gains, and which of the pixels show the line."""
    y, x = np.divmod(keys, _ROW)
    gained, marked = np.zeros(len(engine.inks), np.float32), np.zeros(len(keys), np.bool_)
    darker = dict(main_inks)
    for plate, ink in enumerate(engine.inks):
        levels, level = colours[:, plate], float(ground[plate])
        if not (levels != level).any():
            continue
        for block in [slice(None)] if engine.passes(levels, level) else _blocks(x, y):
            printed, new = engine.print(ink, x[block], y[block], levels[block], level, shift_px)
            gained[plate] += new.sum()
            if plate in darker:
                marked[block] |= (printed > 127) == darker[plate]
    return gained, marked


def _blocks(x: Indices, y: Indices) -> Iterator[Indices]:
    block = (y - y.min()) // _BLOCK_PX * _ROW + (x - x.min()) // _BLOCK_PX
    order = np.argsort(block, kind="stable")
    return iter(np.split(order, np.flatnonzero(np.diff(block[order])) + 1))


class _Course:
    """Where a line runs on the page, in pixels."""

    def __init__(self, line: ThinLine, style: Layer, pixel_pt: float, size_px: tuple[int, int]) -> None:
        self._style, self._pixel_pt = style, pixel_pt
        xy, starts = flatten(
            line.path.verbs, line.path.points, then(line.matrix, scaling(1 / pixel_pt)), _FLATNESS_PX
        )
        subpath = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        steps = np.diff(xy, axis=0)
        lengths = np.hypot(*steps.T) * (subpath[1:] == subpath[:-1])
        travelled = np.append(0.0, np.cumsum(lengths))
        begins = travelled[:-1] - travelled[starts[subpath[:-1]]]  # dashes start afresh on each subpath
        real = lengths > 0
        points, self._ways = xy[:-1][real], steps[real] / lengths[real, None]
        enter, leave = _on_page(points, self._ways, lengths[real], size_px)
        self._points, self._lengths = points + self._ways * enter[:, None], leave - enter
        self._begins, self._subpath = begins[real] + enter, subpath[:-1][real]
        self.subpaths = len(starts) - 1
        self.length_px = float(self._lengths.sum())
        inked = inked_length(style, self._begins + self._lengths, pixel_pt) - inked_length(
            style, self._begins, pixel_pt
        )
        open_ends = (xy[starts[:-1]] != xy[starts[1:] - 1]).any(axis=1) | (
            travelled[starts[1:] - 1] == travelled[starts[:-1]]
        )
        caps_px = 0.0 if style.dash_pt else 2 * cap_px(style, pixel_pt) * int(open_ends.sum())
        shown = self.length_px > 0 or not real.any()
        self.area_px = (float(inked.sum()) + caps_px * shown) * style.width_pt / pixel_pt

    def longest_gap_px(self, dots: Keys) -> float:
        """The longest stretch of one subpath or dash that has none of the sorted `dots`."""
        count = int(self.length_px / _STEP_PX)
        if count < 2:
            return 0.0
        steps = np.arange(min(count, _WINDOWS * _WINDOW_STEPS))
        window = steps // _WINDOW_STEPS
        at = (steps + 0.5 + window * ((count - len(steps)) // (_WINDOWS - 1))) * _STEP_PX
        ends = np.cumsum(self._lengths)
        segment = np.minimum(np.searchsorted(ends, at), len(ends) - 1)
        into = at - (ends - self._lengths)[segment]
        ways = self._ways[segment]
        points = self._points[segment] + ways * into[:, None]
        reach = math.ceil((self._style.width_pt / self._pixel_pt / 2 + 1) / _STEP_PX)
        offsets = np.arange(-reach, reach + 1) * _STEP_PX
        x, y = points[:, :1] - ways[:, 1:] * offsets, points[:, 1:] + ways[:, :1] * offsets
        sought = np.floor(y).astype(np.int64) * _ROW + np.floor(x).astype(np.int64)
        stops = np.zeros(len(at), np.bool_)
        if len(dots):
            stops |= (dots[np.minimum(np.searchsorted(dots, sought), len(dots) - 1)] == sought).any(axis=1)
        if self._style.dash_pt:
            along = self._begins[segment] + into
            before, after = (inked_length(self._style, along + by, self._pixel_pt) for by in (-0.25, 0.25))
            stops |= after - before < 0.4
        stops[1:] |= (np.diff(self._subpath[segment]) != 0) | ((np.diff(window) != 0) & (count > len(steps)))
        return float(np.diff(np.flatnonzero(stops), prepend=-1, append=len(stops)).max() - 1) * _STEP_PX


def _on_page(
    points: NDArray[np.float64],
    ways: NDArray[np.float64],
    lengths: NDArray[np.float64],
    size_px: tuple[int, int],
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """How far along each segment it enters the page, and leaves it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        near, far = -points / ways, (np.array(size_px) - points) / ways
    enter = np.clip(np.fmax.reduce(np.minimum(near, far), axis=1), 0, lengths)
    return enter, np.clip(np.fmin.reduce(np.maximum(near, far), axis=1), enter, lengths)
