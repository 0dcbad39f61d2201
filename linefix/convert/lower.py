"""The lower direction of each method: a paler line that is wider or less broken."""

from __future__ import annotations

from linefix.convert import colours, dashes, grid
from linefix.convert.dashes import Cut
from linefix.convert.recolour import mean_colour
from linefix.convert.records import GUARDED, LOW_CONTRAST, NOTHING_TO_MERGE
from linefix.convert.subject import Subject
from linefix.convert.trade import WORTHWHILE, Outcome, rounded_gain
from linefix.device import Device


def _least_gain(subject: Subject, device: Device) -> float:
    """The smallest factor that keeps the target contrast in every channel that started with it."""
    contrasts = [subject.alpha * abs(c - b) for c, b in zip(subject.colour, subject.background, strict=True)]
    counted = [contrast for contrast in contrasts if contrast >= device.target_contrast]
    return device.target_contrast / min(counted) if counted else 1.0


def _paler(subject: Subject, device: Device, gain: float, widen: bool) -> Outcome:
    """The line with `gain` times its contrast, and wider or with longer dashes to match."""
    line = subject.line
    alpha = 1.0
    if subject.underlay:  # translucency lowers the contrast against any background
        asked, alpha = line.colour, subject.alpha * gain
    else:
        asked, gain = rounded_gain(subject.colour, subject.background, gain, line.inks, device)
    if not 0 < gain < 1:
        return LOW_CONTRAST
    growth = subject.boost / gain
    width_pt = line.width_pt * growth if widen else line.width_pt
    width_pt = grid.asked_pt(width_pt, line, device)
    if subject.ratio < 1:
        ratio = subject.ratio if widen else min(subject.ratio * growth, 1.0)
        return (dashes.dashed(line, asked, Cut(width_pt, ratio, subject.period_pt)),)
    if widen:
        return (dashes.whole(line, asked, width_pt, alpha),)
    return (dashes.stretched(line, asked, width_pt, growth, alpha),)


def widen(subject: Subject, device: Device) -> Outcome:
    """The `width` method."""
    least = _least_gain(subject, device)
    if least * WORTHWHILE > 1:
        return LOW_CONTRAST
    width_pt = subject.line.width_pt
    gain = max(least, width_pt * subject.boost / device.widest_pt(width_pt))
    return GUARDED if gain * WORTHWHILE > 1 else _paler(subject, device, gain, True)


def lengthen(subject: Subject, device: Device, seen_too: bool) -> Outcome:
    """The `dash` method. Dashes that are meant to be seen are lengthened only with `seen_too`."""
    ratio = subject.ratio * (dashes.own_ratio(subject.line) if seen_too else 1.0)
    if ratio * subject.boost * WORTHWHILE > 1:
        return NOTHING_TO_MERGE
    gain = max(_least_gain(subject, device), ratio * subject.boost)
    return LOW_CONTRAST if gain * WORTHWHILE > 1 else _paler(subject, device, gain, False)


def merge(subject: Subject, device: Device) -> Outcome:
    """The `contrast` and `plates` methods: a solid line of the mean colour."""
    line = subject.line
    if subject.ratio >= 1:
        return NOTHING_TO_MERGE
    colour = colours.encoded(mean_colour(subject), line.inks, device)
    return (dashes.whole(line, colour, grid.asked_pt(line.width_pt, line, device)),)
