"""How much a line's look may change because the user asked for it, so that verification lets it pass.

An allowance is worked out from the settings and the original line, never from its conversion, which
could otherwise excuse its own fault. It is a width in points, of ink at the full contrast of 255 levels.
"""

from __future__ import annotations

from linefix.device import Device
from linefix.lines.records import Edit, ThinLine
from linefix.report import LineReport
from linefix.settings import Settings
from render.displaylist import Solid

# Shares of the line's width.
_INK_MIXING = 0.35  # a screen shows a tint of inks in another colour than the average of their dots
_SEARCHED = 0.5  # `search` matches the print, and not the picture


def allowance_pt(edit: Edit, report: LineReport, settings: Settings, error_pt: float) -> float:
    """`error_pt` is the width by which the renderer that verifies may draw the line wrongly."""
    line, device = edit.line, settings.device
    width_pt, contrast = max(line.width_pt, device.min_width_pt), _contrast(line, report)
    share = _tone_shift(device) + abs(device.engine.dot_gain)
    share += contrast * abs(device.boost_factor(width_pt, 0.0) - 1)
    if report.space not in ("rgb", "grey"):
        overprints = any(part.overprint for part in edit.layers) or any(part.overprint for part in edit.masks)
        share += 1.0 if overprints else _INK_MIXING
    elif settings.monochrome and len(set(report.before.colour)) > 1:
        share += 1.0
    if "search" in device.methods or settings.table:
        share += _SEARCHED
    if device.solid:
        share += 1.0
    # These let a change of width, or of the line's own dashes, show.
    if device.guard == "none" or (line.pen.dash and device.methods != ("auto",)):
        share += contrast
    engine_pt = abs(device.spread_pt) + max(device.hairline_pt - width_pt, 0.0)
    if device.engine.sampling == "touch":
        engine_pt += device.pixel_pt
    return share * width_pt + contrast * (width_pt - line.width_pt + error_pt) + engine_pt


def ink_pt(line: ThinLine, report: LineReport) -> float:
    """The line's own ink, in the same measure."""
    return line.width_pt * _contrast(line, report)


def _contrast(line: ThinLine, report: LineReport) -> float:
    """From 0 to 1, in the line's strongest channel; at its most, if the background is not known."""
    paint, background = line.item.paint, report.background
    if not isinstance(paint, Solid):
        return 1.0
    if background is None or report.space not in ("rgb", "grey"):
        return line.alpha * max(max(level, 255 - level) for level in paint.rgb) / 255
    return (
        line.alpha
        * max(abs(own - under) for own, under in zip(paint.rgb, background * 3, strict=False))
        / 255
    )


def _tone_shift(device: Device) -> float:
    """The most by which the device's flat tints, which converted lines match, differ from their values."""
    tone = device.engine.tone
    return max((abs(level / 255 - step / (len(tone) - 1)) for step, level in enumerate(tone)), default=0.0)
