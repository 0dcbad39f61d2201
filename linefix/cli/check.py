"""The `check` command."""

from __future__ import annotations

from typing import Any

import click

import linefix
from linefix.cli import console, options
from linefix.cli.terminal import printable


@click.command("check")
@click.argument("inputs", metavar="IN...", nargs=-1, required=True)
@click.option("--json", "as_json", is_flag=True, help="Print the findings as JSON, with every place.")
@click.option("--output", "-o", metavar="FOLDER", help="Keep each file's findings there, as JSON.")
@options.flags_of("check")
@options.scheduler_option
@options.time_limit_option
def command(
    inputs: tuple[str, ...], as_json: bool, output: str | None, scheduler: str | None, **flags: Any
) -> int:
    """List the lines that will break, vanish or change weight if IN is printed as it is.

    The exit code is 0 if there are none, 1 if there are any, and 2 if a file could not be checked.
    """
    given = options.given(flags)
    if output is not None or console.is_batch(inputs, output, scheduler, given):
        from linefix.cli.batch import run_batch

        jobs = given.pop("jobs", None)
        return run_batch("check", inputs, output, given, jobs=jobs, scheduler=scheduler, as_json=as_json)
    report = linefix.check(console.source_of(inputs[0]), **given)
    console.warn(report.warnings)
    click.echo(report.to_json() if as_json else printable(report.to_text()), nl=False)
    return 1 if report.findings else 0
