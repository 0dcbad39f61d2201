"""Apply edits, copying a definition where its uses need different conversions.

What a `use` or a pattern draws depends on where it is placed, so definitions are never edited. The
placing is pointed at an edited copy instead, and placings that need the same edits share one.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, cast

from linefix.formats.svg.properties import fragment
from linefix.formats.svg.rewrite import pieces
from linefix.formats.svg.rewrite.editor import Editor, tag_of
from linefix.formats.svg.rewrite.shapes import Replacement, redraw, unchanged
from linefix.formats.svg.source import XLINK_HREF, Instance, Node, Tree
from linefix.lines.records import Edit
from render.displaylist import Fill, Pattern

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_TILE_ATTRIBUTES = (
    *("x", "y", "width", "height", "viewBox", "preserveAspectRatio"),
    *("patternUnits", "patternContentUnits", "patternTransform", "href"),
)
_BATCH = 64

Change = tuple["Element", Hashable]


@dataclass(eq=False)
class Variant:
    """The changes within the document, or within one placing of the definition `content`."""

    content: Element | None = None
    named: str = ""  # the address in a pattern paint; what it names may only borrow the tile of `content`
    replacements: dict[Element, Replacement] = field(default_factory=dict)
    unfaded: set[Element] = field(default_factory=set)
    placings: dict[Element, Variant] = field(default_factory=dict)  # by the `use` or the filled shape

    @cached_property
    def changes(self) -> frozenset[Change]:
        placings = ((element, each.key) for element, each in self.placings.items())
        return frozenset(
            (*self.replacements.items(), *((element, None) for element in self.unfaded), *placings)
        )

    @property
    def key(self) -> Hashable:
        return self.content, self.named, self.changes


def apply_edits(edits: Sequence[Edit], editor: Editor) -> None:
    """Make the edits in the editor's tree."""
    uses, passes = _uses_in(editor.tree.root, editor.tree), pieces.Passes()
    # With no definitions to copy first, a few shapes can be done at a time, while they are in the cache.
    copies = uses or any(edit.line.hosts for edit in edits)
    for batch in [edits] if copies else _batches(edits):
        _Applier(_gather(batch, passes), editor, uses).run()


def _batches(edits: Sequence[Edit]) -> Iterator[list[Edit]]:
    """Runs of edits that keep those of each shape together."""
    batch: list[Edit] = []
    for edit in edits:
        if len(batch) >= _BATCH and edit.line.item.source is not batch[-1].line.item.source:
            yield batch
            batch = []
        batch.append(edit)
    yield batch


def _uses_in(holder: Element, tree: Tree) -> dict[Element, Element]:
    """Each `use` that paints, and its target."""
    found = {}
    for use in holder.iter(f"{tree.namespace}use"):
        address = use.get("href") or use.get(XLINK_HREF) or ""
        target, parent = tree.ids.get(fragment(address.strip()) or ""), use.getparent()
        if target is not None and parent is not None and tag_of(parent) != "clipPath":
            found[use] = target
    return found


def _gather(edits: Iterable[Edit], passes: pieces.Passes) -> Variant:
    """Sort the edits by the placing that each belongs to."""
    document = Variant()
    for edit in edits:
        line = edit.line
        node = cast("Node", line.item.source)
        variant = _variant(document, node, line.hosts) if node.instance else document
        new: tuple[pieces.Piece, ...] = passes.of(edit, node)
        if edit.masks and line.host:
            _add_hatching(document, edit, cast("Node", line.host.source))
        elif edit.masks:
            new += (pieces.dots(edit, node),)
        flat = line.angle_deg is not None and not isinstance(line.item, Fill)
        parts, faded, fill, hatching, stroke = variant.replacements.get(node.element) or unchanged(
            node, flat=flat
        )
        if isinstance(line.item, Fill):
            variant.replacements[node.element] = Replacement(
                parts, faded, (fill or ()) + new, hatching, stroke
            )
        else:
            variant.replacements[node.element] = Replacement(parts, faded, fill, hatching, new)
        for group in () if edit.keeps_fade else line.groups:
            if group.alpha < 1 and (holder := cast("Node", group.source)).element is not node.element:
                _variant(document, holder, line.hosts).unfaded.add(holder.element)
    return document


def _add_hatching(document: Variant, edit: Edit, host: Node) -> None:
    replacements = _variant(document, host, ()).replacements
    replacement = replacements.get(host.element) or unchanged(host, flat=False)
    replacements[host.element] = replacement._replace(
        hatching=(*replacement.hatching, pieces.dots(edit, host))
    )


