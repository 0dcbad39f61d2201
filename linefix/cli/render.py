"""The `render` command."""

from __future__ import annotations

from typing import Any

import click

import linefix
from linefix.cli import console, options


@click.command("render")
@click.argument("source", metavar="IN")
@click.option("--output", "-o", metavar="OUT.png", required=True, help="The picture to write.")
@options.flags_of("render")
def command(source: str, output: str, **flags: Any) -> None:
    """Draw a page in continuous tone on white, uncorrected. Several pages become OUT-1.png and so on."""
    report = linefix.render(console.source_of(source), console.output_of(output), **options.given(flags))
    console.warn(report.warnings)
