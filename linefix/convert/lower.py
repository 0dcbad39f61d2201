"""The lower direction of each method: a paler line that is wider or less broken."""

from __future__ import annotations

from linefix.convert import colours, dashes, grid
from linefix.convert.dashes import Cut
from linefix.convert.prepared_line import PreparedLine
from linefix.convert.recolour import mean_colour
from linefix.convert.records import Outcome
from linefix.convert.width_and_dash import WORTHWHILE, rounded_gain
from linefix.device import Device
from linefix.reasons import Reason


def lower(
    prepared: PreparedLine, device: Device, *, widen: bool, lengthen: bool, seen_too: bool = True
) -> Outcome:
    """Lower the contrast towards the target. Make up for it with width, and then with longer dashes.

    Dashes that are meant to be seen are lengthened only with `seen_too`.
    """
    line = prepared.line
    least = _least_gain(prepared, device)
    if least * WORTHWHILE > 1:
        return Reason.LOW_CONTRAST
    most_wider = prepared.ceiling_pt(device) / line.width_pt if widen else 1.0
    most_longer = 1 / (prepared.ratio * (dashes.own_ratio(line) if seen_too else 1.0)) if lengthen else 1.0
    gain = max(least, prepared.boost / (most_wider * most_longer))
    if prepared.underlay:  # translucency lowers the contrast against any background
        colour, alpha = line.colour, prepared.alpha * gain
    else:
        (colour, gain), alpha = (
            rounded_gain(prepared.colour, prepared.background, gain, line.inks, device),
            1.0,
        )
    if not 0 < gain * WORTHWHILE < 1:
        return Reason.GUARDED if widen else Reason.NOTHING_TO_MERGE
    wider = min(prepared.boost / gain, most_wider) if widen else 1.0
    longer = min(prepared.boost / gain / wider, most_longer)
    width_pt = grid.asked_pt(line.width_pt * wider, line.angle_deg, device)
    if prepared.ratio < 1:
        ratio = prepared.ratio * longer
        cut = Cut(width_pt, 1.0 if ratio >= grid.NEARLY_SOLID else ratio, prepared.period_pt)
        return (dashes.dashed(line, colour, cut),)
    if longer > 1 + 1e-9:
        return (dashes.stretched(line, colour, Cut(width_pt, longer), alpha),)
    return (dashes.whole(line, colour, width_pt, alpha),)


def _least_gain(prepared: PreparedLine, device: Device) -> float:
    """The smallest factor that keeps the target contrast in every channel that started with it."""
    contrasts = [
        prepared.alpha * abs(c - b) for c, b in zip(prepared.colour, prepared.background, strict=True)
    ]
    counted = [contrast for contrast in contrasts if contrast >= device.target_contrast]
    return device.target_contrast / min(counted) if counted else 1.0


def merge(prepared: PreparedLine, device: Device) -> Outcome:
    """The `contrast` and `plates` methods: a solid line of the mean colour."""
    line = prepared.line
    width_pt = grid.asked_pt(line.width_pt, line.angle_deg, device)
    if prepared.ratio < 1:
        return (dashes.whole(line, colours.encoded(mean_colour(prepared), line.inks, device), width_pt),)
    ratio = dashes.own_ratio(line)
    if ratio < 1 and dashes.own_period_pt(line) <= device.unseen_period_pt:  # over an unknown background
        return (dashes.whole(dashes.merged(line), line.colour, width_pt, prepared.alpha * ratio),)
    return Reason.NOTHING_TO_MERGE
