"""The `print` command."""

from __future__ import annotations

from typing import Any

import click

import linefix
from linefix.cli import console, options, printer


@click.command("print")
@click.argument("inputs", metavar="IN...", nargs=-1, required=True)
@click.option("--output", "-o", metavar="OUT", help="The file to write, or a batch's folder.")
@options.flags_of("print")
@options.report_option
@options.scheduler_option
@options.time_limit_option
@options.quiet_option
def command(
    inputs: tuple[str, ...],
    output: str | None,
    report: str | None,
    scheduler: str | None,
    quiet: bool,
    **flags: Any,
) -> int:
    """Rasterize, separate and screen each page, and lay its thin lines down exactly.

    OUT ends in .tif, .pbm, .png, .pwg, .urf or .pdf. With --inks cmyk, page.tif becomes page-C.tif,
    page-M.tif, page-Y.tif and page-K.tif. PNG takes a file for each page: page-1.png and so on.

    With --printer in place of -o, the printer is asked what it takes, and the pages go straight to it.
    """
    given = options.given(flags)
    printer.check_destination(output, given | {"scheduler": scheduler})
    if output is None:
        given |= printer.terminal_options(quiet)
    if console.is_batch(inputs, output, scheduler, given):
        from linefix.cli.batch import run_batch

        console.refuse_in_batch(report=report, region_map=flags["region_map"])
        if output is None:
            return printer.print_batch(inputs, given, quiet)
        return run_batch(
            "print", inputs, output, given, jobs=given.pop("jobs", None), scheduler=scheduler, quiet=quiet
        )
    source, target = console.source_of(inputs[0]), None if output is None else console.output_of(output)
    given["progress"] = None if quiet else console.page_counter()
    console.run_job(lambda: linefix.print(source, target, **given), (inputs[0], output or ""), report, quiet)
    return 0
