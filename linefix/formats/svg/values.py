"""Numbers, lengths, angles and transforms, in SVG and CSS syntax. A bad one raises ValueError."""

from __future__ import annotations

import math
import re
from functools import lru_cache
from typing import NamedTuple

from linefix.formats.svg._syntax import numbers
from render.geometry import IDENTITY, Box, Matrix, then

_DIMENSION = re.compile(r"\s*([+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?)([a-zA-Z]*+|%)\s*", re.ASCII)
_FUNCTION = re.compile(r"\s*+([a-zA-Z3]++)\s*+\(([^()]*+)\)\s*+,?")
_TERM = re.compile(r"\s*(calc\(|[()*/]|[+-](?=\s)|[^\s()*/]+)")
_PX_PER_UNIT = {
    "": 1,
    "px": 1,
    "pt": 4 / 3,
    "pc": 16,
    "in": 96,
    "cm": 96 / 2.54,
    "mm": 96 / 25.4,
    "q": 96 / 101.6,
}
# Without a font at hand, these take the values that CSS gives for that case.
_EM_PER_UNIT = {"em": 1.0, "ex": 0.5, "ch": 0.5, "ic": 1.0, "cap": 0.7, "lh": 1.2}
_DEGREES_PER_UNIT = {"": 1.0, "deg": 1.0, "grad": 0.9, "rad": 180 / math.pi, "turn": 360.0}
_ALIGNMENTS = {"Min": 0.0, "Mid": 0.5, "Max": 1.0}
LARGEST = 1e38


class Percent(float):
    """A share, from 0 to 1, of something that is not known yet."""

    __slots__ = ()


class Units(NamedTuple):
    """What relative lengths are relative to, in CSS pixels."""

    font_size: float = 16.0
    root_font_size: float = 16.0
    window: tuple[float, float] = (300.0, 150.0)


def dimension(text: str) -> tuple[float, str]:
    match = _DIMENSION.fullmatch(text)
    if match is None or not abs(value := float(match[1])) < LARGEST:
        raise ValueError(text)
    return value, match[2].lower()


def number(text: str) -> float:
    value = float(text)
    if not abs(value) < LARGEST:
        raise ValueError(text)
    return value


def fraction(text: str) -> float:
    """A number or a percentage."""
    text = text.strip()
    return number(text[:-1]) / 100 if text.endswith("%") else number(text)


def length(text: str, units: Units, whole: float | None = None) -> float:
    """A length in user units. A percentage is of `whole`, or without that stays a `Percent`."""
    if text.lstrip().startswith("calc("):
        terms = _TERM.findall(text)[::-1]
        if len(terms) > 100 or not abs(value := _sum(terms, units, whole)) < LARGEST or terms:
            raise ValueError(text)
        return value
    value, unit = dimension(text)
    if unit in _PX_PER_UNIT:
        return value * _PX_PER_UNIT[unit]
    if unit == "%":
        return Percent(value / 100) if whole is None else value / 100 * whole
    if unit in _EM_PER_UNIT:
        return value * _EM_PER_UNIT[unit] * units.font_size
    if unit[0] == "r" and unit[1:] in _EM_PER_UNIT:
        return value * _EM_PER_UNIT[unit[1:]] * units.root_font_size
    width, height = units.window
    sides = {
        "vw": width,
        "vi": width,
        "vh": height,
        "vb": height,
        "vmin": min(width, height),
        "vmax": max(width, height),
    }
    if unit in sides:
        return value * sides[unit] / 100
    raise ValueError(text)


def _sum(terms: list[str], units: Units, whole: float | None) -> float:
    """Evaluate the terms of a calc(), which are stacked with the first on top."""
    total, product, sign = 0.0, 0.0, "+"
    while terms:
        term = terms.pop()
        value = _sum(terms, units, whole) if term.endswith("(") else length(term, units, whole)
        if isinstance(value, Percent) or (sign == "/" and value == 0):
            break
        if sign in "+-":
            total, product = total + product, value if sign == "+" else -value
        else:
            product = product * value if sign == "*" else product / value
        sign = terms.pop() if terms else ")"
        if sign == ")":
            return total + product
        if sign not in ("+", "-", "*", "/"):
            break
    raise ValueError("calc")


def resolved(value: float, whole: float) -> float:
    return value * whole if isinstance(value, Percent) else value


def words(text: str) -> list[str]:
    """A list split at spaces and commas, but not inside brackets."""
    if "(" not in text:
        return text.replace(",", " ").split()
    found, depth, start = [], 0, 0
    for match in re.finditer(r"[\s,()]", text + " "):
        depth += (match[0] == "(") - (match[0] == ")")
        if depth == 0 and match[0] != "(":
            found.append(text[start : match.start() + (match[0] == ")")])
            start = match.end()
    if depth:
        raise ValueError(text)
    return [word for word in found if word]


