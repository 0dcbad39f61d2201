"""Lines for the scheduler, on standard error."""

from __future__ import annotations

import sys
from contextlib import suppress

from halftone.errors import LinefixError
from linefix.report import Report

_LONGEST = 900  # the scheduler splits a longer line, and would read the rest as a message of its own


def tell(level: str, text: str) -> None:
    """Send one line. Text from a document cannot start another, which might be a command such as `PPD:`."""
    line = "".join(character if character.isprintable() else " " for character in text)
    short = line.encode()[:_LONGEST].decode(errors="ignore")
    with suppress(OSError):
        print(f"{level}: {short}", file=sys.stderr, flush=True)


def tell_report(report: Report) -> None:
    for warning in report.warnings:
        tell("WARNING", warning)
    tell("INFO", report.summary())


def describe(error: Exception) -> str:
    if isinstance(error, LinefixError):
        return str(error)
    return f"linefix failed ({type(error).__name__}: {error})."
