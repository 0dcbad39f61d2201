"""One file of a batch: what a worker is given, does and hands back."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import linefix
from halftone.errors import LinefixError, OutputError
from linefix.text import one_line

Job = Literal["fix", "check", "print"]

ATTEMPTS = 3  # at a file whose worker dies


@dataclass(frozen=True, slots=True)
class Task:
    """A worker writes only inside `staging`, so its death leaves nothing among the results."""

    job: Job
    source: Path  # absolute
    name: str  # the source as the user gave it
    target: Path  # relative to the output folder
    options: Mapping[str, Any]
    staging: Path | None  # None if nothing is written
    time_limit_s: float  # 0 for none


@dataclass(frozen=True, slots=True)
class Outcome:
    """What became of one file."""

    name: str
    summary: str = ""
    error: str = ""  # why it failed, if it did
    warnings: tuple[str, ...] = ()
    outputs: tuple[Path, ...] = ()
    at_risk: bool = False  # `check` found lines
    report_json: str = ""  # of a `check` that has no output folder
    skipped: bool = False  # an earlier run made it


def failure(name: str, cause: str) -> Outcome:
    """A failed file, with a message that starts with its name."""
    return Outcome(name, error=cause if cause.startswith((f"{name}:", f"{name},")) else f"{name}: {cause}")


def killed(task: Task) -> Outcome:
    return failure(
        task.name, "its worker died on every attempt. It may need more memory: try the file on its own."
    )


def overdue(task: Task) -> Outcome:
    return failure(task.name, f"it was stopped after {task.time_limit_s:g} s. Raise --time-limit to go on.")


def perform(task: Task) -> Outcome:
    """Do the job. Whatever goes wrong with this file comes back as its outcome."""
    try:
        return _attempt(task)
    except LinefixError as error:
        return failure(task.name, _as_given(str(error), task))
    except MemoryError:
        return failure(task.name, "there is not enough memory. Use fewer --jobs or a lower --dpi.")
    except OSError as error:
        return failure(task.name, f"{error.strerror or error}. Check the output folder and its free space.")
    except Exception as error:
        return failure(task.name, f"internal error ({type(error).__name__}: {error}). Please report it.")


def _attempt(task: Task) -> Outcome:
    output = _staged_output(task)
    options: dict[str, Any] = {**task.options, "jobs": 1}
    if task.job == "check":
        return _check(task, output, options)
    if task.job == "fix":  # an image's format is in its target's name, and a drawing keeps its own
        options.pop("format", None)
    report = (linefix.fix if task.job == "fix" else linefix.print)(task.source, output, **options)
    warnings = tuple(_as_given(warning, task) for warning in report.warnings)
    return Outcome(task.name, _as_given(report.summary(), task), warnings=warnings, outputs=report.outputs)


def _check(task: Task, output: Path | None, options: dict[str, Any]) -> Outcome:
    report = replace(linefix.check(task.source, **options), name=task.name)
    warnings = tuple(_as_given(warning, task) for warning in report.warnings)
    outcome = Outcome(task.name, report.summary(), warnings=warnings, at_risk=bool(report.findings))
    if output is None:
        return replace(outcome, report_json=report.to_json())
    output.write_text(report.to_json(), encoding="utf-8")
    return replace(outcome, outputs=(output,))


def _staged_output(task: Task) -> Path | None:
    """A place for this attempt alone: an earlier one may have died there, or may still be running."""
    if task.staging is None:
        return None
    if not task.staging.is_dir():
        raise OutputError(
            f"the worker cannot see {task.staging.parent}. Mount it at the same path on every machine."
        )
    return Path(tempfile.mkdtemp(dir=task.staging)) / task.target.name


def _as_given(message: str, task: Task) -> str:
    return message.replace(str(task.source), task.name).replace(one_line(str(task.source)), task.name)
