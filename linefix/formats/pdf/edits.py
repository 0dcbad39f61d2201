"""Serialize converted lines as strokes and stencil masks, in their own colour spaces."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import NamedTuple

from linefix.convert.records import Layer
from linefix.formats.pdf._scanner import serialize_path
from linefix.formats.pdf.colours import BY_CHANNELS, GREY, Colour
from linefix.formats.pdf.content_patches import ContentPatch
from linefix.formats.pdf.line_record import begin_hatching, begin_line, end_line
from linefix.formats.pdf.objects import pdf_numbers
from linefix.formats.pdf.records import Mark, Placement
from linefix.formats.pdf.rewriter import Changes, Writer, body_of, brush_of, mark_of, obstacle_of
from linefix.formats.pdf.state import CAPS
from linefix.formats.pdf.stencils import stencils
from linefix.lines.records import Edit, ThinLine
from render.displaylist import Fill, Group, Item, Stroke
from render.geometry import Matrix, inverse, scaling, then


class Mixing(NamedTuple):
    """The ways of adding one ink to another that a file may use."""

    blends: bool = True
    overprints_icc: bool = True  # in an ICC-based CMYK space

    def entries(self, colour: Colour) -> bytes:
        """The ExtGState entries that add a colour's inks to what is there. None, if there is no way.

        Most viewers and office printers ignore overprinting, and all do in a group that blends in RGB.
        Later inks would then knock out earlier ones, so the marks multiply as well.
        """
        space = colour.space
        overprints = space.inks and (self.overprints_icc or space.model != "cmyk" or space.definition is None)
        return b"/OP true/op true/OPM 1" * overprints + b"/BM/Multiply" * self.blends


def changes_for(edits: Sequence[Edit], page_height_pt: float, mixing: Mixing) -> Changes:
    changes = Changes()
    for edit in edits:
        strokes: list[Writer] = [partial(_stroke, edit, layer, mixing) for layer in edit.layers]
        dots: list[Writer] = [partial(_dots, edit, page_height_pt, mixing)] if edit.masks else []
        if not (strokes or dots):  # its dots are written with those of other lines
            changes.replace(edit.line, ())
        elif dots and edit.line.hosts:
            changes.replace(edit.line, strokes)
            over: list[Writer] = [partial(begin_hatching, edit), *dots, end_line]
            for writer in over:
                changes.put_on_page(edit.line, writer)
        elif edit.asked:
            changes.replace(edit.line, strokes)
        else:
            changes.replace(edit.line, [partial(begin_line, edit), *strokes, *dots, end_line])
        if knocks_out(edit.line):
            changes.of(mark_of(edit.line.item)).knocks_out = True
    carrying = (edit.line for edit in edits if not edit.keeps_fade)
    faded = (next((group for group in line.groups if group.alpha < 1), None) for line in carrying)
    for group in dict.fromkeys(filter(None, faded)):
        _unfade(group, 1.0, changes)
    return changes


def knocks_out(line: ThinLine) -> bool:
    """When one operator fills and strokes, the fill does not show through a translucent stroke."""
    mark = mark_of(line.item)
    both = mark.operator[0][0] in "Bb" and isinstance(line.item, Stroke)
    plain = mark.state.fill.pattern is None  # MuPDF would lend the unseen stroke's alpha to a tile's strokes
    return both and plain and not line.hosts and 0 < mark.state.stroke.alpha < 1


def unfades(line: ThinLine) -> bool:
    """Whether the opacity of the groups around a line can be moved onto the paths inside them."""
    return not line.hosts and all(group.source is not None for group in line.groups if group.alpha < 1)


def _unfade(item: Item, fade: float, changes: Changes) -> None:
    """Converted lines carry their groups' opacity, so the marks beside them must do the same."""
    if isinstance(item, Group):
        if isinstance(item.source, Placement):
            changes.unfaded.append(item.source)
        for inner in item.items:
            _unfade(inner, fade * item.alpha if item.source else fade, changes)
    elif isinstance(item.source, Mark) and not obstacle_of(item.source):
        change = changes.of(item.source)
        if isinstance(item, Fill) and change.fill is None:
            change.fill = [
                partial(_faded, item.source, b"ca", fade * item.alpha, b"f*" if item.even_odd else b"f")
            ]
        elif isinstance(item, Stroke) and change.stroke is None:
            change.stroke = [partial(_faded, item.source, b"CA", fade * item.alpha, b"S")]


