"""The operators that change the graphics state."""

from __future__ import annotations

from typing import Any

from pikepdf import Dictionary

from linefix.formats.pdf.objects import elements, entry, name_of, number_of, numbers_of
from linefix.formats.pdf.records import Brush, State
from linefix.formats.pdf.transfer import alters_tones, halftone_alters_tones
from render.displaylist import Cap, Join, Pen

CAPS: tuple[Cap, ...] = ("butt", "round", "square")
JOINS: tuple[Join, ...] = ("miter", "round", "bevel")
_PEN_KEYS = {"/LW": "w", "/LC": "J", "/LJ": "j", "/ML": "M"}
_BLENDS = {
    "/" + mode.title().replace("-", ""): mode
    for mode in (
        *("normal", "multiply", "screen", "overlay", "darken", "lighten", "color-dodge", "color-burn"),
        *("hard-light", "soft-light", "difference", "exclusion", "hue", "saturation", "color", "luminosity"),
    )
}


def with_pen(pen: Pen, word: str, operands: tuple[Any, ...]) -> Pen:
    """`pen` after `w`, `J`, `j`, `M` or `d`. Operands of the wrong type change nothing."""
    if not operands or not isinstance(value := operands[-1], float):
        return pen
    width, cap, join, limit, dash, phase = (
        pen.width,
        pen.cap,
        pen.join,
        pen.miter_limit,
        pen.dash,
        pen.dash_phase,
    )
    if word == "w":
        width = abs(value)
    elif word == "J":
        cap = CAPS[int(value)] if 0 <= value < 3 else "butt"
    elif word == "j":
        join = JOINS[int(value)] if 0 <= value < 3 else "miter"
    elif word == "M":
        limit = max(value, 1.0)
    elif len(operands) > 1 and isinstance(operands[-2], tuple):
        dash = tuple(max(length, 0.0) for length in operands[-2] if isinstance(length, float))
        dash, phase = (dash * (1 + len(dash) % 2), value) if any(dash) else ((), 0.0)
    return Pen(width, cap, join, limit, dash, phase)


class Parameters:
    """An ExtGState dictionary, read once however often it is set."""

    def __init__(self, dictionary: Dictionary) -> None:
        given: dict[str, Any] = dict(dictionary.items())
        self._pen: list[tuple[str, tuple[Any, ...]]] = [
            (word, (number_of(given[key], 1.0),)) for key, word in _PEN_KEYS.items() if key in given
        ]
        if len(dash := elements(given.get("/D"))) == 2:
            self._pen.append(("d", (numbers_of(dash[0]), number_of(dash[1], 0.0))))
        self._stroke = _brush_changes(given.get("/CA"), given.get("/OP"))
        self._fill = _brush_changes(given.get("/ca"), given.get("/op", given.get("/OP")))
        self._sets_font = "/Font" in given
        self._rest: dict[str, Any] = {}
        if "/BM" in given:
            modes = (_BLENDS.get(name_of(mode)) for mode in elements(given["/BM"]))
            self._rest["blend"] = next(filter(None, modes), "normal")
        if "/SMask" in given:
            self._rest["masked"] = entry(given["/SMask"], "/G") is not None
        if "/OPM" in given:
            self._rest["spares_zeros"] = number_of(given["/OPM"], 0) != 0
        if "/TR" in given or "/TR2" in given:
            self._rest["transfer"] = alters_tones(given.get("/TR2", given.get("/TR")))
        if "/HT" in given:
            self._rest["halftone_transfer"] = halftone_alters_tones(given["/HT"])
        if "/SA" in given:
            self._rest["adjusts_strokes"] = given["/SA"] is True

    @property
    def plain(self) -> bool:
        """Whether marks still simply cover each other, in their own colours and fonts."""
        special = (self._rest.get(name) for name in ("masked", "transfer", "halftone_transfer"))
        return self._rest.get("blend", "normal") == "normal" and not any(special) and not self._sets_font

    def applied(self, state: State) -> State:
        pen = state.pen
        for word, operands in self._pen:
            pen = with_pen(pen, word, operands)
        fill: Brush = state.fill._replace(**self._fill)
        return state._replace(fill=fill, stroke=state.stroke._replace(**self._stroke), pen=pen, **self._rest)


def _brush_changes(alpha: object, overprint: object) -> dict[str, Any]:
    changes: dict[str, Any] = {}
    if alpha is not None:
        changes["alpha"] = max(0.0, min(number_of(alpha, 1.0), 1.0))
    if overprint is not None:
        changes["overprint"] = overprint is True
    return changes


def inside_group(state: State) -> State:
    """A transparency group starts opaque and unmasked, since those apply to it as a whole."""
    fill, stroke = state.fill._replace(alpha=1.0), state.stroke._replace(alpha=1.0)
    return state._replace(fill=fill, stroke=stroke, clip=None, blend="normal", masked=False)
