"""Standard streams, and telling the user how a job went."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, BinaryIO

import click

from halftone.errors import SettingError
from linefix.cli.terminal import printable
from linefix.text import one_line

if TYPE_CHECKING:
    from linefix.report import Report


def source_of(name: str) -> str | BinaryIO:
    return sys.stdin.buffer if name == "-" else name


def output_of(name: str, *, binary: bool = True) -> str | BinaryIO:
    if name == "-" and binary and sys.stdout.isatty():
        raise SettingError("standard output is a terminal. Redirect it, or name a file with -o.")
    return sys.stdout.buffer if name == "-" else name


def is_batch(inputs: Sequence[str], output: str | None, scheduler: str | None, flags: Container[str]) -> bool:
    """Several inputs, a folder in or out, or a cluster."""
    folders = [name for name in (*inputs, output) if name and (os.path.isdir(name) or name.endswith(os.sep))]
    batch = len(inputs) > 1 or bool(folders) or scheduler is not None
    if "time_limit" in flags and not batch:
        raise SettingError("--time-limit is for a batch. Name a folder with -o, or drop it.")
    return batch


def refuse_in_batch(**flags: object) -> None:
    for flag, value in flags.items():
        if value is not None:
            raise SettingError(
                f"--{flag.replace('_', '-')} names one file, so it takes one input. Drop it for a batch."
            )


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"linefix: warning: {one_line(warning)}", err=True)


def run_job(job: Callable[[], Report], others: Sequence[str], report_name: str | None, quiet: bool) -> None:
    """Run a job, write its report, and say how it went. `others` are its input and output."""
    with _report_stream(report_name, others) as stream:
        report = job()
        if stream:
            stream.write(report.to_json().encode())
    warn(report.warnings)
    if not quiet:
        click.echo(printable(report.summary()), err=True)


@contextmanager
def _report_stream(name: str | None, others: Sequence[str]) -> Iterator[BinaryIO | None]:
    """Opened before the job, so that a bad name fails before anything is replaced."""
    from linefix.files import Target

    if name is None:
        yield None
        return
    if name == others[-1] == "-" or (name != "-" and os.path.realpath(name) in map(os.path.realpath, others)):
        raise SettingError(
            f"{name}: the report would overwrite the input or the output. Give it another name."
        )
    with Target(output_of(name, binary=False)) as target:
        yield target.open()


def page_counter() -> Callable[[int, int], None] | None:
    """Counts pages on a terminal. It starts no thread, so the job can still fork."""

    def show(done: int, total: int) -> None:
        if total > 1:
            click.echo("\r\x1b[K" + (f"page {done} of {total}" if done < total else ""), err=True, nl=False)

    return show if sys.stderr.isatty() else None
