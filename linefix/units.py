"""Lengths, paper sizes and page ranges, as people type them."""

from __future__ import annotations

import copy
import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from halftone.errors import InputError, LimitError, SettingError
from render.geometry import Matrix, then
from render.writers.media import as_fed

PT_PER_MM = 72 / 25.4
PT_PER_UM = PT_PER_MM / 1000
MAX_PAGE_PT = 10_000 * PT_PER_MM

_PT_PER_UNIT = {
    "pt": 1.0,
    "in": 72.0,
    "m": 1000 * PT_PER_MM,
    "cm": 10 * PT_PER_MM,
    "mm": PT_PER_MM,
    "um": PT_PER_UM,
    "µm": PT_PER_UM,
}
_SAME_SIZE_PT = 1.5  # files and printers round A4 differently
_LEAST_ROOM_PT = 1.0
_NUMBER = r"(\d+\.?\d*|\.\d+)"
_A_SERIES_MM = (1189, 841, 594, 420, 297, 210, 148, 105)
_B_SERIES_MM = (1414, 1000, 707, 500, 353, 250, 176, 125)
PAPERS_PT = {
    f"{series}{size}": (sides[size + 1] * PT_PER_MM, sides[size] * PT_PER_MM)
    for series, sides in (("a", _A_SERIES_MM), ("b", _B_SERIES_MM))
    for size in range(7)
} | {"letter": (612.0, 792.0), "legal": (612.0, 1008.0), "tabloid": (792.0, 1224.0)}


class Medium(NamedTuple):
    """A sheet as a printer feeds it. A drawing is turned to suit it, and shrunk only if it must be."""

    width_pt: float
    height_pt: float


class FilledMedium(Medium):
    """The same, but a small drawing is enlarged."""


class PrinterMedium(Medium):
    """The same, but a drawing that must be shrunk is kept off the edges that the printer cannot reach."""

    unprintable_pt = (0.0, 0.0, 0.0, 0.0)  # left, top, right, bottom


class OwnMedium(Medium):
    """No paper, and so false: each page is its own sheet, but is turned the way that such a sheet is fed."""

    def __bool__(self) -> bool:
        return False


class _Paper(tuple[float, float]):
    """A plain size that can carry a margin."""


class _Medium(Medium):
    """A medium that can."""


def with_margin(paper: tuple[float, float], margin_pt: float) -> tuple[float, float]:
    """The same paper, on which drawings keep `margin_pt` from every edge."""
    if min(paper) - 2 * margin_pt < _LEAST_ROOM_PT:
        raise SettingError(
            f"a margin of {margin_pt / PT_PER_MM:.4g} mm leaves no room on paper that is "
            f"{min(paper) / PT_PER_MM:.4g} mm wide. Give a smaller --margin."
        )
    if isinstance(paper, Medium):
        new = _Medium(*paper) if type(paper) is Medium else copy.copy(paper)
        vars(new)["margin_pt"] = margin_pt
        return new
    plain = _Paper(paper)
    vars(plain)["margin_pt"] = margin_pt
    return plain


def margin_of(paper: tuple[float, float] | None) -> float:
    """In points."""
    return getattr(paper, "margin_pt", 0.0)


class SqueezedMedium(Medium):
    """Any other `paper`, or none, with the sheet then scaled across and down. Its own size is not used."""

    paper: tuple[float, float] | None
    scales: tuple[float, float]


def resolution_dpi(text: str) -> tuple[int, int]:
    """Dots per inch across and down, from `600` or `204x196`."""
    match = re.fullmatch(r"([0-9]{1,9})(?:\s*x\s*([0-9]{1,9}))?", text.strip().lower())
    if match is None:
        raise SettingError(f"dpi cannot be {text!r}. Give a whole number, or two as in 204x196.")
    return int(match[1]), int(match[2] or match[1])


def length_pt(value: str | float, dpi: float) -> float:
    """A length such as `0.1mm` or `2px` (device pixels) in points. A bare number is in points."""
    if not isinstance(value, str):
        if math.isfinite(value) and value >= 0:
            return float(value)
    elif match := re.fullmatch(rf"{_NUMBER}\s*(\w*)", value.strip().lower()):
        scale = (_PT_PER_UNIT | {"": 1.0, "px": 72 / dpi}).get(match[2])
        if scale:
            return float(match[1]) * scale
    raise SettingError(
        f"{value!r} is not a length. Give a number and pt, um, mm, cm, m, in or px, as in 0.1mm."
    )


