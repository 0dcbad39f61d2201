"""The order of mixed left-to-right and right-to-left text: Unicode's implicit rules, without embeddings."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import TypeVar
from unicodedata import bidirectional

T = TypeVar("T")


def levels(text: str, *, rtl: bool) -> list[int]:
    """Each character's level. Odd levels run from right to left."""
    if text.isascii() and not rtl:
        return [0] * len(text)
    base = "R" if rtl else "L"
    classes = _weak_resolved([bidirectional(character) for character in text], base)
    # A neutral takes the direction that it has on both sides, and otherwise that of the line.
    sides = [{"L": "L", "R": "R", "EN": "R", "AN": "R"}.get(name) for name in classes]
    at = 0
    for side, run in groupby(sides):
        end = at + len(list(run))
        if side is None:
            before, after = sides[at - 1] if at else base, sides[end] if end < len(sides) else base
            classes[at:end] = [(before if before == after else None) or base] * (end - at)
        at = end
    return [1 if name == "R" else 0 if name == base == "L" else 2 for name in classes]


def _weak_resolved(classes: list[str], base: str) -> list[str]:
    """Marks follow their letters, and numbers keep their signs and separators."""
    strong = base
    for n, name in enumerate(classes):
        if name in ("L", "R", "AL"):
            strong = name
        before = classes[n - 1] if n else base
        if name == "NSM" or (name == "ET" and before == "EN"):
            classes[n] = before
        elif name in ("ES", "CS", "ET") and classes[n + 1 : n + 2] in (["EN"], ["AN"]):
            classes[n] = before if before in ("EN", "AN") else classes[n + 1] if name == "ET" else name
        if classes[n] == "EN":
            classes[n] = {"L": "L", "AL": "AN"}.get(strong, "EN")
    return ["R" if name == "AL" else name for name in classes]


def left_to_right(runs: Sequence[tuple[int, T]]) -> list[T]:
    """Runs in the order in which they are seen, from their levels in the order in which they are read."""
    return [run for _, run in _reversed_from(1, _reversed_from(2, runs))]


def _reversed_from(level: int, runs: Sequence[tuple[int, T]]) -> list[tuple[int, T]]:
    groups = groupby(runs, lambda run: run[0] >= level)
    return [run for deep, group in groups for run in list(group)[:: -1 if deep else 1]]
