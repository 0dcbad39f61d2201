"""The `table` command."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click

from linefix.cli import console, options
from linefix.cli.terminal import printable


@click.group("table")
def command() -> None:
    """Build or show a conversion table. fix, print and proof use one with --table FILE."""


@command.command()
@click.option("--output", "-o", metavar="OUT.json", required=True, help="The table to write.")
@options.flags_of("table")
@options.quiet_option
def build(output: str, quiet: bool, **flags: Any) -> None:
    """Compute a method ahead, for one device. It pays most with --method search."""
    from linefix.jobs.table import table

    with _progress_bar(shown=sys.stderr.isatty() and not quiet) as progress:
        report = table(
            None, console.output_of(output, binary=False), progress=progress, **options.given(flags)
        )
    if not quiet:
        click.echo(printable(report.summary()), err=True)


@command.command()
@click.argument("source", metavar="TABLE")
def show(source: str) -> None:
    """Say what a table was made for, and what it does to lines on paper."""
    from linefix.jobs.table import table

    click.echo(printable(table(console.source_of(source)).summary()))


@contextmanager
def _progress_bar(shown: bool) -> Iterator[Callable[[int, int], None] | None]:
    if not shown:
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        row = bar.add_task("table", total=None)
        yield lambda done, total: bar.update(row, completed=done, total=total)
