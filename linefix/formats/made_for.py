"""The record, kept on each fixed page, of the device and inks that it was made for."""

from __future__ import annotations

import json
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

from halftone.checks import check_choice
from halftone.errors import LinefixError
from linefix.device import Device, load_device
from linefix.options.table import BUILT_IN_DEVICES, INKS

VERSION = 1
MAX_CHARACTERS = 1 << 16

# They play no part in how a line prints, and `colour` may name a file, which an input must not do.
_LEFT_OUT = ("colour", "regions")


@dataclass(frozen=True, slots=True)
class MadeFor:
    """Stored as JSON: the inks, a built-in device and its resolution, and the profile keys that differ."""

    device: Device
    inks: str

    def at(self, dpi: int) -> Device:
        """The device at another resolution."""
        base, changes = self._as_changes()
        return _changed(load_device(base, dpi), changes)

    def _as_changes(self) -> tuple[str, dict[str, Any]]:
        device = self.device
        base = device.name if device.name in BUILT_IN_DEVICES else "generic"
        try:
            changes = _changes(device, load_device(base, device.dpi))
        except LinefixError:  # a profile that only shares the name
            base, changes = "generic", _changes(device, load_device("generic", device.dpi))
        return base, changes

    def to_text(self) -> str:
        base, changes = self._as_changes()
        record = {"version": VERSION, "device": base, "dpi": self.device.dpi, "inks": self.inks}
        return json.dumps(record | ({"profile": changes} if changes else {}), separators=(",", ":"))

    @classmethod
    def from_text(cls, text: str) -> MadeFor | None:
        """None if the record is damaged, or of a later version."""
        try:
            record = json.loads(text[:MAX_CHARACTERS])
            if record["version"] != VERSION:
                return None
            check_choice("device", record["device"], BUILT_IN_DEVICES)
            check_choice("inks", record["inks"], INKS)
            device = _changed(load_device(record["device"], record["dpi"]), record.get("profile", {}))
        except (LinefixError, ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError):
            return None
        return cls(device, record["inks"]) if isinstance(device.name, str) else None


def _changes(record: Any, base: Any) -> dict[str, Any]:
    pairs = (
        (each.name, getattr(record, each.name), getattr(base, each.name, each.default))
        for each in fields(record)
    )
    return {
        name: _changes(value, usual) if is_dataclass(value) else value
        for name, value, usual in pairs
        if value != usual and name not in _LEFT_OUT
    }


def _changed(base: Any, changes: dict[str, Any]) -> Any:
    values = {}
    for name, value in changes.items():
        if is_dataclass(usual := getattr(base, name)):
            values[name] = usual if name in _LEFT_OUT else _changed(usual, value)
        else:
            values[name] = tuple(value) if isinstance(value, list) else value
    return replace(base, **values)
