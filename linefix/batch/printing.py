"""A batch on a network printer: a job for each file, one after another, so that they come out in order."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import linefix
from halftone.errors import LinefixError
from linefix.batch.names import Entry, list_entries
from linefix.batch.task import Outcome, failure
from linefix.ipp.errors import PrinterError


def print_each(inputs: Sequence[str | os.PathLike[str]], options: Mapping[str, Any]) -> Iterator[Outcome]:
    """A file that cannot be read is passed over. Trouble at the printer ends the batch."""
    stopped_at = ""
    for entry in list_entries("print", [Path(path) for path in inputs], None, None):
        name = str(entry.source)
        try:
            yield (
                failure(name, f"not sent, since {stopped_at} failed")
                if stopped_at
                else _print(entry, options)
            )
        except LinefixError as error:
            stopped_at = name if isinstance(error, PrinterError) else ""
            yield failure(name, str(error))


def _print(entry: Entry, options: Mapping[str, Any]) -> Outcome:
    if entry.error:
        return failure(str(entry.source), entry.error)
    report = linefix.print(entry.source, **options)
    return Outcome(str(entry.source), report.summary(), warnings=report.warnings)
