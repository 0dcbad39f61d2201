"""The `contrast` and `plates` methods, which keep the mean along the line and recolour its gaps."""

from __future__ import annotations

from dataclasses import replace

from linefix.convert import colours, dashes, grid
from linefix.convert.dashes import Cut
from linefix.convert.records import SOLID, Colour, Layer
from linefix.convert.subject import Subject
from linefix.convert.trade import Outcome, cut_for, paper_under
from linefix.device import Device


def mean_colour(subject: Subject) -> Colour:
    """The mean along the line, dashes and gaps together."""
    return colours.scaled(subject.colour, subject.background, subject.ratio * subject.boost)


def contrast(subject: Subject, device: Device) -> Outcome:
    """Gaps of 0 in every channel, and dashes as far from that as the mean allows."""
    if subject.alpha < 1:
        return SOLID if colours.is_solid(subject.colour) else _over_unknown(subject, device, contrast)
    line, mean = subject.line, mean_colour(subject)
    zero = (0.0,) * len(mean)
    ratio = max(mean) / 255
    gaps = dashes.whole(line, zero, grid.asked_pt(line.width_pt, line, device))
    if ratio * 255 < 0.5:
        return (gaps,)
    cut = cut_for(subject._replace(ratio=ratio), line.width_pt, line.width_pt, device)
    if isinstance(cut, str):
        return cut
    top = dashes.dashed(line, colours.encoded(colours.scaled(mean, zero, 1 / ratio), line.inks, device), cut)
    bare = subject.background == zero and not subject.underlay
    return (top,) if bare or cut.ratio >= 1 else (gaps, top)


def _over_unknown(subject: Subject, device: Device, method: object) -> Outcome:
    return "translucent over an unknown background"


def separate(colour: Colour, inks: bool) -> list[tuple[Colour, float, float]]:
    """For each ink of a colour: its solid, its share, and its place in the stagger.

    Light channels stand for C, M and Y, except that a neutral is K alone.
    """
    count = len(colour)
    if not inks and max(colour) - min(colour) < 0.5:
        plates = [((0.0,) * count, 1 - colour[0] / 255, 0.0)]
    else:
        on, off = (255.0, 0.0) if inks else (0.0, 255.0)
        plates = [
            (
                tuple(on if other == ink else off for other in range(count)),
                abs(value - off) / 255,
                ink / max(count, 4),
            )
            for ink, value in enumerate(colour)
        ]
    return [plate for plate in plates if plate[1] * 255 >= 0.5]


def plates(subject: Subject, device: Device, narrow: bool = False) -> Outcome:
    """One pattern of solid dashes for each ink, on bare paper. With `narrow`, each ink is narrowed first."""
    line = subject.line
    paper = colours.paper(line)
    floor_pt = device.narrowest_pt(line.width_pt) if narrow else line.width_pt
    inks = separate(mean_colour(subject), line.inks)
    unbroken = subject._replace(ratio=1.0)
    layers: list[Layer] = []
    for solid, share, start in inks:
        cut = cut_for(unbroken, line.width_pt * share * subject.alpha, floor_pt, device)
        if isinstance(cut, str):
            return cut
        layers.append(
            replace(dashes.dashed(line, solid, cut, start * (len(inks) > 1)), overprint=len(inks) > 1)
        )
    if subject.underlay or colours.contrast(subject.background, paper) >= 0.5:
        under = paper_under(subject._replace(background=paper), Cut(0.0, 1.0, subject.period_pt), device)
        layers.insert(0, under)
    return tuple(layers)
