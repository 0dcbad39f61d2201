"""Write the portable form: many lines' dots in shared masks, with each original path kept beside them.

    /LinefixView BMC  /LinefixS BMC PATH n EMC  EMC      the original, whose operator was `S`
    /LinefixPrint BMC  /Linefix BMC MARKS EMC  EMC       what is painted in its place, if anything

With a view layer, the inner section of each is optional content, and the original keeps its operator.
`restoration.py` takes all this out again.
"""

from __future__ import annotations

import math
from bisect import bisect
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from functools import partial

from linefix.convert.records import DotStack
from linefix.device import Device
from linefix.formats.pdf.colours import Colour
from linefix.formats.pdf.content import Content
from linefix.formats.pdf.content_patches import ContentPatch, PageVersion, StreamFactory
from linefix.formats.pdf.edits import Mixing, changes_for, colour_of, outermost
from linefix.formats.pdf.objects import pdf_numbers
from linefix.formats.pdf.portable_masks import MaskWriter
from linefix.formats.pdf.records import MARK, Mark, ParsedPage, Placement, Tile
from linefix.formats.pdf.restoration import PRINT_TAG, VIEW_TAG
from linefix.formats.pdf.rewriter import Change, Changes, Rewriter, brush_of
from linefix.formats.pdf.view_layer import LayerPair
from linefix.lines.atomic_groups import with_atomic_groups
from linefix.lines.batches import batches_of
from linefix.lines.hatching import Course
from linefix.lines.records import Edit, ThinLine
from linefix.lines.stacks import StackEdit, StackLayer, courses_of
from linefix.reasons import Reason
from render.displaylist import Item

_INVISIBLE_TEXT = (3.0,)


def portable_version(
    parsed: ParsedPage,
    edits: Sequence[Edit],
    device: Device,
    factory: StreamFactory,
    layers: LayerPair | None,
    mixing: Mixing,
) -> tuple[PageVersion, Mapping[ThinLine, str]]:
    """The page with `edits` made, and the lines that had to stay."""
    found = {edit.line: courses_of(edit, parsed.page) for edit in edits if isinstance(edit, StackEdit)}
    endless: dict[ThinLine, str] = {line: Reason.TOO_MANY_REPEATS for line in found if found[line] is None}
    left = with_atomic_groups((edit.line for edit in edits), endless)
    edits = [edit for edit in edits if edit.line not in left]
    changes = changes_for(edits, parsed.page.height_pt, mixing)
    if dotted := [edit for edit in edits if isinstance(edit, StackEdit)]:
        dots = _Dots(parsed, dotted, found, device, factory)
        for batch in _batches(parsed, dotted):
            changes.put_on_page(batch[0].line, partial(dots.operators, batch))
    rewriter = _PortableRewriter(factory, layers, _fades(edits, changes))
    return rewriter.version(parsed.placements, changes), left


def _fades(edits: Sequence[Edit], changes: Changes) -> dict[tuple[int, int], float]:
    """For each path with a converted line, the opacity that it must take over from its groups."""
    unfaded, fades = set(changes.unfaded), {}
    for edit in edits:
        if edit.asked:
            continue
        mark = outermost(edit.line)
        alphas = (group.alpha for group in edit.line.groups if group.source in unfaded) if unfaded else ()
        fades[mark.placement.number, mark.number] = math.prod(alphas)
    return fades


def _batches(parsed: ParsedPage, edits: Sequence[StackEdit]) -> list[list[StackEdit]]:
    by_item: dict[Item, list[StackEdit]] = defaultdict(list)
    for edit in edits:
        by_item[edit.line.host or edit.line.item].append(edit)
    barriers = _barriers(parsed.placements)
    keys: dict[Item, Hashable] = {}
    for item, (edit, *_) in by_item.items():
        mark = outermost(edit.line)
        state, since = mark.state, bisect(barriers[mark.placement], mark.operator[2])
        alike = (
            mark.placement,
            since,
            state.clip,
            state.blend,
            state.spares_zeros,
            brush_of(edit.line).overprint,
        )
        keys[item] = item if edit.line.hosts or state.masked else alike
    return [[edit for item in batch for edit in by_item[item]] for batch in batches_of(parsed.page, keys)]


def _barriers(placements: Sequence[Placement]) -> dict[Placement, list[int]]:
    """The places in each stream that no line may be moved across: text, and the ends of layers and tags.

    The display list shows none of them.
    """
    own = {content: _barriers_in(content) for content in {placement.content for placement in placements}}
    barriers = {placement: list(own[placement.content]) for placement in placements}
    for placement in reversed(placements):
        barriers[placement].sort()
        if barriers[placement] and placement.parent and placement.call:
            barriers[placement.parent].append(placement.call[2])
    return barriers


