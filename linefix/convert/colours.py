"""Colour arithmetic in a space that is linear in the device's ink coverage."""

from __future__ import annotations

from linefix.convert._channels import contrast as contrast
from linefix.convert._channels import headroom as headroom
from linefix.convert._channels import is_solid as is_solid
from linefix.convert._channels import rounded as rounded
from linefix.convert._channels import scaled as scaled
from linefix.convert.records import Colour, Line
from linefix.device import Device

FAINTEST = 2.0  # levels; a line with less contrast than this cannot be seen


def paper(line: Line) -> Colour:
    return (0.0 if line.inks else 255.0,) * len(line.colour)


def is_black(colour: Colour, inks: bool) -> bool:
    """Whether it is no light at all, or solid inks of which black is one, as in registration marks."""
    return is_solid(colour) and (colour[-1] > 0.5 if inks else max(colour) < 0.5)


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
    return rounded(colour)
