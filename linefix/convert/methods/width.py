"""The `width` method: contrast is exchanged for width alone."""

from __future__ import annotations

from linefix.convert import lower
from linefix.convert.methods.base import Method
from linefix.convert.prepared_line import PreparedLine
from linefix.convert.records import Outcome
from linefix.convert.width_and_dash import narrowed
from linefix.device import Device


class Width(Method):
    def raised(self, prepared: PreparedLine, device: Device) -> Outcome:
        return narrowed(prepared, device)

    def lowered(self, prepared: PreparedLine, device: Device) -> Outcome:
        return lower.lower(prepared, device, widen=True, lengthen=False)


METHOD = Width
