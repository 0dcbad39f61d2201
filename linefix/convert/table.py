"""Conversion tables: a method computed ahead for a grid of lines in one ink."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from halftone.errors import SettingError
from linefix.convert.prepared_line import PreparedLine
from linefix.convert.proportions import Proportions
from linefix.device import Device, Engine
from linefix.reasons import Reason

WIDTH_STEP = 1.2  # between one width of a table and the next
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

    def look_up(self, prepared: PreparedLine) -> Proportions | Reason | None:
        """The nearest entry, a reason to leave the line, or None if the table does not cover it."""
        line, coverages = prepared.line, _one_ink(prepared)
        if coverages is None or line.keep_width:
            return None
        if not self.widths_pt[0] / WIDTH_STEP <= line.width_pt <= self.widths_pt[-1] * WIDTH_STEP:
            return None
        coverage, background = coverages
        if coverage == background or (line.inks and "contrast" in self.choices["method"]):
            return None
        room = 1 - background if coverage > background else background
        place = (background, prepared.alpha * (coverage - background) / room, line.width_pt, prepared.ratio)
        steps = [bisect_left(borders, value) for borders, value in zip(self._borders, place, strict=True)]
        if entry_coverage(self.backgrounds[steps[0]], self.strengths[steps[1]]) is None:
            return None
        proportions = self.entry(*steps)
        if proportions is None:
            return Reason.NO_BETTER if self._searched else None
        return (
            proportions._replace(gaps=255 - proportions.gaps)
            if line.inks and proportions.gaps is not None
            else proportions
        )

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
        wanted = device_facts(device, self._searched)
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
        for key, given in choices_of(device).items():
            if given not in (self.choices[key], getattr(Device, key)):
                raise SettingError(
                    f"{name}: this table holds {key} {self.choices[key]}, not {given}. {remedy}"
                )
        return replace(device, **self.choices)  # type: ignore[arg-type]


def entry_coverage(background: float, strength: float) -> float | None:
    """The coverage of an entry's line, or None if the background leaves no room for it."""
    room = 1 - background if strength > 0 else background
    return background + strength * room if room else None


def _one_ink(prepared: PreparedLine) -> tuple[float, float] | None:
    """The coverage of the line and of its background, if both are grey or of one and the same ink."""
    pairs = set(zip(prepared.colour, prepared.background, strict=True))
    if prepared.line.inks:
        used = [pair for pair in zip(prepared.colour, prepared.background, strict=True) if any(pair)]
        return (used[0][0] / 255, used[0][1] / 255) if len(used) == 1 else None
    return next(((1 - c / 255, 1 - b / 255) for c, b in pairs)) if len(pairs) == 1 else None


def choices_of(device: Device) -> dict[str, str]:
    return {"method": ",".join(device.methods), "direction": device.direction, "objective": device.objective}


def device_facts(device: Device, searched: bool) -> dict[str, object]:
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
