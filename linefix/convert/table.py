"""Conversion tables: a method computed ahead for a grid of lines in one ink."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import pairwise, product
from typing import Any

from halftone.errors import SettingError
from linefix.convert import colours
from linefix.convert.converter import Converter
from linefix.convert.prepared_line import PreparedLine, prepare
from linefix.convert.proportions import Proportions, on_gaps
from linefix.convert.records import Layer, Line
from linefix.convert.width_and_dash import full_gain
from linefix.device import Device, Engine
from linefix.reasons import Reason

Progress = Callable[[int, int], None]
"""Told how many entries are done, and of how many."""

_BACKGROUNDS = (0.0, 0.15, 0.4, 0.7, 1.0)
_STRENGTHS = (0.04, 0.08, 0.12, 0.17, 0.23, 0.3, 0.4, 0.5, 0.62, 0.75, 0.9)
_WIDTH_STEP = 1.2
_MOST_WIDTHS = 16
_RATIOS = (0.35, 0.7, 1.0)
CHOICES = ("method", "direction", "objective")


@dataclass(frozen=True)
class Table:
    """An entry for each background, strength, width and dash ratio, the last changing fastest.

    A strength is the share of the way from the background to solid ink, or below 0 to bare paper.
    An entry of None is a line that the method leaves, or one that cannot exist.
    """

    device_name: str
    fitted_to: Mapping[str, object]
    choices: Mapping[str, str]
    backgrounds: tuple[float, ...]  # coverage, 0 to 1
    strengths: tuple[float, ...]
    widths_pt: tuple[float, ...]
    ratios: tuple[float, ...]
    entries: tuple[Proportions | None, ...]

    @property
    def axes(self) -> tuple[tuple[float, ...], ...]:
        return self.backgrounds, self.strengths, self.widths_pt, self.ratios

    @cached_property
    def _borders(self) -> list[list[float]]:
        return [[(low + high) / 2 for low, high in pairwise(axis)] for axis in self.axes]

    @cached_property
    def _searched(self) -> bool:
        return "search" in self.choices["method"].split(",")

    def entry(self, background: int, strength: int, width: int, ratio: int) -> Proportions | None:
        """The entry at these places on the axes."""
        row = (background * len(self.strengths) + strength) * len(self.widths_pt) + width
        return self.entries[row * len(self.ratios) + ratio]

    def look_up(self, subject: PreparedLine) -> Proportions | str | None:
        """The nearest entry's recipe, a reason to leave the line, or None if the table does not cover it."""
        line, coverages = subject.line, _one_ink(subject)
        if coverages is None or line.keep_width:
            return None
        if not self.widths_pt[0] / _WIDTH_STEP <= line.width_pt <= self.widths_pt[-1] * _WIDTH_STEP:
            return None
        coverage, background = coverages
        if coverage == background or (line.inks and "contrast" in self.choices["method"]):
            return None
        room = 1 - background if coverage > background else background
        place = (background, subject.alpha * (coverage - background) / room, line.width_pt, subject.ratio)
        steps = [bisect_left(borders, value) for borders, value in zip(self._borders, place, strict=True)]
        if _coverage(self.backgrounds[steps[0]], self.strengths[steps[1]]) is None:
            return None
        recipe = self.entry(*steps)
        if recipe is None:
            return Reason.NO_BETTER if self._searched else None
        return recipe._replace(gaps=255 - recipe.gaps) if line.inks and recipe.gaps is not None else recipe

    def ideal_device(self) -> Device:
        """A device with the table's grid and guards, whose engine prints just what is asked."""
        facts: Mapping[str, Any] = self.fitted_to
        return Device(
            dpi=facts.get("dpi", 0),
            guard=facts.get("guard", ""),
            viewing_distance=f"{facts.get('viewing distance in mm')}mm",
            dash_period=facts.get("dash period in pt", 0.0),
            engine=Engine(thinnest=facts.get("thinnest line in pt", 0.0)),
        )

    def adopted_by(self, device: Device, name: str) -> Device:
        """`device` with the table's method. A table made for another device or method is refused."""
        remedy = "Build one for it with linefix table build."
        wanted = _fitted_to(device, self._searched)
        for key, value in wanted.items():
            if self.fitted_to.get(key) != value:
                theirs = self.fitted_to.get(key)
                cause = (
                    f"its {key} is different"
                    if isinstance(value, list | dict)
                    else f"its {key} is {theirs}, not {value}"
                )
                raise SettingError(
                    f"{name}: this table was made for another device ({self.device_name}): {cause}. "
                    f"Give the same --device and options, or build a table for {device.name}."
                )
        for key, given in _choices(device).items():
            if given not in (self.choices[key], getattr(Device, key)):
                raise SettingError(
                    f"{name}: this table holds {key} {self.choices[key]}, not {given}. {remedy}"
                )
        return replace(device, **self.choices)  # type: ignore[arg-type]


