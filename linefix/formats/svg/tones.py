"""The colour matrices and transfer curves of filters."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from linefix.formats.svg._syntax import numbers
from linefix.formats.svg.values import degrees, fraction

ONLY_ALPHA = (0.0,) * 18 + (1.0, 0.0)

# These figures are from the Filter Effects specification.
_GREY = np.array([[0.213, 0.715, 0.072]] * 3)
_QUARTER_TURN = np.array([[-0.213, -0.715, 0.928], [0.143, 0.140, -0.283], [-0.787, 0.715, 0.072]])
_SEPIA = np.array([[0.393, 0.769, 0.189], [0.349, 0.686, 0.168], [0.272, 0.534, 0.131]])
_LUMINANCE_TO_ALPHA = (0.0,) * 15 + (0.2125, 0.7154, 0.0721, 0.0, 0.0)
_SAME = np.eye(3)


def _matrix(mix: Any, offset: float = 0.0, alpha: float = 1.0) -> list[float]:
    rows = np.zeros((4, 5))
    rows[:3, :3], rows[:3, 4], rows[3, 3] = mix, offset, alpha
    return rows.ravel().tolist()


def _turned(angle_deg: float, saturation: float = 1.0) -> list[float]:
    angle = math.radians(angle_deg)
    return _matrix(_GREY + saturation * (math.cos(angle) * (_SAME - _GREY) + math.sin(angle) * _QUARTER_TURN))


def primitive_matrix(kind: str, text: str) -> Sequence[float]:
    """The 20 values of an `feColorMatrix`."""
    values = list(numbers(text)[0])
    if kind == "luminanceToAlpha":
        return _LUMINANCE_TO_ALPHA
    if kind in ("saturate", "hueRotate") and len(values) == 1:
        return _turned(values[0]) if kind == "hueRotate" else _turned(0.0, max(0.0, values[0]))
    return values if len(values) == 20 else _matrix(_SAME)


def css_matrix(name: str, argument: str | None) -> Sequence[float]:
    """The same for a function such as `sepia(60%)`. Raises ValueError if it is not one."""
    if name == "hue-rotate":
        return _turned(degrees(argument or "0"))
    amount = fraction(argument or "1")
    share = min(1.0, amount)
    matrices = {
        "saturate": _turned(0.0, amount),
        "grayscale": _turned(0.0, 1 - share),
        "sepia": _matrix(_SAME + share * (_SEPIA - _SAME)),
        "invert": _matrix(_SAME * (1 - 2 * share), share),
        "opacity": _matrix(_SAME, alpha=share),
        "brightness": _matrix(_SAME * amount),
        "contrast": _matrix(_SAME * amount, (1 - amount) / 2),
    }
    if amount < 0 or name not in matrices:
        raise ValueError(name)
    return matrices[name]


def transfer_levels(attributes: Any) -> list[float]:
    """What an `feFuncR` or its like makes of each of 256 levels."""

    def value(name: str, default: float) -> float:
        return [*numbers(attributes.get(name, ""))[0], default][0]

    levels, table = np.linspace(0, 1, 256), np.array(numbers(attributes.get("tableValues", ""))[0])
    kind = attributes.get("type")
    with np.errstate(all="ignore"):
        if kind == "table" and len(table):
            levels = np.interp(levels, np.linspace(0, 1, len(table)), table)
        elif kind == "discrete" and len(table):
            levels = table[np.minimum((levels * len(table)).astype(int), len(table) - 1)]
        elif kind == "linear":
            levels = value("slope", 1) * levels + value("intercept", 0)
        elif kind == "gamma":
            levels = value("amplitude", 1) * levels ** value("exponent", 1) + value("offset", 0)
    return (255 * np.nan_to_num(levels).clip(0, 1)).tolist()
