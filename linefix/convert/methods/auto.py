"""The `auto` method: width, then dashes, with plates or solid cores where those leave a tint."""

from __future__ import annotations

from linefix.convert import cores, lower, recolour
from linefix.convert.colours import is_solid
from linefix.convert.methods.base import Method
from linefix.convert.prepared_line import PreparedLine
from linefix.convert.records import Outcome, top_as_line
from linefix.convert.width_and_dash import raise_contrast
from linefix.device import Device
from linefix.reasons import Reason


class Auto(Method):
    def raised(self, prepared: PreparedLine, device: Device) -> Outcome:
        line = prepared.line
        if recolour.needs_plates(prepared):
            if recolour.prints_whole(prepared, device):
                return Reason.DARK_INKS
            return recolour.plates(prepared, device, narrow=True)
        outcome = raise_contrast(prepared, device, narrow=True)
        if line.inks:
            return outcome
        if isinstance(outcome, str):
            dark = outcome == Reason.FULL_CONTRAST and prepared.ratio >= 1
            return (cores.as_strokes(line, device) if dark else None) or outcome
        if not is_solid(outcome[-1].colour) and device.faithful:
            return outcome[:-1] + (cores.as_strokes(top_as_line(outcome, line), device) or outcome[-1:])
        return outcome

    def lowered(self, prepared: PreparedLine, device: Device) -> Outcome:
        return lower.lower(prepared, device, widen=True, lengthen=True, seen_too=False)


METHOD = Auto
