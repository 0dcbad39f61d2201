"""CSS Color 4, as sRGB."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import lru_cache

from linefix.formats.svg.values import degrees, fraction, words

Rgba = tuple[float, float, float, float]
"""sRGB from 0 to 255, and alpha from 0 to 1."""

BLACK: Rgba = (0.0, 0.0, 0.0, 1.0)

_Rows = tuple[tuple[float, float, float], ...]
_HEX = re.compile(r"#(?:[0-9a-f]{3,4}|[0-9a-f]{6}|[0-9a-f]{8})")
_RGB = re.compile(r"(rgb|hsl)a?\(([^()]*)\)")
_PAPER_AND_INK = {
    "canvas": "white",
    "window": "white",
    "field": "white",
    "canvastext": "black",
    "windowtext": "black",
}
# Each matrix leads to linear sRGB.
_XYZ_D65 = ((3.24097, -1.53738, -0.49861), (-0.96924, 1.87597, 0.04156), (0.05563, -0.20398, 1.05697))
_XYZ_D50 = ((3.13414, -1.61739, -0.49066), (-0.97880, 1.91625, 0.03344), (0.07196, -0.22898, 1.40539))
_P3 = ((1.22494, -0.22494, 0.0), (-0.04206, 1.04206, 0.0), (-0.01964, -0.07864, 1.09828))
_A98 = ((1.39836, -0.39836, 0.0), (0.0, 1.0, 0.0), (0.0, -0.04293, 1.04293))
_PROPHOTO = ((2.03438, -0.72764, -0.30674), (-0.22883, 1.23174, -0.00291), (-0.00856, -0.15327, 1.16183))
_REC2020 = ((1.66049, -0.58764, -0.07285), (-0.12455, 1.13290, -0.00835), (-0.01815, -0.10058, 1.11873))
_CONES = ((4.07674, -3.30771, 0.23097), (-1.26844, 2.60976, -0.34132), (-0.00420, -0.70341, 1.70761))
_OKLAB_TO_CONES = ((1.0, 0.39634, 0.21580), (1.0, -0.10556, -0.06385), (1.0, -0.08948, -1.29149))


def colour(text: str) -> Rgba:
    """Raises ValueError if `text` is no colour. `currentColor` is for the caller."""
    return _colour(text.strip().lower())


@lru_cache(maxsize=4096)
def _colour(text: str) -> Rgba:
    if _HEX.fullmatch(text):
        levels = (
            bytes.fromhex(text[1:] if len(text) > 5 else "".join(digit * 2 for digit in text[1:])) + b"\xff"
        )
        return (float(levels[0]), float(levels[1]), float(levels[2]), levels[3] / 255)
    if text.count("(") > 8:
        raise ValueError(text)
    if match := _RGB.fullmatch(text):
        if match[1] == "rgb" and "," in text and len({"%" in word for word in words(match[2])[:3]}) > 1:
            raise ValueError(text)  # with commas, CSS does not let levels and percentages mix
        return _legacy(match[1], [word.replace("none", "0") for word in words(match[2].replace("/", " "))])
    if text.startswith("light-dark(") and len(choices := words(text[11:-1])) == 2:
        return _colour(choices[0])
    if text.startswith("color-mix("):
        return _mix(words(text[10:-1]))
    return _level_4(_PAPER_AND_INK.get(text, text))


def _legacy(function: str, parts: list[str]) -> Rgba:
    """rgb() and hsl(), which files write in more ways than CSS allows."""
    if len(parts) not in (3, 4):
        raise ValueError(function)
    alpha = _unit(fraction(parts[3])) if len(parts) == 4 else 1.0
    if function == "rgb":
        red, green, blue = (min(255.0, max(0.0, fraction(p) * (255 if "%" in p else 1))) for p in parts[:3])
        return (red, green, blue, alpha)
    hue = degrees(parts[0]) / 30
    saturation, lightness = (_unit(fraction(part.rstrip("%") + "%")) for part in parts[1:3])
    reach = saturation * min(lightness, 1 - lightness)
    turns = [(offset + hue) % 12 for offset in (0, 8, 4)]
    return _levels([lightness - reach * max(-1, min(turn - 3, 9 - turn, 1)) for turn in turns], alpha)


def _mix(parts: list[str]) -> Rgba:
    """color-mix() in sRGB, the one space in which it is supported."""
    colours = [_colour(part) for part in parts[2:] if not part.endswith("%")]
    if parts[:2] != ["in", "srgb"] or len(colours) != 2:
        raise ValueError("color-mix")
    given = {n > 3: _unit(fraction(part)) for n, part in enumerate(parts) if part.endswith("%")}
    first = given.get(False, 1 - given.get(True, 0.5))
    second = given.get(True, 1 - first)
    weights = (first * colours[0][3], second * colours[1][3])
    if not sum(weights):
        return (0.0, 0.0, 0.0, 0.0)
    mixed = [(weights[0] * colours[0][n] + weights[1] * colours[1][n]) / sum(weights) / 255 for n in range(3)]
    return _levels(mixed, sum(weights) / max(1.0, first + second))


def _level_4(text: str) -> Rgba:
    from tinycss2.color4 import parse_color

    try:
        parsed = parse_color(text)
        if parsed is None or isinstance(parsed, str):
            raise ValueError(text)
        if parsed.space in ("srgb", "hsl", "hwb"):
            return _levels([value or 0.0 for value in parsed.to("srgb").coordinates], parsed.alpha)
        light = _linear(parsed.space, [value or 0.0 for value in parsed.coordinates])
    except (ArithmeticError, LookupError, TypeError, AttributeError):  # tinycss2 trips on some bad arguments
        raise ValueError(text) from None
    return _levels([to_srgb(_unit(value)) for value in light], parsed.alpha)


def _linear(space: str, values: list[float]) -> list[float]:
    if space.endswith("lch"):
        hue = math.radians(values[2])
        values = [values[0], values[1] * math.cos(hue), values[1] * math.sin(hue)]
    if space.startswith("ok"):
        return _times(_CONES, [value**3 for value in _times(_OKLAB_TO_CONES, values)])
    if space in ("lab", "lch"):
        y = (values[0] + 16) / 116
        roots = ((y + values[1] / 500, 0.96430), (y, 1.0), (y - values[2] / 200, 0.82510))
        return _times(
            _XYZ_D50, [white * (v**3 if v > 6 / 29 else (116 * v - 16) * 27 / 24389) for v, white in roots]
        )
    if space.startswith("xyz"):
        return _times(_XYZ_D50 if space == "xyz-d50" else _XYZ_D65, values)
    if space == "srgb-linear":
        return values
    if space == "display-p3":
        return _times(_P3, [math.copysign(to_linear(abs(value)), value) for value in values])
    rows, gamma = {
        "a98-rgb": (_A98, 563 / 256),
        "prophoto-rgb": (_PROPHOTO, 1.8),
        "rec2020": (_REC2020, 2.4),
    }[space]
    return _times(rows, [math.copysign(abs(value) ** gamma, value) for value in values])


def to_linear(value: float) -> float:
    return value / 12.92 if value <= 0.04045 else ((value + 0.055) / 1.055) ** 2.4


def to_srgb(value: float) -> float:
    return value * 12.92 if value <= 0.0031308 else 1.055 * value ** (1 / 2.4) - 0.055


def _times(rows: _Rows, values: Sequence[float]) -> list[float]:
    return [sum(a * b for a, b in zip(row, values, strict=True)) for row in rows]


def _unit(value: float) -> float:
    return min(1.0, max(0.0, value))


def _levels(values: Sequence[float], alpha: float) -> Rgba:
    red, green, blue = (round(_unit(value) * 255, 1) for value in values)
    return (red, green, blue, _unit(alpha))
