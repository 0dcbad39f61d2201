"""Order text of mixed directions by Unicode's bidirectional algorithm (UAX #9), with ICU."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, groupby
from typing import TypeVar
from unicodedata import bidirectional

T = TypeVar("T")

_RIGHT_TO_LEFT_CLASSES = {"R", "AL", "AN", "RLE", "RLO", "RLI"}


def levels(text: str, *, rtl: bool) -> list[int]:
    """Each character's embedding level. Odd levels run from right to left."""
    if not text or (not rtl and _RIGHT_TO_LEFT_CLASSES.isdisjoint(map(bidirectional, text))):
        return [0] * len(text)
    import icu

    paragraph, units = icu.Bidi(), icu.UnicodeString(text)
    paragraph.setPara(units, int(rtl))
    found = paragraph.getLevels()  # one for each UTF-16 unit
    return [found[end - 1] for end in accumulate(1 + (character > "\uffff") for character in text)]


def left_to_right(runs: Sequence[tuple[int, T]]) -> list[T]:
    """Runs in visual order, from their levels in logical order (rule L2)."""
    for level in range(max((level for level, _ in runs), default=0), 0, -1):
        runs = _reversed_from(level, runs)
    return [run for _, run in runs]


def _reversed_from(level: int, runs: Sequence[tuple[int, T]]) -> list[tuple[int, T]]:
    groups = groupby(runs, lambda run: run[0] >= level)
    return [run for deep, group in groups for run in list(group)[:: -1 if deep else 1]]
