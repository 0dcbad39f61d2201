"""What a job did, line by line."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from linefix.line_log import LineLog

REPORT_VERSION = 1


@dataclass(frozen=True, slots=True)
class LineStyle:
    """A stroke on paper. `colour` has one value per channel of the file's own space, 0 to 255."""

    colour: tuple[float, ...]
    width_pt: float
    dash_pt: tuple[float, ...] = ()
    alpha: float = 1.0

    def rounded(self) -> LineStyle:
        """The style to the precision at which two count as one."""
        return LineStyle(
            tuple(float(round(channel)) for channel in self.colour),
            round(self.width_pt, 3),
            tuple(round(length, 2) for length in self.dash_pt),
            round(self.alpha, 2),
        )

    def describe(self, space: str = "rgb") -> str:
        """The style in a few words, such as `#c4c4c4 0.17 pt dashed`."""
        if not self.colour:
            colour = "shaded"
        elif space in ("rgb", "grey"):
            colour = "#" + bytes(round(channel) for channel in (self.colour * 3)[:3]).hex()
        else:
            colour = f"{space} {'/'.join(f'{channel / 255:.0%}' for channel in self.colour)}"
        opacity = f" {self.alpha:.0%} opaque" if self.alpha < 1 else ""
        return f"{colour} {self.width_pt:.3g} pt{' dashed' if self.dash_pt else ''}{opacity}"


@dataclass(frozen=True, slots=True)
class LineReport:
    """One thin line: converted by `method`, or left for `reason`."""

    page: int  # from 1
    label: str
    source_line: int | None
    box_pt: tuple[float, float, float, float]  # left, top, right, bottom, from the page's top left
    before: LineStyle
    after: tuple[LineStyle, ...] = ()  # the strokes that replace it, bottom first; none for dots
    method: str = ""
    reason: str = ""
    space: str = "rgb"
    background: tuple[float, ...] | None = None  # None where it varies or was not needed

    @property
    def converted(self) -> bool:
        return not self.reason


@dataclass(frozen=True, slots=True)
class Report:
    """The outcome of a job. `data` holds the result when no output was named."""

    name: str
    pages: int
    lines: LineLog = field(default_factory=LineLog, repr=False)
    warnings: tuple[str, ...] = ()
    outputs: tuple[Path, ...] = ()
    data: bytes | None = field(default=None, repr=False)

    @property
    def converted(self) -> int:
        return self.lines.reasons[""]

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
            return f"{self.name}: {pages}, no thin lines converted"
        text = (
            f"{self.name}: {pages}, {self.converted:,} of {counted(len(self.lines), 'thin line')} converted"
        )
        reasons = [f"{count:,} {reason}" for reason, count in self.reasons().items()]
        shown = reasons if len(reasons) <= 3 else [*reasons[:2], counted(len(reasons) - 2, "other reason")]
        return f"{text}; left: {'; '.join(shown)}" if shown else text

    def to_json(self) -> str:
        """The report as JSON, with one thin line to a line of text."""
        head = {
            "format": "linefix-report",
            "version": REPORT_VERSION,
            "name": self.name,
            "pages": self.pages,
            "converted": self.converted,
            "left": self.left,
            "reasons": self.reasons(),
            "warnings": self.warnings,
            "outputs": [str(path) for path in self.outputs],
        }
        rows = ",\n".join(json.dumps(_line_json(line)) for line in self.lines)
        return f'{json.dumps(head, indent=1)[:-2]},\n "lines": [\n{rows}\n]}}\n'


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _rounded(values: tuple[float, ...]) -> list[float]:
    return [round(value, 4) for value in values]


def style_json(style: LineStyle) -> dict[str, Any]:
    return {
        "colour": _rounded(style.colour),
        "width_pt": round(style.width_pt, 4),
        "dash_pt": _rounded(style.dash_pt),
        "alpha": round(style.alpha, 4),
    }


def place_json(line: LineReport) -> dict[str, Any]:
    return {"label": line.label, "source_line": line.source_line, "box_pt": _rounded(line.box_pt)}


def _line_json(line: LineReport) -> dict[str, Any]:
    row = {
        "page": line.page,
        **place_json(line),
        "space": line.space,
        "background": line.background and _rounded(line.background),
        "status": "converted" if line.converted else "left",
        "from": style_json(line.before),
    }
    if line.converted:
        return row | {"method": line.method, "to": [style_json(style) for style in line.after]}
    return row | {"reason": line.reason}
