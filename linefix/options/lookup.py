"""Find a command's options in the table, and check the values given for them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any

from halftone.checks import suggestion
from halftone.errors import SettingError
from linefix.options.record import Option
from linefix.options.table import OPTIONS


@cache
def options_of(command: str) -> Mapping[str, Option]:
    """The keywords that the library takes for `command`, in the order of its help."""
    return {each.name: each for each in OPTIONS if command in f"{each.commands} {each.unlisted}".split()}


def checked(command: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given, over the command's defaults. None means not given.

    One that overrides a profile key is checked by the device, so that both get the same message.
    """
    known = options_of(command)
    for name, value in options.items():
        if name not in known:
            raise SettingError(f"there is no option {name!r} here. {suggestion(name, known)}")
        if value is not None and not known[name].key:
            known[name].check(value)
    defaults = {name: each.default for name, each in known.items() if each.default is not None}
    return defaults | {name: value for name, value in options.items() if value is not None}


def default_of(name: str) -> Any:
    """The default of the first option of that name."""
    for each in OPTIONS:
        if each.name == name:
            return each.default
    raise KeyError(name)
