"""An SVG file as a document of one page."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from linefix.files import Source
from linefix.formats.document import Origin, PagePicture, Purpose
from linefix.formats.line_record import piece_of
from linefix.formats.skia_document import SkiaDocument, SkiaPicture
from linefix.formats.svg.limits import Budget
from linefix.formats.svg.parse import ids_in, parse
from linefix.formats.svg.resolver import Resolver
from linefix.formats.svg.resources import Resources
from linefix.formats.svg.source import MADE_FOR, MARK, ORIGINAL, Node
from linefix.lines.originals import Piece
from linefix.lines.records import Edit, ThinLine
from linefix.reasons import Reason
from linefix.units import fit_page
from render.displaylist import Clip, ClipShape, Group, Item, Page, Solid
from render.geometry import IDENTITY, rectangle, scaling, then

if TYPE_CHECKING:
    from linefix.formats.seal import Seal
    from linefix.formats.svg.rewrite.rewriter import Rewriter
    from linefix.settings import Settings

PT_PER_PX = 0.75

_OBSTACLES = {"marker": Reason.IN_MARKER, "mask": Reason.IN_MASK, "image": Reason.IN_SVG_IMAGE}


class SvgDocument(SkiaDocument):
    page_count = 1

    def __init__(self, source: Source, settings: Settings) -> None:
        self.settings, self._source = settings, source
        self._tree = parse(source)
        self._resolver = self._resolve()
        width_px, height_px = self._resolver.size_px
        self._own_size_pt = width_px * PT_PER_PX, height_px * PT_PER_PX
        self._on_paper = fit_page(source.name, *self._own_size_pt, settings.paper_pt)
        self.warnings: list[str] = []

    def _resolve(self) -> Resolver:
        return Resolver(self._tree, Resources(self._source.folder), Budget(self._source.name))

    def own_size_pt(self, index: int) -> tuple[float, float]:
        return self._own_size_pt

    def page(self, index: int, purpose: Purpose = Purpose.VIEW, *, trace: bool = False) -> Page:
        if trace and purpose is Purpose.FIX:
            self._trace_in_file()
            return self._page
        return super().page(index, purpose, trace=trace)

    def _trace_in_file(self) -> None:
        """Turn the thin lines in its bitmaps into `path` elements."""
        page = self._page
        if not self._resolver.budget.image_pixels:
            return
        from linefix.formats.svg.rewrite.traced_images import trace_svg_images

        changed = trace_svg_images(self._resolver, page, self.settings.device)
        self._note_warnings()
        if changed:
            self._resolver = self._resolve()
            del self._page

    def _read(self, index: int) -> Page:
        return self._page

    @cached_property
    def _page(self) -> Page:
        page = self._drawn(self._resolver)
        self._note_warnings()
        return page

    def _note_warnings(self) -> None:
        self.warnings += [text for text in self._resolver.warnings() if text not in self.warnings]

    def _drawn(self, resolver: Resolver) -> Page:
        width_pt, height_pt, onto_paper = self._on_paper
        matrix = then(scaling(PT_PER_PX), onto_paper)
        items = tuple(resolver.draw(matrix))
        if onto_paper != IDENTITY:  # what lies outside the drawing must not show in the margins
            edge = ClipShape(rectangle((0.0, 0.0, *resolver.size_px)), matrix)
            items = (Group(items, Clip((edge,))),)
        return Page(width_pt, height_pt, items)

    def origin(self, line: ThinLine) -> Origin:
        node, paint = line.item.source, line.item.paint
        colour = paint.rgb if isinstance(paint, Solid) else (0.0, 0.0, 0.0)
        if not isinstance(node, Node):
            return Origin("line in image", None, colour)
        element, obstacle = (
            node.element,
            Reason.ALREADY_CONVERTED if node.element.get(MARK) is not None else "",
        )
        for instance in reversed(node.chain()) if node.instance else ():
            obstacle = _OBSTACLES.get(instance.role, obstacle)
            if instance.role == "image":
                element = instance.element
        tag, name = element.tag.rpartition("}")[2], element.get("id")
        label = ("line in image" if tag == "image" else tag) + (f"#{name}" if name else "")
        return Origin(label, self._tree.line(element), colour, obstacle=obstacle, unfades=True)

    def piece(self, item: Item) -> Piece | None:
        node = item.source
        if isinstance(node, Node) and node.element.get(MARK) is not None:
            return piece_of(item, node.element.get(ORIGINAL))
        return None

    def made_for(self, index: int) -> str:
        return self._tree.root.get(MADE_FOR, "")

    def rewrite(self, index: int, edits: Sequence[Edit], seal: Seal) -> Mapping[ThinLine, str]:
        return self._rewriter.apply(edits, seal)

    def undo(self, index: int) -> None:
        self._rewriter.undo()

    def picture(self, index: int, dpi: int) -> PagePicture:
        if not self._rewriter.changed:
            return SkiaPicture(self._page, dpi)
        tree = replace(self._tree, ids=ids_in(self._tree.root))
        resolver = Resolver(tree, Resources(self._source.folder), Budget(self._source.name))
        return SkiaPicture(self._drawn(resolver), dpi)

    def save(self, seal: Seal) -> bytes:
        return self._rewriter.save(seal)

    @cached_property
    def _rewriter(self) -> Rewriter:
        from linefix.formats.svg.rewrite.rewriter import Rewriter

        resolver = self._resolver
        return Rewriter(
            self._tree,
            self.settings.paper_pt,
            data=self._source.data,
            size_px=resolver.size_px,
            view=resolver.view,
            read_sheet=resolver.read_sheet,
        )
