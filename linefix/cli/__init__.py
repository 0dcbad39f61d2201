"""The `linefix` command. It is the only place that prints."""

from __future__ import annotations

import gc
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

import click

from halftone.errors import LinefixError
from linefix.cli.terminal import printable

_COMMANDS = {
    "proof": "Show a file's simulated print, before and after, as HTML.",
    "check": "List the lines that will break, vanish or change weight.",
    "fix": "Rewrite the thin lines of an SVG, a PDF or a display list.",
    "print": "Rasterize, separate and screen, with exact thin lines.",
    "render": "Draw a page as a PNG in continuous tone, uncorrected.",
    "table": "Build or show a conversion table.",
    "calibrate": "Write a target, or fit a device profile to its print.",
}


class _Commands(click.Group):
    """Loads a command only when it runs."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"linefix.cli.{cmd_name}").command if cmd_name in _COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(package_name="linefix", message="linefix %(version)s")
def linefix() -> None:
    """Make thin lines print unbroken and at their true weight.

    Input is SVG, PDF, PNG, JPEG, TIFF or a display list; - is standard input or output. The exit code is 0
    for success, 1 when check finds lines at risk, and 2 for bad input or usage.
    """


def main(arguments: Sequence[str] | None = None) -> int:
    # Nothing here gains from BLAS threads, and starting them slows the import of NumPy.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and pages make many objects and few cycles, so the collector can run far less often.
    gc.set_threshold(100_000)
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # unwinds, so no part-file stays
    try:
        return linefix.main(arguments, "linefix", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
    except click.Abort:
        click.echo("linefix: interrupted", err=True)
        return 128 + signal.SIGINT
    except LinefixError as error:
        click.echo(f"linefix: {printable(str(error))}", err=True)
    except MemoryError:
        click.echo("linefix: out of memory. Lower --dpi or --jobs, or choose fewer --pages.", err=True)
    finally:
        gc.freeze()  # spares the interpreter a last walk over everything as it exits
    return 2
