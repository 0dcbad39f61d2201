"""The findings of a preflight."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from linefix.report import LineReport, LineStyle, counted, place_json, style_json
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
class CheckReport:
    name: str
    pages: int
    device: str
    dpi: int
    thin_lines: int
    findings: tuple[Finding, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def at_risk(self) -> int:
        return sum(len(finding.lines) for finding in self.findings)

    def summary(self) -> str:
        """One line for a person."""
        where = f"on {self.device} at {self.dpi} dpi (simulated)"
        if not self.findings:
            return f"{self.name}: no lines at risk {where}"
        return f"{self.name}: {self.at_risk:,} of {counted(self.thin_lines, 'thin line')} at risk {where}"

    def to_text(self) -> str:
        """Each page's findings, with their first few places, and the summary."""
        rows = []
        for page, findings in groupby(self.findings, lambda finding: finding.page):
            rows.append(f"page {page}")
            for finding in findings:
                rows += _finding_text(finding)
        return "\n".join([*rows, self.summary(), ""])

    def to_json(self) -> str:
        """The findings as JSON, with every place."""
        report = {
            "format": "linefix-check",
            "version": CHECK_VERSION,
            "name": self.name,
            "pages": self.pages,
            "device": self.device,
            "dpi": self.dpi,
            "thin_lines": self.thin_lines,
            "at_risk": self.at_risk,
            "warnings": self.warnings,
            "findings": [_finding_json(finding) for finding in self.findings],
        }
        return json.dumps(report) + "\n"


def _finding_text(finding: Finding) -> list[str]:
    count = len(finding.lines)
    style = finding.style.describe(finding.space)
    rows = [f"  {counted(count, 'line')}, {style}, may {_VERBS[finding.problem]}: {finding.reason}"]
    for line in finding.lines[:_PLACES_SHOWN]:
        left, top, right, bottom = (edge / PT_PER_MM for edge in line.box_pt)
        source = f", source line {line.source_line}," if line.source_line else ""
        rows.append(f"    {line.label}{source} at {left:.1f}, {top:.1f} to {right:.1f}, {bottom:.1f} mm")
    return rows + [f"    and {count - _PLACES_SHOWN:,} more"] * (count > _PLACES_SHOWN)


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
