"""What became of one line, and its form in JSON."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

_NEAR_GREY_LEVELS = 16  # of 255: most dots of such a line are black


@dataclass(frozen=True, slots=True)
class LineStyle:
    """A stroke on paper. `colour` has one value per channel of the file's own space, 0 to 255."""

    colour: tuple[float, ...]
    width_pt: float
    dash_pt: tuple[float, ...] = ()
    alpha: float = 1.0

    def __reduce__(self) -> tuple[Any, ...]:
        return LineStyle, _values(self)

    def rounded(self) -> LineStyle:
        """The style to the precision at which two count as one."""
        return LineStyle(
            tuple(float(round(channel)) for channel in self.colour),
            round(self.width_pt, 3),
            tuple(round(length, 2) for length in self.dash_pt),
            round(self.alpha, 2),
        )

    def describe(self, space: str = "rgb") -> str:
        """The style in a few words, such as `#c4c4c4 0.17 pt dashed`."""
        if not self.colour:
            colour = "shaded"
        elif space in ("rgb", "grey"):
            colour = "#" + bytes(round(channel) for channel in (self.colour * 3)[:3]).hex()
        else:
            colour = f"{space} {'/'.join(f'{channel / 255:.0%}' for channel in self.colour)}"
        opacity = f" {self.alpha:.0%} opaque" if self.alpha < 1 else ""
        return f"{colour} {self.width_pt:.3g} pt{' dashed' if self.dash_pt else ''}{opacity}"


@dataclass(frozen=True, slots=True)
class LineReport:
    """One thin line: converted by `method`, or left for `reason`."""

    page: int  # from 1
    label: str
    source_line: int | None
    box_pt: tuple[float, float, float, float]  # left, top, right, bottom, from the page's top left
    before: LineStyle
    after: tuple[LineStyle, ...] = ()  # the strokes that replace it, bottom first; none for dots
    method: str = ""
    reason: str = ""
    space: str = "rgb"
    background: tuple[float, ...] | None = None  # None where it varies or was not needed
    widened: bool = False  # it was under the minimum width, and gained ink

    @property
    def coloured(self) -> bool:
        """Whether a printer with black alone would screen its colour, even at full strength."""
        colour = self.before.colour
        if self.space in ("rgb", "grey"):
            return bool(colour) and max(colour) - min(colour) > _NEAR_GREY_LEVELS
        if len(colour) == 4:  # solid black hides the other inks
            colour = colour[:-1] if colour[-1] < 255 else ()
        return max(colour, default=0.0) > _NEAR_GREY_LEVELS

    @property
    def converted(self) -> bool:
        return not self.reason

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), _values(self)


class Parts(NamedTuple):
    """Consecutive lines of a file that were read as one."""

    label: str  # of each, before its number
    first_number: int
    hulls_pt: Sequence[float]  # left, top, right and bottom of each centre line


@dataclass(frozen=True, slots=True)
class JoinedReport(LineReport):
    """The outcome that several lines share. Their own reports are made only if they are read."""

    parts: Parts = field(default=Parts("", 0, ()), repr=False)

    @classmethod
    def of(cls, report: LineReport, parts: Parts | None) -> LineReport:
        values: tuple[Any, ...] = (*_values(report), parts) if parts else ()
        return cls(*values) if values else report

    def __len__(self) -> int:
        return len(self.parts.hulls_pt) // 4

    def __iter__(self) -> Iterator[LineReport]:
        page, _, source_line, _, *outcome, (label, first_number, hulls) = _values(self)
        half = self.before.width_pt / 2
        for index in range(len(self)):
            left, top, right, bottom = hulls[4 * index : 4 * index + 4]
            box_pt = (left - half, top - half, right + half, bottom + half)
            yield LineReport(page, f"{label}{first_number + index}", source_line, box_pt, *outcome)


def _values(record: LineStyle | LineReport) -> tuple[Any, ...]:
    """The fields in order. Pickling by them is ten times as quick as a slotted dataclass's own way."""
    return tuple([getattr(record, name) for name in record.__match_args__])


def _rounded(values: tuple[float, ...]) -> list[float]:
    return [round(value, 4) for value in values]


def style_json(style: LineStyle) -> dict[str, Any]:
    return {
        "colour": _rounded(style.colour),
        "width_pt": round(style.width_pt, 4),
        "dash_pt": _rounded(style.dash_pt),
        "alpha": round(style.alpha, 4),
    }


def place_json(line: LineReport) -> dict[str, Any]:
    return {"label": line.label, "source_line": line.source_line, "box_pt": _rounded(line.box_pt)}


def line_json(line: LineReport) -> dict[str, Any]:
    row = {
        "page": line.page,
        **place_json(line),
        "space": line.space,
        "background": line.background and _rounded(line.background),
        "status": "converted" if line.converted else "left",
        "from": style_json(line.before),
    }
    if line.converted:
        widened = {"widened": True} if line.widened else {}
        return row | {"method": line.method, **widened, "to": [style_json(style) for style in line.after]}
    return row | {"reason": line.reason}
