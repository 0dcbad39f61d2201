"""The versions of a page that PDFium draws: without its extracted lines, with their probes, and as kinds."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from functools import partial

from halftone.kinds import Kind
from linefix.formats.pdf._scanner import serialize_path
from linefix.formats.pdf.colours import GREY, Colour
from linefix.formats.pdf.content import Operator
from linefix.formats.pdf.content_patches import ContentPatch, PageVersion, Patches, StreamFactory
from linefix.formats.pdf.edits import matrix_to, outermost
from linefix.formats.pdf.long_segments import Cutter, closed
from linefix.formats.pdf.objects import pdf_numbers
from linefix.formats.pdf.reader import COLOUR_OPERATORS
from linefix.formats.pdf.records import DEFAULT_PEN, PROBE_TAG, Brush, Mark, ParsedPage, Placement, Tile
from linefix.formats.pdf.rewriter import Changes, Rewriter, brush_of, mark_of, obstacle_of
from linefix.formats.pdf.state import CAPS, JOINS
from linefix.lines.records import OFF_WHITE, ExtractedLine
from render.displaylist import Group, Item
from render.geometry import IDENTITY, Box, Path, map_box

KIND_SHIFT = 6  # a grey's top two bits are its kind
_FEW_PICTURES = 8  # with more, asking which paths touch them takes longer than drawing those paths
_OPAQUE = b"/CA 1/ca 1/BM/Normal/SMask/None/TR/Identity/TR2/Identity"

CutPaths = dict[tuple[Placement, int], tuple[Operator, bytes]]
"""The new body of each path that is too long for PDFium, by its placement and start."""


class PrintRewriter(Rewriter):
    """Also rewrites what PDFium would not draw as a printer does."""

    def __init__(self, factory: StreamFactory, parsed: ParsedPage, scale: float) -> None:
        """`scale` is in pixels to the point."""
        super().__init__(factory)
        self._hosts = {tile.placements[0]: tile.hosts for tile in parsed.tiles}
        self._hosts[parsed.placements[0]] = parsed.hosts
        self._cutter = Cutter(parsed.page, scale)
        self._cut = _cut_paths(parsed.placements, self._cutter)
        self._placements, self._substitute = parsed.placements, parsed.palette.substitute

    def without(self, extracted: Sequence[ExtractedLine], *, probes: bool) -> PageVersion:
        """The page with its extracted lines taken out, and perhaps with probes in their places."""
        changes = Changes()
        for one in extracted:
            if probes:
                changes.put_on_page(one.line, partial(self._probe, one))
            else:
                changes.replace(one.line, ())
        return self.version(self._placements, changes)

    def _colour(self, patch: ContentPatch, colour: Colour, *, stroking: bool) -> bytes:
        return patch.colour(self._substitute(colour) or colour, stroking=stroking)

    def _body(self, mark: Mark) -> bytes:
        cut = self._cut.get((mark.placement, mark.operator[2]))
        return cut[1] if cut else super()._body(mark)

    def _prepare(self, placements: Sequence[Placement], changes: Changes, patches: Patches) -> None:
        for placement in placements:
            inherits = placement.parent and placement.state.pen != DEFAULT_PEN and _strokes(placement)
            if inherits or placement.stands_in:  # any patch has the stand-in drawn
                patches[placement].splice(0, 0, _pen(placement))
            for (word, _, start, end), colour in placement.recoloured:
                patch = patches[placement]
                patch.splice(start, end, self._colour(patch, colour, stroking=word.isupper()))
            for operator in placement.overprinted:
                patches[placement].enclose(operator, b"/BM/Multiply")
        for host in self._hosts[placements[0]]:
            if host.tile and self._needs_substitutes(host.tile) and not obstacle_of(host):
                change = changes.of(host)
                change.tile = change.tile or Changes()
        if placements is self._placements:
            changed = {(one.mark.placement, one.mark.operator[2]) for one in changes.by_path.values()}
            _splice_cut({key: cut for key, cut in self._cut.items() if key not in changed}, patches)
            for placement in placements:
                _splice_shortened(placement, changed, patches)

    def _needs_substitutes(self, tile: Tile) -> bool:
        if tile.colour and self._substitute(tile.colour):
            return True
        return bool(tile.hosts) or any(placement.recoloured for placement in tile.placements)

    def _probe(self, one: ExtractedLine, patch: ContentPatch) -> bytes:
        line, mark = one.line, outermost(one.line)
        path = self._cutter.cut(one.path, IDENTITY) or one.path
        alpha = line.probe_alpha * (line.host.alpha if line.host else 1)
        entries = b"" if alpha == mark.state.stroke.alpha else b"/CA " + pdf_numbers(alpha)
        brush = Brush(GREY.colour((OFF_WHITE / 255,))) if one.off_white else brush_of(line)
        return b"%s BMC q %s%s%s%s w 1 J 1 j [] 0 d %sS Q EMC" % (
            PROBE_TAG.encode(),
            patch.parameters(entries),
            self._colour(patch, brush.colour, stroking=True) if brush.pattern is None else b"",  # in force
            matrix_to(mark, IDENTITY),
            pdf_numbers(one.probe_width_pt),
            serialize_path(path.verbs, path.points),
        )


def _cut_paths(placements: Sequence[Placement], cutter: Cutter) -> CutPaths:
    found: CutPaths = {}
    for placement in placements:
        for operator, matrix, _ in placement.long:
            word, (verbs, points, *_), start, _ = operator
            path = Path(verbs, points)
            if cut := cutter.cut(closed(path) if word[0] in "fFn" else path, matrix):
                found[placement, start] = operator, serialize_path(cut.verbs, cut.points)
    return found


def _splice_cut(paths: CutPaths, patches: Patches) -> None:
    for (placement, start), ((_, (_, _, _, body_end, _), _, _), body) in paths.items():
        if body_end >= 0:
            patches[placement].splice(start, body_end, body)


def _splice_shortened(
    placement: Placement, changed: Container[tuple[Placement, int]], patches: Patches
) -> None:
    """PDFium's time and memory go by the object: give it none off the page, and one for each run."""
    for start, end in placement.skipped:
        patches[placement].remove(start, end)
    for key, run in placement.runs.items():
        if (placement, key) not in changed:
            word, _, _, end = run.operator
            patches[placement].splice(run.start, end, b"%s %s%s" % (run.between, run.body, word.encode()))


