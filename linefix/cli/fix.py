"""The `fix` command."""

from __future__ import annotations

from typing import Any

import click

import linefix
from linefix.cli import console, options


@click.command("fix")
@click.argument("inputs", metavar="IN...", nargs=-1, required=True)
@click.option("--output", "-o", metavar="OUT", required=True, help="The file to write, or a batch's folder.")
@options.flags_of("fix")
@options.report_option
@options.scheduler_option
@options.time_limit_option
@options.quiet_option
def command(
    inputs: tuple[str, ...], output: str, report: str | None, scheduler: str | None, quiet: bool, **flags: Any
) -> int:
    """Rewrite the thin lines of an SVG, a PDF or a display list, for any printer to print.

    The output has the input's format, or is a PDF if OUT ends in .pdf. An image becomes SVG or PDF, with its
    lines traced on top.
    """
    given = options.given(flags)
    if console.is_batch(inputs, output, scheduler, given):
        from linefix.cli.batch import run_batch

        console.refuse_in_batch(report=report)
        return run_batch(
            "fix", inputs, output, given, jobs=given.pop("jobs", None), scheduler=scheduler, quiet=quiet
        )
    source, target = console.source_of(inputs[0]), console.output_of(output, binary=False)
    console.run_job(lambda: linefix.fix(source, target, **given), (inputs[0], output), report, quiet)
    return 0
