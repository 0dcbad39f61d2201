"""The device record. Its fields are the keys of a profile."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import dataclass, field
from functools import cached_property

from halftone.checks import check_choice, check_curve, check_number, settle
from halftone.errors import SettingError
from halftone.region_settings import RegionSettings
from halftone.settings import DOT_CELLS, MIN_DOTS, ColourSettings, ScreenSettings
from linefix.device.viewing import READING_DISTANCE_MM, UNSEEN_PERIOD_PT, UNSEEN_WIDTH_CHANGE_PT
from linefix.methods import METHODS
from linefix.options.table import DIRECTIONS, GUARDS, OBJECTIVES
from linefix.units import PT_PER_MM, PT_PER_UM, length_pt, resolution_dpi

SAMPLINGS = ("centre", "touch", "smooth")

AUTO = "auto"
WIDTH_ROUNDING = 0.98  # a width this near the minimum was the minimum before a file rounded it
_THIN_PT = 0.75  # about one cell of a screen, so any tint this narrow is harmed
_THIN_TINT_PT = 1.5  # about two; pale tints are still uneven up to here
_PLAIN_MINIMUM_PX = 2  # a minimum up to this makes up for the engine; a wider one asks for a new look
STOCK_BOOST = 1.2
_BOOSTED_BELOW_PT = 0.24
_STOCK_PERIOD_PT = 150 * PT_PER_UM
_LENGTHS = ("thin_pt", "min_width_pt", "period_pt", "spread_pt", "thinnest_pt", "hairline_pt", "distance_mm")

Length = str | float
"""A number with its unit, or a number of points. It is kept as given, because `px` follows the resolution."""


@dataclass(frozen=True, slots=True)
class Engine:
    """How marks come out of the device. The defaults are those of a perfect one."""

    sampling: str = "centre"  # which pixels its rasterizer gives a stroke
    hairline: Length = 0.0  # thinner strokes are drawn as a chain of single pixels
    spread: Length = 0.0  # how much wider than asked a horizontal or vertical stroke prints
    thinnest: Length = "1px"  # the printed width of the thinnest line that it draws whole
    dot_gain: float = 0.0  # how much more than its pixels the smallest dot covers
    tone: tuple[float, ...] = ()  # the coverage of flat tints at even steps, 0 to 255
    min_dot: int = 1  # the fewest pixels that print as a dot: 1, a pair, or a block of 2 by 2

    def __post_init__(self) -> None:
        check_choice("sampling", self.sampling, SAMPLINGS)
        check_number("dot_gain", self.dot_gain, -0.9, 8)
        check_choice("min_dot", self.min_dot, MIN_DOTS)
        check_curve("tone", self.tone)
        if self.tone and (self.tone[0] != 0 or self.tone[-1] != 255 or sorted(self.tone) != list(self.tone)):
            raise SettingError("tone does not rise from 0 to 255. Start at 0, end at 255 and never go down.")


@dataclass(frozen=True)
class Device:
    """A printer, and the way lines are converted for it. The default is the generic laser."""

    name: str = "generic"
    dpi: int = 600
    thin: Length = AUTO
    min_width: Length = "1px"
    method: str = "auto"
    direction: str = "raise"
    guard: str = "width"
    viewing_distance: Length = "300mm"
    boost: bool | float = False
    objective: str = "pixel"
    dash_period: Length = 0.0  # 0 follows the viewing distance
    target_contrast: float = 30.0
    engine: Engine = Engine()
    colour: ColourSettings = field(default=ColourSettings())
    screen: ScreenSettings = field(default=ScreenSettings())
    regions: RegionSettings = field(default=RegionSettings())
    solid: bool = False  # thin lines are drawn at full strength, and do not keep their ink
    unequal_dpi: tuple[int, ...] = ()  # across and down, if they differ; `dpi` is then the lower

    def __post_init__(self) -> None:
        settle(self)
        self._check_resolution()
        check_choice("direction", self.direction, DIRECTIONS)
        check_choice("guard", self.guard, GUARDS)
        check_choice("objective", self.objective, OBJECTIVES)
        check_number("target_contrast", self.target_contrast, 1, 255)
        if str(self.boost) in ("on", "off"):  # as on the command line
            object.__setattr__(self, "boost", str(self.boost) == "on")
        if not isinstance(self.boost, bool):
            check_number("boost", self.boost, 0.25, 4)
        check_choice("solid", self.solid, (True, False))
        self._check_methods()
        for length in _LENGTHS:
            getattr(self, length)

    def _check_resolution(self) -> None:
        """`dpi` may be given as in `204x196`."""
        if isinstance(self.dpi, str) and "x" in self.dpi.lower():
            pair = resolution_dpi(self.dpi)
            object.__setattr__(self, "dpi", min(pair))
            object.__setattr__(self, "unequal_dpi", pair)
        for dpi in (self.dpi, *self.unequal_dpi):
            check_number("dpi", dpi, 36, 9600, whole=True)
        if len(self.unequal_dpi) != 2 or len({*self.unequal_dpi}) == 1 or self.dpi not in self.unequal_dpi:
            object.__setattr__(self, "unequal_dpi", ())

    @property
    def thresholded(self) -> bool:
        """Whether tints become solid or bare, and never dots."""
        return self.screen.name == "threshold"

    @property
    def pixel_aspect(self) -> float:
        """A pixel's height over its width."""
        return self.unequal_dpi[0] / self.unequal_dpi[1] if self.unequal_dpi else 1.0

    def _check_methods(self) -> None:
        if not isinstance(self.method, str):
            raise SettingError(
                f"method cannot be {self.method!r}. Give a name, or a chain such as 'width,dash'."
            )
        for method in self.methods:
            check_choice("method", method, METHODS)
        if len(set(self.methods)) < len(self.methods):
            raise SettingError(f"method {self.method!r} names a method twice. Name each once.")
        if self.direction == "lower" and "search" in self.methods:
            raise SettingError(
                "search picks its own direction. Leave out --direction lower, or use another method."
            )

    def _length_pt(self, key: str, value: Length, low: str, high: str) -> float:
        """A length in points, checked against the limits `low` and `high`."""
        points = math.nan
        if isinstance(value, str | int | float) and not isinstance(value, bool):
            try:
                points = _signed_pt(value, self.dpi)
            except SettingError as error:
                raise SettingError(f"{key}: {error}") from None
        if not _signed_pt(low, self.dpi) <= points <= _signed_pt(high, self.dpi):
            raise SettingError(
                f"{key} cannot be {value!r}. Give a length from {low} to {high}, with its unit."
            )
        return points

    @cached_property
    def methods(self) -> tuple[str, ...]:
        return tuple(part.strip().lower() for part in self.method.split(","))

    @cached_property
    def pixel_pt(self) -> float:
        return 72 / self.dpi

    @property
    def min_dot(self) -> int:
        return self.engine.min_dot

    @cached_property
    def dot_width_pt(self) -> float:
        """The shorter side of the smallest dot."""
        return self.pixel_pt * DOT_CELLS[self.min_dot][0]

    @cached_property
    def thin_pt(self) -> float:
        """The widest line that counts as thin whatever its colour."""
        return _THIN_PT if self.thin == AUTO else self._length_pt("thin", self.thin, "0pt", "6pt")

    @cached_property
    def thin_tint_pt(self) -> float:
        """The widest that counts if it is pale enough for a screen to harm it."""
        return _THIN_TINT_PT if self.thin == AUTO else self.thin_pt

    @cached_property
    def min_width_pt(self) -> float:
        """No line counts as thinner than this."""
        return self._length_pt("min_width", self.min_width, "0pt", "6pt")

    def widens(self, width_pt: float) -> bool:
        """Whether a line of this width is under the minimum."""
        return width_pt < self.min_width_pt * WIDTH_ROUNDING

    @cached_property
    def wants_plain_strokes(self) -> bool:
        """Whether lines are to be made visible as plain strokes, in place of being converted."""
        if self.solid or self.min_width_pt > self.thin_pt:
            return True
        return self.methods == (AUTO,) and self.min_width_pt > 1.001 * _PLAIN_MINIMUM_PX * self.pixel_pt

    @cached_property
    def thinnest_pt(self) -> float:
        """The device minimum: no line is narrowed below it."""
        given_pt = self._length_pt("thinnest", self.engine.thinnest, "0pt", "6pt")
        return max(given_pt, self.dot_width_pt) if self.min_dot > 1 else given_pt

    @cached_property
    def spread_pt(self) -> float:
        return self._length_pt("spread", self.engine.spread, "-3pt", "3pt")

    @cached_property
    def hairline_pt(self) -> float:
        return self._length_pt("hairline", self.engine.hairline, "0px", "4px")

    @cached_property
    def faithful(self) -> bool:
        """Whether a stroke prints, on average, with just the area that was asked for."""
        engine = self.engine
        return engine.sampling != "touch" and not (self.spread_pt or self.hairline_pt or engine.dot_gain)

    @cached_property
    def distance_mm(self) -> float:
        return self._length_pt("viewing_distance", self.viewing_distance, "50mm", "2000cm") / PT_PER_MM

    @cached_property
    def remoteness(self) -> float:
        """How much larger a detail may be than at reading distance, and still pass unseen."""
        return self.distance_mm / READING_DISTANCE_MM

    @cached_property
    def period_pt(self) -> float:
        """The period of micro-dashes, before it grows to keep a dash a pixel long."""
        given_pt = self._length_pt("dash_period", self.dash_period, "0pt", "5mm")
        return given_pt or _STOCK_PERIOD_PT * self.remoteness

    @cached_property
    def unseen_period_pt(self) -> float:
        """Dashes with a longer period are meant to be seen."""
        return UNSEEN_PERIOD_PT * self.remoteness

    def narrowest_pt(self, width_pt: float) -> float:
        """The least width that the guards let a line of `width_pt` take. It is never more than `width_pt`."""
        floor_pt = max(self.thinnest_pt, self.min_width_pt, width_pt / 255)
        if width_pt <= floor_pt:
            return width_pt
        return max(floor_pt, self._guarded_pt(width_pt, -1))

    def widest_pt(self, width_pt: float) -> float:
        """The greatest width that the guards let a line of `width_pt` take."""
        return self._guarded_pt(width_pt, 1)

    def _guarded_pt(self, width_pt: float, side: int) -> float:
        if self.guard == "width":
            return width_pt + side * UNSEEN_WIDTH_CHANGE_PT * self.remoteness
        if self.guard == "none":
            return side * math.inf
        from linefix.device.spectrum import furthest_width_mm  # needs numpy

        return furthest_width_mm(width_pt / PT_PER_MM, side, self.distance_mm) * PT_PER_MM

    def boost_factor(self, width_pt: float, contrast: float) -> float:
        """What scales the integral of a line whose largest channel contrast is `contrast`, 0 to 1."""
        if self.boost is False or width_pt >= _BOOSTED_BELOW_PT or contrast >= 0.5:
            return 1.0
        return STOCK_BOOST if self.boost is True else self.boost

    def coverage(self, tint: float) -> float:
        """The share of the paper that a flat `tint` covers. Both run from 0 to 1."""
        tone = self.engine.tone
        if not tone:
            return tint
        place = min(max(tint, 0.0), 1.0) * (len(tone) - 1)
        step = min(int(place), len(tone) - 2)
        return (tone[step] + (place - step) * (tone[step + 1] - tone[step])) / 255

    def tint(self, coverage: float) -> float:
        """The inverse of `coverage`."""
        tone = self.engine.tone
        if not tone or not 0 < coverage < 1:
            return coverage
        above = bisect_left(tone, coverage * 255)
        rise = (coverage * 255 - tone[above - 1]) / (tone[above] - tone[above - 1])
        return (above - 1 + rise) / (len(tone) - 1)

    def dot_share(self, tint: float, width_pt: float = math.inf) -> float:
        """The share of pixels to ink, over a band of `width_pt`, so that it matches a flat `tint`."""
        return self.pixel_share(self.coverage(tint), width_pt)

    def pixel_share(self, coverage: float, width_pt: float = math.inf) -> float:
        """The share of scattered pixels, over a band of `width_pt`, whose dots add up to `coverage`.

        A dot gains a quarter of `dot_gain` on each side that has no inked neighbour. That makes the
        coverage a quadratic in the share. On an engine whose dots print light the share may pass 1.
        """
        gain = self.engine.dot_gain
        if not gain:
            return coverage
        crowding = gain * (1 - min(self.dot_width_pt / width_pt, 1.0) / 2)
        return 2 * coverage / (1 + gain + math.sqrt(max((1 + gain) ** 2 - 4 * crowding * coverage, 0.0)))


def _signed_pt(value: Length, dpi: int) -> float:
    if not isinstance(value, str):
        return float(value) if abs(value) < 1e9 else math.nan
    text = value.strip()
    return -length_pt(text[1:], dpi) if text.startswith("-") else length_pt(text, dpi)
