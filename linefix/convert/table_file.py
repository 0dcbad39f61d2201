"""A conversion table as a JSON file."""

from __future__ import annotations

import json
import math
from itertools import pairwise
from typing import Any

from halftone.errors import InputError, LimitError, SettingError
from linefix.convert.proportions import Proportions
from linefix.convert.table import CHOICES, Table
from linefix.device import Device
from linefix.files import Input, decode_text, read_source

TABLE_VERSION = 1
MAX_TABLE_BYTES = 16 << 20
_FORMAT = "linefix-table"
_AXES = {"backgrounds": (0, 1), "strengths": (-1, 1), "widths_pt": (1e-4, 10), "ratios": (0, 1)}
_ENTRY_RANGES = ((-1, 1), (-1, 255), (0.1, 10), (0.5, 2), (0, 255))


def table_bytes(table: Table) -> bytes:
    head = {"format": _FORMAT, "version": TABLE_VERSION, "device": table.device_name, **table.choices}
    head |= {
        "fitted_to": table.fitted_to,
        **dict(zip(_AXES, table.axes, strict=True)),
        "entries": table.entries,
    }
    rows = [f" {json.dumps(key)}: {json.dumps(value, separators=(',', ':'))}" for key, value in head.items()]
    return ("{\n" + ",\n".join(rows) + "\n}\n").encode()


def read_table(source: Input) -> Table:
    found = read_source(source)
    name, remedy = found.name, "Make one with linefix table build."
    if len(found.data) > MAX_TABLE_BYTES:
        raise LimitError(f"{name}: the file is over 16 MiB, the limit for a conversion table. {remedy}")
    try:
        stored = json.loads(decode_text(found.data, name))
    except (ValueError, RecursionError, InputError):
        raise InputError(f"{name}: this is not a conversion table, or it is cut short. {remedy}") from None
    if (
        not isinstance(stored, dict)
        or stored.get("format") != _FORMAT
        or type(stored.get("version")) is not int
    ):
        raise InputError(f"{name}: this is not a conversion table. {remedy}")
    if stored["version"] > TABLE_VERSION:
        raise InputError(
            f"{name}: table version {stored['version']} is newer than this linefix reads ({TABLE_VERSION}). "
            "Upgrade linefix, or build the table again."
        )
    try:
        return _table(stored)
    except (KeyError, TypeError, ValueError, SettingError):
        raise InputError(f"{name}: the conversion table is damaged. Build it again.") from None


def _table(stored: dict[str, Any]) -> Table:
    choices = {key: stored[key] for key in CHOICES}
    Device(**choices)
    backgrounds, strengths, widths_pt, ratios = axes = [
        tuple(_number(value, *limits) for value in stored[key]) for key, limits in _AXES.items()
    ]
    if not all(axis and all(low < high for low, high in pairwise(axis)) for axis in axes):
        raise ValueError("an axis does not rise")
    if len(stored["entries"]) != math.prod(map(len, axes)):
        raise ValueError("the entries do not fill the axes")
    entries = tuple(None if entry is None else _proportions(entry) for entry in stored["entries"])
    fitted_to = dict(stored["fitted_to"])
    return Table(
        str(stored["device"]), fitted_to, choices, backgrounds, strengths, widths_pt, ratios, entries
    )


def _proportions(entry: list[Any]) -> Proportions:
    for key, value, limits in zip(Proportions._fields, entry, _ENTRY_RANGES, strict=True):
        if value is not None or key not in ("effort", "gaps"):
            _number(value, *limits)
    return Proportions(*entry)


def _number(value: object, low: float, high: float) -> float:
    if not (isinstance(value, int | float) and low <= value <= high):
        raise ValueError("a number is out of range")
    return float(value)
