"""What the table says about one option, and how its value is read and checked."""

from __future__ import annotations

import os
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from halftone.checks import check_choice, check_number
from halftone.errors import SettingError

_YES, _NO = ("true", "yes", "on"), ("false", "no", "off")


class Kind(Enum):
    """The type of an option's value."""

    ANY = auto()  # text on the command line; whatever uses the value checks it
    TEXT = auto()
    FILE = auto()  # a path, which a CUPS job may not name and a batch makes absolute
    CHOICE = auto()
    WHOLE = auto()
    NUMBER = auto()
    SWITCH = auto()
    SWITCH_OR_NUMBER = auto()


@dataclass(frozen=True, slots=True)
class Option:
    """A keyword of the library, and the flag of the same name."""

    name: str
    commands: str  # those that take it, separated by spaces
    help: str
    kind: Kind = Kind.ANY
    choices: tuple[Any, ...] = ()  # for a FILE, the names that are not paths
    limits: tuple[float, float] | None = None
    default: Any = None  # what `Settings[name]` gives when the option is left out
    shown: str = ""  # the default in words, for the help
    metavar: str | None = None
    flag: str = ""  # where it is not simply the name
    key: str = ""  # the profile key that it overrides, as in "colour.mode"
    unlisted: str = ""  # further commands, whose functions take it but which have no flag for it
    cups: bool = False  # whether a job may set it, as `linefix-NAME`

    @property
    def flags(self) -> list[str]:
        return self.flag.split() or [f"--{self.name.replace('_', '-')}"]

    def read(self, text: str) -> Any:
        """The value that `text` stands for. Raises ValueError if it is of the wrong type."""
        word = text.lower()
        if self.kind in (Kind.SWITCH, Kind.SWITCH_OR_NUMBER) and word in _YES + _NO:
            return word in _YES
        if self.kind is Kind.SWITCH:
            raise ValueError(text)
        if self.kind is Kind.CHOICE:
            return type(self.choices[0])(word)
        if self.kind in (Kind.NUMBER, Kind.SWITCH_OR_NUMBER):
            return float(text)
        return int(text) if self.kind is Kind.WHOLE else text

    def check(self, value: Any) -> None:
        if self.kind is Kind.CHOICE:
            check_choice(self.name, value, self.choices)
        elif self.kind is Kind.SWITCH:
            check_choice(self.name, value, (True, False))
        elif self.limits:
            check_number(self.name, value, *self.limits, whole=self.kind is Kind.WHOLE)
        elif self.kind in (Kind.TEXT, Kind.FILE) and not isinstance(value, str | os.PathLike):
            raise SettingError(f"{self.name} cannot be {value!r}. Give it as a string.")

    def names_file(self, value: Any) -> bool:
        return self.kind is Kind.FILE and not (isinstance(value, str) and value.lower() in self.choices)
