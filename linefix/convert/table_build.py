"""Compute the entries of a conversion table."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import product

from linefix.convert import colours
from linefix.convert.converter import Converter
from linefix.convert.prepared_line import PreparedLine, prepare
from linefix.convert.proportions import Proportions, on_gaps
from linefix.convert.records import MIN_WIDTH, Layer, Line
from linefix.convert.table import WIDTH_STEP, Table, choices_of, device_facts, entry_coverage
from linefix.convert.width_and_dash import full_gain
from linefix.device import Device, Engine

Progress = Callable[[int, int], None]
"""Told how many entries are done, and of how many."""

_BACKGROUNDS = (0.0, 0.15, 0.4, 0.7, 1.0)
_STRENGTHS = (0.04, 0.08, 0.12, 0.17, 0.23, 0.3, 0.4, 0.5, 0.62, 0.75, 0.9)
_MOST_WIDTHS = 16
_RATIOS = (0.35, 0.7, 1.0)


def build_table(device: Device, progress: Progress | None = None) -> Table:
    """Compute the device's method for every entry. Of a chain with `search` in it, only that step."""
    strengths = tuple(sorted(sign * strength for sign in (-1, 1) for strength in _STRENGTHS))
    axes = (_BACKGROUNDS, strengths, _widths_pt(device), _RATIOS)
    searched = "search" in device.methods
    # Entries are in coverage, and the tone curve and the grid are allowed for when one is applied.
    entry_for = _by_search(device) if searched else _by_formula(device)
    entries: list[Proportions | None] = []
    total = math.prod(map(len, axes))
    for background, strength, width_pt, ratio in product(*axes):
        coverage = entry_coverage(background, strength)
        if coverage is None:
            entries.append(None)
        else:
            period_pt = min(device.period_pt, device.unseen_period_pt)
            dash_pt = (ratio * period_pt, (1 - ratio) * period_pt) if ratio < 1 else ()
            entries.append(
                entry_for(Line((255 - 255 * coverage,), (255 - 255 * background,), width_pt, dash_pt))
            )
        if progress:
            progress(len(entries), total)
    return Table(device.name, device_facts(device, searched), choices_of(device), *axes, tuple(entries))


def _widths_pt(device: Device) -> tuple[float, ...]:
    widest_pt = max(device.thin_pt, 2 * device.pixel_pt)
    count = min(math.ceil(math.log(widest_pt / device.pixel_pt, WIDTH_STEP)), _MOST_WIDTHS)
    ratio = widest_pt / device.pixel_pt
    return tuple(round(device.pixel_pt * ratio ** (step / count), 5) for step in range(count + 1))


def _plain(device: Device) -> Device:
    return replace(device, engine=Engine(thinnest=device.engine.thinnest), boost=False)


def _by_search(device: Device) -> Callable[[Line], Proportions | None]:
    from linefix.convert.search import Search

    search, plain = Search(device), _plain(device)

    def entry_for(line: Line) -> Proportions | None:
        prepared = prepare(line, plain)
        return None if isinstance(prepared, str) else search.best(prepared)

    return entry_for


def _by_formula(device: Device) -> Callable[[Line], Proportions | None]:
    plain = _plain(device)
    converter = Converter(plain)

    def entry_for(line: Line) -> Proportions | None:
        prepared, conversion = prepare(line, plain), converter.convert(line)
        if isinstance(prepared, str) or conversion.reason or conversion.method == MIN_WIDTH:
            return None
        return _proportions_of(conversion.layers, prepared, plain)

    return entry_for


def _proportions_of(layers: tuple[Layer, ...], prepared: PreparedLine, device: Device) -> Proportions | None:
    """The proportions in which `layers` differ from the line that they replace."""
    top, width_pt = layers[-1], prepared.line.width_pt
    gaps = layers[0].colour[0] if len(layers) == 2 else None
    if len(layers) > 2 or (gaps is not None and layers[0].width_pt != width_pt):
        return None
    if gaps is not None:
        prepared = on_gaps(prepared, (gaps,))
    before = colours.contrast(prepared.colour, prepared.background)
    if before < colours.FAINTEST:
        return None
    room_pt = width_pt if top.width_pt > width_pt else width_pt - prepared.floor_pt(device)
    width = round((top.width_pt - width_pt) / room_pt, 4) if room_pt > 1e-4 else 0.0
    if device.direction == "raise" and device.methods[0] in ("auto", "width"):
        width = -1.0  # they narrow as far as they may, though this entry's ink may have stopped them sooner
    full = colours.is_solid(top.colour)
    if not top.dash_pt and (not full or device.methods == ("width",)):
        return Proportions(None, width, gaps=gaps)
    gain, most = colours.contrast(top.colour, prepared.background) / before, full_gain(prepared)
    effort = 1.0 if full else math.log(gain, most) if 1 < gain < most else min(gain - 1, 0.0)
    return Proportions(round(effort, 4), width, gaps=gaps)
