"""Flags, made from the table of options, and the few that only the command line has."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

from linefix.options import Kind, Option, options_of

Decorator = Callable[[Any], Any]

_METAVARS = {Kind.WHOLE: "N", Kind.NUMBER: "N", Kind.FILE: "FILE"}

quiet_option = click.option("--quiet", "-q", is_flag=True, help="Leave out the summary; warnings still show.")
report_option = click.option("--report", metavar="FILE.json", help="List every thin line, converted or left.")
scheduler_option = click.option("--scheduler", metavar="ADDRESS", help="Run a batch on this Dask cluster.")
time_limit_option = click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="For each file of a batch; 0 for none.  [default: 1800]",
)


def flags_of(command: str) -> Decorator:
    """Add the flags that the table lists for `command`. One that is left out comes as None."""

    def decorate(function: Any) -> Any:
        for option in reversed(list(options_of(command).values())):
            if command in option.commands.split():
                function = _flag(option)(function)
        return function

    return decorate


def given(flags: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in flags.items() if value is not None}


def _flag(option: Option) -> Decorator:
    switch = option.kind is Kind.SWITCH
    shown = option.shown or ("" if switch or option.default is None else str(option.default))
    details: dict[str, Any] = {"help": f"{option.help}  [default: {shown}]".strip() if shown else option.help}
    if switch:
        details |= {"is_flag": True, "default": None}
        if option.flags[0].startswith("--no-"):
            details["callback"] = lambda context, parameter, present: False if present else None
    elif option.kind is Kind.SWITCH_OR_NUMBER:
        details["callback"] = lambda context, parameter, text: _switch_or_number(option, text)
    elif option.kind is Kind.CHOICE:
        details["type"] = click.Choice(option.choices, case_sensitive=False)
    else:
        details["type"] = {Kind.WHOLE: int, Kind.NUMBER: float}.get(option.kind, str)
    metavar = option.metavar or _METAVARS.get(option.kind)
    return click.option(*option.flags, option.name, metavar=metavar, **details)


def _switch_or_number(option: Option, text: str | None) -> Any:
    try:
        return None if text is None else option.read(text)
    except ValueError:
        raise click.BadParameter("give on, off or a factor such as 1.2.") from None