def degrees(text: str) -> float:
    value, unit = dimension(text)
    if unit not in _DEGREES_PER_UNIT:
        raise ValueError(text)
    return value * _DEGREES_PER_UNIT[unit]


def translation(x: float, y: float) -> Matrix:
    return (1.0, 0.0, 0.0, 1.0, x, y)


def rotation(angle_deg: float) -> Matrix:
    if angle_deg % 90 == 0:  # exactly, so that upright things stay upright
        cos, sin = ((1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0))[int(angle_deg % 360 // 90) % 4]
    else:
        cos, sin = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))
    return (cos, sin, -sin, cos, 0.0, 0.0)


def about(matrix: Matrix, x: float, y: float) -> Matrix:
    """`matrix` with its fixed point moved from the origin to (x, y)."""
    return then(then(translation(-x, -y), matrix), translation(x, y))


@lru_cache(maxsize=1024)
def transform(text: str, units: Units | None = None, size: tuple[float, float] = (0.0, 0.0)) -> Matrix:
    """A transform list. Percentages are of `size`."""
    matrix, at, end = IDENTITY, 0, len(text.rstrip())
    if text.strip() == "none":
        return matrix
    while at < end:
        match = _FUNCTION.match(text, at)
        if match is None:
            raise ValueError(text)
        name = match[1].lower()
        values, complete = numbers(match[2])
        arguments = list(values) if complete else _with_units(name, words(match[2]), units or Units(), size)
        matrix, at = then(_function(name, arguments), matrix), match.end()
    return matrix


def _with_units(name: str, arguments: list[str], units: Units, size: tuple[float, float]) -> list[float]:
    if name.startswith("translate"):
        return [length(word, units, size[n == 1 or name == "translatey"]) for n, word in enumerate(arguments)]
    return [(degrees if name.startswith(("rotate", "skew")) else fraction)(word) for word in arguments]


def _function(name: str, arguments: list[float]) -> Matrix:
    match name, arguments:
        case "matrix", [a, b, c, d, e, f]:
            return (a, b, c, d, e, f)
        case ("translate", [x, y]) | ("translate3d", [x, y, _]):
            return translation(x, y)
        case "translate" | "translatex" | "translatey" | "translatez", [shift]:
            return translation(shift * (name[-1] in "ex"), shift * (name[-1] == "y"))
        case ("scale", [x, y]) | ("scale3d", [x, y, _]):
            return (x, 0.0, 0.0, y, 0.0, 0.0)
        case "scale" | "scalex" | "scaley", [factor]:
            return (
                1.0 if name == "scaley" else factor,
                0.0,
                0.0,
                1.0 if name == "scalex" else factor,
                0.0,
                0.0,
            )
        case "rotate" | "rotatez", [angle]:
            return rotation(angle)
        case "rotate", [angle, x, y]:
            return about(rotation(angle), x, y)
        case "skew", [x, y]:
            return (1.0, math.tan(math.radians(y)), math.tan(math.radians(x)), 1.0, 0.0, 0.0)
        case "skew" | "skewx" | "skewy", [angle]:
            return _function("skew", [0.0, angle] if name == "skewy" else [angle, 0.0])
    raise ValueError(name)


def view_box(text: str | None) -> tuple[float, float, float, float] | None:
    """(x, y, width, height), or None if there is no valid one."""
    values, complete = numbers(text or "")
    if not complete or len(values) != 4 or values[2] < 0 or values[3] < 0:
        return None
    return values[0], values[1], values[2], values[3]


def fitted(view: tuple[float, float, float, float], port: Box, aspect: str | None) -> Matrix:
    """The matrix that puts a view box of some size into `port`, by `preserveAspectRatio`."""
    x, y, width, height = view
    across, down = port[2] - port[0], port[3] - port[1]
    scale_x, scale_y = across / width, down / height
    aspect = aspect or ""
    if "none" not in aspect:
        scale_x = scale_y = (max if "slice" in aspect else min)(scale_x, scale_y)
    match = re.search(r"x(Min|Mid|Max)Y(Min|Mid|Max)", aspect)
    along_x, along_y = (_ALIGNMENTS[match[1]], _ALIGNMENTS[match[2]]) if match else (0.5, 0.5)
    left = port[0] + (across - width * scale_x) * along_x - x * scale_x
    top = port[1] + (down - height * scale_y) * along_y - y * scale_y
    return (scale_x, 0.0, 0.0, scale_y, left, top)


def unit_square(box: Box) -> Matrix:
    """The matrix of `objectBoundingBox` units."""
    return (box[2] - box[0], 0.0, 0.0, box[3] - box[1], box[0], box[1])


def has_area(box: Box) -> bool:
    return box[2] > box[0] and box[3] > box[1]


def sound(matrix: Matrix) -> bool:
    """Whether `matrix` keeps the plane a plane, and within the numbers that can be drawn."""
    a, b, c, d, e, f = matrix
    return abs(a * d - b * c) > 1e-76 and math.hypot(a, b, c, d, e, f) < LARGEST
