"""Colours in their own spaces."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

from pikepdf import Stream, String

from linefix.formats.pdf.objects import elements, entry, name_of, number_of
from linefix.formats.pdf.storage import decoded
from render.displaylist import Rgb, Solid

Match = Callable[[tuple[float, ...]], tuple[float, ...] | None]


@dataclass(frozen=True, slots=True, eq=False)
class Space:
    """`model` is grey, rgb, cmyk, spot, lab, indexed or pattern."""

    model: str
    channels: int
    definition: Any = None  # None for a device space
    colorants: tuple[str, ...] = ()  # of a spot space
    base: Space | None = None  # under an indexed space or an uncoloured pattern
    table: bytes = b""

    @property
    def inks(self) -> bool:
        return self.model in ("cmyk", "spot")

    @property
    def name(self) -> str:
        return "spot " + ", ".join(ink[1:] for ink in self.colorants) if self.colorants else self.model

    def initial(self) -> Colour:
        if self.model == "cmyk":
            return Colour(self, (0.0, 0.0, 0.0, 1.0))
        return self.colour((float(self.model == "spot"),) * self.channels)

    def colour(self, values: tuple[float, ...]) -> Colour:
        values = (*values, *(0.0,) * self.channels)[: self.channels]
        if self.model == "indexed" and self.base and self.base.model != "lab":
            count = self.base.channels
            at = count * max(0, min(int(values[0]), len(self.table) // count - 1))
            return self.base.colour(tuple(level / 255 for level in self.table[at : at + count]))
        if self.model not in ("lab", "indexed"):
            values = tuple([0.0 if value < 0 else 1.0 if value > 1 else value for value in values])
        return Colour(self, values)


class Colour(NamedTuple):
    space: Space
    values: tuple[float, ...]

    def grey(self) -> float | None:
        """Its level from 0 (black) to 1, if black ink alone should print it."""
        space, values = self
        if space.model in ("grey", "rgb"):
            return values[0] if min(values) == max(values) else None
        if not space.inks:
            return None
        used = self._used_inks()
        return 1 - max(used.values(), default=0) if used.keys() <= {"/Black", "/All"} else None

    def process(self) -> tuple[float, ...] | None:
        """Its C, M, Y and K, if it names no other ink."""
        if not self.space.inks or not (used := self._used_inks()).keys() <= set(_PROCESS):
            return None
        return tuple(used.get(name, 0.0) for name in _PROCESS)

    def _used_inks(self) -> dict[str, float]:
        pairs = zip(self.space.colorants or _PROCESS, self.values, strict=True)
        return {name: value for name, value in pairs if value and name != "/None"}


GREY, RGB, CMYK = Space("grey", 1), Space("rgb", 3), Space("cmyk", 4)
PATTERN = Space("pattern", 0)
BLACK = GREY.initial()
DEVICE_SPACES = {"/DeviceGray": GREY, "/DeviceRGB": RGB, "/DeviceCMYK": CMYK, "/Pattern": PATTERN}
BY_CHANNELS = {space.channels: space for space in (GREY, RGB, CMYK)}
_CALIBRATED = {"/CalGray": GREY, "/CalRGB": RGB, "/Lab": Space("lab", 3)}
_PROCESS = ("/Cyan", "/Magenta", "/Yellow", "/Black")
_MOST_INKS = 32
_MOST_REMEMBERED = 20_000


@lru_cache(maxsize=4096)
def device_colour(word: str, operands: tuple[object, ...]) -> Colour | None:
    """The colour that `g`, `rg`, `k` or their stroking twins set, if the operands are enough."""
    space = {"g": GREY, "rg": RGB, "k": CMYK}[word.lower()]
    values = tuple(value for value in operands if isinstance(value, float))
    return space.colour(values[-space.channels :]) if len(values) >= space.channels else None


class Palette:
    """One document's colour spaces, and how its colours look.

    `match` gives the RGB that will separate into a process colour's own inks, if there is one.
    """

    def __init__(self, where: str, swatch: Callable[[Colour], Rgb], match: Match | None = None) -> None:
        self._where, self._swatch = where, swatch
        self._match = match and lru_cache(maxsize=_MOST_REMEMBERED)(match)
        self._spaces: dict[bytes, Space | None] = {}
        self._solids: dict[Colour, Solid] = {}
        self._by_look: dict[tuple[int, ...], Colour | None] = {}  # None where two colours look the same

    def space(self, definition: Any, depth: int = 0) -> Space | None:
        """The space that a resource defines, or None if it is not a valid one."""
        parts = elements(definition)
        if not parts or not name_of(parts[0]) or depth > 4:
            return None
        if len(parts) == 1:
            return DEVICE_SPACES.get(name_of(parts[0]))
        key = definition.unparse()
        if key not in self._spaces:
            self._spaces[key] = self._parse(definition, parts, depth + 1)
        return self._spaces[key]

    def _parse(self, definition: Any, parts: list[Any], depth: int) -> Space | None:
        family = name_of(parts[0])
        if family in _CALIBRATED:
            return replace(_CALIBRATED[family], definition=definition)
        if family == "/ICCBased":
            like = BY_CHANNELS.get(int(number_of(entry(parts[1], "/N"), 0)))
            return like and replace(like, definition=definition)
        if family in ("/Separation", "/DeviceN"):
            inks = tuple(name_of(ink) for ink in elements(parts[1]))
            return Space("spot", len(inks), definition, inks) if 0 < len(inks) <= _MOST_INKS else None
        base = self.space(parts[1], depth)
        if base is None or not base.channels:
            return None
        if family == "/Pattern":
            return Space("pattern", 0, definition, base=base)
        if family == "/Indexed" and len(parts) > 3 and isinstance(parts[3], Stream | String):
            table = decoded(parts[3], self._where) if isinstance(parts[3], Stream) else bytes(parts[3])
            return Space("indexed", 1, definition, base=base, table=(table or b"")[: 256 * base.channels])
        return None

    def substitute(self, colour: Colour) -> Colour | None:
        """The colour to draw in place of `colour`, if PDFium would give it a cast or other inks."""
        if colour.space is GREY or colour.space is RGB:
            return None
        if (grey := colour.grey()) is not None:
            return Colour(GREY, (grey,))
        rgb = self._match(inks) if self._match and (inks := colour.process()) else None
        return Colour(RGB, rgb) if rgb else None

    def solid(self, colour: Colour) -> Solid:
        """About how `colour` looks on white paper."""
        solid = self._solids.get(colour)
        if solid is None:
            if len(self._solids) > _MOST_REMEMBERED:
                self._solids.clear()
                self._by_look.clear()
            solid = self._solids[colour] = Solid(self._rgb(colour))
            look = tuple(map(round, solid.rgb))
            self._by_look[look] = colour if self._by_look.get(look, colour) == colour else None
        return solid

    def levels_of(self, space: Space, rgb: Rgb) -> tuple[float, ...] | None:
        """The one colour read so far that looks like `rgb`, from 0 to 255, if it is in `space`."""
        colour = self._by_look.get(tuple(map(round, rgb)))
        return tuple(255 * value for value in colour.values) if colour and colour.space is space else None

    def _rgb(self, colour: Colour) -> Rgb:
        colour = self.substitute(colour) or colour
        if (grey := colour.grey()) is not None:
            return (255 * grey, 255 * grey, 255 * grey)
        if colour.space.model == "rgb":
            red, green, blue = colour.values
            return (255 * red, 255 * green, 255 * blue)
        # Loading a CMYK profile for each colour would cost more than it gains.
        return self._swatch(Colour(CMYK, colour.values) if colour.space.model == "cmyk" else colour)
