"""Keep track of the graphics state through a content stream."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from pikepdf import Dictionary, Stream

from linefix.formats.pdf.colours import DEVICE_SPACES, PATTERN, Colour, Palette, Space, device_colour
from linefix.formats.pdf.content import Contents, Operator
from linefix.formats.pdf.objects import entry
from linefix.formats.pdf.optional import Layers
from linefix.formats.pdf.records import (
    LINE_TAG,
    MARK,
    ORIGINAL_TAG,
    Brush,
    LineSection,
    Placement,
    State,
    Tile,
)
from linefix.formats.pdf.state import Parameters, with_pen
from render.geometry import Matrix, then

Handler = Callable[[Any, Operator], None]


@dataclass(frozen=True, slots=True, eq=False)
class Context:
    """What reading one page needs from its document."""

    contents: Contents
    palette: Palette
    layers: Layers
    stand_in: Callable[[Stream, Matrix], Stream | None] | None = None  # traces an image
    shows_dots: bool = False  # our own masks become fills
    joins: bool = False  # in a long stream, strokes are joined into runs
    culls: bool = False  # and so are small outlined shapes, and paths off the page are left out
    tiles: dict[object, Tile | None] = field(default_factory=dict)
    parameters: dict[object, Parameters] = field(default_factory=dict)


class Graphics:
    """Follows the operators of one placement that paint nothing. Each handler takes the operator."""

    def __init__(self, context: Context, placement: Placement, ours: bool) -> None:
        self._context, self._placement = context, placement
        self._find, self._substitute = placement.content.resources.find, context.palette.substitute
        self._matrix, self._state = placement.base, placement.state
        self._saved: list[tuple[Matrix, State]] = []
        self._hidden, self._ours = False, ours
        self._sections: list[tuple[bool, bool]] = []
        self._line: LineSection | None = None

    def _save(self, _: Operator) -> None:
        self._saved.append((self._matrix, self._state))

    def _restore(self, _: Operator) -> None:
        if self._saved:
            self._matrix, self._state = self._saved.pop()

    def _transform(self, operator: Operator) -> None:
        values: Any = operator[1][-6:]
        if len(values) == 6 and set(map(type, values)) == {float}:
            matrix = then(values, self._matrix)
            self._matrix = matrix if math.hypot(*matrix) < 1e30 else (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)

    def _set_pen(self, operator: Operator) -> None:
        pen = with_pen(self._state.pen, operator[0], operator[1])
        if pen != self._state.pen:
            self._state = self._state._replace(pen=pen)

    def _set_parameters(self, operator: Operator) -> None:
        known, key = self._context.parameters, (self._placement.content.resources, operator[1])
        if key not in known:
            dictionary = self._resource("/ExtGState", operator)
            known[key] = Parameters(dictionary if isinstance(dictionary, Dictionary) else Dictionary())
        if not known[key].plain:
            self._placement.effects.append(operator)
        self._state = known[key].applied(self._state)

    def _resource(self, category: str, operator: Operator) -> Any:
        name = operator[1][-1] if operator[1] else None
        found = self._find(category, name)
        if found is None and isinstance(name, str):
            self._context.contents.warn(f"{category[1:]} {name[:40]!a} is used but missing from the file")
        return found

    def _set_device_colour(self, operator: Operator) -> None:
        if colour := device_colour(operator[0], operator[1]):
            if self._substitute(colour):
                self._placement.recoloured.append((operator, colour))
            self._load(operator, colour, colour.space, None)

    def _set_space(self, operator: Operator) -> None:
        space = DEVICE_SPACES.get(operator[1][-1]) if operator[1] else None
        if space := space or self._context.palette.space(self._resource("/ColorSpace", operator)):
            colour = space.initial()
            if space.model == "indexed" or self._substitute(colour):
                self._placement.recoloured.append((operator, colour))
            self._load(operator, colour, space, None)

    def _set_colour(self, operator: Operator) -> None:
        brush = self._state.stroke if operator[0].isupper() else self._state.fill
        space, values = brush.space, tuple([value for value in operator[1] if isinstance(value, float)])
        if len(values) < len(operator[1]):
            self._load(
                operator, (space.base or PATTERN).colour(values), space, self._resource("/Pattern", operator)
            )
        elif values and space.channels:
            colour = space.colour(values)
            # Once one colour is substituted, the next in its space must name the space again.
            if space.model == "indexed" or self._substitute(colour) or self._substitute(brush.colour):
                self._placement.recoloured.append((operator, colour))
            self._load(operator, colour, space, None)

    def _load(self, operator: Operator, colour: Colour, space: Space, pattern: object) -> None:
        state, stroking = self._state, operator[0].isupper()
        before = state.stroke if stroking else state.fill
        if colour is before.colour and space is before.space and pattern is None is before.pattern:
            return
        if pattern is not None and (shading := entry(pattern, "/Shading")) is not None:
            self._placement.shadings.append(shading)
        base = None if pattern is None else self._placement.base
        brush = Brush(colour, space, before.alpha, before.overprint, pattern, base)
        self._state = state._replace(stroke=brush) if stroking else state._replace(fill=brush)

    def _begin_section(self, operator: Operator) -> None:
        self._sections.append((self._hidden, self._ours))
        tag = operator[1][0] if operator[1] else None
        self._ours |= tag == MARK
        if tag == LINE_TAG:
            self._line = LineSection(len(self._sections))
        elif tag == ORIGINAL_TAG and self._line:
            self._line.state, self._line.matrix = self._state, self._matrix
            self._line.path_start = operator[3]
        elif tag == "/OC":
            self._hidden |= not self._context.layers.prints(self._find("/Properties", operator[1][-1]))

    def _end_section(self, _: Operator) -> None:
        if self._sections:
            self._hidden, self._ours = self._sections.pop()
        if self._line and len(self._sections) < self._line.depth:
            self._line = None

    def _set_text_mode(self, operator: Operator) -> None:
        clips = operator[1] in ((4.0,), (5.0,), (6.0,), (7.0,))
        if clips != self._state.text_clips:
            self._state = self._state._replace(text_clips=clips)

    def _end_text(self, operator: Operator) -> None:
        a, b, c, d, _, _ = self._matrix
        self._placement.text_sizes_pt.append(operator[1][0] * math.sqrt(abs(a * d - b * c)))
        if self._state.text_clips:
            self._state = self._state._replace(masked=True)


STATE_HANDLERS: dict[str, Handler] = {
    "q": Graphics._save,
    "Q": Graphics._restore,
    "cm": Graphics._transform,
    "gs": Graphics._set_parameters,
    "BMC": Graphics._begin_section,
    "BDC": Graphics._begin_section,
    "EMC": Graphics._end_section,
    "Tr": Graphics._set_text_mode,
    "ET": Graphics._end_text,
    **dict.fromkeys(("w", "J", "j", "M", "d"), Graphics._set_pen),
    **dict.fromkeys(("G", "g", "RG", "rg", "K", "k"), Graphics._set_device_colour),
    **dict.fromkeys(("CS", "cs"), Graphics._set_space),
    **dict.fromkeys(("SC", "sc", "SCN", "scn"), Graphics._set_colour),
}
