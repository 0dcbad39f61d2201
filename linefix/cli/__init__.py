"""The `linefix` command. It is the only place that prints."""

from __future__ import annotations

import gc
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

from halftone.errors import LinefixError
from linefix.cli.terminal import drop_unwritable_output, say_last
from linefix.text import one_line

_COMMANDS = {
    "proof": "Show a file's simulated print, before and after, as HTML.",
    "check": "List the lines that will break, vanish or change weight.",
    "fix": "Rewrite the thin lines of an SVG, a PDF or a display list.",
    "print": "Rasterize, separate and screen, with exact thin lines.",
    "render": "Draw a page as a PNG in continuous tone, uncorrected.",
    "table": "Build or show a conversion table.",
    "calibrate": "Write a target, or fit a device profile to its print.",
}


def _refusal(error: OSError) -> str:
    cause = error.strerror or error
    if error.filename:
        return f"{error.filename}: {cause}. Check its permissions and the disk's free space."
    return f"cannot write the output ({cause}). Check where it is sent."


class _Commands(click.Group):
    """Loads a command only when it runs."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"linefix.cli.{cmd_name}").command if cmd_name in _COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError as error:  # which click would end with 1, the code for lines at risk
            raise LinefixError(_refusal(error)) from None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(package_name="linefix", message="linefix %(version)s")
def linefix() -> None:
    """Make thin lines print unbroken and at their true weight.

    \b
    Print a file:     linefix print plan.pdf --printer ipp://HOST/ipp/print
    Send it away:     linefix fix plan.pdf -o fixed.pdf
    Make it bolder:   linefix fix plan.pdf -o bold.pdf --min-width 0.5pt --solid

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
        if not isinstance(error, click.exceptions.NoArgsIsHelpError):
            error = click.UsageError(one_line(error.format_message()), getattr(error, "ctx", None))
        with suppress(OSError):
            error.show()
    except click.Abort:
        say_last("interrupted")
        return 128 + signal.SIGINT
    except LinefixError as error:
        say_last(str(error))
    except MemoryError:
        say_last("out of memory. Lower --dpi or --jobs, or choose fewer --pages.")
    except OSError as error:
        say_last(_refusal(error))
    finally:
        drop_unwritable_output()
        gc.freeze()  # spares the interpreter a last walk over everything as it exits
    return 2
