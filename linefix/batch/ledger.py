"""What an output folder already holds, so that a rerun can skip it.

The ledger is JSON Lines. A line is appended as each file is finished, so a batch that is killed loses
nothing but the files in hand.
"""

from __future__ import annotations

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from halftone.errors import InputError
from linefix.batch.task import Outcome
from linefix.files import atomic

LEDGER_NAME = ".linefix-batch.jsonl"
LEDGER_VERSION = 1


class Ledger:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._path = folder / LEDGER_NAME
        lines = self._path.read_bytes().splitlines(keepends=True) if self._path.exists() else []
        self._rows: dict[str, dict[str, Any]] = {}
        for line in lines:
            self._read(line)
        tidy = [_line(row) for row in self._rows.values()]
        if tidy != lines:
            with atomic(self._path) as stream:
                stream.writelines(tidy)

    def _read(self, line: bytes) -> None:
        with suppress(ValueError, KeyError, TypeError, RecursionError):  # its file is simply made again
            row = json.loads(line)
            if row["version"] > LEDGER_VERSION:
                raise InputError(
                    f"{self._path}: a newer linefix wrote this (version {row['version']}). "
                    "Upgrade, or delete it to start afresh."
                )
            self._rows[row["target"]] = row

    def recall(self, name: str, target: Path, recipe: str) -> Outcome | None:
        """The earlier outcome, if it came from the same `recipe` and its files are as they were left."""
        with suppress(OSError, KeyError, TypeError, ValueError):
            row = self._rows[target.as_posix()]
            outputs = tuple(self._folder / output for output in row["outputs"])
            if row["recipe"] == recipe and row["stamps"] == [_stamp(output) for output in outputs]:
                return Outcome(
                    name,
                    name + row["summary"],
                    warnings=tuple(row["warnings"]),
                    outputs=outputs,
                    at_risk=row["at_risk"],
                    skipped=True,
                )
        return None

    def record(self, target: Path, recipe: str, outcome: Outcome) -> None:
        row = {
            "format": "linefix-batch",
            "version": LEDGER_VERSION,
            "target": target.as_posix(),
            "recipe": recipe,
            "outputs": [output.relative_to(self._folder).as_posix() for output in outcome.outputs],
            "stamps": [_stamp(output) for output in outcome.outputs],
            "summary": outcome.summary.removeprefix(outcome.name),
            "warnings": outcome.warnings,
            "at_risk": outcome.at_risk,
        }
        with self._path.open("ab") as stream:
            stream.write(_line(row))


def _line(row: dict[str, Any]) -> bytes:
    return json.dumps(row).encode() + b"\n"


def _stamp(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]
