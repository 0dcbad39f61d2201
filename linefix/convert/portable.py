"""The portable form: a line as nested dots, whose every channel is solid, bare or the background's."""

from __future__ import annotations

from itertools import pairwise

from linefix.convert import colours, dashes
from linefix.convert.prepared_line import PreparedLine
from linefix.convert.recolour import mean_colour
from linefix.convert.records import Colour, DotStack, Level
from linefix.device import Device

_LEAST_LEVELS = 0.5  # of 255: a channel that differs from the background by less gets no dots
# A black-only printer screens coloured dots again, and loses most. So a coloured line gets a few black ones:
# one in every four pixels of its length at 600 dpi, or fewer where they would dull a pale colour.
_BLACK_WIDTH_PT = 0.032
_BLACK_OF_DARKNESS = 0.3
_DARK_DOTS = 0.8  # dots this dark, as blue ones are, need no help
_LUMA = (0.3, 0.59, 0.11)
_NARROWING = 0.8  # of what the guards allow, as resampling narrows a line a little more
_FILLING_SHARE = 0.9
_ALIKE = 1.03  # channels whose shares are within this ratio share their dots, which saves a mask

# The share of dots for a grey on paper. Below 800 dpi, Ghostscript prints flat mid tints up to 15% light,
# while other rasterizers print them true. Lines between the two match their tints on either.
_HEDGED_SHARES = ((0.0, 0.0), (0.25, 0.25), (0.32, 0.298), (0.5, 0.465), (0.75, 0.712), (1.0, 1.0))
_HEDGED_BELOW_DPI = 800


def stack_of(prepared: PreparedLine, device: Device, *, overlaps: bool) -> DotStack:
    """A line that `overlaps` itself holds its whole width, so that a second pass adds no dots."""
    line, alpha = prepared.line, prepared.alpha
    levels = [level._replace(share=level.share * alpha) for level in _nested(prepared, device)]
    corridor_pt = _corridor_pt(levels, prepared, device)
    if (prepared.underlay or not levels) and not (levels and levels[0].share >= alpha):
        levels.insert(0, Level(colours.encoded(prepared.background, line.inks, device), alpha))
    if overlaps and levels[0].share < 1:
        levels.insert(0, Level(None, 1.0))
    return DotStack(dashes.whole(line, line.colour, line.width_pt), tuple(levels), corridor_pt)


def _corridor_pt(levels: list[Level], prepared: PreparedLine, device: Device) -> float:
    line = prepared.line
    if clearing_pt := prepared.clearing_pt(device):
        return clearing_pt
    coloured = [not _is_neutral(level.colour or (), line.inks) for level in levels]
    if any(coloured) and (coloured[-1] or levels[-1].share * line.width_pt < device.dot_width_pt):
        # A black-only printer screens these dots again, and a narrow row of them could miss its screen's.
        return line.width_pt + device.pixel_pt
    # Dots that fill the line's width give it its shape, and those inside them can stay in the middle.
    if levels and levels[0].share >= _FILLING_SHARE:
        return 0.0
    return line.width_pt - _NARROWING * (line.width_pt - prepared.floor_pt(device))


def _is_neutral(colour: Colour, inks: bool) -> bool:
    return len(set(colour)) == 1 or (inks and not any(colour[:-1]))


def _with_black(prepared: PreparedLine) -> Colour:
    """The line's mean colour, with enough black in it to hold it together on a black-only printer."""
    mean, background, line = mean_colour(prepared), prepared.background, prepared.line
    if line.inks or len(mean) != 3 or any(own > under for own, under in zip(mean, background, strict=True)):
        return mean
    darkness = sum(weight * (under - own) for weight, own, under in zip(_LUMA, mean, background, strict=True))
    if darkness >= _DARK_DOTS * colours.contrast(mean, background):
        return mean
    black = min(_BLACK_OF_DARKNESS * darkness / 255, _BLACK_WIDTH_PT / line.width_pt / prepared.alpha)
    return tuple([min(own, under * (1 - black)) for own, under in zip(mean, background, strict=True)])


def _nested(prepared: PreparedLine, device: Device) -> list[Level]:
    """Each colour has the channels of the one before at their extremes, and one or more besides."""
    inks, colour = prepared.line.inks, list(prepared.background)
    paper = colours.paper(prepared.line)
    neutral = _is_neutral(prepared.colour, inks)
    hedged = (
        neutral and prepared.background == paper and not device.engine.tone and device.dpi < _HEDGED_BELOW_DPI
    )
    channels = []
    for channel, (mean, under) in enumerate(zip(_with_black(prepared), prepared.background, strict=True)):
        if abs(mean - under) >= _LEAST_LEVELS:
            extreme = 255.0 if mean > under else 0.0
            share = min((mean - under) / (extreme - under), 1.0)
            # Dot gain makes holes smaller as it makes dots larger.
            share = 1 - device.pixel_share(1 - share) if extreme == paper[0] else device.pixel_share(share)
            channels.append((min(_hedged(share) if hedged else share, 1.0), channel, extreme))
    nested: list[Level] = []
    for depth, (share, channel, extreme) in enumerate(sorted(channels, reverse=True), 1):
        colour[channel] = extreme
        if nested and nested[-1].share <= share * _ALIKE:
            share = (nested.pop().share + share) / 2
        if share > 0:
            nested.append(Level(colours.encoded(tuple(colour), inks, device), share, depth))
    return nested


def _hedged(share: float) -> float:
    for (low, at_low), (high, at_high) in pairwise(_HEDGED_SHARES):
        if low <= share <= high:
            return at_low + (share - low) / (high - low) * (at_high - at_low)
    return share
