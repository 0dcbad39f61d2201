"""The `search` method: the proportions that a table holds, or that print best in simulation."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from linefix.convert.methods.base import Method
from linefix.convert.prepared_line import PreparedLine
from linefix.convert.proportions import apply_proportions
from linefix.convert.records import Outcome
from linefix.convert.width_and_dash import WORTHWHILE, full_gain, raise_contrast
from linefix.device import Device
from linefix.reasons import Reason

if TYPE_CHECKING:
    from linefix.convert.search import Search


class Searched(Method):
    slow = True

    def raised(self, prepared: PreparedLine, device: Device) -> Outcome:
        gain = full_gain(prepared)
        if gain < prepared.alpha * WORTHWHILE:
            return Reason.FULL_CONTRAST
        if gain < WORTHWHILE:  # only its translucency can be given up, and nothing is known of what is below
            return raise_contrast(prepared, device, narrow=True)
        found = None if self.table is None else self.table.look_up(prepared)
        if isinstance(found, str):
            return found
        if layers := found and apply_proportions(prepared, found, device):
            return layers
        found = self._search.best(prepared)
        if found is None:
            return Reason.NO_BETTER
        return apply_proportions(prepared, found, device) or raise_contrast(prepared, device, narrow=True)

    def lowered(self, prepared: PreparedLine, device: Device) -> Outcome:
        """The search picks its own direction."""
        return self.raised(prepared, device)

    @cached_property
    def _search(self) -> Search:
        from linefix.convert.search import Search  # needs numpy and the screens

        return Search(self.device)


METHOD = Searched
