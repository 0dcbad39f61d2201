"""Colour arithmetic in a space that is linear in the device's ink coverage."""

from __future__ import annotations

from linefix.convert.records import Colour, Line
from linefix.device import Device

FAINTEST = 2.0  # levels; a line with less contrast than this cannot be seen


def paper(line: Line) -> Colour:
    return (0.0 if line.inks else 255.0,) * len(line.colour)


def is_solid(colour: Colour) -> bool:
    """Whether every channel is fully on or off, so that no screen can change it."""
    return all(value < 0.5 or value > 254.5 for value in colour)


def is_black(colour: Colour, inks: bool) -> bool:
    """Whether it is no light at all, or the last ink solid and alone."""
    return is_solid(colour) and (
        max(colour[:-1], default=0) < 0.5 < colour[-1] if inks else max(colour) < 0.5
    )


def mix(colour: Colour, background: Colour, share: float) -> Colour:
    """The background moved towards the colour by `share`, which may pass 1."""
    return tuple([b + share * (c - b) for c, b in zip(colour, background, strict=True)])


def linear(colour: Colour, inks: bool, device: Device) -> Colour:
    """What a flat patch of `colour` prints as."""
    if not device.engine.tone:
        return colour
    if inks:
        return tuple([255 * device.coverage(value / 255) for value in colour])
    return tuple([255 - 255 * device.coverage(1 - value / 255) for value in colour])


def encoded(colour: Colour, inks: bool, device: Device) -> Colour:
    """The 8-bit colour to ask for, so that it prints as `colour`."""
    if device.engine.tone and inks:
        colour = tuple([255 * device.tint(value / 255) for value in colour])
    elif device.engine.tone:
        colour = tuple([255 - 255 * device.tint(1 - value / 255) for value in colour])
    return tuple([(value + 0.5) // 1 for value in colour])


def contrast(colour: Colour, background: Colour) -> float:
    """The largest difference in any channel."""
    return max([abs(c - b) for c, b in zip(colour, background, strict=True)])


def headroom(colour: Colour, background: Colour) -> float:
    """The largest factor on the contrast that keeps every channel in range.

    A channel within half a level of the background is rounding noise, and sets no limit.
    """
    gain = 255.0
    for c, b in zip(colour, background, strict=True):
        if not -0.5 <= c - b <= 0.5:
            limit = (255 - b) / (c - b) if c > b else b / (b - c)
            if limit < gain:
                gain = limit
    return gain


def scaled(colour: Colour, background: Colour, gain: float) -> Colour:
    """The colour with its contrast times `gain`, held in range."""
    values = [b + gain * (c - b) for c, b in zip(colour, background, strict=True)]
    return tuple([0.0 if value < 1e-6 else 255.0 if value > 254.999999 else value for value in values])
