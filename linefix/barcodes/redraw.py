"""Redraw one code in whole device pixels, and check that it still decodes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from linefix.barcodes.decoder import Reading, read_codes
from linefix.barcodes.symbol import Axis, Flags, Symbol, Window, linear_symbol, matrix_symbol

FINE_MODULE_PX = 4.5
"""Under this, one pixel is over a fifth of a module, and a screen's dot is as large as one."""

UNNOTICED_RESIZE = 0.05
_UNEVEN_MODULE_PX = 2.0  # under this, rounding each edge can change an element by half a module
_STYLED_MODULE_PX = 8.0  # from here on, round or dotted modules are seen as such and keep their shape
_QUIET_MODULES = {True: 10, False: 4}  # of a linear code, and of a matrix code
_SAME_COLOUR = 0.3  # of the contrast between dark and light
_ERASED_PX = 2  # around a code: as far as a renderer may have fattened it

Pixels = NDArray[np.uint8]
Colour = tuple[int, int, int]


@dataclass(frozen=True, slots=True, eq=False)
class Redrawn:
    """A code in device pixels. `dark` and `light` are (rows, columns); elsewhere the page stays."""

    dark: Flags
    light: Flags
    colours: tuple[Colour, Colour]  # of the bars, and of the spaces
    module_px: float
    scale: float  # its new size over its old
    decodes: bool


class _Drawing(NamedTuple):
    dark: Flags
    covered: Flags  # the pixels that it replaces
    scale: float


