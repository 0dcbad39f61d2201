"""Print a line's masks in simulation, where they lie on the page, and measure them against that line."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from linefix.convert.records import Layer
from linefix.jobs.check.course import ROW, Course, Keys
from linefix.jobs.check.damage import Due, Trial
from linefix.jobs.check.engine import Floats, Indices, SimulatedEngine
from linefix.jobs.check.scan_conversion import inked_length
from linefix.lines.originals import PlacedMask
from render.geometry import Matrix, inverse, map_box, scaling, then

_BLOCK_PX = 512  # dots are screened a block at a time, so that a long diagonal needs no large plate
_TOUCH_PX = 0.02  # an image that reaches less far into a pixel was meant to stop at its edge
_LARGEST_CELL_PX = 32  # beyond this a line's weight is wrong whatever is counted
_SCREEN_SHIFTS_PX = (0, 2, 5)
_ROUNDING_DOTS = 1.5  # a path's dots are whole, and each of its ends may hold one more or less


class Dots(NamedTuple):
    """Some pixels, sorted, and the colour of each as a `Due` gives it."""

    keys: Keys
    colours: Floats


class Part(NamedTuple):
    """The part of a line that is measured."""

    counted: NDArray[np.bool_]  # the dots in it
    share: float  # of the line's area
    stretches: int
    hidden: NDArray[np.bool_] | bool = False  # the sections that lie outside it
    doubt_px: float = 0.0  # the area that may have been counted wrongly


def print_masks(
    course: Course,
    underlays: Sequence[Layer],
    masks: Sequence[tuple[PlacedMask, bool]],
    due: Due,
    engine: SimulatedEngine,
    size_px: tuple[int, int],
) -> Trial:
    """`underlays` and then `masks` stand for one line. Each mask comes with whether it overprints."""
    ground, _ = _beneath(underlays, due, engine.device.pixel_pt)
    dots = _painted(masks, ground, due, engine.device.dpi, size_px)
    whole = Part(np.ones(len(dots.keys), np.bool_), 1.0, max(course.subpaths, 1))
    return measure_dots(dots, whole, underlays, course, due, engine)


def measure_dots(
    dots: Dots,
    part: Part,
    underlays: Sequence[Layer],
    course: Course,
    due: Due,
    engine: SimulatedEngine,
) -> Trial:
    """Print the dots that lie along a line, and measure a part of it."""
    counted, share, stretches, hidden, doubt_px = part
    ground, beneath = _beneath(underlays, due, engine.device.pixel_pt)
    due_px, beneath = course.area_px * share, beneath * (course.length_px * share)
    contrast = due.contrast(dots.colours) - due.contrast(ground)
    added = beneath + contrast[counted].sum(axis=0)
    main_inks = due.main_inks(beneath + contrast.sum(axis=0))
    tinted = (ground[: due.plates] % 255).any() or (dots.colours[:, : due.plates] % 255).any()
    held_by_underlay = due.area_px(beneath, beneath[: due.plates]) > due_px / 3
    slack_px = _ROUNDING_DOTS * engine.min_dot * math.sqrt(stretches) / due.strength + doubt_px
    weights, gap_px = [], 0.0
    for shift_px in _SCREEN_SHIFTS_PX if tinted else _SCREEN_SHIFTS_PX[:1]:
        gained, marked = _printed(dots, ground, main_inks, engine, shift_px)
        area_px = float(due.area_px(added, gained[counted].sum(axis=0) + beneath[: due.plates]))
        forgiven_px = min(max(due_px - area_px, -slack_px), slack_px) if area_px > 0 else 0.0
        weights.append((area_px + forgiven_px) / due_px if due_px > 2 * slack_px else 1.0)
        gap_px = max(gap_px, 0.0 if held_by_underlay else course.longest_gap_px(dots.keys[marked], hidden))
    return Trial(min(weights), max(weights), due.seen_gap_mm(gap_px, course.width_px))


def _beneath(underlays: Sequence[Layer], due: Due, pixel_pt: float) -> tuple[Floats, Floats]:
    """The colour under the dots, and the contrast that the underlays add in each pixel of their length."""
    ground, added = due.ground, np.zeros_like(due.ground)
    for layer in underlays:  # taken as flat tints, which paper colour is
        start, end = inked_length(layer, np.array([0, 1e4], np.float32), pixel_pt) / 1e4
        share = np.float32(layer.alpha * (end - start))
        after = due.painted(ground, due.vector(layer.colour), share, overprint=layer.overprint)
        added += (due.contrast(after) - due.contrast(ground)) * layer.width_pt / pixel_pt
        ground = after
    return ground, added


def kept_share(
    masks: Sequence[PlacedMask], due: Due, engine: SimulatedEngine, size_px: tuple[int, int]
) -> float:
    """The share of the dots' own ink that is printed."""
    dots = _painted([(mask, False) for mask in masks], due.ground, due, engine.device.dpi, size_px)
    gained, _ = _printed(dots, due.ground, [], engine, 0)
    return float(due.survival(due.contrast(dots.colours).sum(axis=0), gained.sum(axis=0)))