def _variant(document: Variant, node: Node, hosts: Sequence[Fill]) -> Variant:
    """The variant that holds `node`. Hosts share a tile's items, so only `hosts` tell whose tile it is."""
    uses: list[Instance] = []
    instance = node.instance
    while instance is not None and instance.role == "use":
        uses.append(instance)
        instance = instance.parent
    variant = document
    if instance is not None:
        host, tile = cast("Node", hosts[-1].source), cast("Node", cast("Pattern", hosts[-1].paint).source)
        variant = _placing(
            _variant(document, host, hosts[:-1]), host.element, tile.element, host.style["fill"].address
        )
    for use in reversed(uses):
        variant = _placing(variant, use.element, use.target, "")
    return variant


def _placing(within: Variant, element: Element, content: Element, named: str) -> Variant:
    if element not in within.placings:
        within.placings[element] = Variant(content, named)
    return within.placings[element]


class _Applier:
    def __init__(self, document: Variant, editor: Editor, uses: dict[Element, Element]) -> None:
        self._document, self._editor, self._root = document, editor, editor.tree.root
        self._names: dict[Hashable, str] = {}
        self._definitions = editor.new("defs")
        self._tiles: list[tuple[Element, Element]] = []
        self._uses = uses
        self._disturbed = _changes_within(set(self._uses.values()), document)

    def run(self) -> None:
        """Every copy is taken before the first change to the originals."""
        self._apply(self._document, self._names_for(self._document, self._uses), {}, None)
        for original, tile in self._tiles:
            original.addnext(tile)
        if len(self._definitions):
            self._root.append(self._definitions)

    def _names_for(self, variant: Variant, uses: dict[Element, Element]) -> dict[Element, str]:
        """The id that each placing within `variant` must now refer to, if not the one that it has."""
        spared = {use: Variant(target) for use, target in uses.items() if self._disturbed.get(target)}
        placings = (spared | variant.placings).items()
        return {element: self._copy(each) for element, each in placings if not self._original_serves(each)}

    def _original_serves(self, variant: Variant) -> bool:
        """Whether the definition is also drawn where it stands, and is edited there in just this way."""
        content = variant.content
        if content is None or variant.named or content in variant.replacements:
            return False
        return self._disturbed.get(content) == variant.changes

    def _copy(self, variant: Variant) -> str:
        if variant.key not in self._names:
            content = cast("Element", variant.content)
            name = self._names[variant.key] = self._editor.new_id()
            copies = self._editor.clone(content)
            clone = copies[content]
            clone.set("id", name)
            if not variant.named:
                self._definitions.append(clone)
            else:  # a tile inherits its style from where the pattern stands
                self._tiles.append((content, clone))
                if fragment(variant.named) != content.get("id"):
                    _borrow_layout(clone, variant.named)
            self._apply(
                variant, self._names_for(variant, _uses_in(content, self._editor.tree)), copies, clone
            )
        return self._names[variant.key]

    def _apply(
        self, variant: Variant, names: dict[Element, str], copies: dict[Element, Element], top: Element | None
    ) -> None:
        for original, name in names.items():
            element = copies.get(original, original)
            if tag_of(element) == "use":
                element.set("href" if "href" in element.attrib else XLINK_HREF, f"#{name}")
            else:
                self._editor.set(element, (("fill", f"url(#{name})"),))
        for original in variant.unfaded:
            self._editor.set(copies.get(original, original), (("opacity", "1"),))
        for original, replacement in variant.replacements.items():
            element = copies.get(original, original)
            redraw(element, replacement, self._editor, referenced=element is top)


def _changes_within(targets: set[Element], document: Variant) -> dict[Element, frozenset[Change]]:
    """The changes in place that would show through a reference to each of `targets`."""
    found: dict[Element, list[Change]] = {target: [] for target in targets}
    for change in document.changes if targets else ():
        for holder in targets.intersection((change[0], *change[0].iterancestors())):
            found[holder].append(change)
    return {target: frozenset(changes) for target, changes in found.items()}


def _borrow_layout(tile: Element, address: str) -> None:
    """Make a pattern take its size and place from the one at `address`."""
    for name in _TILE_ATTRIBUTES:
        tile.attrib.pop(name, "")
    tile.set(XLINK_HREF, address)
