"""The flags that commands share. Each is the library's keyword of the same name."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Any], Any]


def _together(*decorators: Decorator) -> Decorator:
    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def choice(*names: str) -> click.Choice[str]:
    return click.Choice(names, case_sensitive=False)


def _boost(context: click.Context, parameter: click.Parameter, text: str | None) -> bool | float | None:
    if text is None or text.lower() in ("on", "off"):
        return None if text is None else text.lower() == "on"
    try:
        return float(text)
    except ValueError:
        raise click.BadParameter("give on, off or a factor such as 1.2.") from None


read_options = _together(
    click.option("--pages", metavar="RANGE", help="Pages to take, as in 1,3-5,8-.  [default: all]"),
    click.option("--paper", metavar="SIZE", help="Fit each page to A4, letter, 200x300mm and so on."),
    click.option("--password", metavar="TEXT", help="The password of an encrypted PDF."),
    click.option("--image-dpi", type=float, metavar="N", help="An image's resolution, in place of its own."),
)

device_options = _together(
    click.option(
        "--device",
        metavar="NAME|FILE.toml",
        help="generic, ghostscript, poppler, mupdf or a profile.  [default: generic]",
    ),
    click.option("--dpi", type=int, metavar="N", help="The device's resolution.  [default: 600]"),
    click.option(
        "--min-width", metavar="LENGTH", help="No line counts as thinner; 0 turns it off.  [default: 1px]"
    ),
)

method_options = _together(
    click.option(
        "--method",
        metavar="NAME[,NAME]",
        help="auto, width, dash, contrast, plates, search, or a chain.  [default: auto]",
    ),
    click.option("--direction", type=choice("raise", "lower"), help="Of the contrast.  [default: raise]"),
    click.option(
        "--boost",
        metavar="on|off|FACTOR",
        callback=_boost,
        help="More ink for fine pale lines.  [default: off]",
    ),
    click.option(
        "--guard",
        type=choice("width", "spectrum", "none"),
        help="What limits a change of width.  [default: width]",
    ),
    click.option("--viewing-distance", metavar="LENGTH", help="Scales the guards.  [default: 300mm]"),
    click.option(
        "--objective", type=choice("mean", "pixel"), help="What search minimizes.  [default: pixel]"
    ),
)

table_option = click.option("--table", metavar="FILE", help="Look conversions up in this table.")

ink_options = _together(
    click.option("--inks", type=choice("k", "cmyk"), help="[default: k]"),
    click.option("--screen", type=choice("am", "fm", "diffusion", "clustered"), help="[default: am]"),
)

colour_options = _together(
    click.option(
        "--mode", type=choice("text", "photo", "mixed"), help="Picks the black curves.  [default: mixed]"
    ),
    click.option("--icc", metavar="FILE", help="Separate with this CMYK output profile."),
    click.option(
        "--intent",
        type=choice("perceptual", "relative", "saturation", "absolute"),
        help="[default: relative]",
    ),
    click.option(
        "--bpc/--no-bpc",
        "black_point_compensation",
        default=None,
        help="Black point compensation.  [default: on]",
    ),
    click.option("--ink-limit", type=float, metavar="PERCENT", help="Total ink.  [default: 300]"),
)

jobs_option = click.option("--jobs", "-j", type=int, metavar="N", help="Processes.  [default: one a core]")
quiet_option = click.option("--quiet", "-q", is_flag=True, help="Leave out the summary; warnings still show.")
report_option = click.option("--report", metavar="FILE.json", help="List every thin line, converted or left.")

batch_options = _together(
    jobs_option, click.option("--scheduler", metavar="ADDRESS", help="Run a batch on this Dask cluster.")
)


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}
