"""A line on a page, in the converter's terms."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from linefix.convert.records import Colour, Line
from linefix.formats.document import Origin
from linefix.lines.backgrounds import Backdrop
from linefix.lines.records import ThinLine
from render.displaylist import Solid

_SAME_PT = 1e-7
_WHITE = (255.0, 255.0, 255.0)


def describe(line: ThinLine, origin: Origin, backdrop: Backdrop) -> Line:
    """The line as the converter takes it. Rounding lets lines of one style share a conversion."""
    pen, scale = line.pen, line.length_scale
    return Line(
        origin.colour,
        _background(origin, backdrop),
        round(line.width_pt, 6),
        tuple([round(length * scale, 6) for length in pen.dash]) if pen.dash else (),
        round(pen.dash_phase * scale, 6) if pen.dash else 0.0,
        pen.cap,
        line.item.alpha * backdrop.fade,
        origin.inks,
        0.0 if backdrop.rectilinear else _slant_deg(line.angle_deg),
        backdrop.length_pt,
        backdrop.keep_width,
        backdrop.joints,
    )


def likeness(line: ThinLine, origin: Origin, backdrop: Backdrop) -> Hashable:
    """Equal for lines that get the same description on the same backdrop, and much quicker to make."""
    pen = line.pen
    dashes = pen.dash and (pen.dash, pen.dash_phase, line.length_scale)
    stroke = (line.width_pt // _SAME_PT, dashes, pen.cap, line.item.alpha, _slant_deg(line.angle_deg))
    return origin.colour, origin.space, origin.inks, backdrop, stroke


def _slant_deg(angle_deg: float | None) -> float | None:
    """The angle to the nearer axis, as the pixel grid is the same every way round."""
    if angle_deg is None:
        return None
    slant_deg = 45 - abs(angle_deg % 90 - 45)
    return (slant_deg * 10 + 0.5) // 1 / 10 if slant_deg < 2 else (slant_deg + 0.5) // 1


def _background(origin: Origin, backdrop: Backdrop) -> Colour | None:
    """The backdrop's colour in the line's own space, where that can be told exactly."""
    rgb = backdrop.colour
    if rgb is None or origin.space == "rgb":
        return rgb
    if rgb == _WHITE:
        return (0.0 if origin.inks else 255.0,) * len(origin.colour)
    if origin.inks_of:
        return origin.inks_of(rgb)
    return rgb[:1] if origin.space == "grey" and min(rgb) == max(rgb) else None


def for_black_ink(described: Line, line: ThinLine, origin: Origin, backdrop: Backdrop) -> Line:
    """The line as a printer with black alone sees it. A coloured background counts as unknown.

    Inks become a grey too: such printers take them through a colour profile, which turns solid K to a tint.
    """
    if origin.space == "rgb" and origin.colour:
        colour = described.colour
    elif origin.inks and origin.colour and isinstance(line.item.paint, Solid):
        colour = line.item.paint.rgb
    else:
        return described
    under = backdrop.colour
    background = under if under and min(under) == max(under) else None
    return replace(described, colour=_grey(colour), background=background, inks=False)


@lru_cache(maxsize=4096)
def _grey(rgb: Colour) -> Colour:
    if min(rgb) == max(rgb):
        return rgb
    from halftone.separator import Separator

    ink = Separator("k").separate(np.rint([[rgb]]).astype(np.uint8)).item()
    return (255.0 - ink,) * 3
