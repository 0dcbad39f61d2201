from __future__ import annotations

from typing import Any

import click

from linefix.cli import console, options


@click.group("calibrate")
def command() -> None:
    """Make a device profile in two steps: print the target, then fit its raster or its scan."""


@command.command()
@click.option("--output", "-o", metavar="OUT.pdf|OUT.svg", required=True, help="The target to write.")
@click.option("--dpi", type=int, metavar="N", help="The device's resolution.  [default: 600]")
@options.quiet_option
def target(output: str, dpi: int | None, quiet: bool) -> None:
    """Write the target. Print it at 100%, with no correction."""
    from linefix.calibration.job import calibrate

    console.run_job(lambda: calibrate(None, console.output_of(output), dpi=dpi), [output], None, quiet)


@command.command()
@click.argument("source", metavar="PICTURE")
@click.option("--output", "-o", metavar="OUT.toml", required=True, help="The profile to write.")
@click.option("--name", metavar="TEXT", help="The device's name.  [default: that of OUT]")
@click.option(
    "--encoding",
    type=options.choice("srgb", "linear"),
    help="How a scan's levels stand to light.  [default: worked out]",
)
@options.quiet_option
def fit(source: str, output: str, quiet: bool, **flags: Any) -> None:
    """Fit a profile to the target's raster or scan: PNG, TIFF, JPEG or PBM."""
    from linefix.calibration.job import calibrate

    picture, profile = console.source_of(source), console.output_of(output, binary=False)
    console.run_job(
        lambda: calibrate(picture, profile, **options.given(flags)), [source, output], None, quiet
    )
