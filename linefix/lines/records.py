"""A thin line on a page, and the changes that a document can be asked to make to one."""

from __future__ import annotations

import io
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from linefix.convert.records import MIN_WIDTH, REDRAWN, SOLID, Colour, Layer
from linefix.reasons import OptionalReason
from render.displaylist import Fill, Group, Pen, Solid, Stroke
from render.geometry import Box, Matrix, Path

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

OFF_WHITE = 254.0
_SMOOTHED_PX = 2  # how far a program that smooths a mask spreads its dots


@dataclass(frozen=True, slots=True, eq=False)
class ThinLine:
    """A thin stroke, or the rules, bands or dots of one width in a fill, as a pen along a centre line."""

    item: Stroke | Fill  # its paint, alpha and source are the line's
    path: Path  # in the item's user space, like `pen`
    pen: Pen
    matrix: Matrix  # user space to page; for hatching, to the tile at the pattern's origin
    width_pt: float  # at its widest, where a transform makes the width depend on direction
    width_scale: float  # points on paper per user unit, across the line
    length_scale: float  # and along it
    box_pt: Box
    angle_deg: float | None = None  # on the page, 0 to 180, if all its segments are parallel
    groups: tuple[Group, ...] = ()  # that hold it, outermost first
    own_fill: Fill | None = None  # of the shape that it outlines
    hosts: tuple[Fill, ...] = ()  # for hatching: the fills whose patterns hold `item`, outermost first
    obstacle: OptionalReason = ""  # why it must stay as it is, if it must
    page_depth: int = 0  # for hatching: how many of `groups` lie outside the pattern
    cut_out: bool = False  # it is what a clip shows of a larger fill, so it cannot be widened

    @property
    def is_dot(self) -> bool:
        """Whether it is one or more dots: stubs that show only as their caps."""
        points = self.path.points
        stub = self.pen.cap != "butt" and self.path.verbs == b"ML" * (len(points) // 4)
        return stub and math.dist(points[:2], points[2:4]) < self.pen.width / 100

    @property
    def host(self) -> Fill | None:
        """For hatching: the fill on the page that it belongs to."""
        return self.hosts[0] if self.hosts else None

    @property
    def alpha(self) -> float:
        """The line's own alpha and that of everything that holds it."""
        holders: tuple[Fill | Group, ...] = (*self.groups, *self.hosts)
        return self.item.alpha * math.prod(holder.alpha for holder in holders)

    @property
    def probe_alpha(self) -> float:
        """The line's own alpha and, for hatching, that of whatever holds it inside the pattern."""
        if not self.hosts:
            return self.item.alpha
        holders: tuple[Fill | Group, ...] = (*self.hosts[1:], *self.groups[self.page_depth :])
        return self.item.alpha * math.prod(holder.alpha for holder in holders)


@dataclass(frozen=True, slots=True, eq=False)
class DotMask:
    """Device pixels to paint. `bits` is (rows, columns) bool, True where `colour` goes."""

    left_px: int
    top_px: int
    bits: NDArray[np.bool_]
    colour: Colour
    overprint: bool = False

    def padded(self) -> DotMask:
        """The same dots, with blank pixels all round."""
        import numpy as np

        left_px, top_px = self.left_px - _SMOOTHED_PX, self.top_px - _SMOOTHED_PX
        return DotMask(left_px, top_px, np.pad(self.bits, _SMOOTHED_PX), self.colour, self.overprint)

    def png_base64(self) -> str:
        """The mask as a 1-bit PNG that is clear where it has no dot. Its colour must be grey or RGB."""
        import base64

        from PIL import Image

        rows, columns = self.bits.shape
        picture = Image.frombytes("P", (columns, rows), self.bits.tobytes())
        # Both entries have the colour, so a program that smooths the mask blends in no other.
        picture.putpalette(rgb_bytes(self.colour) * 2)
        picture.save(png := io.BytesIO(), "PNG", bits=1, transparency=0)
        return base64.b64encode(png.getvalue()).decode()


@dataclass(frozen=True, slots=True, eq=False)
class Edit:
    """Replace `line` by `layers` along its path, then `masks` on the page's grid at `dpi`.

    Colours are in the line's own space. Hatching with masks leaves its tile, and they are painted
    just after the host, cut to the host's shape. A fill's lines are edited all together or not at all.
    """

    line: ThinLine
    layers: tuple[Layer, ...] = ()
    masks: tuple[DotMask, ...] = ()
    dpi: int = 0
    method: str = ""
    widened: bool = False  # it was under the minimum width, so it gains ink
    keeps_fade: bool = False  # its groups keep their opacity; otherwise the layers and masks carry it
    as_grey: bool = False  # the colours are grey levels, though the line was of inks

    @property
    def asked(self) -> bool:
        """Whether it is one plain stroke that stands for no other line. With no colour, its paint stays."""
        return self.method in (MIN_WIDTH, SOLID, REDRAWN)


@dataclass(frozen=True, slots=True, eq=False)
class ExtractedLine:
    """A line taken out of the page, so that its ink can be laid exactly after screening.

    Its probe stands in its place in the paint order, in its paint and alpha and under its clips: a
    solid stroke along `path`, with round joins and caps. Hatching leaves its tile, and its probe comes
    just after the host, cut to the host's shape and faded by its alpha. A line may be in several parts.
    A fill's lines are extracted all together or not at all.
    """

    line: ThinLine
    path: Path  # in page space; every repeat, for hatching
    probe_width_pt: float

    @property
    def off_white(self) -> bool:
        """A white line's probe is painted in `OFF_WHITE`, so that it can be told from bare paper."""
        return self.line.item.paint == Solid((255, 255, 255))


def rgb_bytes(colour: Colour) -> bytes:
    """A grey or RGB colour as three bytes."""
    return bytes([int(value + 0.5) for value in colour]) * (3 // len(colour))