def _strokes(placement: Placement) -> bool:
    return any(
        word in ("S", "s", "B", "B*", "b", "b*", "Tr") for word, _, _, _ in placement.content.operators
    )


def _pen(placement: Placement) -> bytes:
    """PDFium starts each form with the default pen, not the one in force."""
    pen = placement.state.pen
    return b"%s w %d J %d j %s M [%s] %s d" % (
        pdf_numbers(pen.width),
        CAPS.index(pen.cap),
        JOINS.index(pen.join),
        pdf_numbers(pen.miter_limit),
        pdf_numbers(*pen.dash),
        pdf_numbers(pen.dash_phase),
    )


def as_kinds(
    factory: StreamFactory,
    parsed: ParsedPage,
    extracted: Sequence[ExtractedLine],
    scale: float,
    images_only: bool,
) -> PageVersion:
    """The page with each mark in the grey that stands for its kind.

    Translucent ones are omitted, and with `images_only` so are the paths that lie clear of every picture.
    """
    patches, placements = Patches(), parsed.placements
    marks = [mark_of(one.line.item) for one in extracted if not one.line.hosts]
    marks = [mark for mark in marks if mark.operator[0][0] not in "Bb"]
    if images_only and len(parsed.pictures) <= _FEW_PICTURES:
        marks += _clear_of(parsed.page.items, [picture.box_pt for picture in parsed.pictures])
    gone: dict[int, dict[int, int]] = defaultdict(dict)  # where each stretch of omitted paths starts and ends
    for mark in marks:
        _, _, start, end = mark.operator
        run = mark.placement.runs.get(start)
        gone[mark.placement.number][run.start if run else start] = end
    cut = _cut_paths(placements, Cutter(parsed.page, scale))
    clips_or_stays = {
        key for key, (operator, _) in cut.items() if operator[1][2] or key[1] not in gone[key[0].number]
    }
    _splice_cut({key: cut[key] for key in clips_or_stays}, patches)
    for placement in placements:
        _recolour(placement, patches[placement], gone[placement.number] | dict(placement.skipped))
    return factory.gather(placements, patches)


def _clear_of(items: Sequence[Item], boxes: Sequence[Box]) -> Iterator[Mark]:
    """The paths that touch none of `boxes`."""
    for item in items:
        if isinstance(item, Group):
            yield from _clear_of(item.items, boxes)
        elif isinstance(mark := item.source, Mark) and mark.operator[0] != "BI":
            pen = mark.state.pen
            reach = 1 + pen.width * pen.miter_limit * math.hypot(*mark.matrix[:4])
            left, top, right, bottom = map_box(mark.matrix, mark.path.hull())
            for box in boxes:
                if (
                    left - reach < box[2]
                    and right + reach > box[0]
                    and top - reach < box[3]
                    and bottom + reach > box[1]
                ):
                    break
            else:
                yield mark


def _recolour(placement: Placement, patch: ContentPatch, gone: dict[int, int]) -> None:
    graphic, image = _fill(Kind.GRAPHIC), _fill(Kind.IMAGE)
    patch.splice(0, 0, graphic + _fill(Kind.LINE).upper())
    until = 0
    for word, operands, start, end in placement.content.operators:
        until = gone.get(start, until)
        is_path = word[0] in "SsfFBbn" and len(operands) == 5 and isinstance(operands[0], bytes)
        if is_path and start not in placement.pictures:
            if end <= until and operands[3] >= 0 and not operands[2]:
                patch.remove(start, end)
            elif end <= until or start in placement.translucent:
                patch.splice(operands[4], end, b"n")
        elif word in COLOUR_OPERATORS:
            patch.remove(start, end)
        elif word == "gs":
            patch.splice(end, end, patch.parameters(_OPAQUE))
        elif word in ("BT", "ET"):
            patch.splice(end, end, _fill(Kind.TEXT) if word == "BT" else graphic)
        elif word == "sh":
            patch.splice(start, end, b"q %s-1000000 -1000000 2000000 2000000 re f Q" % graphic)
        elif is_path:
            patch.splice(start, start, image)
            patch.splice(end, end, graphic)
        elif start in placement.pictures:
            patch.splice(start, end, b"q %s0 0 1 1 re f Q" % image)


def _fill(kind: Kind) -> bytes:
    return pdf_numbers(((kind + 0.5) * (1 << KIND_SHIFT)) / 255) + b" g "
