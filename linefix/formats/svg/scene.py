"""The state that the reader's modules share: the file, the inherited context and the current element."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from halftone.kinds import Kind
from linefix.formats.svg.cascade import Cascade, Style
from linefix.formats.svg.limits import MAX_DEPTH, Budget, place
from linefix.formats.svg.properties import MARKABLE, MARKERS, Reference, fragment
from linefix.formats.svg.resources import Resources, Unavailable
from linefix.formats.svg.source import XLINK_HREF, Instance, Node, Tree
from linefix.formats.svg.stylesheets import Stylesheet
from linefix.formats.svg.values import LARGEST, Units, length, view_box
from render.displaylist import Clip, ClipShape, Group, Item
from render.geometry import Box, Matrix, rectangle

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

X, Y, DIAGONAL = 0, 1, 2
"""Which measure of the viewport a percentage is of."""

_MAX_WARNINGS = 100
_COSTLY = 100
_FRAMES_PER_REFERENCE = 3  # a reference takes as much of the stack as this many nested elements


class Frame(NamedTuple):
    """What an element gets from the elements that lead to it, apart from style.

    To "measure" or "clip", each shape gives one `Fill` of its bare geometry.
    """

    ctm: Matrix
    viewport: tuple[float, float]
    host: Matrix  # from the CSS pixels in which a non-scaling stroke has its width
    instance: Instance | None = None
    purpose: Literal["paint", "measure", "clip"] = "paint"
    context: Site | None = None  # whose paint `context-fill` and `context-stroke` mean
    kind: Kind = Kind.GRAPHIC


class Site:
    """An element in one placing. `frame.ctm` includes its own transform."""

    __slots__ = ("attributes", "element", "frame", "original", "scene", "style")

    def __init__(
        self, scene: Scene, element: Element, attributes: dict[Any, Any], style: Style, frame: Frame
    ) -> None:
        self.scene = scene
        self.element = element
        self.attributes: dict[str, str] = attributes
        self.style = style
        self.frame = frame
        self.original: Site | None = None

    def restyled(self, style: Style) -> Site:
        """The same element, with the same bounds, in another style."""
        site = Site(self.scene, self.element, self.attributes, style, self.frame)
        site.original = self.original or self
        return site

    def node(self) -> Node:
        return Node(self.element, self.frame.instance, self.style, self.frame.ctm)

    def warn(self, text: str) -> None:
        self.scene.warn(self.element, text)

    def units(self) -> Units:
        return self.scene.cascade.units._replace(font_size=self.style["font-size"])

    def whole(self, axis: int) -> float:
        viewport = self.frame.viewport
        return math.hypot(*viewport) / math.sqrt(2) if axis == DIAGONAL else viewport[axis]

    def length(self, name: str, axis: int, default: float = 0.0) -> float:
        """An attribute in user units. It is `default` if it is missing, `auto` or unreadable."""
        text = self.attributes.get(name)
        if text is None:
            return default
        try:
            if -LARGEST < (value := float(text)) < LARGEST:
                return value
        except ValueError:
            pass
        return self.measured(name, self.whole(axis), default)

    def measured(self, name: str, whole: float, default: float) -> float:
        """As `length`, with percentages of `whole`."""
        text = self.attributes.get(name, "")
        try:
            return default if text.strip() in ("", "auto") else length(text, self.units(), whole)
        except ValueError:
            self.warn(f"{name}={text[:40]!r} is not a length, and is ignored")
            return default

    def region(self, box: Box | None, defaults: tuple[float, float, float, float]) -> Box:
        """`x`, `y`, `width` and `height` in user space, as shares of `box` if there is one.

        The `defaults` are always shares, of `box` or of the viewport.
        """
        wholes = self.frame.viewport * 2 if box is None else (1.0,) * 4
        x, y, width, height = (
            self.measured(name, whole, share * whole)
            for name, whole, share in zip(("x", "y", "width", "height"), wholes, defaults, strict=True)
        )
        if box is not None:
            across, down = box[2] - box[0], box[3] - box[1]
            x, y, width, height = box[0] + x * across, box[1] + y * down, width * across, height * down
        return (x, y, x + width, y + height)

    def view_box(self) -> tuple[float, float, float, float] | None:
        return view_box(self.attributes.get("viewBox"))

    def bounds(self) -> Box | None:
        """The box around the element's bare geometry, in its user space."""
        return self.scene.bounds(self.original or self)

    def clipped(self, items: list[Item], box: Box, matrix: Matrix) -> list[Item]:
        """`items` cut to a viewport, unless the element lets them overflow."""
        overflows = self.style.get("overflow", "hidden") in ("visible", "auto")
        if not items or overflows or self.frame.purpose == "measure":
            return items
        return [Group(tuple(items), Clip((ClipShape(rectangle(box), matrix),)), source=self.node())]


