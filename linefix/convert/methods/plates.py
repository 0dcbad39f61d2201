"""The `plates` method: a pattern of solid dashes for each ink."""

from __future__ import annotations

from linefix.convert import lower, recolour
from linefix.convert.methods.base import Method
from linefix.convert.prepared_line import PreparedLine
from linefix.convert.records import Outcome
from linefix.device import Device


class Plates(Method):
    def raised(self, prepared: PreparedLine, device: Device) -> Outcome:
        return recolour.plates(prepared, device)

    def lowered(self, prepared: PreparedLine, device: Device) -> Outcome:
        return lower.merge(prepared, device)


METHOD = Plates
