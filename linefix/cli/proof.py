"""The `proof` command."""

from __future__ import annotations

from typing import Any

import click

import linefix
from linefix.cli import console, options


@click.command("proof")
@click.argument("source", metavar="IN")
@click.option("--output", "-o", metavar="OUT.html", required=True, help="The page to write.")
@options.flags_of("proof")
@options.report_option
@options.quiet_option
def command(source: str, output: str, report: str | None, quiet: bool, **flags: Any) -> None:
    """Write one HTML file, which works offline, that shows IN's simulated print before and after."""
    found, target = console.source_of(source), console.output_of(output, binary=False)
    console.run_job(
        lambda: linefix.proof(found, target, **options.given(flags)), (source, output), report, quiet
    )
