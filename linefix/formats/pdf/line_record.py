"""The record, in a content stream, of the line that some marks stand for.

    /LinefixLine BMC  q STYLE /LinefixWas BMC [PATH n] EMC Q  STROKES MASKS  EMC

The graphics state at `/LinefixWas` is the line's. Its path is given only where no stroke runs along it.
"""

from __future__ import annotations

from array import array

from linefix.formats.pdf._scanner import scan, serialize_path
from linefix.formats.pdf.colours import Palette
from linefix.formats.pdf.content_patches import ContentPatch
from linefix.formats.pdf.objects import pdf_numbers
from linefix.formats.pdf.records import LINE_TAG, ORIGINAL_TAG, Mark
from linefix.formats.pdf.rewriter import body_of, brush_of, mark_of
from linefix.formats.pdf.state import CAPS
from linefix.formats.pdf.stencil_reader import stencil_cells
from linefix.lines.originals import Piece, PlacedMask, repeats_of
from linefix.lines.records import Edit, ThinLine
from render.displaylist import Fill, Item, Pen, Solid, Stroke
from render.geometry import Path, inverse, then


def begin_line(edit: Edit, patch: ContentPatch) -> bytes:
    """Open the section of a line that is replaced where it stands."""
    line, mark = edit.line, mark_of(edit.line.item)
    if edit.layers:
        path = b""
    elif isinstance(line.item, Fill):
        path = serialize_path(line.path.verbs, line.path.points) + b"n"
    else:
        path = body_of(mark) + b"n"
    return _begin(line, line.pen, mark, path, patch)


def begin_hatching(edit: Edit, patch: ContentPatch) -> bytes:
    """Open the section of hatching that is replaced by masks over its host."""
    host, path = mark_of(edit.line.hosts[0]), repeats_of(edit)
    from_page = pdf_numbers(*inverse(host.matrix) or (0.0,) * 6, digits=10) + b" cm "
    data = serialize_path(path.verbs, path.points) + b"n" if path.verbs else b""
    return _begin(edit.line, Pen(edit.line.width_pt), host, data, patch, from_page)


def end_line(_: ContentPatch) -> bytes:
    return b"EMC"


def _begin(line: ThinLine, pen: Pen, at: Mark, path: bytes, patch: ContentPatch, space: bytes = b"") -> bytes:
    """Only what differs from the state at the mark is set."""
    brush, state, style = brush_of(line), at.state, space
    if brush.colour != state.stroke.colour or state.stroke.pattern is not None:
        style += patch.colour(brush.colour, stroking=True)
    if line.alpha != state.stroke.alpha:
        style += patch.parameters(b"/CA " + pdf_numbers(line.alpha))
    if pen != state.pen:
        numbers = (
            pdf_numbers(pen.width),
            CAPS.index(pen.cap),
            pdf_numbers(*pen.dash),
            pdf_numbers(pen.dash_phase),
        )
        style += b"%s w %d J [%s] %s d " % numbers
    record = b"%s BMC %s EMC" % (ORIGINAL_TAG.encode(), path)
    return b"%s BMC %s" % (LINE_TAG.encode(), b"q %s%s Q" % (style, record) if style else record)


def piece_of(item: Item, palette: Palette) -> Piece | None:
    """The item as a mark that `fix` wrote, if it is one."""
    mark = item.source
    if not isinstance(mark, Mark) or not mark.ours:
        return None
    if isinstance(item, Stroke):
        own: Stroke | PlacedMask = item
    elif isinstance(item, Fill) and mark.operator[0] in ("BI", "Do") and isinstance(item.paint, Solid):
        rows, columns, shape = stencil_cells(mark)
        from_cells = (1 / shape[1], 0.0, 0.0, -1 / shape[0], 0.0, 1.0)
        own = PlacedMask(rows, columns, shape, then(from_cells, item.matrix), item.paint.rgb, item.alpha)
    else:
        return None
    section = mark.line
    if section and section.original is None and section.state:
        brush = section.state.stroke
        path = mark.path if own is item else _unpainted_path(mark.placement.content.data, section.path_start)
        operator = ("S", (path.verbs, path.points, "", 0, 0), *mark.operator[2:])
        source = mark._replace(
            operator=operator, path=path, matrix=section.matrix, state=section.state, ours=False
        )
        paint = palette.solid(brush.colour)
        section.original = Stroke(path, paint, section.state.pen, section.matrix, brush.alpha, source=source)
    original = section.original if section else None
    space, values = (mark.state.stroke if own is item else mark.state.fill).colour
    cmyk = tuple(255 * value for value in values) if space.model == "cmyk" else ()
    return Piece(own, original, original is not None, cmyk)


def _unpainted_path(data: bytes, start: int) -> Path:
    """The scanner passes over a path that ends in `n`."""
    body = data[start : data.find(b"EMC", start)].rstrip().removesuffix(b"n")
    found = [operands for word, operands, _, _ in scan(body + b" S", 1) if word == "S"]
    return Path(*found[0][:2]) if found else Path(b"", array("d"))
