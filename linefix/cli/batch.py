"""A batch on the command line: the progress bar, the messages and the exit code."""

from __future__ import annotations

import json
import logging
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

import click

from linefix.batch.run import Progress, process
from linefix.batch.task import Job, Outcome
from linefix.report import counted
from linefix.text import one_line


def run_batch(
    job: Job,
    inputs: Sequence[str],
    output_folder: str | None,
    options: Mapping[str, Any],
    *,
    suffix: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    as_json: bool = False,
    quiet: bool = False,
) -> int:
    """Returns the exit code: 2 if a file failed, else 1 if `check` found lines at risk, else 0."""
    with _telling(job, quiet) as progress:
        outcomes = process(
            job,
            inputs,
            output_folder,
            {name: value for name, value in options.items() if name != "time_limit"},
            suffix=suffix,
            jobs=jobs,
            scheduler=scheduler,
            time_limit=options.get("time_limit"),
            progress=progress,
        )
    if as_json:
        click.echo(f"[\n{','.join(map(_as_json, outcomes))}]")
    elif job == "check":
        click.echo("".join(f"{one_line(each.summary)}\n" for each in outcomes if each.summary), nl=False)
    _name_failures(outcomes)
    failed = any(outcome.error for outcome in outcomes)
    if failed or not quiet:
        _say(_summary(job, outcomes))
    return 2 if failed else int(any(outcome.at_risk for outcome in outcomes))


def _say(text: str) -> None:
    click.echo(one_line(text), err=True)


def _name_failures(outcomes: Sequence[Outcome]) -> None:
    for outcome in outcomes:
        if outcome.error:
            _say(f"linefix: failed: {outcome.error}")


def _as_json(outcome: Outcome) -> str:
    if outcome.error:
        return json.dumps({"name": outcome.name, "error": outcome.error}) + "\n"
    return outcome.report_json or outcome.outputs[0].read_text(encoding="utf-8")


def _summary(job: Job, outcomes: Sequence[Outcome]) -> str:
    failed = sum(bool(outcome.error) for outcome in outcomes)
    skipped = sum(outcome.skipped for outcome in outcomes)
    parts = [f"{len(outcomes) - failed - skipped:,} done"]
    if skipped:
        parts.append(f"{skipped:,} skipped as up to date")
    parts.append(f"{failed:,} failed")
    if job == "check":
        parts.append(f"{sum(outcome.at_risk for outcome in outcomes):,} with lines at risk")
    return f"{counted(len(outcomes), 'file')}: {', '.join(parts)}"


@contextmanager
def _telling(job: Job, quiet: bool) -> Iterator[Progress]:
    """Tell of each file as it is finished, and of the failures so far if the batch is cut short."""
    seen: list[Outcome] = []

    def tell(outcome: Outcome, total: int) -> None:
        seen.append(outcome)
        lines = [
            f"linefix: warning: {text if text.startswith(outcome.name) else f'{outcome.name}: {text}'}"
            for text in outcome.warnings
        ]
        if outcome.summary and job != "check" and not quiet:
            lines.append(outcome.summary)
        show([] if outcome.skipped else lines, outcome, total)

    logging.disable(logging.ERROR)  # Dask logs a traceback for what we report in a line
    try:
        with _progress_bar(job) if sys.stderr.isatty() and not quiet else nullcontext(_show_lines) as show:
            yield tell
    except BaseException:
        _name_failures(seen)
        if job != "check" and seen:
            _say("linefix: finished files are kept. Run the same command to go on.")
        raise
    finally:
        logging.disable(logging.NOTSET)


def _show_lines(lines: list[str], outcome: Outcome, total: int) -> None:
    for line in lines:
        _say(line)


@contextmanager
def _progress_bar(job: Job) -> Iterator[Callable[[list[str], Outcome, int], None]]:
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn()
    console = Console(stderr=True)
    # No refresh thread, because workers are forked while the bar is up.
    with progress.Progress(
        "{task.description}", *columns, console=console, auto_refresh=False, transient=True
    ) as bar:
        row = bar.add_task(job, total=None)
        failed = 0

        def show(lines: list[str], outcome: Outcome, total: int) -> None:
            nonlocal failed
            failed += bool(outcome.error)
            for line in lines:
                console.out(one_line(line), highlight=False)
            label = f"{job} [red]{failed} failed" if failed else job
            bar.update(row, advance=1, total=total, description=label, refresh=not outcome.skipped)

        yield show
