"""The `contrast` method: dashes and gaps take opposite colours, and keep their mean."""

from __future__ import annotations

from linefix.convert import lower, recolour
from linefix.convert.methods.base import Method
from linefix.convert.prepared_line import PreparedLine
from linefix.convert.records import Outcome
from linefix.device import Device


class Contrast(Method):
    def raised(self, prepared: PreparedLine, device: Device) -> Outcome:
        return recolour.contrast(prepared, device)

    def lowered(self, prepared: PreparedLine, device: Device) -> Outcome:
        return lower.merge(prepared, device)


METHOD = Contrast
