"""A job's line reports, kept small so that memory does not grow with the number of pages."""

from __future__ import annotations

import pickle
import zlib
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import overload

from linefix.reasons import Reason
from linefix.report.lines import JoinedReport, LineReport

_BLOCK_LINES = 2000
_PRINTED_AS_LINES = ("", Reason.SOLID, Reason.FULL_CONTRAST)


class LineLog(Sequence[LineReport]):
    """Reads like a tuple. Earlier pages are held compressed, and unpacked a block at a time when read."""

    def __init__(self, lines: Iterable[LineReport] = ()) -> None:
        self.reasons: Counter[str] = Counter()  # the empty reason counts those converted
        self.widened = self.coloured = 0
        self._blocks: list[bytes] = []
        self._starts = [0]  # of each block, and of the recent lines after them
        self._count = 0
        self._recent: list[LineReport] = []
        self._unpacked: tuple[int, list[LineReport]] = (-1, [])
        self.extend(lines)

    def extend(self, lines: Iterable[LineReport]) -> None:
        lines = list(lines)
        if lines and self._count - self._starts[-1] >= _BLOCK_LINES:
            self._blocks.append(zlib.compress(pickle.dumps(self._recent, pickle.HIGHEST_PROTOCOL), 1))
            self._starts.append(self._count)
            self._recent = []
        self._recent += lines
        self._unpacked = (-1, [])
        for line in lines:
            count = len(line) if isinstance(line, JoinedReport) else 1
            self._count += count
            self.reasons[line.reason] += count
            self.widened += line.widened * count
            self.coloured += count * (line.reason in _PRINTED_AS_LINES and line.coloured)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[LineReport]:
        for number in range(len(self._starts)):
            yield from self._block(number)

    @overload
    def __getitem__(self, at: int) -> LineReport: ...
    @overload
    def __getitem__(self, at: slice) -> tuple[LineReport, ...]: ...
    def __getitem__(self, at: int | slice) -> LineReport | tuple[LineReport, ...]:
        if isinstance(at, slice):
            return tuple(self[index] for index in range(len(self))[at])
        at = range(len(self))[at]
        number = bisect_right(self._starts, at) - 1
        return self._block(number)[at - self._starts[number]]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sequence):
            return NotImplemented
        return len(self) == len(other) and all(a == b for a, b in zip(self, other, strict=True))

    def __repr__(self) -> str:
        return f"<{len(self)} line reports>"

    def _block(self, number: int) -> list[LineReport]:
        unpacked = self._unpacked
        if unpacked[0] != number:
            recent = number == len(self._blocks)
            stored = self._recent if recent else pickle.loads(zlib.decompress(self._blocks[number]))
            lines = [line for one in stored for line in (one if isinstance(one, JoinedReport) else (one,))]
            unpacked = self._unpacked = number, lines
        return unpacked[1]
