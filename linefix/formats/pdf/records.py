"""The graphics state, and the records that tie each display-list item to its place in a content stream."""

from __future__ import annotations

from array import array
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from linefix.formats.pdf.colours import BLACK, CMYK, GREY, Colour, Palette, Space
from linefix.formats.pdf.content import Content, Operator
from linefix.formats.pdf.page_geometry import Annotation, PageGeometry
from render.displaylist import Clip, Page, Pattern, Pen, Stroke
from render.geometry import IDENTITY, Box, Matrix, Path

MARK = "/Linefix"  # the tag of the marked content around everything we write
LINE_TAG, ORIGINAL_TAG = "/LinefixLine", "/LinefixWas"  # see line_record.py
PROBE_TAG = "/LinefixProbe"  # around each probe in the page that PDFium draws
DEFAULT_PEN = Pen(miter_limit=10.0)


class Brush(NamedTuple):
    """How fills, or strokes, are painted."""

    colour: Colour = BLACK
    space: Space = GREY  # as selected: an indexed or pattern space is not the colour's own
    alpha: float = 1.0
    overprint: bool = False
    pattern: Any = None  # paints in place of `colour`, or in it if the pattern has no colours
    pattern_base: Matrix | None = None  # what the pattern's own matrix leads to


class State(NamedTuple):
    """The graphics state, but for the matrix."""

    fill: Brush = Brush()
    stroke: Brush = Brush()
    pen: Pen = DEFAULT_PEN
    clip: Clip | None = None
    clip_depth: int = 0
    blend: str = "normal"
    masked: bool = False  # by a soft mask, or by a clip that `clip` leaves out
    spares_zeros: bool = False  # overprint mode 1
    adjusts_strokes: bool = False
    text_clips: bool = False
    transfer: bool = False  # a transfer function changes the colours
    halftone_transfer: bool = False  # and so does the halftone's own

    def overprints(self, brush: Brush) -> bool:
        """Whether `brush` leaves some inks as they were."""
        space = brush.colour.space
        return brush.overprint and (space.model == "spot" or (space is CMYK and self.spares_zeros))


class Run(NamedTuple):
    """Neighbouring opaque paths in one style, read as one. Plotters write each stroke of a letter apart."""

    operator: Operator  # at the place of the last, with the verbs and points of all
    start: int  # of the first
    between: bytes  # whatever stands between them, which must stay
    body: bytes  # the operators that build them all
    boxes_pt: array[float]  # the hull of each on the page: left, top, right, bottom


@dataclass(frozen=True, slots=True, eq=False)
class Placement:
    """One drawing of a content stream. A form that is drawn twice has two."""

    number: int  # its place in the list of its page or tile, which is the same on every reading
    content: Content
    label: str
    base: Matrix  # the matrix in force at its start
    state: State
    parent: Placement | None = None
    call: Operator | None = None  # the parent's `Do`
    annotation: Annotation | None = None
    obstacle: str = ""
    stands_in: bool = False  # for the image that `call` names
    runs: dict[int, Run] = field(default_factory=dict)  # by their operators' starts
    # For each image mask that is read as a rule, by its start: the `cm` to the space of that rule.
    rule_spaces: dict[int, bytes] = field(default_factory=dict)
    # What must be rewritten before PDFium draws it:
    skipped: list[tuple[int, int]] = field(default_factory=list)  # stretches of paths off the page
    recoloured: list[tuple[Operator, Colour]] = field(default_factory=list)
    overprinted: list[Operator] = field(default_factory=list)
    long: list[tuple[Operator, Matrix, bool]] = field(default_factory=list)  # paths, and whether dashed
    # What PDFium draws and the display list leaves out:
    effects: list[Operator] = field(default_factory=list)  # some of the `gs` that are not `plain`
    images: list[Any] = field(default_factory=list)
    shadings: list[Any] = field(default_factory=list)
    text_sizes_pt: list[float] = field(default_factory=list)  # the smallest in each text object
    # What the kind map needs, by each operator's start:
    pictures: set[int] = field(default_factory=set)
    translucent: set[int] = field(default_factory=set)


@dataclass(frozen=True, slots=True, eq=False)
class Tile:
    """A parsed tiling pattern. `placements` starts with its own."""

    pattern: Pattern
    placements: list[Placement]
    hosts: list[Mark]  # the marks inside it that other tiles fill
    colour: Colour | None  # given from outside, if it has none of its own
    has_pictures: bool


@dataclass(slots=True, eq=False)
class LineSection:
    """The marked content that stands for one converted line. It is filled in as it is read."""

    depth: int  # among the open sections
    state: State | None = None
    matrix: Matrix = IDENTITY
    path_start: int = 0  # in the stream
    original: Stroke | None = None


class Mark(NamedTuple):
    """A painted path: the `source` of its fill and of its stroke."""

    placement: Placement
    operator: Operator
    number: int  # among the stream's painted paths, from 1
    path: Path
    matrix: Matrix
    state: State
    ours: bool
    tile: Tile | None  # that fills it
    line: LineSection | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Picture:
    """An image on the page."""

    box_pt: Box
    pitch_pt: float  # of its pixels, the finer way


@dataclass(frozen=True, slots=True, eq=False)
class ParsedPage:
    """A page's display list and its sources. `placements` has the page first, and parents before forms."""

    page: Page
    geometry: PageGeometry
    placements: list[Placement]
    hosts: list[Mark]  # that tiles fill; on a placement they would make a cycle, and outlive the page
    tiles: list[Tile]
    annotations: list[Annotation]
    pictures: list[Picture]
    group: Any  # the page's transparency attributes
    palette: Palette

    @property
    def plain(self) -> bool:
        """Whether it has no blend mode, overprint, soft mask or transfer function."""
        return not any(placement.effects or placement.overprinted for placement in self.placements)

    def every_placement(self) -> list[Placement]:
        """Those in tiles too."""
        return [*self.placements, *(placement for tile in self.tiles for placement in tile.placements)]
