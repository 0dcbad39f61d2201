"""A batch from start to end. Nothing here prints."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

from halftone.checks import check_number
from halftone.errors import SettingError
from linefix.batch.folder import OutputFolder, open_folder
from linefix.batch.local import run_locally
from linefix.batch.names import Entry, list_entries
from linefix.batch.options import checked_options, method_digest, recipe_of
from linefix.batch.task import Job, Outcome, Task, failure
from render.writers.formats import SUFFIXES, format_name

TIME_LIMIT_S = 1800
_LONGEST_LIMIT_S = 1_000_000

Progress = Callable[[Outcome, int], None]
"""Told each file's outcome, and how many files the batch has."""


def process(
    job: Job,
    inputs: Sequence[str | os.PathLike[str]],
    output_folder: str | os.PathLike[str] | None,
    options: Mapping[str, Any],
    *,
    suffix: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> list[Outcome]:
    """Do `job` for each file, and for the documents in each folder. Outcomes are in the inputs' order.

    A file that fails says so in its outcome. Only what would fail them all is raised.
    """
    output = _output_path(job, output_folder)
    time_limit_s = TIME_LIMIT_S if time_limit is None else time_limit
    check_number("time_limit", time_limit_s, 0, _LONGEST_LIMIT_S)
    if job == "print" and suffix:
        options = {**options, "format": format_name(Path(f"NAME{suffix}"))}
    options = checked_options(job, {"jobs": jobs, **options})
    method = method_digest(job, options)
    entries = list_entries(job, [Path(path) for path in inputs], output, suffix or _suffix(job, options))
    outcomes: dict[str, Outcome] = {}
    with (
        open_folder(output, (entry.source for entry in entries)) if output else nullcontext() as folder,
        closing(_outcomes(job, entries, folder, options, method, scheduler, time_limit_s)) as finished,
    ):
        for outcome in finished:
            outcomes[outcome.name] = outcome
            if progress:
                progress(outcome, len(entries))
    return [outcomes[str(entry.source)] for entry in entries]


def _output_path(job: Job, name: str | os.PathLike[str] | None) -> Path | None:
    if name is None and job == "check":
        return None
    if name is None or name == "-":
        raise SettingError("a batch writes many files. Name a folder for them with -o.")
    if Path(name).suffix.lower() in (*SUFFIXES, ".svg", ".pdf", ".json") and not os.path.isdir(name):
        raise SettingError(f"{name}: a batch writes many files. Name a folder for them with -o.")
    return Path(name)


def _suffix(job: Job, options: Mapping[str, Any]) -> str | None:
    wanted = options.get("format")
    if job == "print":
        return next(suffix for suffix, name in SUFFIXES.items() if name == (wanted or "tiff"))
    if job == "fix" and options.get("form") == "portable":
        wanted = wanted or "pdf"
    return wanted and f".{wanted}"


def _outcomes(
    job: Job,
    entries: list[Entry],
    folder: OutputFolder | None,
    options: dict[str, Any],
    method: bytes,
    scheduler: str | None,
    time_limit_s: float,
) -> Generator[Outcome]:
    tasks, recipes = [], {}
    for entry in entries:
        name = str(entry.source)
        recipes[name] = recipe_of(method, entry.source) if folder else ""
        if settled := _settled(entry, recipes[name], folder):
            yield settled
        else:
            staging = folder.staging if folder else None
            tasks.append(
                Task(job, entry.source.absolute(), name, entry.target, options, staging, time_limit_s)
            )
    with closing(_run(tasks, options["jobs"], scheduler)) as results:
        for task, outcome in results:
            if folder and not outcome.error:
                outcome = folder.publish(task.target, recipes[task.name], outcome)
            yield outcome


def _run(tasks: list[Task], jobs: int | None, scheduler: str | None) -> Generator[tuple[Task, Outcome]]:
    if scheduler is None or not tasks:
        return run_locally(tasks, jobs)
    from linefix.batch.cluster import run_on_cluster

    return run_on_cluster(tasks, scheduler)


def _settled(entry: Entry, recipe: str, folder: OutputFolder | None) -> Outcome | None:
    """The outcome of a file that needs no worker."""
    name = str(entry.source)
    if folder and (recalled := folder.recall(name, entry.target, recipe)):
        return recalled
    error = entry.error or (folder.refusal([entry.target]) if folder else "")
    if not error and os.path.exists(entry.source) and not os.path.isfile(entry.source):
        error = "this is a pipe or a device. Save it as a file first."
    return failure(name, error) if error else None
