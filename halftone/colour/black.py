"""Black generation and under colour removal, by region and by document mode, and the ink limit.

Inks are float arrays of levels from 0 to 255, with the ink as the first axis.
"""

from dataclasses import fields, replace

import numpy as np

from halftone.arrays import Bytes, Floats, to_levels
from halftone.colour.curves import read_curve
from halftone.kinds import Kind
from halftone.settings import BlackCurves, ColourSettings, Curve

REGIONS = {
    Kind.GRAPHIC: "graphic",
    Kind.LINE: "graphic",
    Kind.TEXT: "graphic",
    Kind.IMAGE: "photo",
    Kind.PHOTO: "photo",
    Kind.DETAIL: "photo",
    Kind.HALFTONE: "halftone",
    Kind.COLOUR_TEXT: "colour_text",
    Kind.BLACK_TEXT: "black_text",
    Kind.FRINGE: "fringe",
}
NEUTRAL_REGIONS = ("black_text", "fringe")

_AMOUNTS = np.linspace(0, 1, 52)
_NONE = (0.0, 0.0)
_ALL = (0.0, 255.0)


def _curve(shares: Floats) -> Curve:
    return tuple((255 * shares).tolist())


def _partial(start: float, saturated_start: float) -> BlackCurves:
    """Black that sets in gently at `start`, with the removal that keeps a grey as dark as it was."""
    black = 0.98 * np.clip((_AMOUNTS - start) / (1 - start), 0, 1) ** 1.7
    saturated = 0.98 * np.clip((_AMOUNTS - saturated_start) / (1 - saturated_start), 0, 1) ** 1.7
    # Inks multiply, so the colour left under the black is (amount - black) / (1 - black). It is held
    # down in the shadows, where black hides it, to keep within the usual ink limit.
    left = (_AMOUNTS - black) / (1 - 0.68 * black) + 0.64 * black**2
    return BlackCurves(_curve(black), _curve(saturated), _curve(_AMOUNTS - left), _NONE)


def _rise(start: float, end: float) -> Floats:
    along = np.clip((_AMOUNTS - start) / (end - start), 0, 1)
    return along**2 * (3 - 2 * along)


def _heavy(black: Floats) -> BlackCurves:
    """Colours near black, which draw text and lines, are mostly black, however saturated they are."""
    left = (_AMOUNTS - black) / np.maximum(1 - black, 1e-9)
    removal = _AMOUNTS * _rise(0.75, 1.0)
    saturated = _AMOUNTS**2 + removal * (1 - _AMOUNTS)
    return BlackCurves(_curve(black), _curve(saturated), _curve(_AMOUNTS - left), _curve(removal))


def _text(paper: float, solid: float) -> BlackCurves:
    """Black alone, stretched so that it is bare up to `paper` and full from `solid`."""
    black = _curve(np.clip((_AMOUNTS - paper) / (solid - paper), 0, 1))
    return BlackCurves(black, black, _ALL, _ALL)


def stock_curves(region: str, mode: str) -> BlackCurves:
    if region in NEUTRAL_REGIONS:
        solid = {"text": 0.8, "mixed": 0.9, "photo": 1.0}[mode]
        return _text(0.1 if mode == "text" else 0.0, solid if region == "black_text" else 1.0)
    if mode == "text":
        return _heavy(_AMOUNTS)
    if region == "graphic":
        return _heavy(_AMOUNTS * _rise(0.1, 0.6))  # pale fills stay free of black dots
    start = {"photo": 0.25, "halftone": 0.15, "colour_text": 0.0}[region]
    return _partial(start + (0.2 if mode == "photo" else 0.0), 0.1)


def region_curves(region: str, settings: ColourSettings) -> BlackCurves:
    """The mode's curves for a region, with those that the settings give in their place."""
    given = getattr(settings.black, region)
    changes = {field.name: curve for field in fields(given) if (curve := getattr(given, field.name))}
    return replace(stock_curves(region, settings.mode), **changes)


def generate_black(cmy: Floats, curves: BlackCurves, *, neutral: bool = False) -> Floats:
    """CMYK from CMY. `neutral` is for black text and its fringe, which lose their colour first."""
    if neutral:
        cmy = np.broadcast_to((cmy.min(axis=0) + cmy.max(axis=0)) / 2, cmy.shape)
    least = cmy.min(axis=0)
    saturation = (cmy.max(axis=0) - least) / np.maximum(255 - least, 1e-9)

    def between(grey: Curve, saturated: Curve) -> Floats:
        return (1 - saturation) * read_curve(grey, least) + saturation * read_curve(saturated, least)

    removal = between(curves.removal_grey, curves.removal_saturated)
    return np.clip(np.stack([*(cmy - removal), between(curves.grey, curves.saturated)]), 0, 255)


def limit_levels(limit_percent: float) -> int:
    return int(limit_percent * 255 / 100)


def limit_ink(cmyk: Floats, limit_percent: float) -> Bytes:
    """Round to levels, scaling C, M and Y down where the four inks together pass the limit."""
    inks = to_levels(cmyk)
    if limit_percent < 400:
        # Interpolation rounds each ink, which can add two levels to the total.
        room = np.maximum(limit_levels(limit_percent) - 2 - inks[3].astype(np.int32), 0)
        total = inks[:3].sum(axis=0, dtype=np.int32)
        over = total > room
        inks[:3, over] = inks[:3, over] * room[over] // total[over]
    return inks
