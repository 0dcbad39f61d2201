"""Choose the lines that become plain strokes, for `--solid` and a wide `--min-width`.

The user asked for a change of look, so what lies under or near such a line does not hold it back.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from linefix.convert import plain
from linefix.convert.records import Conversion
from linefix.device import Device
from linefix.formats.document import Origin
from linefix.jobs.fix.converter_input import describe, for_black_ink
from linefix.lines.atomic_groups import atomic_group
from linefix.lines.backgrounds import Backdrop
from linefix.lines.records import ThinLine
from linefix.reasons import Reason
from render.displaylist import Fill, Solid


class FoundLine(NamedTuple):
    line: ThinLine
    origin: Origin
    backdrop: Backdrop


class PlainStroke(NamedTuple):
    conversion: Conversion
    keeps_fade: bool = False  # the groups around it keep their opacity


def plain_strokes(found: Sequence[FoundLine], device: Device, *, grey: bool) -> dict[ThinLine, PlainStroke]:
    """The outcome of every line in an atomic group that the request touches."""
    outcomes: dict[ThinLine, PlainStroke] = {}
    for _, members in groupby(found, lambda each: atomic_group(each.line)):
        group = list(members)
        if device.solid and all(map(_can_be_solid, group)):
            outcomes |= _solid(group, device, grey)
        elif device.solid or any(_is_widened(each, device) for each in group):
            outcomes |= _widened(group, device)
    return outcomes


def _obstacle(found: FoundLine) -> str:
    line, origin, backdrop = found
    unseen = backdrop.reason in (Reason.CLIPPED_AWAY, Reason.SEAM)
    return line.obstacle or origin.obstacle or (backdrop.reason if unseen else "")


def _has_one_colour(found: FoundLine) -> bool:
    return isinstance(found.line.item.paint, Solid) and bool(found.origin.colour)


def _can_be_solid(found: FoundLine) -> bool:
    line, origin, backdrop = found
    opaque = line.alpha >= line.item.alpha or (backdrop.fade < 1 and origin.unfades)
    return opaque and _has_one_colour(found) and not _obstacle(found)


def _is_widened(found: FoundLine, device: Device) -> bool:
    return device.widens(found.line.width_pt) and not found.line.cut_out and not _obstacle(found)


def _solid(group: list[FoundLine], device: Device, grey: bool) -> dict[ThinLine, PlainStroke]:
    lines = [describe(*each) for each in group]
    if grey:
        lines = [for_black_ink(line, *each) for line, each in zip(lines, group, strict=True)]
    conversions = [plain.at_full_strength(line, device, black_only=grey) for line in lines]
    if (grey and any(each.origin.inks for each in group)) or any(each.layers for each in conversions):
        conversions = [
            new if new.layers else plain.as_it_is(line) for new, line in zip(conversions, lines, strict=True)
        ]
    return {each.line: PlainStroke(new) for each, new in zip(group, conversions, strict=True)}


def _widened(group: list[FoundLine], device: Device) -> dict[ThinLine, PlainStroke]:
    """Nothing but the width changes, so each item of a translucent group can go its own way."""
    items = {each.line.item for each in group if _is_widened(each, device)}
    outcomes = {}
    for each in group:
        line, painted = each.line, not _has_one_colour(each)
        if line.item in items and not (painted and isinstance(line.item, Fill)):
            described = replace(describe(*each), alpha=line.item.alpha)
            conversion = plain.widened(replace(described, colour=()) if painted else described, device)
        else:
            reason = _obstacle(each) or (Reason.GRADIENT_OR_PATTERN if painted else Reason.TRANSLUCENT_GROUP)
            conversion = Conversion(reason=Reason(reason))
        outcomes[line] = PlainStroke(conversion, keeps_fade=True)
    return outcomes
