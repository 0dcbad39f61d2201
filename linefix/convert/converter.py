"""The converter: the minimum width, and the chain of methods."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import cached_property

from linefix.convert import colours, cores, dashes, grid, recolour
from linefix.convert.dots import plan_dots
from linefix.convert.methods import method_class, steps_of
from linefix.convert.methods.base import Method
from linefix.convert.portable import stack_of
from linefix.convert.prepared_line import PreparedLine, prepare
from linefix.convert.proportions import apply_proportions
from linefix.convert.records import (
    MIN_WIDTH,
    Conversion,
    DotPlan,
    DotStack,
    Layer,
    Line,
    Outcome,
    top_as_line,
)
from linefix.convert.table import Table
from linefix.convert.table_file import read_table
from linefix.convert.width_and_dash import WORTHWHILE, full_gain
from linefix.device import Device, Engine
from linefix.device.model import WIDTH_ROUNDING
from linefix.reasons import Reason

_CACHED_LINES = 1 << 16


class Converter:
    """Converts lines for one device. `table` is the path of a conversion table made for it."""

    def __init__(self, device: Device, table: str | os.PathLike[str] | None = None) -> None:
        self._table: Table | None = None
        if table is not None:
            self._table = read_table(table)
            device = self._table.adopted_by(device, os.fspath(table))
        self.device = device
        self._method = ",".join(device.methods)
        self._steps = [method_class(name)(device, self._table) for name in steps_of(device.methods)]
        self._slow = any(step.slow for step in self._steps)
        self._conversions: dict[Line, Conversion] = {}

    def convert(self, line: Line) -> Conversion:
        """The strokes that replace `line`, or the reason why it stays."""
        if not self._slow:  # the other methods cost little more than a cache that misses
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
        prepared = prepare(counted, self.device)
        if isinstance(prepared, str):
            return DotPlan(reason=prepared)
        asked = "plates" in self.device.methods
        if not asked and counted is line and line.inks and recolour.prints_whole(prepared, self.device):
            return DotPlan(reason=Reason.DARK_INKS)
        if asked or recolour.needs_plates(prepared):
            return plan_dots(prepared, self.device, by_ink=True)
        cored = cores.as_dots(counted, self.device) if full_gain(prepared) < WORTHWHILE else None
        return cored or plan_dots(prepared, self.device, by_ink=False)

    def stack(self, line: Line, *, overlaps: bool) -> DotStack | Reason:
        """The dots of the portable form, or the reason why `line` stays."""
        counted = self._counted(line)
        if counted.width_pt <= 0:
            return Reason.NO_WIDTH
        prepared = prepare(counted, self.device)
        if isinstance(prepared, str):
            return prepared
        if counted is line and line.inks and recolour.prints_whole(prepared, self.device):
            return Reason.DARK_INKS
        return stack_of(prepared, self.device, overlaps=overlaps)

    def _counted(self, line: Line) -> Line:
        """The line at the width that it counts as."""
        device = self.device
        return replace(line, width_pt=device.min_width_pt) if device.widens(line.width_pt) else line

    def _convert(self, line: Line) -> Conversion:
        device, counted = self.device, self._counted(line)
        if counted.width_pt <= 0:
            return Conversion(reason=Reason.NO_WIDTH)
        if line.alpha >= 1 and device.direction == "raise" and colours.is_solid(line.colour):
            outcome: Outcome = Reason.SOLID
        else:
            prepared = prepare(counted, device)
            if isinstance(prepared, str):
                return Conversion(reason=prepared)
            outcome = self._from_table(prepared) or self._chain(counted, prepared)
        if not isinstance(outcome, str):
            return Conversion(outcome, self._method)
        width_pt = grid.asked_pt(counted.width_pt, line.angle_deg, device)
        if counted is line or line.width_pt >= width_pt * WIDTH_ROUNDING:
            return Conversion(reason=outcome)
        return Conversion((dashes.whole(line, line.colour, width_pt, line.alpha),), MIN_WIDTH)

    def _from_table(self, prepared: PreparedLine) -> tuple[Layer, ...] | None:
        """A table holds the whole chain, unless that has a search in it: then it holds that step."""
        if self._table is None or self._slow or prepared.line.dash_pt:
            return None
        proportions = self._table.look_up(prepared)
        return (
            None
            if isinstance(proportions, str) or proportions is None
            else apply_proportions(prepared, proportions, self.device)
        )

    def _chain(self, line: Line, prepared: PreparedLine) -> Outcome:
        """Each method takes the top stroke that the one before it made."""
        device = self.device
        outcome = _run(self._steps[0], prepared, device)
        if len(self._steps) == 1:
            return outcome
        below: tuple[Layer, ...] = ()
        changed = not isinstance(outcome, str)
        for before, method in zip(self._steps, self._steps[1:], strict=False):
            if changed:
                # Only the last step may allow for the engine, or each would allow for it again.
                plain = _run(before, prepared, self._plain_device)
                if isinstance(plain, str) or isinstance(outcome, str) or plain[-1].overprint:
                    break
                below, line = outcome[:-1], top_as_line(plain, line)
                following = prepare(line, self._plain_device)
                if isinstance(following, str) or (line.alpha >= 1 and _finished(line, device)):
                    break
                prepared = following._replace(boost=1.0)
            step = _run(method, prepared, device)
            changed = not isinstance(step, str)
            if not isinstance(step, str):
                outcome = below + step
        return outcome

    @cached_property
    def _plain_device(self) -> Device:
        engine = self.device.engine
        return replace(self.device, engine=Engine(thinnest=engine.thinnest, tone=engine.tone))


def _run(method: Method, prepared: PreparedLine, device: Device) -> Outcome:
    return (method.lowered if device.direction == "lower" else method.raised)(prepared, device)


def _finished(line: Line, device: Device) -> bool:
    return device.direction == "raise" and colours.is_solid(line.colour)
