"""The `calibrate` command."""

from __future__ import annotations

from typing import Any

import click

from linefix.cli import console, options, printer


@click.group("calibrate")
def command() -> None:
    """Make a device profile from a print of the target.

    \b
      linefix calibrate target -o target.pdf
      (print it, and scan the print)
      linefix calibrate fit scan.png -o mine.toml
    """


@command.command()
@click.option("--output", "-o", metavar="OUT.pdf|OUT.svg", help="The target to write.")
@options.flags_of("target")
@options.quiet_option
def target(output: str | None, quiet: bool, **flags: Any) -> None:
    """Write the target to print.

    Print it at 100%, in black, with no correction, by the route that your documents take.
    With --printer in place of -o, it goes straight to that printer.
    """
    from linefix.jobs.calibrate.job import calibrate

    given = options.given(flags)
    printer.check_destination(output, given)
    if output is None:
        given |= printer.terminal_options(quiet)
    stream = None if output is None else console.output_of(output)
    console.run_job(lambda: calibrate(None, stream, **given), [output or ""], None, quiet)


@command.command()
@click.argument("source", metavar="PICTURE")
@click.option("--output", "-o", metavar="OUT.toml", required=True, help="The profile to write.")
@options.flags_of("fit")
@options.quiet_option
def fit(source: str, output: str, quiet: bool, **flags: Any) -> None:
    """Fit a profile to the target's raster or scan.

    PICTURE is PNG, TIFF, JPEG or PBM. Scan the whole frame in grey, at 300 dpi or more, with sharpening
    and automatic contrast off. Then give the profile to other commands as --device OUT.toml.
    """
    from linefix.jobs.calibrate.job import calibrate

    picture, profile = console.source_of(source), console.output_of(output, binary=False)
    console.run_job(
        lambda: calibrate(picture, profile, **options.given(flags)), [source, output], None, quiet
    )
