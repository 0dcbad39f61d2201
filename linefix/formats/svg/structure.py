"""Elements that hold or place others: `svg`, `symbol`, `use` and `switch`."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from halftone.kinds import Kind
from linefix.formats.svg.limits import MAX_DEPTH
from linefix.formats.svg.properties import Reference, fragment
from linefix.formats.svg.scene import Frame, Scene, Site, X, Y, href
from linefix.formats.svg.shapes import SHAPES
from linefix.formats.svg.source import Instance
from linefix.formats.svg.values import fitted, has_area, sound, translation
from render.displaylist import Item
from render.geometry import Box, then

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

CONDITIONS = frozenset(("requiredExtensions", "systemLanguage"))

_LANGUAGE = "en"  # fixed, so that a file prints the same on every machine
_SWITCH_CHOICES = frozenset((*SHAPES, "a", "g", "image", "svg", "switch", "text", "use"))
_GLYPH_ID = re.compile(
    r"""glyph[-\d]*                              # cairo and Poppler
    | g\d+-\d+ | g[0-9A-F]{28,32}                # dvisvgm; Typst
    | font_\d+_\w+ | MJX?[-A-Z].*                # MuPDF; MathJax
    | E[0-9A-F]{3}(-\w+)?                        # Verovio, by SMuFL code point
    """,
    re.VERBOSE,
)
_TEXT_GROUP_ID = re.compile(r"text_\d+")  # matplotlib


def applies(attributes: Any) -> bool:
    """Whether an element's conditions hold. No extension is supported."""
    languages = attributes.get("systemLanguage", _LANGUAGE).lower().split(",")
    spoken = any(language.strip().partition("-")[0] == _LANGUAGE for language in languages)
    return spoken and "requiredExtensions" not in attributes


def group(site: Site) -> list[Item]:
    frame, attributes = site.frame, site.attributes
    # Inkscape labels the outlines that it makes from a text.
    outlined = "aria-label" in attributes and attributes.get("id", "").startswith(("text", "flowRoot"))
    return site.scene.children(site, frame._replace(kind=Kind.TEXT) if outlined else frame)


def switch(site: Site) -> list[Item]:
    scene = site.scene
    candidates = [child for child in site.element if scene.tag(child) and applies(child.attrib)]
    # A foreignObject cannot be drawn here, so the author's fallback stands in for it if there is one.
    chosen = [child for child in candidates if scene.tag(child) in _SWITCH_CHOICES] or candidates
    if chosen and chosen[0] is not candidates[0] and scene.tag(candidates[0]) == "foreignObject":
        scene.warn(candidates[0], "<foreignObject> is not supported, so its fallback is drawn")
    return scene.children(site, site.frame, chosen[:1])


def viewport(site: Site) -> list[Item]:
    """A nested `svg`, or a `symbol` that a `use` has led to."""
    x, y = site.length("x", X), site.length("y", Y)
    width, height = site.length("width", X, site.whole(X)), site.length("height", Y, site.whole(Y))
    port = (x, y, x + width, y + height)
    frame = inner_frame(site, port, site.view_box())
    return site.clipped(site.scene.children(site, frame), port, site.frame.ctm) if frame else []


def inner_frame(site: Site, port: Box, view: tuple[float, float, float, float] | None) -> Frame | None:
    """The frame inside a viewport, or None if nothing shows there."""
    if not has_area(port) or (view and not (view[2] and view[3])):
        return None
    matrix = (
        fitted(view, port, site.attributes.get("preserveAspectRatio")) if view else translation(*port[:2])
    )
    size = view[2:] if view else (port[2] - port[0], port[3] - port[1])
    frame = site.frame._replace(ctm=then(matrix, site.frame.ctm), viewport=size)
    return frame if sound(frame.ctm) else None


def use(site: Site) -> list[Item]:
    scene, frame, address = site.scene, site.frame, href(site.attributes)
    target = scene.target(site.element, address) if address else None
    if target is None or (_encloses(target, site) and scene.loop(site.element, target)):
        return []
    if frame.purpose == "paint" and Reference in (type(site.style["fill"]), type(site.style["stroke"])):
        site.bounds()  # for context paint, which would look like a cycle if it measured from inside
    instance = Instance("use", site.element, target, frame.instance)
    kind = Kind.TEXT if _places_glyph(site, target) else frame.kind
    inner = Frame(frame.ctm, frame.viewport, frame.host, instance, frame.purpose, site, kind)
    return scene.children(site, inner, (target,))


def _encloses(target: Element, site: Site) -> bool:
    instance = site.frame.instance
    while instance is not None and instance.role == "use":
        if instance.target is target:
            return True
        instance = instance.parent
    return target is site.element or (len(target) > 0 and target in site.element.iterancestors())


def _places_glyph(site: Site, target: Element) -> bool:
    """Whether a `use` sets a letter, going by how the programs that do so name things."""
    if _GLYPH_ID.fullmatch(target.get("id", "")) or "data-text" in site.attributes:
        return True
    for ancestor, _ in zip(site.element.iterancestors(), range(2), strict=False):
        if _TEXT_GROUP_ID.fullmatch(ancestor.get("id", "")) or ancestor.get("class") == "typst-text":
            return True
    return False


def check_fan_out(scene: Scene) -> None:
    """Count what `use` would copy, without copying it. A letter counts as an element."""
    use_tag, text_tag, sizes = scene.tree.namespace + "use", scene.tree.namespace + "text", {}

    def copied(holder: Element, depth: int) -> int:
        total = 0
        for element in holder.iter(use_tag):
            target = scene.tree.ids.get(fragment(href(element)) or "")
            if target is None:
                continue
            if depth > MAX_DEPTH:
                raise scene.budget.too_deep(element)
            if target not in sizes:
                sizes[target] = 0  # a cycle is cut where it closes
                letters = sum(len(part) for text in target.iter(text_tag) for part in text.itertext())
                sizes[target] = sum(1 for _ in target.iter("*")) + letters + copied(target, depth + 1)
            total += sizes[target]
            scene.budget.expect_copies(element, total)
        return total

    copied(scene.tree.root, 0)
