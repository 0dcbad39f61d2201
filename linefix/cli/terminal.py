"""Writing to the terminal: text that is safe to show, and streams that fail."""

import os
import sys
from contextlib import suppress

import click

from linefix.text import one_line


def printable(text: str) -> str:
    """Lines of text with nothing in them that a terminal would obey."""
    return "\n".join(map(one_line, text.split("\n")))


def say_last(message: str) -> None:
    """Give the one line of a failure, if standard error still takes it."""
    with suppress(OSError):
        click.echo(f"linefix: {one_line(message)}", err=True)


def drop_unwritable_output() -> None:
    """Python would try again as it exits, and end with a complaint and an exit code of its own."""
    for stream in (sys.stdout, sys.stderr):
        try:
            if stream is not None:
                stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