def _painted(
    masks: Sequence[tuple[PlacedMask, bool]], ground: Floats, due: Due, dpi: int, size_px: tuple[int, int]
) -> Dots:
    passes = [
        (paint, np.concatenate([mask_pixels(mask, dpi, size_px) for mask, _ in run]))
        for paint, run in groupby(masks, lambda pair: (pair[0].rgb, pair[0].alpha, pair[1]))
    ]
    keys = np.unique(np.concatenate([own for _, own in passes]))
    colours = np.tile(ground, (len(keys), 1))
    for (rgb, alpha, overprint), own in passes:
        at = np.searchsorted(keys, own) if len(passes) > 1 else slice(None)
        colours[at] = due.painted(colours[at], due.vector(rgb), np.float32(alpha), overprint=overprint)
    return Dots(keys, colours)


def mask_pixels(mask: PlacedMask, dpi: int, size_px: tuple[int, int]) -> Keys:
    """The pixels of the page that a mask's dots paint: those whose centres lie in one."""
    to_pixels = _stretched(then(mask.matrix, scaling(dpi / 72)), mask.shape)
    to_cells = inverse(to_pixels)
    if to_cells is None:
        return np.empty(0, np.int64)
    a, b, c, d, e, f = to_pixels
    column, row = mask.columns + 0.5, mask.rows + 0.5
    middle_x, middle_y = a * column + c * row + e, b * column + d * row + f
    wide_px, tall_px = (min(side, _LARGEST_CELL_PX) for side in (abs(a) + abs(c), abs(b) + abs(d)))
    left, top = np.ceil(middle_x - wide_px / 2 - 0.5 - 1e-9), np.ceil(middle_y - tall_px / 2 - 0.5 - 1e-9)
    a, b, c, d, e, f = to_cells
    found = [np.empty(0, np.int64)]
    for across, down in product(range(math.ceil(wide_px - 1e-9)), range(math.ceil(tall_px - 1e-9))):
        x, y = left + across + 0.5, top + down + 0.5
        inside = (np.floor(a * x + c * y + e) == mask.columns) & (np.floor(b * x + d * y + f) == mask.rows)
        inside &= (x > 0) & (y > 0) & (x < size_px[0]) & (y < size_px[1])
        found.append(y[inside].astype(np.int64) * ROW + x[inside].astype(np.int64))
    return np.concatenate(found)


def _stretched(to_pixels: Matrix, shape: tuple[int, int]) -> Matrix:
    """Rasterizers stretch an upright image over every pixel that it touches."""
    a, b, c, d, _, _ = to_pixels
    left, top, right, bottom = box = map_box(to_pixels, (0, 0, shape[1], shape[0]))
    upright = min(abs(b) + abs(c), abs(a) + abs(d)) < 1e-9
    if not (upright and math.isfinite(sum(box)) and left < right and top < bottom):
        return to_pixels
    x0, y0 = math.floor(left + _TOUCH_PX), math.floor(top + _TOUCH_PX)
    across, down = (
        (math.ceil(right - _TOUCH_PX) - x0) / (right - left),
        (math.ceil(bottom - _TOUCH_PX) - y0) / (bottom - top),
    )
    return then(to_pixels, (across, 0.0, 0.0, down, x0 - left * across, y0 - top * down))


def _printed(
    dots: Dots,
    ground: Floats,
    main_inks: list[tuple[int, bool]],
    engine: SimulatedEngine,
    shift_px: int,
) -> tuple[Floats, NDArray[np.bool_]]:
    """(pixels, inks): what each plate gains. And which of the pixels show the line."""
    keys, colours = dots
    y, x = np.divmod(keys, ROW)
    gained, marked = np.zeros((len(keys), len(engine.inks)), np.float32), np.zeros(len(keys), np.bool_)
    darker = dict(main_inks)
    for plate, ink in enumerate(engine.inks):
        levels, level = colours[:, plate], float(ground[plate])
        if not (levels != level).any():
            continue
        for block in [slice(None)] if engine.passes(levels, level) else _blocks(x, y):
            printed, new = engine.print(ink, x[block], y[block], levels[block], level, shift_px)
            gained[block, plate] = new
            if plate in darker:
                marked[block] |= (printed > 127) == darker[plate]
    return gained, marked


def _blocks(x: Indices, y: Indices) -> Iterator[Indices]:
    block = (y - y.min()) // _BLOCK_PX * ROW + (x - x.min()) // _BLOCK_PX
    order = np.argsort(block, kind="stable")
    return iter(np.split(order, np.flatnonzero(np.diff(block[order])) + 1))
