"""Checked access to the values of a JSON object, with errors that say where."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from typing import Any, TypeVar

from halftone.checks import suggestion
from halftone.errors import InputError
from render.displaylist import Rgb

MAX_NUMBER = 1e9

T = TypeVar("T", bound=str)
_HEX = re.compile(r"#[0-9a-fA-F]{6}")


class Fields:
    """One object of the file `name`, found at `place`."""

    def __init__(self, name: str, place: str, values: Any) -> None:
        self.name, self.place, self.values = name, place, values
        if not isinstance(values, dict):
            raise self.error(f"{_shown(values)} is not an object", "Write it in braces")

    def error(self, cause: str, remedy: str) -> InputError:
        end = "" if remedy.endswith("?") else "."
        return InputError(f"{self.name}{', ' if self.place else ''}{self.place}: {cause}. {remedy}{end}")

    def allow(self, keys: Collection[str]) -> None:
        for key in self.values.keys() - keys - {"meta"}:
            raise self.error(f"there is no key {_shown(key)}", suggestion(key, keys).rstrip("."))

    def inner(self, key: str) -> Fields:
        return Fields(self.name, f"{self.place}.{key}", self.get(key))

    def each(self, key: str) -> list[Fields]:
        values = self.get(key)
        if not isinstance(values, list):
            raise self._wrong(key, "a list")
        place = f"{self.place}.{key}" if self.place else key
        return [Fields(self.name, f"{place}[{index}]", value) for index, value in enumerate(values)]

    def get(self, key: str, default: Any = None) -> Any:
        if key not in self.values and default is None:
            raise self.error(f'"{key}" is missing', "Add it")
        return self.values.get(key, default)

    def text(self, key: str, default: str | None = None) -> str:
        value = self.get(key, default)
        if not isinstance(value, str):
            raise self._wrong(key, "a string")
        return value

    def flag(self, key: str, default: bool) -> bool:
        value = self.get(key, default)
        if not isinstance(value, bool):
            raise self._wrong(key, "true or false")
        return value

    def choice(self, key: str, choices: tuple[T, ...], *, required: bool = False) -> T:
        """One of `choices`; the first, if none is given."""
        value = self.get(key, None if required else choices[0])
        if value not in choices:
            raise self._wrong(key, f"one of {', '.join(choices)}")
        return value

    def number(
        self, key: str, default: float | None, low: float = -MAX_NUMBER, high: float = MAX_NUMBER
    ) -> float:
        value = self.get(key, default)
        if not _within(value, low, high):
            raise self._wrong(key, f"a number from {low:g} to {high:g}")
        return float(value)

    def numbers(
        self, key: str, default: tuple[float, ...] | None, counts: Collection[int], low: float = -MAX_NUMBER
    ) -> tuple[float, ...]:
        values = self.get(key, default)
        if default is not None and key not in self.values:
            return default
        if not (isinstance(values, list) and len(values) in counts and all(_within(v, low) for v in values)):
            count = " or ".join(map(str, counts)) if len(counts) < 3 else f"up to {max(counts)}"
            raise self._wrong(key, f"a list of {count} numbers from {low:g} to {MAX_NUMBER:g}")
        return tuple(map(float, values))

    def colour(self, key: str) -> Rgb:
        value = self.get(key)
        if isinstance(value, str) and _HEX.fullmatch(value):
            value = list(bytes.fromhex(value[1:]))
        if not (isinstance(value, list) and len(value) == 3 and all(_within(v, 0, 255) for v in value)):
            raise self._wrong(key, '"#rrggbb" or three numbers from 0 to 255')
        return float(value[0]), float(value[1]), float(value[2])

    def _wrong(self, key: str, wanted: str) -> InputError:
        return self.error(f'"{key}" cannot be {_shown(self.values[key])}', f"Give {wanted}")


def _within(value: Any, low: float, high: float = MAX_NUMBER) -> bool:
    return type(value) in (int, float) and low <= value <= high and math.isfinite(value)


def _shown(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= 40 else f"{text[:37]}..."
