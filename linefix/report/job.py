"""The report of a whole job."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path

from linefix.report.line_log import LineLog
from linefix.report.lines import line_json
from linefix.text import one_line

REPORT_VERSION = 1


@dataclass(frozen=True, slots=True)
class Report:
    """The outcome of a job. `data` holds the result when no output was named."""

    name: str
    pages: int
    lines: LineLog = field(default_factory=LineLog, repr=False)
    warnings: tuple[str, ...] = ()
    outputs: tuple[Path, ...] = ()
    data: bytes | None = field(default=None, repr=False)
    advice: tuple[str, ...] = ()  # on the printers that the result suits

    @property
    def converted(self) -> int:
        return self.lines.reasons[""]

    @property
    def widened(self) -> int:
        """How many of the `converted` were under the minimum width."""
        return self.lines.widened

    @property
    def left(self) -> int:
        return len(self.lines) - self.converted

    def reasons(self) -> dict[str, int]:
        """How many lines were left for each reason, commonest first."""
        return {reason: count for reason, count in self.lines.reasons.most_common() if reason}

    def summary(self) -> str:
        """One line for a person."""
        pages = counted(self.pages, "page")
        if not self.lines:
            return f"{one_line(self.name)}: {pages}, no thin lines converted"
        true = self.converted - self.widened
        text, lines = f"{one_line(self.name)}: {pages}, ", counted(len(self.lines), "thin line")
        widened = "widened (--min-width 0 keeps their width)"
        if self.widened and not true:
            text += f"{self.widened:,} of {lines} {widened}"
        else:
            text += f"{true:,} of {lines} converted" + (
                f", {self.widened:,} {widened}" if self.widened else ""
            )
        reasons = [f"{count:,} {reason}" for reason, count in self.reasons().items()]
        shown = reasons if len(reasons) <= 3 else [*reasons[:2], counted(len(reasons) - 2, "other reason")]
        return ". ".join([f"{text}; left: {'; '.join(shown)}" if shown else text, *self.advice])

    def to_json(self) -> str:
        """The report as JSON, with one thin line to a line of text."""
        head = {
            "format": "linefix-report",
            "version": REPORT_VERSION,
            "name": self.name,
            "pages": self.pages,
            "converted": self.converted,
            **({"widened": self.widened} if self.widened else {}),
            "left": self.left,
            "reasons": self.reasons(),
            "warnings": self.warnings,
            **({"advice": self.advice} if self.advice else {}),
            "outputs": [str(path) for path in self.outputs],
        }
        rows = ",\n".join(json.dumps(line_json(line)) for line in self.lines)
        return f'{json.dumps(head, indent=1)[:-2]},\n "lines": [\n{rows}\n]}}\n'


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
