"""The walk over an SVG tree that turns it into display-list items."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from halftone.errors import InputError
from linefix.files import Source
from linefix.formats.svg import structure
from linefix.formats.svg.cascade import Style
from linefix.formats.svg.clipping import CLIP_CONTENT, clip_of, mask_of
from linefix.formats.svg.filtering import filtered
from linefix.formats.svg.images import image
from linefix.formats.svg.limits import MAX_IMAGE_DEPTH, Budget
from linefix.formats.svg.measures import extent, union
from linefix.formats.svg.painting import painted
from linefix.formats.svg.parse import parse
from linefix.formats.svg.resources import Resources
from linefix.formats.svg.scene import Drawing, Frame, Scene, Site, X, Y
from linefix.formats.svg.shapes import SHAPES, Outline, take_css_geometry
from linefix.formats.svg.source import Instance, Node, Tree
from linefix.formats.svg.transforms import own_transform
from linefix.formats.svg.values import Units, length, resolved, sound, translation, view_box
from render.displaylist import Fill, Group, Item, Solid
from render.geometry import IDENTITY, Box, Matrix, grown, map_box, rectangle, stretches, then

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_EFFECTS = frozenset(("opacity", "clip-path", "mask", "filter", "mix-blend-mode", "isolation"))
_NEVER_DRAWN = (
    "clipPath color-profile cursor defs desc filter font font-face linearGradient marker mask metadata "
    "pattern radialGradient stop style symbol title view"
)
_ANIMATIONS = ("animate", "animateColor", "animateMotion", "animateTransform", "set", "script")


def _shape(geometry: Callable[[Site], Outline | None], site: Site) -> list[Item]:
    take_css_geometry(site)
    outline = geometry(site)
    return painted(site, *outline) if outline else []


def _text(site: Site) -> list[Item]:
    from linefix.formats.svg.text.drawing import text  # fonts are slow to load, and many files have no text

    return text(site)


_DRAWERS: dict[str, Callable[[Site], list[Item]]] = {
    "a": structure.group,
    "g": structure.group,
    "image": image,
    "svg": structure.viewport,
    "switch": structure.switch,
    "symbol": structure.viewport,
    "text": _text,
    "use": structure.use,
} | {name: partial(_shape, geometry) for name, geometry in SHAPES.items()}


class Resolver(Scene, Drawing):
    """An SVG file, ready to draw."""

    def __init__(self, tree: Tree, resources: Resources, budget: Budget) -> None:
        super().__init__(tree, resources, budget, _window(tree.root))
        self._names = {tree.namespace + name: name for name in _DRAWERS}
        self._blends = 0
        structure.check_fan_out(self)
        for element in tree.root.iter(*(tree.namespace + name for name in _ANIMATIONS)):
            self.warn(element, f"<{self.tag(element)}> is not run; the page is drawn as it stands")
        self._root = self.definition(tree.root, Frame(IDENTITY, self.cascade.units.window, IDENTITY))
        self.size_px, self.view = self._size()

    def draw(self, matrix: Matrix, instance: Instance | None = None) -> list[Item]:
        root = self.definition(self.tree.root, Frame(matrix, self.size_px, matrix, instance))
        if root.style["display"] == "none" or not structure.applies(root.attributes):
            return []
        port = (0.0, 0.0, *self.size_px)
        items: list[Item] = []
        if (colour := root.style["background-color"]) and colour != "currentcolor" and colour[3] > 0:
            items.append(Fill(rectangle(port), Solid(colour[:3]), matrix, colour[3], source=root.node()))
        root.frame = root.frame._replace(ctm=then(own_transform(root), matrix))
        if frame := structure.inner_frame(root, port, self.view):
            root.frame, blends = frame, self._blends
            items += self._with_effects(root, self.children(root, frame), blends)
        return items

    def visit(self, element: Element, parent: Style, frame: Frame) -> list[Item]:
        name = self._names.get(element.tag)
        if name is None:
            return self._unknown(element, parent)
        attributes = dict(pairs := element.items())
        if frame.instance or frame.purpose != "paint":
            self.budget.copy(element, 1, nested=self.nesting > 1)
            if frame.purpose == "clip" and name not in CLIP_CONTENT:
                return []
        style = self.cascade.style(element, pairs, parent)
        if name in ("svg", "symbol") and frame.instance and frame.instance.target is element:
            attributes |= {
                key: text for key, text in frame.instance.element.items() if key in ("width", "height")
            }
        elif name == "symbol":
            return []
        if style["display"] == "none" and name != "symbol":
            return []
        if not (structure.CONDITIONS.isdisjoint(attributes) or structure.applies(attributes)):
            return []
        site = Site(self, element, attributes, style, frame)
        if ("transform" in attributes or style["transform"] or name == "use") and not _move(site, name):
            return []
        blends = self._blends
        items = _DRAWERS[name](site)
        return items if _EFFECTS.isdisjoint(style) else self._with_effects(site, items, blends)

    def bounds(self, site: Site) -> Box | None:
        key = (
            "bounds",
            site.element,
            site.frame.viewport,
            site.style["font-size"],
            site.attributes.get("width"),
        )
        if key not in self.cache:
            self.cache[key] = union(map_box(fill.matrix, extent(fill.path)) for fill in self._outlines(site))
        return self.cache[key]

    def embedded(self, site: Site, data: bytes) -> Drawing:
        if self.resources.depth >= MAX_IMAGE_DEPTH:
            cause = "SVG images nest too deeply"
            raise self.budget.refusal(site.element, cause, MAX_IMAGE_DEPTH, "Paste their content in")
        # As in browsers, an image may not load other files, and so cannot show itself.
        tree = parse(Source("the SVG image", data))
        return Resolver(tree, Resources(None, self.resources.depth + 1), self.budget)

    def _outlines(self, site: Site) -> Iterator[Fill]:
        frame = site.frame._replace(ctm=IDENTITY, purpose="measure")
        draw = structure.group if site.element is self.tree.root else _DRAWERS.get(self.tag(site.element))
        if draw:
            items = draw(Site(self, site.element, site.attributes, site.style, frame))
            yield from (item for item in items if isinstance(item, Fill))

    def _unknown(self, element: Element, parent: Style) -> list[Item]:
        name = self.tag(element)
        if not name or "}" in name or name in _ANIMATIONS or name in _NEVER_DRAWN.split():
            return []
        shown = self.cascade.style(element, element.items(), parent)["display"] != "none"
        if shown and structure.applies(element.attrib):
            self.warn(element, f"<{name[:40]}> is not supported, and is not drawn")
        return []

    def _with_effects(self, site: Site, items: list[Item], blends_before: int) -> list[Item]:
        style, purpose = site.style, site.frame.purpose
        if purpose == "paint" and style["filter"]:
            items = filtered(site, items)
        if purpose == "measure" or not items:
            return items
        clip = clip_of(site)
        if purpose == "clip":
            return [Group(tuple(items), clip)] if clip else items
        mask, alpha, blend = mask_of(site), style["opacity"], style["mix-blend-mode"]
        isolated = self._blends > blends_before and bool(clip or style["isolation"] == "isolate")
        if alpha == 0:
            return []
        self._blends += blend != "normal"
        if len(items) == 1 and not isinstance(items[0], Group) and _is_own(items[0].source, site):
            items, alpha = [replace(items[0], alpha=items[0].alpha * alpha)] if alpha < 1 else items, 1.0
        if not (clip or mask or isolated or alpha < 1 or blend != "normal"):
            return items
        return [Group(tuple(items), clip, mask, alpha, blend, isolated, source=site.node())]

    def _size(self) -> tuple[tuple[float, float], tuple[float, float, float, float] | None]:
        """The drawing's size in CSS pixels, and the view box that fills it."""
        root, view = self._root, self._root.view_box()
        take_css_geometry(root)
        width, height = (self._side(name) for name in ("width", "height"))
        if width is not None and height is not None:
            return (width, height), view
        if view and not (view[2] and view[3]):
            return view[2:], view
        if view:
            scale = width / view[2] if width is not None else height / view[3] if height is not None else 1.0
            return (view[2] * scale, view[3] * scale), view
        box = union(map(_with_stroke, self._outlines(root)))
        if box is None:
            raise InputError(f"{self.tree.name}: it has no size and nothing to draw. Give <svg> a viewBox.")
        left, top = (min(0.0, box[n]) if side is None else 0.0 for n, side in enumerate((width, height)))
        size = (box[2] - left if width is None else width, box[3] - top if height is None else height)
        return size, (left, top, *size)

    def _side(self, name: str) -> float | None:
        """The root's width or height, unless it leaves that to a window, which paper does not have."""
        text = self._root.attributes.get(name, "").strip()
        if "%" in text or text.endswith(("vw", "vh", "-content", "intrinsic")):
            return None
        side = self._root.measured(name, 0.0, math.nan)
        return None if math.isnan(side) else side


def _is_own(source: object, site: Site) -> bool:
    return isinstance(source, Node) and source.element is site.element


def _move(site: Site, name: str) -> bool:
    """Apply an element's own transform. False if that leaves nothing to draw."""
    matrix = IDENTITY if name == "symbol" else own_transform(site)
    if name == "use":
        matrix = then(translation(site.length("x", X), site.length("y", Y)), matrix)
    site.frame = Frame(then(matrix, site.frame.ctm), *site.frame[1:])
    return sound(site.frame.ctm)


def _with_stroke(fill: Fill) -> Box:
    box, node = map_box(fill.matrix, extent(fill.path)), fill.source
    if isinstance(node, Node) and node.style["stroke"]:
        return grown(box, max(0.0, resolved(node.style["stroke-width"], 0.0)) * stretches(fill.matrix)[1] / 2)
    return box


def _window(root: Element) -> tuple[float, float]:
    """The size that `vw` and media queries refer to. Style sheets cannot change it, as they depend on it."""
    view = view_box(root.get("viewBox"))
    width, height = view[2:] if view else Units().window
    try:
        return length(root.get("width", "100%"), Units(), width), length(
            root.get("height", "100%"), Units(), height
        )
    except ValueError:
        return width, height