def paper_pt(name: str) -> tuple[float, float]:
    """(width, height) of a sheet such as `A4`, `letter` or `200x300mm`."""
    text = name.strip().lower()
    if text in PAPERS_PT:
        return PAPERS_PT[text]
    match = re.fullmatch(rf"{_NUMBER}\s*(pt|in|cm|mm)?\s*x\s*{_NUMBER}\s*(pt|in|cm|mm)", text)
    if match:
        width = float(match[1]) * _PT_PER_UNIT[match[2] or match[4]]
        height = float(match[3]) * _PT_PER_UNIT[match[4]]
        if min(width, height) >= 1 and max(width, height) <= MAX_PAGE_PT:
            return width, height
    raise SettingError(
        f"{name!r} is not a paper size. Use A0 to A6, B0 to B6, letter, legal, tabloid, "
        "or a size up to 10 m such as 200x300mm."
    )


def fit_page(
    where: str, width_pt: float, height_pt: float, paper: tuple[float, float] | None
) -> tuple[float, float, Matrix]:
    """The size of the sheet that a drawing prints on, and the matrix that puts it there.

    On `paper`, the sheet is turned to suit the drawing, which is fitted inside any margin and centred.
    """
    if isinstance(paper, SqueezedMedium):
        (across, down, fit), (x, y) = fit_page(where, width_pt, height_pt, paper.paper), paper.scales
        return across * x, down * y, then(fit, (x, 0.0, 0.0, y, 0.0, 0.0))
    if not (width_pt > 0 and height_pt > 0 and math.isfinite(width_pt * height_pt)):
        raise InputError(f"{where}: the page is {width_pt:g} by {height_pt:g} pt. Give it a size above zero.")
    if not paper:
        if max(width_pt, height_pt) > MAX_PAGE_PT:
            side = "wide" if width_pt >= height_pt else "tall"
            metres = max(width_pt, height_pt) / PT_PER_MM / 1000
            raise LimitError(
                f"{where}: the page is {metres:.4g} m {side}; the limit is 10 m. Use --paper A0 to fit it."
            )
        if isinstance(paper, OwnMedium) and as_fed(width_pt, height_pt) != (width_pt, height_pt):
            return height_pt, width_pt, (0.0, -1.0, 1.0, 0.0, 0.0, width_pt)
        return width_pt, height_pt, (1.0, 0.0, 0.0, 1.0, 0.0, 0.0)
    if isinstance(paper, Medium):
        return *paper, _feed(width_pt, height_pt, paper)
    across, down = sorted(paper, reverse=width_pt > height_pt)
    margins_pt = 2 * margin_of(paper)
    scale = min((across - margins_pt) / width_pt, (down - margins_pt) / height_pt)
    return (
        across,
        down,
        (scale, 0.0, 0.0, scale, (across - scale * width_pt) / 2, (down - scale * height_pt) / 2),
    )


def _feed(width_pt: float, height_pt: float, medium: Medium) -> Matrix:
    (across, down), margin_pt = medium, margin_of(medium)

    def needs_scaling(width: float, height: float) -> bool:
        excess_pt = max(width - across, height - down) + 2 * margin_pt
        return isinstance(medium, FilledMedium) or excess_pt > (0 if margin_pt else _SAME_SIZE_PT)

    turned = (width_pt - height_pt) * (across - down) < 0 and needs_scaling(width_pt, height_pt)
    width, height = (height_pt, width_pt) if turned else (width_pt, height_pt)
    scaled = needs_scaling(width, height)
    edges_pt = medium.unprintable_pt if scaled and isinstance(medium, PrinterMedium) else (0.0,) * 4
    left, top, right, bottom = (max(edge_pt, margin_pt) for edge_pt in edges_pt)
    room_across, room_down = across - left - right, down - top - bottom
    scale = min(room_across / width, room_down / height) if scaled else 1.0
    x, y = left + (room_across - scale * width) / 2, top + (room_down - scale * height) / 2
    return (0.0, -scale, scale, 0.0, x, y + scale * height) if turned else (scale, 0.0, 0.0, scale, x, y)


def page_indices(pages: str | Iterable[int] | None, count: int) -> list[int]:
    """Indices from 0 for pages counted from 1, given as numbers or as in `1,3-5,8-`."""
    if pages is None:
        return list(range(count))
    spans = (
        [_span(part, count) for part in pages.split(",")]
        if isinstance(pages, str)
        else [(n, n) for n in pages]
    )
    if not spans:
        raise SettingError("no pages were chosen. Name at least one, as in --pages 1.")
    for number in (end for span in spans for end in span):
        if not 1 <= number <= count:
            raise SettingError(f"there is no page {number}. Choose --pages from 1 to {count}.")
    return list(dict.fromkeys(index for first, last in spans for index in range(first - 1, last)))


def _span(text: str, count: int) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d{1,9})?\s*(-)?\s*(\d{1,9})?\s*", text)
    if match and (match[1] or match[3]) and (match[2] or not match[3]):
        first = int(match[1] or 1)
        last = int(match[3] or max(count, first)) if match[2] else first
        if first <= last:
            return first, last
    raise SettingError(f"{text.strip()!r} is not a page range. Write it as in --pages 1,3-5,8-.")
