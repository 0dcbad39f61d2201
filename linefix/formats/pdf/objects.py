"""Values out of PDF objects that may be of any type, and numbers back into PDF syntax."""

from __future__ import annotations

import math
from collections.abc import Container
from decimal import Decimal
from typing import Any

from pikepdf import Array, Dictionary, Name, Object, Stream

from render.geometry import IDENTITY, Box, Matrix

_LARGEST = 1e12


def entry(holder: object, *keys: str) -> Any:
    """The value at the end of a run of keys, or None if anything on the way is not a dictionary."""
    for key in keys:
        if not isinstance(holder, Dictionary | Stream) or key not in holder:
            return None
        holder = holder[key]
    return holder


def elements(value: object) -> list[Any]:
    """The members of an array. A lone value counts as an array of one."""
    if isinstance(value, Array):
        return list(value.as_list())
    return [] if value is None else [value]


def name_of(value: object) -> str:
    """A name as written, with its slash, or "" for any other value."""
    return value.unparse(resolved=True).decode("latin-1") if isinstance(value, Name) else ""


def number_of(value: object, default: float) -> float:
    if isinstance(value, int | float | Decimal):
        return max(-_LARGEST, min(float(value), _LARGEST))
    return default


def numbers_of(value: object) -> tuple[float, ...]:
    return tuple(number_of(member, 0.0) for member in elements(value))


def matrix_of(value: object) -> Matrix:
    v = numbers_of(value)
    return (v[0], v[1], v[2], v[3], v[4], v[5]) if len(v) == 6 else IDENTITY


def box_of(value: object) -> Box | None:
    """A rectangle as least x, least y, greatest x, greatest y."""
    v = numbers_of(value)
    return (min(v[0], v[2]), min(v[1], v[3]), max(v[0], v[2]), max(v[1], v[3])) if len(v) >= 4 else None


def inherited(node: object, key: str) -> Any:
    """An entry of a page or a field, or of its nearest ancestor that has one."""
    for _ in range(64):  # /Parent may loop
        value = entry(node, key)
        if node is None or value is not None:
            return value
        node = entry(node, "/Parent")
    return None


def copied(holder: object, without: Container[str] = ()) -> Dictionary:
    """A shallow copy of a dictionary, or of a stream's. Anything else gives an empty one."""
    copy = Dictionary()
    if isinstance(holder, Dictionary | Stream):
        for key, value in holder.items():
            if key not in without and value is not None:
                copy[key] = value
    return copy


def pdf_numbers(*values: float, digits: int = 6) -> bytes:
    """Numbers to so many significant digits. PDF has no exponents."""
    words = []
    for value in values:
        word = f"{value:.{digits}g}"
        if "e" in word or "n" in word:
            value = max(-_LARGEST, min(value, _LARGEST)) if math.isfinite(value) else 0.0
            word = f"{value:.14f}".rstrip("0").rstrip(".")
        words.append("0" if word == "-0" else word)
    return " ".join(words).encode()


def array_of(*values: float) -> Object:
    return Object.parse(b"[%s]" % pdf_numbers(*values, digits=10))