def _faded(mark: Mark, key: bytes, alpha: float, word: bytes, patch: ContentPatch) -> bytes:
    return b"q %s%s%s Q" % (patch.parameters(b"/%s %s" % (key, pdf_numbers(alpha))), body_of(mark), word)


def outermost(line: ThinLine) -> Mark:
    """The mark that puts a line on the page: its own, or its host's."""
    return mark_of(line.hosts[0] if line.hosts else line.item)


def matrix_to(mark: Mark, space: Matrix) -> bytes:
    """The `cm` that goes from a mark's user space to `space`, which is given in page space."""
    undo = inverse(mark.matrix) or scaling(0.0)  # a mark that is flattened to nothing draws nothing
    return pdf_numbers(*then(space, undo), digits=10) + b" cm "


def _stroke(edit: Edit, layer: Layer, mixing: Mixing, patch: ContentPatch) -> bytes:
    line = edit.line
    mark, brush = mark_of(line.item), brush_of(line)
    colour = colour_of(edit, layer.colour) if layer.colour else brush.colour
    entries = mixing.entries(colour) if layer.overprint else b""
    if not layer.overprint and brush.overprint != mark.state.stroke.overprint:
        entries += b"/OP true" if brush.overprint else b"/OP false"
    if layer.alpha != mark.state.stroke.alpha:
        entries += b"/CA " + pdf_numbers(layer.alpha)
    if mark.state.adjusts_strokes:  # it would round the width that we chose
        entries += b"/SA false"
    is_rule = isinstance(line.item, Fill)
    return b"q %s%s%s w %d J %s[%s] %s d %sS Q" % (
        patch.parameters(entries),
        patch.colour(colour, stroking=True) if layer.colour else b"",
        pdf_numbers(layer.width_pt / line.width_scale),
        CAPS.index(layer.cap),
        b"0 j " if is_rule else b"",
        pdf_numbers(*(length / line.length_scale for length in layer.dash_pt)),
        pdf_numbers(layer.phase_pt % (sum(layer.dash_pt) or 1) / line.length_scale),
        serialize_path(line.path.verbs, line.path.points) if is_rule else body_of(mark),
    )


def _dots(edit: Edit, page_height_pt: float, mixing: Mixing, patch: ContentPatch) -> bytes:
    mark, brush = outermost(edit.line), brush_of(edit.line)
    to_pixels = matrix_to(mark, scaling(72 / edit.dpi))
    pieces = []
    for (levels, overprint), masks in groupby(edit.masks, lambda mask: (mask.colour, mask.overprint)):
        colour = colour_of(edit, levels)
        entries = mixing.entries(colour) if overprint else b""
        if not overprint and brush.overprint != mark.state.fill.overprint:
            entries += b"/op true" if brush.overprint else b"/op false"
        alpha = mark.state.fill.alpha if edit.line.hosts else 1.0
        if alpha != mark.state.fill.alpha:
            entries += b"/ca 1"
        paint = patch.parameters(entries) + patch.colour(colour, stroking=False) + to_pixels
        for mask in masks:  # each in a single `q`, since a file may already be near the limit on those
            for matrix, image in stencils(mask, page_height_pt * edit.dpi / 72):
                pieces.append(b"q %s%s cm %s Q\n" % (paint, pdf_numbers(*matrix, digits=9), image))
    return b"".join(pieces)


def colour_of(edit: Edit, levels: tuple[float, ...]) -> Colour:
    """A grey line over a coloured background needs three channels; every other line keeps its space."""
    space, values = brush_of(edit.line).colour.space, tuple(level / 255 for level in levels)
    if edit.as_grey:
        return GREY.colour(values[:1])
    if len(values) == space.channels:
        return space.colour(values)
    if min(values) == max(values):
        return space.colour(values[:1] * space.channels)
    return BY_CHANNELS[len(values)].colour(values)
