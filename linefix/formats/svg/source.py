"""The records that tie each display-list item to its element, for the rewriter."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, cast

from render.geometry import Matrix

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

SVG_NAMESPACE = "http://www.w3.org/2000/svg"
XLINK_HREF = "{http://www.w3.org/1999/xlink}href"
MARK = "data-linefix"  # the attribute on each element that the rewriter has written
ORIGINAL = "data-linefix-line"  # on those that stand for a line: its record
MADE_FOR = "data-linefix-for"  # on the root

Role = Literal["use", "marker", "pattern", "mask", "image"]


@dataclass(frozen=True, slots=True, eq=False)
class Tree:
    """A parsed file, and how it was stored.

    The file's text is `prolog`, the root element, then `epilog`, all with line feeds for `newline`.
    Internal entities are already expanded inside `root`; their declarations stay in `prolog`.
    """

    name: str
    root: Element
    ids: Mapping[str, Element]  # the first element with each id
    namespace: str  # "{...}" before each SVG tag, or "" in a file that declares none
    prolog: str = ""  # XML declaration, doctype, comments and instructions, as written
    epilog: str = ""
    encoding: str = "utf-8"  # a Python codec that writes no byte-order mark
    bom: bytes = b""
    newline: str = "\n"
    gzipped: bool = False
    late_lines: Mapping[Element, int] = field(default_factory=dict)  # past those that lxml can hold

    def line(self, element: Element) -> int | None:
        """The line of the file on which an element starts."""
        return self.late_lines.get(element) or cast("int | None", element.sourceline)


class Instance(NamedTuple):
    """One placing of a definition. Each placing is its own object: compare them with `is`.

    Shapes share a pattern's tile, so there `element` and `target` are both the tile's parent element.
    """

    role: Role
    element: Element  # that refers: the `use`, the marked shape, the masked element, the `image`
    target: Element  # that is referred to
    parent: Instance | None  # the placing that `element` is itself part of
    property: str = ""  # such as "marker-end"


class Node(NamedTuple):
    """The `source` of an item, a group or a pattern. A shape's fill and stroke share one.

    `style` maps CSS names to computed values, in the forms that `linefix.formats.svg.properties` lists.
    `ctm` maps the element's user space, its own transform included, to the page or the tile. It is the
    item's `matrix` too, except on a shape with a non-scaling stroke: its path and pen are in CSS pixels.
    """

    element: Element
    instance: Instance | None
    style: Mapping[str, Any]
    ctm: Matrix

    @property
    def non_scaling(self) -> bool:
        return bool(self.style["vector-effect"] == "non-scaling-stroke")

    def chain(self) -> list[Instance]:
        """The placings that led here, outermost first."""
        chain, instance = [], self.instance
        while instance is not None:
            chain.append(instance)
            instance = instance.parent
        return chain[::-1]
