"""The findings of a check, as text and as JSON."""

from __future__ import annotations

import json
import os
import shlex
import subprocess
from dataclasses import asdict, dataclass, field
from itertools import groupby, pairwise
from typing import Any

from linefix.report import LineReport, LineStyle, counted, place_json, style_json
from linefix.text import one_line
from linefix.units import PT_PER_MM

CHECK_VERSION = 1

_PLACES_SHOWN = 3
_VERBS = {"vanish": "vanish", "break": "break", "weight": "change weight"}


@dataclass(frozen=True, slots=True)
class Finding:
    """The lines of one style on one page that share a `problem`: vanish, break or weight."""

    page: int  # from 1
    problem: str
    reason: str  # for the worst of them
    style: LineStyle
    space: str
    lines: tuple[LineReport, ...] = field(repr=False)


@dataclass(frozen=True, slots=True)
class Cure:
    """A command, if one was found. In a trial it cured `cured` of `of` lines, on `pages` or on all."""

    arguments: tuple[str, ...] = ()
    cured: int | None = None  # None if it was not tried
    of: int = 0
    pages: tuple[int, ...] = ()

    @property
    def command(self) -> str:
        """Quoted for the shell."""
        return (
            subprocess.list2cmdline(self.arguments)
            if os.name == "nt"
            else " ".join(map(_quoted, self.arguments))
        )


@dataclass(frozen=True, slots=True)
class CheckReport:
    name: str
    pages: int
    device: str
    dpi: int
    thin_lines: int
    findings: tuple[Finding, ...] = ()
    warnings: tuple[str, ...] = ()
    inks: str = "k"
    cure: Cure | None = None  # None if none was needed or sought
    converted: int = 0  # of the lines at risk, those that `fix` had already replaced

    @property
    def at_risk(self) -> int:
        return sum(len(finding.lines) for finding in self.findings)

    def summary(self) -> str:
        """One line for a person."""
        where = f"on {self.device} at {self.dpi} dpi{' in CMYK' if self.inks == 'cmyk' else ''} (simulated)"
        if not self.findings:
            return f"{one_line(self.name)}: no lines at risk {where}"
        lines = counted(self.thin_lines, "thin line")
        return f"{one_line(self.name)}: {self.at_risk:,} of {lines} at risk {where}"

    def to_text(self) -> str:
        """Each page's findings, with their first few places, then the summary and the cure."""
        rows = []
        for page, findings in groupby(self.findings, lambda finding: finding.page):
            rows.append(f"page {page}")
            for finding in findings:
                rows += _finding_text(finding)
        return "\n".join([*rows, self.summary(), *self._advice(), ""])

    def _advice(self) -> list[str]:
        cure = self.cure
        if cure is None:
            return []
        if not cure.arguments:
            if self.converted:
                return [
                    "This file is already fixed. Fix the original again, with this device and these inks.",
                    "Lines that --min-width widens keep their tint, unless you add --solid or --form dots.",
                ]
            return ["linefix cannot convert these lines. Darken or widen them in the drawing."]
        rows = []
        if ("--inks", "k") in pairwise(cure.arguments):
            rows.append("--inks k turns coloured lines black. For a colour printer, check with --inks cmyk.")
        if "--solid" in cure.arguments:
            rows.append("--solid makes lines visible at full strength, not true to their tint.")
        if cure.arguments[1] == "print":
            heading = "fix cannot cure them. This lays their ink exactly, in a raster for the printer:"
        elif cure.cured is None:
            heading = "To cure them (not tried, as there are so many; check the result):"
        else:
            share = "them all" if cure.cured == cure.of else f"{cure.cured:,} of {cure.of:,}"
            pages = (
                f" on page{'s' * (len(cure.pages) > 1)} {','.join(map(str, cure.pages))}"
                if cure.pages
                else ""
            )
            heading = f"In a trial{pages}, this cured {share}:"
        return [*rows, heading, cure.command]

    def to_json(self) -> str:
        """The findings as JSON, with every place."""
        report = {
            "format": "linefix-check",
            "version": CHECK_VERSION,
            "name": self.name,
            "pages": self.pages,
            "device": self.device,
            "dpi": self.dpi,
            "inks": self.inks,
            "thin_lines": self.thin_lines,
            "at_risk": self.at_risk,
            "warnings": self.warnings,
            "cure": _cure_json(self.cure) if self.cure and self.cure.arguments else None,
            "findings": [_finding_json(finding) for finding in self.findings],
        }
        return json.dumps(report) + "\n"


def _quoted(word: str) -> str:
    """A word that a terminal would not show as it is goes in $'...', with its bytes in octal."""
    if word.isprintable():
        return shlex.quote(word)
    return (
        "$'"
        + "".join(chr(byte) if bytes([byte]).isalnum() else f"\\{byte:03o}" for byte in os.fsencode(word))
        + "'"
    )


def _finding_text(finding: Finding) -> list[str]:
    count = len(finding.lines)
    style = finding.style.describe(finding.space)
    rows = [f"  {counted(count, 'line')}, {style}, may {_VERBS[finding.problem]}: {finding.reason}"]
    for line in finding.lines[:_PLACES_SHOWN]:
        left, top, right, bottom = (edge / PT_PER_MM for edge in line.box_pt)
        source = f", source line {line.source_line}," if line.source_line else ""
        rows.append(
            f"    {one_line(line.label)}{source} at {left:.1f}, {top:.1f} to {right:.1f}, {bottom:.1f} mm"
        )
    return rows + [f"    and {count - _PLACES_SHOWN:,} more"] * (count > _PLACES_SHOWN)


def _cure_json(cure: Cure) -> dict[str, Any]:
    return {"command": cure.command, **asdict(cure)}


def _finding_json(finding: Finding) -> dict[str, Any]:
    return {
        "page": finding.page,
        "problem": finding.problem,
        "reason": finding.reason,
        "style": style_json(finding.style),
        "space": finding.space,
        "count": len(finding.lines),
        "lines": [place_json(line) | {"reason": line.reason} for line in finding.lines],
    }