class Scene(ABC):
    """One file being resolved."""

    def __init__(self, tree: Tree, resources: Resources, budget: Budget, window: tuple[float, float]) -> None:
        self.tree, self.resources, self.budget = tree, resources, budget
        self.cache: dict[tuple[Any, ...], Any] = {}
        self.nesting = 0  # how many markers, patterns, clips and masks are open
        self._open: set[Element] = set()
        self._warnings: dict[str, list[Any]] = {}
        self._window = window
        sheet = self.read_sheet()
        for what in sheet.skipped:
            self.warn(tree.root, f"{what} is not supported, and is ignored")
        self.cascade = Cascade(tree, sheet, Units(window=window), self.warn)

    @abstractmethod
    def visit(self, element: Element, parent: Style, frame: Frame) -> list[Item]:
        """What an element draws."""

    @abstractmethod
    def bounds(self, site: Site) -> Box | None: ...

    @abstractmethod
    def embedded(self, site: Site, data: bytes) -> Drawing:
        """The SVG file in `data`, which an `image` shows."""

    def children(self, site: Site, frame: Frame, chosen: Iterable[Element] | None = None) -> list[Item]:
        """What an element's children draw, or the `chosen` elements in their place."""
        items: list[Item] = []
        # Each filter, and a viewport's clip, is one more level of the display list.
        levels = 1 + len(site.style["filter"]) + (frame.viewport is not site.frame.viewport)
        self.descend(site.element, levels)
        for child in site.element if chosen is None else chosen:
            items += self.visit(child, site.style, frame)
        self.budget.depth -= levels
        return items

    def descend(self, element: Element, levels: int) -> None:
        self.budget.depth += levels
        if self.budget.depth > MAX_DEPTH:
            raise self.budget.too_deep(element)

    def tag(self, element: Element) -> str:
        """An SVG element's name, or "" for anything else."""
        tag, namespace = element.tag, self.tree.namespace
        return tag[len(namespace) :] if isinstance(tag, str) and tag.startswith(namespace) else ""

    def definition(self, element: Element, frame: Frame) -> Site:
        """An element that is drawn by reference, and so inherits from its own ancestors."""
        return Site(self, element, dict(element.items()), self.cascade.style_of(element), frame)

    def target(self, element: Element, address: str, *tags: str, quiet: bool = False) -> Element | None:
        """What `address` names, if it is in this file and has one of `tags`, where any are given."""
        name = fragment(address)
        found = None if name is None else self.tree.ids.get(name)
        if found is not None and (not tags or self.tag(found) in tags):
            return found
        if name is None:
            self.warn(element, f"{address[:60]!r} is in another file, and is not followed")
        elif not quiet:
            self.warn(element, f"there is no {' or '.join(tags) or 'element'} with the id {name[:60]!r}")
        return None

    def template(self, element: Element, *tags: str) -> list[Element]:
        """An element, then those that it takes its defaults from by `href`."""
        chain = [element]
        while address := href(chain[-1].attrib):
            following = self.target(chain[-1], address, *tags)
            if following is None or (following in chain and self.loop(chain[-1], following)):
                break
            if len(chain) > MAX_DEPTH:
                raise self.budget.too_deep(element)
            chain.append(following)
        return chain

    @contextmanager
    def following(self, element: Element, target: Element) -> Iterator[bool]:
        """Open a marker, pattern, clip or mask. Gives False if it is open already."""
        if target in self._open:
            yield not self.loop(element, target)
            return
        self.descend(element, _FRAMES_PER_REFERENCE)
        self._open.add(target)
        self.nesting += 1
        before = self.budget.copies
        yield True
        if self.tag(target) == "mask":
            self.expect_repeats(element, target, self.budget.copies - before)
        self.nesting -= 1
        self._open.remove(target)
        self.budget.depth -= _FRAMES_PER_REFERENCE

    def expect_repeats(self, element: Element, target: Element, cost: int) -> None:
        """Refuse now if a mask or marker, which is never shared, has too many users at `cost` each."""
        if cost > _COSTLY:
            self.budget.expect_copies(element, cost * (self._users.pop(target.get("id", ""), 1) - 1))

    @cached_property
    def _users(self) -> Counter[str]:
        """How many shown elements have each id as a mask or a marker, however they come by it."""
        users: Counter[str] = Counter()
        waiting = [(self.tree.root, Style())]
        while waiting:
            element, parent = waiting.pop()
            style, tag = self.cascade.style(element, element.items(), parent), self.tag(element)
            if style["display"] == "none":
                continue
            values = [style[name] for name in ("mask", *(MARKERS if tag in MARKABLE else ()))]
            users.update({fragment(value.address) or "" for value in values if isinstance(value, Reference)})
            if tag in ("svg", "g", "a"):
                waiting += [(child, style) for child in element.iterchildren("*")]
        return users

    def loop(self, element: Element, target: Element) -> bool:
        """Note a reference that is skipped because it closes a cycle."""
        self.budget.copy(element, 1, nested=True)
        self.warn(element, f"the reference to {target.get('id', '')[:60]!r} forms a cycle, and is skipped")
        return True

    def warn(self, element: Element, text: str) -> None:
        if text not in self._warnings and len(self._warnings) >= _MAX_WARNINGS:
            text = "there are more warnings than can be listed"
        self._warnings.setdefault(text, [place(self.tree.name, element), set()])[1].add(element)

    def warnings(self) -> list[str]:
        return [
            f"{where}: {text}" + (f" (and {len(elements) - 1:,} more)." if len(elements) > 1 else ".")
            for text, (where, elements) in self._warnings.items()
        ]

    def read_sheet(self) -> Stylesheet:
        """The style sheets as the tree now has them."""
        return Stylesheet(self.tree.root, self._sheet_text, self._window, self.tree.name)

    def _sheet_text(self, address: str) -> str | None:
        try:
            return self.resources.text(address)
        except Unavailable as error:
            self.warn(self.tree.root, f"the style sheet {error}")
            return None


class Drawing(ABC):
    """A whole SVG file, whose size is known before it is drawn."""

    size_px: tuple[float, float]

    @abstractmethod
    def draw(self, matrix: Matrix, instance: Instance | None = None) -> list[Item]:
        """Its items, where `matrix` leads from its CSS pixels."""

    @abstractmethod
    def warnings(self) -> list[str]: ...


def href(attributes: Mapping[Any, Any] | Any) -> str:
    return str(attributes.get("href", attributes.get(XLINK_HREF, ""))).strip()
