"""A page as it now stands in the file, drawn by PDFium for verification. Our reader does not parse it."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np
from pikepdf import Array, Dictionary, Name, Object, Pdf

from linefix.formats.pdf.colours import Colour, Palette, Space
from linefix.formats.pdf.long_segments import Cutter
from linefix.formats.pdf.objects import array_of, box_of, copied, entry, inherited
from linefix.formats.pdf.optional import Layers
from linefix.formats.pdf.page_geometry import PageGeometry, printed_annotations, upright
from linefix.formats.pdf.pdfium import FEW_IMAGES_KEPT, PdfiumDocument
from linefix.formats.pdf.records import DEFAULT_PEN
from linefix.formats.pdf.renderer import needed_resources
from linefix.formats.pdf.rewriter import brush_of, mark_of
from linefix.formats.pdf.snapshot import Snapshots
from linefix.lines.records import ThinLine
from render.displaylist import Fill, Page, Rgb
from render.geometry import IDENTITY, inverse, map_box, overlap, scaling, stretches, then

if TYPE_CHECKING:
    from numpy.typing import NDArray

_CALL = re.compile(rb"(/[^\s/]*)\s+Do\b")
# Where the caps of neighbouring strokes overlap, their soft edges are painted twice and look heavier.
_OVERLAP_PX = 1 / 32  # of width; about how much more PDFium shows than MuPDF
_NUDGE = 1e-6
_PRINT_FLAG = 4
_PALE_CONTRAST = 0.3  # of the line that a tone error is reckoned for
_MOST_TONE_ERROR = 0.25  # that of gamma 1.8; under a stranger curve, a conversion does change the look
# PDFium pulls in points that lie over 50,000 pixels from the window, in a space scaled evenly by the
# greater stretch. Under a matrix this uneven, even a short line is that far.
_MOST_UNEVENNESS = 12


class _DriftFreeSnapshots(Snapshots):
    """Where a tile's box equals its step, PDFium rounds the step to whole pixels, and the pattern drifts."""

    def serialized(self, value: Object) -> bytes:
        if entry(value, "/PatternType") == 1 and (box := box_of(entry(value, "/BBox"))):
            value = copied(value)
            value.BBox = array_of(box[0] - _NUDGE * (box[2] - box[0]), *box[1:])
        return super().serialized(value)


def snapshot_of(
    pdf: Pdf, page: Dictionary, content: bytes, geometry: PageGeometry, palette: Palette, where: str
) -> PdfiumDocument:
    """Call it inside `guarded`."""
    snapshots = _DriftFreeSnapshots(pdf, palette, warn=lambda _: None)  # both pictures lack the same
    layers, catalog = entry(pdf.Root, "/OCProperties"), Dictionary()
    if isinstance(layers, Dictionary):
        catalog.OCProperties = copied(layers, without={"/Configs"})
    stamps = [
        Dictionary(
            Subtype=Name.Stamp, F=_PRINT_FLAG, Rect=array_of(*each.box), AP=Dictionary(N=each.appearance)
        )
        for each in printed_annotations(page, Layers(layers), geometry.quarter_turns)
        if each.appearance is not None
    ]
    entries = Dictionary(
        MediaBox=array_of(*geometry.crop),
        Resources=needed_resources(copied(inherited(page, "/Resources")), _called(content)),
        Annots=Array(stamps),
    )
    if isinstance(group := entry(page, "/Group"), Dictionary):
        entries.Group = group
    data = snapshots.write([(snapshots.serialized(entries)[2:-2], content)], catalog.unparse()[2:-2], where)
    return PdfiumDocument(data, where)


def _called(content: bytes) -> Iterator[str]:
    for name in set(_CALL.findall(content)):
        yield name.decode("latin-1")


class PdfPicture:
    """See `linefix.formats.document.PagePicture`."""

    def __init__(
        self, snapshot: PdfiumDocument, geometry: PageGeometry, dpi: int, swatch: Callable[[Colour], Rgb]
    ) -> None:
        self._swatch = swatch
        self._tone_errors: dict[Space, float] = {}
        from_user = then(geometry.matrix, scaling(dpi / 72))
        self._snapshot, self._pixel_pt = snapshot, 72 / dpi
        self._matrix = then(inverse(upright(geometry.crop, 0)) or IDENTITY, from_user)
        self._clip = map_box(from_user, geometry.crop)
        self._cutter = Cutter(Page(geometry.width_pt, geometry.height_pt, ()), dpi / 72)
        self._buffer = np.empty(0, np.uint8)

    def draw(self, left_px: int, top_px: int, columns: int, rows: int) -> NDArray[np.uint8]:
        if self._buffer.size < 4 * rows * columns:
            self._buffer = np.empty(4 * rows * columns, np.uint8)
        pixels = self._buffer[: 4 * rows * columns].reshape(rows, columns, 4)
        pixels.fill(255)
        shift = (1.0, 0.0, 0.0, 1.0, -left_px, -top_px)
        if clip := overlap(map_box(shift, self._clip), (0, 0, columns, rows)):
            self._snapshot.draw(0, pixels, then(self._matrix, shift), clip, FEW_IMAGES_KEPT)
        return pixels

    def error_pt(self, line: ThinLine) -> float:
        """PDFium draws no stroke under a pixel wide, and snaps rectangles and tiles to pixels."""
        return self._width_error_pt(line) + self._tone_error(brush_of(line).colour.space) * line.width_pt

    def _tone_error(self, space: Space) -> float:
        """A line keeps its ink in its own values, which a profile's curve may show heavier or lighter."""
        if space.definition is None or space.inks:
            return 0.0
        if space not in self._tone_errors:
            grey = self._swatch(space.colour((0.5,) * space.channels))
            error = max(abs(level - 127.5) - 1 for level in grey) / 255 / _PALE_CONTRAST
            self._tone_errors[space] = min(max(error, 0.0), _MOST_TONE_ERROR)
        return self._tone_errors[space]

    def _width_error_pt(self, line: ThinLine) -> float:
        placement, pen = mark_of(line.item).placement, line.pen
        least, most = stretches(line.matrix)
        if most > _MOST_UNEVENNESS * least or self._cutter.is_far(line.path, line.matrix):
            return math.inf
        if isinstance(line.item, Fill):
            return self._pixel_pt
        # It also starts each form with the default pen, not the one in force.
        outer = placement.state.pen
        inherits_width = pen.width == outer.width != DEFAULT_PEN.width
        if inherits_width or pen.dash == outer.dash != () or pen.cap == outer.cap != "butt":
            return line.width_pt + inherits_width * DEFAULT_PEN.width * line.width_scale
        mark = mark_of(line.item)
        if pen.cap != "butt" and mark.operator[2] in placement.runs:
            return max(self._pixel_pt - line.width_pt, 0.0) + _OVERLAP_PX * self._pixel_pt
        return max(self._pixel_pt - line.width_pt, 0.0) + self._pixel_pt * bool(line.hosts)
