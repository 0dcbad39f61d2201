"""The options of the library and the command line, and the settings that they resolve to."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypedDict

from halftone.checks import check_choice, check_number
from halftone.errors import SettingError
from linefix.device import Device, load_device, with_overrides
from linefix.units import Medium, paper_pt

FORMS = ("strokes", "dots")
INKS = ("k", "cmyk")
MAX_JOBS = 256

PathLike = str | os.PathLike[str]


class ReadOptions(TypedDict, total=False):
    """What to read, and at what size."""

    pages: str | Iterable[int] | None
    paper: str | Medium | None
    password: str | None
    image_dpi: float | None


class LineOptions(ReadOptions, total=False):
    """The device, and how lines are converted for it."""

    device: PathLike | None
    dpi: int | None
    min_width: str | float | None
    method: str | None
    direction: str | None
    boost: bool | float | None
    guard: str | None
    viewing_distance: str | float | None
    objective: str | None
    table: PathLike | None
    jobs: int | None


class PrintOptions(LineOptions, total=False):
    """How the page is separated and screened."""

    inks: str | None
    screen: str | None
    bits: int | None
    mode: str | None
    icc: PathLike | None
    intent: str | None
    black_point_compensation: bool | None
    ink_limit: float | None


@dataclass(frozen=True, slots=True)
class Settings:
    """Checked options. Whatever a profile can also set is in `device`."""

    device: Device = field(default_factory=Device)
    table: Path | None = None
    form: str = "strokes"
    pages: str | tuple[int, ...] | None = None
    paper_pt: tuple[float, float] | None = None
    password: str | None = None
    image_dpi: float | None = None
    inks: str = "k"
    screened: bool = True  # False leaves tints for the printer's own screen
    monochrome: bool = False  # rewritten lines turn grey, for a printer with black alone
    fix: bool = True
    jobs: int | None = None
    output_suffix: str = ""

    @property
    def bits(self) -> int:
        """To each pixel of a plate."""
        return self.device.screen.bits if self.screened else 8


_DEVICE_KEYS = ("min_width", "method", "direction", "boost", "guard", "viewing_distance", "objective")


def resolve(options: Mapping[str, Any], allowed: Any = PrintOptions) -> Settings:
    """Check `options`, whose keys must be those of the TypedDict `allowed`. None means not given."""
    for key in options.keys() - allowed.__optional_keys__:
        raise SettingError(f"there is no option {key!r} here. {suggestion(key, allowed.__optional_keys__)}")
    given = {key: value for key, value in options.items() if value is not None}
    for key in ("table", "icc", "password"):
        if not isinstance(given.get(key, ""), str | os.PathLike):
            raise SettingError(f"{key} cannot be {given[key]!r}. Give it as a string.")
    check_choice("inks", given.get("inks", "k"), INKS)
    check_choice("bits", given.get("bits", 1), (1, 2, 8))
    check_number("jobs", given.get("jobs", 1), 1, MAX_JOBS, whole=True)
    check_number("image_dpi", given.get("image_dpi", 1), 1, 20_000)
    return Settings(
        device=_device(given),
        table=Path(given["table"]) if "table" in given else None,
        pages=_pages(given.get("pages")),
        paper_pt=_paper(given.get("paper")),
        password=given.get("password"),
        image_dpi=given.get("image_dpi"),
        inks=given.get("inks", "k"),
        screened=given.get("bits") != 8,
        jobs=given.get("jobs"),
    )


def suggestion(key: str, keys: Iterable[str]) -> str:
    """The remedy for a key that is not one of `keys`."""
    from difflib import get_close_matches

    near = get_close_matches(key, list(keys), 1)
    return f"Perhaps you meant {near[0]!r}." if near else f"Choose from {', '.join(sorted(keys))}."


def _paper(paper: Any) -> tuple[float, float] | None:
    return paper if paper is None or isinstance(paper, Medium) else paper_pt(str(paper))


def _pages(pages: Any) -> str | tuple[int, ...] | None:
    if pages is None or isinstance(pages, str):
        return pages
    numbers = tuple(pages) if isinstance(pages, Iterable) else (pages,)
    if not all(isinstance(number, int) for number in numbers):
        raise SettingError(f"pages cannot be {pages!r}. Give page numbers, or a range such as '1,3-5'.")
    return numbers


def _device(given: Mapping[str, Any]) -> Device:
    device = load_device(given.get("device"), given.get("dpi"))
    colour = {
        "mode": given.get("mode"),
        "icc": os.fspath(given["icc"]) if "icc" in given else None,
        "intent": given.get("intent"),
        "black_point_compensation": given.get("black_point_compensation"),
        "ink_limit_percent": given.get("ink_limit"),
    }
    screen = {"name": given.get("screen"), "bits": given.get("bits") if given.get("bits") != 8 else None}
    return with_overrides(
        device,
        colour=_changed(device.colour, colour),
        screen=_changed(device.screen, screen),
        **{key: given.get(key) for key in _DEVICE_KEYS},
    )


def _changed(record: Any, changes: Mapping[str, Any]) -> Any:
    return replace(record, **{key: value for key, value in changes.items() if value is not None})
