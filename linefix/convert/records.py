"""What the converter takes and gives."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

from linefix.reasons import OptionalReason, Reason
from render.displaylist import Cap

Colour = tuple[float, ...]
"""One value per channel, 0 to 255, in the line's own colour space."""

# The reports' words for the conversions that give one plain stroke.
MIN_WIDTH = "min-width"
SOLID = "solid"
REDRAWN = "redrawn"


class Joints(IntEnum):
    """Where capped stubs meet end to end, as in a stroke font."""

    NONE = 0
    AT_START = 1  # it starts where the line before it ended
    WITHIN = 2  # most of its own subpaths start where the one before ended


@dataclass(frozen=True, slots=True)
class Line:
    """A line as it lies on paper."""

    colour: Colour
    background: Colour | None  # None where it varies or is not known
    width_pt: float
    dash_pt: tuple[float, ...] = ()  # on, off, on, off; empty if solid
    phase_pt: float = 0.0
    cap: Cap = "butt"
    alpha: float = 1.0
    inks: bool = False  # channels are amounts of ink (paper is 0) rather than of light (paper is 255)
    angle_deg: float | None = None  # if the line is straight
    length_pt: float | None = None  # of its shortest subpath, where that is too short to dash freely
    keep_width: bool = False  # something covers part of its width, so narrowing would hide its ink
    joints: Joints = Joints.NONE


@dataclass(frozen=True, slots=True)
class Layer:
    """One stroke along the line's path."""

    colour: Colour
    width_pt: float
    dash_pt: tuple[float, ...] = ()
    phase_pt: float = 0.0
    cap: Cap = "butt"
    alpha: float = 1.0
    overprint: bool = False  # adds its ink and leaves the other inks; `multiply` where channels are light


Outcome = tuple[Layer, ...] | Reason
"""The strokes that replace a line, or the reason why it stays."""


@dataclass(frozen=True, slots=True)
class Conversion:
    """The strokes that replace a line, bottom first. With none, the line stays, for `reason`."""

    layers: tuple[Layer, ...] = ()
    method: str = ""
    reason: OptionalReason = ""


@dataclass(frozen=True, slots=True)
class DotLayer:
    """Dots of the layer's colour on the share `coverage` of the pixels of its stroke."""

    layer: Layer
    coverage: float


class Level(NamedTuple):
    """Dots on a share of a line's area. Those with no colour paint nothing, but keep other dots away."""

    colour: Colour | None
    share: float
    depth: int = 0  # how many of its channels differ from the background's


@dataclass(frozen=True, slots=True)
class DotStack:
    """A line in the portable form. The dots of each level are some of those of the one before it."""

    layer: Layer  # the stroke whose area the levels share
    levels: tuple[Level, ...]
    corridor_pt: float  # sparse dots are spread over this width


@dataclass(frozen=True, slots=True)
class DotPlan:
    """The strokes, then the dots, that replace a line. With no dots, the line stays, for `reason`."""

    underlay: tuple[Layer, ...] = ()
    masks: tuple[DotLayer, ...] = ()
    reason: OptionalReason = ""


def top_as_line(layers: tuple[Layer, ...], line: Line) -> Line:
    """The top one of `layers` as a line. Once its width has changed, the guards allow no more."""
    *under, top = layers
    background = line.background
    if under:  # the gaps of a dashed underlay show whatever lay there before
        background = None if under[-1].dash_pt else under[-1].colour
    return replace(
        line,
        colour=top.colour,
        background=background,
        width_pt=top.width_pt,
        dash_pt=top.dash_pt,
        phase_pt=top.phase_pt,
        cap=top.cap,
        alpha=top.alpha,
        keep_width=line.keep_width or top.width_pt != line.width_pt,
    )
