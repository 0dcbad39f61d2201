"""Checks that settings records run on themselves. Each names the key and what it accepts."""

import os
from collections.abc import Collection
from dataclasses import fields, is_dataclass
from typing import Any

from halftone.errors import SettingError


def settle(record: Any) -> None:
    """Make a frozen record's lists, arrays and paths plain and hashable, and check the records in it."""
    for field in fields(record):
        value = getattr(record, field.name)
        if is_dataclass(field.default):
            check_record(field.name, value, type(field.default))
        else:
            object.__setattr__(record, field.name, _plain(value))


def check_record(key: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise SettingError(f"{key} cannot be of type {type(value).__name__}. Give {kind.__name__}(...).")


def check_choice(key: str, value: object, choices: Collection[object]) -> None:
    if not any(type(value) is type(choice) and value == choice for choice in choices):
        listed = ", ".join(repr(choice) for choice in choices)
        raise SettingError(f"{key} cannot be {value!r}. Use one of {listed}.")


def check_number(key: str, value: object, low: float, high: float, *, whole: bool = False) -> None:
    if not _within(value, low, high, whole):
        noun = "whole number" if whole else "number"
        raise SettingError(f"{key} cannot be {value!r}. Use a {noun} from {low:.10g} to {high:.10g}.")


def check_numbers(
    key: str, values: object, counts: Collection[int], low: float, high: float, *, whole: bool = False
) -> None:
    if not (
        isinstance(values, tuple)
        and len(values) in counts
        and all(_within(value, low, high, whole) for value in values)
    ):
        count = f"{min(counts)} to {max(counts)}" if len(counts) > 2 else " or ".join(map(str, counts))
        noun = "whole numbers" if whole else "numbers"
        raise SettingError(f"{key} cannot be {values!r}. Give {count} {noun} from {low:g} to {high:g}.")


def check_curve(key: str, values: object, low: float = 0, high: float = 255) -> None:
    """A curve is its outputs at evenly spaced inputs from 0 to 255. An empty one means the stock curve."""
    if values != ():
        check_numbers(key, values, range(2, 257), low, high)


def suggestion(word: str, known: Collection[str]) -> str:
    """The remedy for a word that is not one of `known`: the nearest of them, or else all."""
    from difflib import get_close_matches

    close = get_close_matches(word.lower(), list(known), 1)
    return f"Did you mean {close[0]}?" if close else f"Use one of {', '.join(sorted(known))}."


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):  # numpy's arrays and numbers
        value = value.tolist()
    if isinstance(value, list | tuple):
        return tuple(map(_plain, value))
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _within(value: object, low: float, high: float, whole: bool) -> bool:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return False
    return low <= value <= high and (isinstance(value, int) or not whole)


def stray_character(text: str) -> str:
    """The cause and remedy, if `text` has a space or a quote that word processors put in; or else ""."""
    import unicodedata

    for character in text:
        kind = "" if character.isascii() else unicodedata.category(character)
        if kind in ("Zs", "Cf", "Pi", "Pf"):
            remedy = 'Type a straight " instead' if kind[0] == "P" else "Delete it, or type a plain space"
            return f"it has a {unicodedata.name(character).lower()} (U+{ord(character):04X}). {remedy}."
    return ""