def _barriers_in(content: Content) -> list[int]:
    found: list[int] = []
    sections: list[bool] = []  # whether each open one is a layer or has a tag
    saved: list[bool] = []
    invisible = shown = False
    for word, operands, start, _ in content.operators:
        if word == "q":
            saved.append(invisible)
        elif word == "Q":
            invisible = bool(saved) and saved.pop()
        elif word == "Tr":
            shown |= not invisible and operands != _INVISIBLE_TEXT
            invisible = operands == _INVISIBLE_TEXT
        elif word == "BT":
            shown = False
        elif word == "ET" and (shown or not invisible):
            found.append(start)
        elif word in ("BMC", "BDC"):
            sections.append(word == "BDC" and operands[:1] != ("/Artifact",))
            found += [start] * sections[-1]
        elif word == "EMC" and sections and sections.pop():
            found.append(start)
    return found


class _Dots:
    """Writes the masks of one page's batches."""

    def __init__(
        self,
        parsed: ParsedPage,
        edits: Sequence[StackEdit],
        courses: Mapping[ThinLine, Sequence[Course] | None],
        device: Device,
        factory: StreamFactory,
    ) -> None:
        self._courses = courses
        paints: dict[Hashable, tuple[DotStack, Sequence[Colour | None]]] = {}
        for edit in edits:
            if (style := _style(edit)) not in paints:
                levels = edit.stack.levels
                paints[style] = (
                    edit.stack,
                    [(each.colour and colour_of(edit, each.colour)) or None for each in levels],
                )
        self._layer = StackLayer(parsed.page, device, paints)
        self._writer = MaskWriter(factory, parsed.page.height_pt, device.dpi)

    def operators(self, batch: Sequence[StackEdit], patch: ContentPatch) -> bytes:
        line = batch[0].line
        mark, overprint, entries = outermost(line), brush_of(line).overprint, b""
        if overprint != mark.state.fill.overprint:
            entries += b"/op true" if overprint else b"/op false"
        if mark.state.fill.alpha != 1 and not line.hosts:  # hatching takes its host's
            entries += b"/ca 1"
        masks = self._layer.masks([(_style(edit), self._courses[edit.line] or ()) for edit in batch])
        return b"".join(
            b"q %s%s%s Q\n"
            % (
                patch.parameters(entries),
                patch.colour(colour, stroking=False),
                self._writer.operators(mask, mark, patch),
            )
            for colour, mask in masks
        )


def _style(edit: StackEdit) -> Hashable:
    return id(edit.stack), id(brush_of(edit.line).colour.space), edit.as_grey


class _PortableRewriter(Rewriter):
    def __init__(
        self, factory: StreamFactory, layers: LayerPair | None, fades: Mapping[tuple[int, int], float]
    ) -> None:
        super().__init__(factory)
        self._layers, self._fades = layers, fades
        self._openings: dict[ContentPatch, tuple[bytes, ...]] = {}

    def _replacement(self, change: Change, patch: ContentPatch, body: bytes) -> list[bytes]:
        mark = change.mark
        fade = self._fades.get((mark.placement.number, mark.number))
        if fade is None:  # it only takes over its group's opacity, or is changed as the user asked
            return super()._replacement(change, patch, body)
        marks = self._marks(change, patch, body)
        word = mark.operator[0].encode()
        if self._layers:
            view, printed = self._optional(self._layers, patch)
        else:
            view, printed, word = b"%s%s BMC" % (MARK.encode(), word), b"%s BMC" % MARK.encode(), b"n"
        original = b"%s %s" % (body, word)
        if fade < 1:
            alphas = pdf_numbers(fade * mark.state.stroke.alpha), pdf_numbers(fade * mark.state.fill.alpha)
            original = b"q %s%s Q" % (patch.parameters(b"/CA %s/ca %s" % alphas), original)
        pieces = [b"%s BMC%s %s EMC EMC" % (VIEW_TAG.encode(), view, original)]
        if marks and self._layers:
            marks = [b"%s BMC" % MARK.encode(), *marks, b"EMC"]
        return [*pieces, b"%s BMC%s" % (PRINT_TAG.encode(), printed), *marks, b"EMC EMC"] if marks else pieces

    def _optional(self, layers: LayerPair, patch: ContentPatch) -> tuple[bytes, ...]:
        if patch not in self._openings:
            self._openings[patch] = tuple(b"/OC%s BDC" % patch.use("/Properties", each) for each in layers)
        return self._openings[patch]

    def _pattern(self, host: Mark, tile: Tile, changes: Changes, patch: ContentPatch) -> bytes:
        """The host's original is kept, with its own pattern, so the copy needs no originals."""
        return Rewriter(self._factory)._pattern(host, tile, changes, patch)
