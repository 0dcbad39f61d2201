"""The converter: the minimum width, and the choice and order of methods."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from linefix.convert import black_core, colours, dashes, grid, lower, recolour
from linefix.convert.dots import plan_dots
from linefix.convert.prepared_line import PreparedLine, prepare
from linefix.convert.proportions import realise
from linefix.convert.records import Conversion, DotPlan, Layer, Line
from linefix.convert.width_and_dash import WORTHWHILE, Outcome, full_gain, narrowed, trade
from linefix.device import Device, Engine
from linefix.reasons import Reason

if TYPE_CHECKING:
    from linefix.convert.search import Search
    from linefix.convert.table import Table

_CACHED_LINES = 1 << 16
_ROUNDING = 0.98  # a width this near the minimum was the minimum before a file rounded it
_FUSED = "width,dash"  # one step, so that the colour is rounded only once


class Converter:
    """Converts lines for one device. `table` is the path of a conversion table made for it."""

    def __init__(self, device: Device, table: str | os.PathLike[str] | None = None) -> None:
        self._table: Table | None = None
        if table is not None:
            from linefix.convert.table_file import read_table

            self._table = read_table(table)
            device = self._table.adopted_by(device, os.fspath(table))
        self.device = device
        self._method = ",".join(device.methods)
        self._steps = [
            step.replace("+", ",") for step in self._method.replace(_FUSED, "width+dash").split(",")
        ]
        self._searches = "search" in self._steps
        self._conversions: dict[Line, Conversion] = {}

    def convert(self, line: Line) -> Conversion:
        """The strokes that replace `line`, or the reason why it stays."""
        if not self._searches:  # the other methods cost little more than a cache that misses
            return self._convert(line)
        found = self._conversions.get(line)
        if found is None:
            if len(self._conversions) >= _CACHED_LINES:
                self._conversions.clear()
            found = self._conversions[line] = self._convert(line)
        return found

    def dots(self, line: Line) -> DotPlan:
        """The dots that replace `line`, or the reason why it stays."""
        counted = self._counted(line)
        if counted.width_pt <= 0:
            return DotPlan(reason=Reason.NO_WIDTH)
        if counted is line and line.alpha >= 1 and colours.is_black(line.colour, line.inks):
            return DotPlan(reason=Reason.SOLID)
        subject = prepare(counted, self.device)
        if isinstance(subject, str):
            return DotPlan(reason=subject)
        if "plates" in self._steps or recolour.needs_plates(subject):
            return plan_dots(subject, self.device, by_ink=True)
        cored = black_core.cored_dots(counted, self.device) if full_gain(subject) < WORTHWHILE else None
        return cored or plan_dots(subject, self.device, by_ink=False)

    def _counted(self, line: Line) -> Line:
        """The line at the width that it counts as."""
        least_pt = self.device.min_width_pt
        return replace(line, width_pt=least_pt) if line.width_pt < least_pt * _ROUNDING else line

    def _convert(self, line: Line) -> Conversion:
        device, counted = self.device, self._counted(line)
        if counted.width_pt <= 0:
            return Conversion(reason=Reason.NO_WIDTH)
        if line.alpha >= 1 and device.direction == "raise" and colours.is_solid(line.colour):
            outcome: Outcome = Reason.SOLID
        else:
            subject = prepare(counted, device)
            if isinstance(subject, str):
                return Conversion(reason=subject)
            outcome = self._from_table(subject) or self._chain(counted, subject)
        if not isinstance(outcome, str):
            return Conversion(outcome, self._method)
        width_pt = grid.asked_pt(counted.width_pt, line.angle_deg, device)
        if counted is line or line.width_pt >= width_pt * _ROUNDING:
            return Conversion(reason=outcome)
        return Conversion((dashes.whole(line, line.colour, width_pt, line.alpha),), "min-width")

    def _from_table(self, subject: PreparedLine) -> tuple[Layer, ...] | None:
        """A table holds the whole chain, unless that has a search in it: then it holds that step."""
        if self._table is None or self._searches or subject.line.dash_pt:
            return None
        recipe = self._table.look_up(subject)
        return None if isinstance(recipe, str) or recipe is None else realise(subject, recipe, self.device)

    def _chain(self, line: Line, subject: PreparedLine) -> Outcome:
        """Each method takes the top stroke that the one before it made."""
        device = self.device
        outcome = self._step(self._steps[0], subject, device)
        if len(self._steps) == 1:
            return outcome
        below: tuple[Layer, ...] = ()
        changed = not isinstance(outcome, str)
        for before, method in zip(self._steps, self._steps[1:], strict=False):
            if changed:
                # Only the last step may allow for the engine, or each would allow for it again.
                plain = self._step(before, subject, self._plain_device)
                if isinstance(plain, str) or isinstance(outcome, str) or plain[-1].overprint:
                    break
                below, line = outcome[:-1], _as_line(plain, line)
                following = prepare(line, self._plain_device)
                if isinstance(following, str) or (line.alpha >= 1 and _finished(line, device)):
                    break
                subject = following._replace(boost=1.0)
            step = self._step(method, subject, device)
            changed = not isinstance(step, str)
            if not isinstance(step, str):
                outcome = below + step
        return outcome

    def _step(self, method: str, subject: PreparedLine, device: Device) -> Outcome:
        if device.direction == "lower":
            return _lowered(method, subject, device)
        match method:
            case "auto":
                return _auto(subject, device)
            case "width":
                return narrowed(subject, device)
            case "contrast":
                return recolour.contrast(subject, device)
            case "plates":
                return recolour.plates(subject, device)
            case "search":
                return self._searched(subject, device)
            case _:
                return trade(subject, device, narrow=method == _FUSED, shorten=True)

    def _searched(self, subject: PreparedLine, device: Device) -> Outcome:
        gain = full_gain(subject)
        if gain < subject.alpha * WORTHWHILE:
            return Reason.FULL_CONTRAST
        if gain < WORTHWHILE:  # only its translucency can be traded, and nothing is known of what is below
            return trade(subject, device, narrow=True)
        recipe = None if self._table is None else self._table.look_up(subject)
        if isinstance(recipe, str):
            return recipe
        if layers := recipe and realise(subject, recipe, device):
            return layers
        recipe = self._search.best(subject)
        if recipe is None:
            return Reason.NO_BETTER
        return realise(subject, recipe, device) or trade(subject, device, narrow=True)

    @cached_property
    def _search(self) -> Search:
        from linefix.convert.search import Search  # needs numpy and the screens

        return Search(self.device)

    @cached_property
    def _plain_device(self) -> Device:
        engine = self.device.engine
        return replace(self.device, engine=Engine(thinnest=engine.thinnest, tone=engine.tone))


def _auto(subject: PreparedLine, device: Device) -> Outcome:
    line = subject.line
    if line.inks:
        if not recolour.needs_plates(subject):
            return trade(subject, device, narrow=True)
        return (
            Reason.DARK_INKS
            if recolour.prints_whole(subject, device)
            else recolour.plates(subject, device, narrow=True)
        )
    outcome = trade(subject, device, narrow=True)
    if isinstance(outcome, str):
        return (
            outcome == Reason.FULL_CONTRAST and subject.ratio >= 1 and black_core.cored(line, device)
        ) or outcome
    if 0 < max(outcome[-1].colour) < 255 and device.faithful:
        return outcome[:-1] + (black_core.cored(_as_line(outcome, line), device) or outcome[-1:])
    return outcome


def _lowered(method: str, subject: PreparedLine, device: Device) -> Outcome:
    if method in ("contrast", "plates"):
        return lower.merge(subject, device)
    return lower.lower(
        subject, device, widen=method != "dash", lengthen=method != "width", seen_too=method != "auto"
    )


def _finished(line: Line, device: Device) -> bool:
    return device.direction == "raise" and colours.is_solid(line.colour)


def _as_line(layers: tuple[Layer, ...], line: Line) -> Line:
    """The top one of `layers` as a line. Once its width has changed, the guards allow no more."""
    *under, top = layers
    background = line.background
    if under:  # the gaps of a dashed underlay show whatever lay there before
        background = None if under[-1].dash_pt else under[-1].colour
    return replace(
        line,
        colour=top.colour,
        background=background,
        width_pt=top.width_pt,
        dash_pt=top.dash_pt,
        phase_pt=top.phase_pt,
        cap=top.cap,
        alpha=top.alpha,
        keep_width=line.keep_width or top.width_pt != line.width_pt,
    )
