"""The `dash` method: contrast is exchanged for the length of dashes alone."""

from __future__ import annotations

from linefix.convert import lower
from linefix.convert.methods.base import Method
from linefix.convert.prepared_line import PreparedLine
from linefix.convert.records import Outcome
from linefix.convert.width_and_dash import raise_contrast
from linefix.device import Device


class Dash(Method):
    def raised(self, prepared: PreparedLine, device: Device) -> Outcome:
        return raise_contrast(prepared, device, narrow=False, shorten=True)

    def lowered(self, prepared: PreparedLine, device: Device) -> Outcome:
        return lower.lower(prepared, device, widen=False, lengthen=True)


METHOD = Dash
