"""The display list: a page as marks in paint order.

Page space is in points, from the top left corner, y down. Matrices do not nest: every `matrix`
maps its own user space straight to page space, or to tile space inside a pattern's tile.
Items compare by identity, so they can key a dict. `source` is the reader's own note of where an
item came from; only that format's rewriter looks inside it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from halftone.kinds import Kind
from render.geometry import IDENTITY, Box, Matrix, Path

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from render.filters import Filter

Rgb = tuple[float, float, float]
"""sRGB, 0 to 255."""

Cap = Literal["butt", "round", "square"]
Join = Literal["miter", "round", "bevel"]


@dataclass(frozen=True, slots=True)
class Solid:
    rgb: Rgb


@dataclass(frozen=True, slots=True)
class Gradient:
    """`coords` is (x1, y1, x2, y2) if linear, and (fx, fy, fr, cx, cy, r) if radial."""

    coords: tuple[float, ...]
    stops: tuple[tuple[float, Rgb, float], ...]  # offset, colour, alpha
    matrix: Matrix = IDENTITY
    spread: Literal["pad", "reflect", "repeat"] = "pad"


@dataclass(frozen=True, slots=True, eq=False)
class Pattern:
    """`items`, cut to `cell` and repeated every `step`, all in tile space; `matrix` leads out of it."""

    items: tuple[Item, ...]
    cell: Box
    step: tuple[float, float]
    matrix: Matrix = IDENTITY
    source: object = None


@dataclass(frozen=True, slots=True)
class Unknown:
    """Paint whose colours a reader did not work out, because another renderer draws its pages."""


Paint = Solid | Gradient | Pattern | Unknown


@dataclass(frozen=True, slots=True)
class Pen:
    """Lengths are in user space. Width 0 is the thinnest line that the device draws, as in PDF."""

    width: float = 1.0
    cap: Cap = "butt"
    join: Join = "miter"
    miter_limit: float = 4.0
    dash: tuple[float, ...] = ()  # on, off, on, off: an even count with a positive sum, or empty
    dash_phase: float = 0.0


@dataclass(frozen=True, slots=True, eq=False)
class Fill:
    path: Path
    paint: Paint
    matrix: Matrix = IDENTITY
    alpha: float = 1.0
    even_odd: bool = False
    kind: Kind = Kind.GRAPHIC  # TEXT for glyphs
    crisp: bool = False  # never anti-aliased
    source: object = None


@dataclass(frozen=True, slots=True, eq=False)
class Stroke:
    """The outline of a filled shape shares its `path` object with that shape's `Fill`."""

    path: Path
    paint: Paint
    pen: Pen
    matrix: Matrix = IDENTITY
    alpha: float = 1.0
    kind: Kind = Kind.LINE  # TEXT for glyphs
    crisp: bool = False
    source: object = None


@dataclass(frozen=True, slots=True, eq=False)
class Image:
    """`pixels` is uint8: (rows, columns) grey, or (rows, columns, 3 or 4) RGB with straight alpha.

    One unit of user space is one pixel. `kinds` is the image's own kind map, if it was classified.
    """

    pixels: NDArray[np.uint8]
    matrix: Matrix = IDENTITY
    alpha: float = 1.0
    smooth: bool = True
    kinds: NDArray[np.uint8] | None = None
    source: object = None
    dots: bool = False  # a converted line, to be neither traced nor filtered


@dataclass(frozen=True, slots=True, eq=False)
class ClipShape:
    path: Path
    matrix: Matrix = IDENTITY
    even_odd: bool = False
    clip: Clip | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Clip:
    """The union of `shapes`, cut by `clip`. With no shapes, nothing shows."""

    shapes: tuple[ClipShape, ...]
    clip: Clip | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Mask:
    """What shows is weighted by the luminance of `items`, or by their alpha alone."""

    items: tuple[Item, ...]
    luminance: bool = True


@dataclass(frozen=True, slots=True, eq=False)
class Group:
    """Items painted together, then filtered, clipped, masked, faded and blended, in that order."""

    items: tuple[Item, ...]
    clip: Clip | None = None
    mask: Mask | None = None
    alpha: float = 1.0
    blend: str = "normal"  # a CSS blend mode
    isolated: bool = False
    filter: Filter | None = None
    source: object = None


Item = Fill | Stroke | Image | Group


@dataclass(frozen=True, slots=True, eq=False)
class Page:
    width_pt: float
    height_pt: float
    items: tuple[Item, ...]
    flat_fills_show: bool = False  # a filled rectangle with no area prints as a hairline, as in PDF

    def size_px(self, dpi: float) -> tuple[int, int]:
        """(columns, rows) of the page's raster."""
        return max(1, round(self.width_pt * dpi / 72)), max(1, round(self.height_pt * dpi / 72))
