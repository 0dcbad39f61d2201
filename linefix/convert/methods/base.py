"""What every conversion method offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar

from linefix.convert.prepared_line import PreparedLine
from linefix.convert.records import Outcome
from linefix.convert.table import Table
from linefix.device import Device


class Method(ABC):
    """One step of a conversion for `device`.

    Each call is given the device again: before the last step of a chain, it has a perfect engine.
    """

    slow: ClassVar[bool] = False  # worth caching, and a table holds this step in place of the whole chain

    def __init__(self, device: Device, table: Table | None) -> None:
        self.device, self.table = device, table

    @abstractmethod
    def raised(self, prepared: PreparedLine, device: Device) -> Outcome:
        """The line at a higher contrast, with the same ink."""

    @abstractmethod
    def lowered(self, prepared: PreparedLine, device: Device) -> Outcome:
        """The line at a lower contrast, with the same ink."""
