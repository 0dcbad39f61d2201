"""The settings that a command's options resolve to."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from halftone.errors import SettingError
from linefix.device import Device, load_device, with_overrides
from linefix.options import checked, default_of, options_of
from linefix.units import Medium, length_pt, paper_pt, resolution_dpi, with_margin

UNSCREENED_BITS = 8
_RASTERIZING = ("print", "bands")


@dataclass(frozen=True, slots=True)
class Settings:
    """What the user asked for, checked. Whatever a profile can also set is in `device`.

    An option fills the field of its name. One with no field is read as `settings["name"]`.
    """

    device: Device = field(default_factory=Device)
    table: Path | None = None
    form: str = ""  # empty until `fix` has chosen one
    pages: str | tuple[int, ...] | None = None
    paper_pt: tuple[float, float] | None = None
    password: str | None = None
    image_dpi: float | None = None
    inks: str = "k"
    screened: bool = True  # False leaves tints for the printer's own screen
    fix: bool = True
    jobs: int | None = None
    options: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)

    def __getitem__(self, name: str) -> Any:
        """The option as it was given, or else its default in the table, which may be None."""
        return self.options[name] if name in self.options else default_of(name)

    @property
    def bits(self) -> int:
        """To each pixel of a plate."""
        return self.device.screen.bits if self.screened else UNSCREENED_BITS

    @property
    def keeps_tones(self) -> bool:
        """Whether the printer both separates and screens, so that pictures should reach it unchanged."""
        return not self.screened and self.inks != "cmyk"

    @property
    def monochrome(self) -> bool:
        """Whether rewritten lines turn grey, for a printer with black alone."""
        return self.inks == "k"


def resolve(options: Mapping[str, Any], command: str = "print") -> Settings:
    """Check the `options` of `command`. None means not given."""
    given = checked(command, options)
    plain = {each.name: given[each.name] for each in fields(Settings) if each.name in given}
    device = _device(given, command)
    parsed: dict[str, Any] = {
        "device": device,
        "table": Path(given["table"]) if "table" in given else None,
        "pages": _pages(given.get("pages")),
        "paper_pt": _paper(given.get("paper"), given.get("margin"), device.dpi),
        "screened": given.get("bits") != UNSCREENED_BITS,
    }
    return Settings(**plain | parsed, options=given)


def _paper(paper: Any, margin: Any, dpi: int) -> tuple[float, float] | None:
    size = paper if paper is None or isinstance(paper, Medium) else paper_pt(str(paper))
    if margin is None:
        return size
    if not size:
        raise SettingError("--margin is a margin on some paper. Give --paper too, as in --paper A4.")
    return with_margin(size, length_pt(margin if isinstance(margin, str) else str(margin), dpi))


def _pages(pages: Any) -> str | tuple[int, ...] | None:
    if pages is None or isinstance(pages, str):
        return pages
    numbers = tuple(pages) if isinstance(pages, Iterable) else (pages,)
    if not all(isinstance(number, int) for number in numbers):
        raise SettingError(f"pages cannot be {pages!r}. Give page numbers, or a range such as '1,3-5'.")
    return numbers


def _device(given: Mapping[str, Any], command: str) -> Device:
    """The named device, with each profile key that an option overrides."""
    known = options_of(command)
    keys = {known[name].key: value for name, value in given.items() if known[name].key}
    if given.get("bits", UNSCREENED_BITS) != UNSCREENED_BITS:
        keys["screen.bits"] = given["bits"]
    dpi = keys.pop("dpi", None)
    pair = resolution_dpi(dpi) if isinstance(dpi, str) else ()
    device = load_device(given.get("device"), min(pair, default=dpi))
    if dpi is not None or command not in _RASTERIZING:  # the others work in square pixels, of the lower
        device = replace(device, unequal_dpi=pair if command in _RASTERIZING else ())
    tables: dict[str, dict[str, Any]] = {}
    for key, value in keys.items():
        table, _, name = key.rpartition(".")
        tables.setdefault(table, {})[name] = value
    top = tables.pop("", {})
    inner = {table: replace(getattr(device, table), **changes) for table, changes in tables.items()}
    return with_overrides(device, **top, **inner)
