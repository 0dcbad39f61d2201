"""Read a PPD file: its entries, its options and its filter lines."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

PDF = "application/pdf"
CUPS_PDF = "application/vnd.cups-pdf"  # a PDF that is laid out for the sheet
CUPS_POSTSCRIPT = "application/vnd.cups-postscript"
CUPS_RASTER = "application/vnd.cups-raster"
PWG = "image/pwg-raster"
URF = "image/urf"
SVG = "image/svg+xml"
RASTER_FORMATS = {PWG: "pwg", URF: "urf"}  # the types that linefix writes, and the library's name for each

PROGRAM = "linefix-cups"
NO_PROGRAM = "-"

_ENTRY = re.compile(r'^\*([^\s:%]+)(?:[ \t]+([^/:\n]+)[^:\n]*)?:[ \t]*(?:"([^"]*)"|(.*))', re.MULTILINE)
_FILTER = re.compile(r"(\S+/\S+)\s+(?:(\S+/\S+)\s+)?(\d{1,9})\s+(\S.*)")


class FilterLine(NamedTuple):
    """A `cupsFilter2` line. A `cupsFilter` line is read as one whose two types are the same."""

    source: str
    result: str
    cost: int
    program: str

    @property
    def is_ours(self) -> bool:
        return self.program.endswith(PROGRAM)

    def __str__(self) -> str:
        return f"{self.source} {self.result} {self.cost} {self.program}"


@dataclass(frozen=True)
class Ppd:
    """The entries of a printer description, as (keyword in lower case, choice, value)."""

    entries: tuple[tuple[str, str, str], ...] = ()

    @cached_property
    def _index(self) -> dict[tuple[str, str], list[str]]:
        index: dict[tuple[str, str], list[str]] = {}
        for keyword, choice, value in self.entries:
            index.setdefault((keyword, choice.lower()), []).append(value)
        return index

    def values(self, keyword: str, choice: str = "") -> list[str]:
        return self._index.get((keyword.lower(), choice.lower()), [])

    def value(self, keyword: str, choice: str = "") -> str:
        return next(iter(self.values(keyword, choice)), "")

    def numbers(self, keyword: str, choice: str = "") -> tuple[float, ...]:
        """The entry's numbers, or none if it holds anything else."""
        with suppress(ValueError):
            return tuple(map(float, self.value(keyword, choice).split()))
        return ()

    def choices(self, keyword: str) -> list[str]:
        return [choice for key, choice, _ in self.entries if key == keyword.lower() and choice]

    @cached_property
    def options(self) -> list[str]:
        """The keywords that have choices and a default, in the order in which their code runs."""
        orders = {}
        for value in self.values("OrderDependency"):
            if match := re.match(r"(\d+\.?\d*)\s+\S+\s+\*(\S+)", value):
                orders[match[2].lower()] = float(match[1])
        keywords = dict.fromkeys(key for key, choice, _ in self.entries if choice)
        return sorted(
            (key for key in keywords if self.values(f"default{key}")), key=lambda k: orders.get(k, 0)
        )

    def filter_lines(self, keyword: str) -> list[FilterLine]:
        matches = filter(None, map(_FILTER.fullmatch, self.values(keyword)))
        return [FilterLine(m[1].lower(), (m[2] or m[1]).lower(), int(m[3]), m[4]) for m in matches]

    @property
    def filters(self) -> list[FilterLine]:
        """The lines that the scheduler uses. It ignores `cupsFilter` where there is a `cupsFilter2`."""
        return self.filter_lines("cupsFilter2") or self.filter_lines("cupsFilter")


def parse_ppd(text: str) -> Ppd:
    found = _ENTRY.findall(text)
    return Ppd(
        tuple((key.lower(), choice.strip(), (quoted or bare).strip()) for key, choice, quoted, bare in found)
    )


def read_ppd(path: str) -> Ppd:
    """A queue need not have a PPD, and an unreadable one counts as none."""
    with suppress(OSError):
        return parse_ppd(Path(path).read_text(encoding="latin-1"))
    return Ppd()