def build_table(device: Device, progress: Progress | None = None) -> Table:
    """Compute the device's method for every entry. Of a chain with `search` in it, only that step."""
    strengths = tuple(sorted(sign * strength for sign in (-1, 1) for strength in _STRENGTHS))
    axes = (_BACKGROUNDS, strengths, _widths_pt(device), _RATIOS)
    searched = "search" in device.methods
    # Entries are in coverage, and the tone curve and the grid are allowed for when one is applied.
    recipe_for = _by_search(device) if searched else _by_formula(device)
    entries: list[Proportions | None] = []
    total = math.prod(map(len, axes))
    for background, strength, width_pt, ratio in product(*axes):
        coverage = _coverage(background, strength)
        if coverage is None:
            entries.append(None)
        else:
            period_pt = min(device.period_pt, device.unseen_period_pt)
            dash_pt = (ratio * period_pt, (1 - ratio) * period_pt) if ratio < 1 else ()
            entries.append(
                recipe_for(Line((255 - 255 * coverage,), (255 - 255 * background,), width_pt, dash_pt))
            )
        if progress:
            progress(len(entries), total)
    return Table(device.name, _fitted_to(device, searched), _choices(device), *axes, tuple(entries))


def _widths_pt(device: Device) -> tuple[float, ...]:
    widest_pt = max(device.thin_pt, 2 * device.pixel_pt)
    count = min(math.ceil(math.log(widest_pt / device.pixel_pt, _WIDTH_STEP)), _MOST_WIDTHS)
    ratio = widest_pt / device.pixel_pt
    return tuple(round(device.pixel_pt * ratio ** (step / count), 5) for step in range(count + 1))


def _coverage(background: float, strength: float) -> float | None:
    room = 1 - background if strength > 0 else background
    return background + strength * room if room else None


def _one_ink(subject: PreparedLine) -> tuple[float, float] | None:
    """The coverage of the line and of its background, if both are grey or of one and the same ink."""
    pairs = set(zip(subject.colour, subject.background, strict=True))
    if subject.line.inks:
        used = [pair for pair in zip(subject.colour, subject.background, strict=True) if any(pair)]
        return (used[0][0] / 255, used[0][1] / 255) if len(used) == 1 else None
    return next(((1 - c / 255, 1 - b / 255) for c, b in pairs)) if len(pairs) == 1 else None


def _plain(device: Device) -> Device:
    return replace(device, engine=Engine(thinnest=device.engine.thinnest), boost=False)


def _by_search(device: Device) -> Callable[[Line], Proportions | None]:
    from linefix.convert.search import Search

    search, plain = Search(device), _plain(device)

    def recipe_for(line: Line) -> Proportions | None:
        subject = prepare(line, plain)
        return None if isinstance(subject, str) else search.best(subject)

    return recipe_for


def _by_formula(device: Device) -> Callable[[Line], Proportions | None]:
    plain = _plain(device)
    converter = Converter(plain)

    def recipe_for(line: Line) -> Proportions | None:
        subject, conversion = prepare(line, plain), converter.convert(line)
        if isinstance(subject, str) or conversion.reason or conversion.method == "min-width":
            return None
        return _recipe_of(conversion.layers, subject, plain)

    return recipe_for


def _recipe_of(layers: tuple[Layer, ...], subject: PreparedLine, device: Device) -> Proportions | None:
    """The proportions in which `layers` differ from the line that they replace."""
    top, width_pt = layers[-1], subject.line.width_pt
    gaps = layers[0].colour[0] if len(layers) == 2 else None
    if len(layers) > 2 or (gaps is not None and layers[0].width_pt != width_pt):
        return None
    if gaps is not None:
        subject = on_gaps(subject, (gaps,))
    before = colours.contrast(subject.colour, subject.background)
    if before < colours.FAINTEST:
        return None
    room_pt = width_pt if top.width_pt > width_pt else width_pt - subject.floor_pt(device)
    width = round((top.width_pt - width_pt) / room_pt, 4) if room_pt > 1e-4 else 0.0
    if device.direction == "raise" and device.methods[0] in ("auto", "width"):
        width = -1.0  # they narrow as far as they may, though this entry's ink may have stopped them sooner
    full = colours.is_solid(top.colour)
    if not top.dash_pt and (not full or device.methods == ("width",)):
        return Proportions(None, width, gaps=gaps)
    gain, most = colours.contrast(top.colour, subject.background) / before, full_gain(subject)
    effort = 1.0 if full else math.log(gain, most) if 1 < gain < most else min(gain - 1, 0.0)
    return Proportions(round(effort, 4), width, gaps=gaps)


def _choices(device: Device) -> dict[str, str]:
    return {"method": ",".join(device.methods), "direction": device.direction, "objective": device.objective}


def _fitted_to(device: Device, searched: bool) -> dict[str, object]:
    """What a table depends on, as JSON holds it."""
    engine = device.engine
    found: dict[str, object] = {
        "dpi": device.dpi,
        "sampling": engine.sampling,
        "spread in pt": round(device.spread_pt, 5),
        "thinnest line in pt": round(device.thinnest_pt, 5),
        "hairline in pt": round(device.hairline_pt, 5),
        "dot gain": engine.dot_gain,
        "tone curve": list(engine.tone),
        "guard": device.guard,
        "viewing distance in mm": round(device.distance_mm, 2),
        "dash period in pt": round(device.period_pt, 5),
        "target contrast": device.target_contrast,
    }
    if searched:
        screen = device.screen
        found |= {
            "screen": screen.name,
            "screen settings": [repr(value) for value in asdict(screen).values()],
        }
    return found
