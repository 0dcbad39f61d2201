"""The converter: the minimum width, the choice and order of methods, and the cache."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from linefix.convert import colours, dashes, grid, lower, recolour
from linefix.convert.dots import plan_dots
from linefix.convert.records import NO_WIDTH, SOLID, Conversion, DotPlan, Layer, Line
from linefix.convert.subject import Subject, prepare
from linefix.convert.trade import Outcome, trade
from linefix.device import Device

_CACHED_LINES = 1 << 16


class Converter:
    """Converts lines for one device. `table` is the path of a conversion table made for it."""

    def __init__(self, device: Device, table: Path | None = None) -> None:
        self.device = device
        self._conversions: dict[Line, Conversion] = {}
        self._plans: dict[Line, DotPlan] = {}

    def convert(self, line: Line) -> Conversion:
        """The strokes that replace `line`, or the reason why it stays."""
        found = self._conversions.get(line)
        if found is None:
            if len(self._conversions) >= _CACHED_LINES:
                self._conversions.clear()
            found = self._conversions[line] = self._convert(line)
        return found

    def dots(self, line: Line) -> DotPlan:
        """The dots that replace `line`, or the reason why it stays."""
        if line not in self._plans:
            self._plans[line] = self._dots(line)
        return self._plans[line]

    def _counted(self, line: Line) -> Line:
        if line.width_pt < self.device.min_width_pt * 0.98:
            return replace(line, width_pt=self.device.min_width_pt)
        return line

    def _dots(self, line: Line) -> DotPlan:
        counted = self._counted(line)
        if counted.width_pt <= 0:
            return DotPlan(reason=NO_WIDTH)
        if counted is line and line.alpha >= 1 and colours.is_solid(line.colour):
            return DotPlan(reason=SOLID)
        subject = prepare(counted, self.device)
        if isinstance(subject, str):
            return DotPlan(reason=subject)
        return plan_dots(subject, self.device, line.inks and len(line.colour) > 1, counted is not line)

    def _convert(self, line: Line) -> Conversion:
        counted = self._counted(line)
        if counted.width_pt <= 0:
            return Conversion(reason=NO_WIDTH)
        subject = (
            SOLID if line.alpha >= 1 and colours.is_solid(line.colour) else prepare(counted, self.device)
        )
        outcome = subject if isinstance(subject, str) else trade(subject, self.device, True, True)
        if not isinstance(outcome, str):
            return Conversion(outcome, "auto")
        if counted is not line:
            return Conversion(
                (dashes.whole(counted, line.colour, counted.width_pt, line.alpha),), "min-width"
            )
        return Conversion(reason=outcome)
