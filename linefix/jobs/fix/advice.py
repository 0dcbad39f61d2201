"""What the summary of `fix` tells the user about the printers that the result suits."""

from __future__ import annotations

from typing import TYPE_CHECKING

from linefix.jobs.fix.forms import STROKES
from linefix.report.job import counted

if TYPE_CHECKING:
    from linefix.report import LineLog
    from linefix.settings import Settings


def advice_for(lines: LineLog, settings: Settings) -> tuple[str, ...]:
    """`settings` has the form that was written."""
    advice = []
    if settings.form == STROKES and "device" not in settings.options and lines.reasons[""] > lines.widened:
        advice.append(
            f"Strokes assume printing at {settings.device.dpi} dpi and 100%, with widths drawn true; "
            "for any other route, write a PDF in the portable form (-o NAME.pdf)"
        )
    if lines.coloured and not settings.monochrome:
        advice.append(f"A black-only printer needs --inks k for {counted(lines.coloured, 'coloured line')}")
    return tuple(advice)