def redraw(picture: Pixels, factor: int, reading: Reading, aspect: float = 1.0) -> Redrawn:
    """`picture` is RGB with `factor` pixels to a device pixel each way. `reading.box` is in its pixels."""
    if reading.linear and not reading.upright:
        left, top, right, bottom = reading.box
        turned = replace(reading, box=(top, left, bottom, right), upright=True)
        result = redraw(np.ascontiguousarray(picture.transpose(1, 0, 2)), factor, turned, 1 / aspect)
        return replace(result, dark=result.dark.T, light=result.light.T)
    window = _window(reading, 0 if reading.linear else factor + len(picture) // 200, picture.shape)
    # An image's soft pixels say where its edges lie, which averaging over a device pixel brings out.
    averaged = np.asarray(Image.fromarray(picture).filter(ImageFilter.BoxBlur((factor - 1) / 2)))
    dark, pure, colours = _two_tones(averaged, window)
    symbol = linear_symbol(dark, window) if reading.linear else matrix_symbol(dark, pure, window)
    centres = np.s_[factor // 2 :: factor, factor // 2 :: factor]
    sampled, plain = dark[centres], pure[centres]
    module_px = (
        min(symbol.down.module, symbol.across.module) / factor if symbol else _module(dark[window]) / factor
    )
    covered = np.zeros_like(sampled)
    covered[tuple(slice(max(side.start // factor - 1, 0), side.stop // factor + 1) for side in window)] = True
    as_sampled = _Drawing(sampled, covered & ~_pictures(plain, module_px), 1.0)
    results = []
    for new, covered, scale in chain(_drawings(symbol, sampled, factor, reading.linear), [as_sampled]):
        quiet = _near(covered, math.ceil(_QUIET_MODULES[reading.linear] * module_px), reading.linear)
        light = (covered & ~new) | (quiet & plain & ~sampled & ~covered)
        results.append(
            Redrawn(new & covered, light, colours, module_px, scale, _decodes(new & covered, reading, aspect))
        )
        if results[-1].decodes:
            return results[-1]
    return next(result for result in results if result.scale == 1)


def _window(reading: Reading, margin: int, shape: tuple[int, ...]) -> Window:
    left, top, right, bottom = map(round, reading.box)
    return (
        slice(max(top - margin, 0), min(max(bottom, top + 1) + margin, shape[0])),
        slice(max(left - margin, 0), min(right + margin, shape[1])),
    )


def _two_tones(picture: Pixels, window: Window) -> tuple[Flags, Flags, tuple[Colour, Colour]]:
    """Where the picture is dark, where it has one of the code's two colours, and those colours."""
    samples = picture[window][::3, ::3, :3].reshape(-1, 3)
    order = np.argsort(samples.sum(axis=1), kind="stable")
    bar, space = (samples[order[int(share * len(order))]].astype(int) for share in (0.1, 0.9))
    channel = int(np.argmax(space - bar))
    dark = picture[..., channel] < (bar[channel] + space[channel] + 1) // 2
    pure = np.ones(dark.shape, bool)
    levels, tolerance = np.arange(256), _SAME_COLOUR * (space[channel] - bar[channel])
    for each in range(3):
        near = (abs(levels - bar[each]) <= tolerance) | (abs(levels - space[each]) <= tolerance)
        pure &= near[picture[..., each]]
    return dark, pure, (tuple(bar.tolist()), tuple(space.tolist()))


def _module(dark: Flags) -> float:
    """Roughly, for a code with no upright lattice: its runs average two modules."""
    edges = max(int(np.count_nonzero(np.diff(dark, axis=axis))) for axis in (0, 1))
    return dark.size / max(edges, 1) / 2


def _drawings(symbol: Symbol | None, page: Flags, factor: int, linear: bool) -> Iterator[_Drawing]:
    """Ways to draw the symbol among the `page`'s dark pixels, best first."""
    if symbol is None or not (symbol.exact or symbol.across.module < _STYLED_MODULE_PX * factor):
        return
    axes = (symbol.down, symbol.across)
    rounded = [_edges(axis, factor) for axis in axes]
    old = _painted(symbol, rounded, page.shape)
    if old is None:
        return
    erased = _footprint(old, page, linear)
    choices = ([_whole_module(axis.module / factor, up) for axis in axes] for up in (True, False))
    for choice in dict.fromkeys(map(tuple, choices)):
        edges = [_edges(axis, factor, module_px) for axis, module_px in zip(axes, choice, strict=True)]
        new = _painted(symbol, edges, page.shape)
        if new is None or not any(choice):
            continue
        scales = [int(np.ptp(a)) / max(int(np.ptp(b)), 1) for a, b in zip(edges, rounded, strict=True)]
        neighbours = page & _near(new, _QUIET_MODULES[linear], linear) & ~erased
        if max(scales) <= 1 + UNNOTICED_RESIZE or not neighbours.any():
            yield _Drawing(new, erased | _footprint(new, page, linear), max(scales, key=lambda s: abs(s - 1)))
    yield _Drawing(old, erased, 1.0)


def _whole_module(module_px: float, round_up: bool) -> int | None:
    """The pixels that every module should get, or None if each edge should go to its nearest pixel."""
    if module_px >= FINE_MODULE_PX:
        return None
    if abs(round(module_px) / module_px - 1) <= UNNOTICED_RESIZE:
        return round(module_px)
    if module_px >= _UNEVEN_MODULE_PX:
        return None
    return math.ceil(module_px) if round_up else max(math.floor(module_px), 1)


def _edges(axis: Axis, factor: int, module_px: int | None = None) -> NDArray[np.intp]:
    """The axis's edges in device pixels. With whole modules, the code keeps its centre."""
    if module_px is None or axis.modules is None:
        return np.ceil((axis.edges - factor // 2) / factor).astype(np.intp)
    edges = np.r_[0, np.cumsum(np.floor(axis.modules * module_px + 0.5))]
    return (edges + round(((axis.edges[0] + axis.edges[-1]) / factor - edges[-1]) / 2)).astype(np.intp)


def _painted(symbol: Symbol, edges: list[NDArray[np.intp]], shape: tuple[int, ...]) -> Flags | None:
    """The symbol's cells between these edges, down and across, or None if they pass the picture's."""
    down, across = edges
    if min(down[0], across[0]) < 0 or down[-1] > shape[0] or across[-1] > shape[1]:
        return None
    result = np.zeros(shape, bool)
    cells = symbol.cells.repeat(np.diff(down), axis=0).repeat(np.diff(across), axis=1)
    result[down[0] : down[-1], across[0] : across[-1]] = cells
    return result


def _footprint(code: Flags, page: Flags, linear: bool) -> Flags:
    """The pixels that belong to a code, with a rim in which the page's other marks are spared."""
    rows, columns = code.max(axis=1), code.max(axis=0)
    if linear:  # between its guard bars are the digits
        rows = code.sum(axis=1) > 0.6 * code.sum(axis=1).max()
    body = (_between(rows)[:, None] & _between(columns)) | code
    others = page & _near(page & ~_near(body, 1, False), 1, False)
    return body | (_near(body, _ERASED_PX, False) & ~others)


def _between(flags: Flags) -> Flags:
    return np.logical_or.accumulate(flags) & np.logical_or.accumulate(flags[::-1])[::-1]


def _near(flags: Flags, distance: int, along_rows_only: bool) -> Flags:
    """Where a true flag is within `distance` each way."""
    for axis in (1,) if along_rows_only else (0, 1):
        total = np.insert(np.cumsum(flags, axis=axis, dtype=np.int32), 0, 0, axis=axis)
        at, size = np.arange(flags.shape[axis]), flags.shape[axis]
        after, before = np.minimum(at + distance + 1, size), np.maximum(at - distance, 0)
        flags = total.take(after, axis) > total.take(before, axis)
    return flags


def _pictures(plain: Flags, module_px: float) -> Flags:
    """Areas of a third colour, such as a logo. The soft edge of a module is too thin to count."""
    reach = math.ceil(module_px / 3)
    return _near(~_near(plain, reach, False), reach + 1, False)


def _decodes(dark: Flags, reading: Reading, aspect: float) -> bool:
    enlarged = (
        np.pad(np.where(dark, 0, 255).astype(np.uint8), 16, constant_values=255).repeat(2, 0).repeat(2, 1)
    )
    return any(found.content == reading.content for found in read_codes(enlarged, aspect))
