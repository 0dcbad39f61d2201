"""Printing on a network printer from the command line: its password, its news, and batches."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import click

from halftone.errors import SettingError
from linefix.cli import console
from linefix.cli.terminal import printable

_ATTENDED_PATIENCE_S = 600  # someone who sees that the paper has run out needs time to fetch more


def check_destination(output: str | None, flags: Mapping[str, Any]) -> None:
    if output is None and "printer" not in flags:
        raise click.UsageError("Missing option '--output' / '-o', or '--printer'.")
    if output is not None and "printer" in flags:
        raise SettingError("-o and --printer both say where the pages go. Give one of them.")
    for name in ("scheduler", "time_limit"):
        if output is None and flags.get(name) is not None:
            raise SettingError(
                f"--{name.replace('_', '-')} is for batches of files, not for a printer. Drop it."
            )


def terminal_options(quiet: bool) -> dict[str, Any]:
    """The library's keywords that tell the user of the job, and that ask for a password."""
    options: dict[str, Any] = {} if quiet else {"notify": _show}
    if sys.stderr.isatty() and not quiet:
        options["patience"] = _ATTENDED_PATIENCE_S
    if sys.stdin and sys.stdin.isatty() and not os.environ.get("LINEFIX_PRINTER_PASSWORD"):
        options["printer_password"] = _ask_password
    return options


def print_batch(inputs: Sequence[str], options: Mapping[str, Any], quiet: bool) -> int:
    """Returns the exit code: 2 if a file was not printed."""
    from linefix.batch.printing import print_each
    from linefix.report import counted

    printed = failed = 0
    for outcome in print_each(inputs, options):
        console.warn(outcome.warnings)
        if outcome.error or not quiet:
            _show(f"linefix: failed: {outcome.error}" if outcome.error else outcome.summary)
        printed, failed = printed + (not outcome.error), failed + bool(outcome.error)
    if failed or not quiet:
        _show(f"{counted(printed + failed, 'file')}: {printed:,} printed, {failed:,} failed")
    return 2 if failed else 0


def _show(text: str) -> None:
    clear = "\r\x1b[K" if sys.stderr.isatty() else ""  # the page counter may be on this line
    click.echo(clear + printable(text), err=True)


@cache
def _ask_password() -> str:
    return click.prompt("The printer's password", hide_input=True, err=True)
