"""Paint servers: gradients and patterns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from linefix.formats.svg.colours import to_linear, to_srgb
from linefix.formats.svg.properties import Reference
from linefix.formats.svg.scene import DIAGONAL, Frame, Site, X, Y
from linefix.formats.svg.source import Instance, Node
from linefix.formats.svg.transforms import own_transform
from linefix.formats.svg.values import fitted, fraction, has_area, sound, translation, unit_square
from render.displaylist import Gradient, Item, Paint, Pattern, Rgb, Solid
from render.geometry import IDENTITY, Box, Matrix, then

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_GRADIENTS = ("linearGradient", "radialGradient")
_SHARED = ("gradientUnits", "gradientTransform", "spreadMethod")
_LINEAR_LIGHT_STEPS = 16
_Stop = tuple[float, Rgb, float]


class Ink(NamedTuple):
    paint: Paint
    alpha: float


def served(site: Site, reference: Reference) -> tuple[bool, Ink | None]:
    """Whether the paint server applies to this shape (if not, its fallback does), and its paint."""
    scene, quiet = site.scene, reference.fallback is not None
    element = scene.target(site.element, reference.address, *_GRADIENTS, "pattern", quiet=quiet)
    if element is None:
        return False, None
    is_pattern = scene.tag(element) == "pattern"
    if (key := ("server", element)) not in scene.cache:
        scene.cache[key] = _merged(site, element, ("pattern",) if is_pattern else _GRADIENTS)
    attributes, holder = scene.cache[key]
    server = Site(scene, element, attributes, scene.cascade.style_of(element), site.frame)
    box = None
    if attributes.get("patternUnits" if is_pattern else "gradientUnits") != "userSpaceOnUse":
        box = site.bounds()
        if box is None or not has_area(box):
            return False, None
    if holder is None:
        return not is_pattern, None
    return True, _pattern(site, server, holder, box) if is_pattern else _gradient(server, holder, box)


def _merged(site: Site, element: Element, tags: tuple[str, ...]) -> tuple[dict[Any, Any], Element | None]:
    """A server's attributes with those that it inherits, and the element that has its content."""
    scene = site.scene
    attributes: dict[Any, Any] = {}
    chain = scene.template(element, *tags)
    for link in reversed(chain):
        attributes |= {
            name: text for name, text in link.items() if link.tag == element.tag or name in _SHARED
        }
    if "pattern" in tags:
        holders = (link for link in chain if any(scene.tag(c) not in ("", "title", "desc") for c in link))
    else:
        holders = (link for link in chain if any(scene.tag(child) == "stop" for child in link))
    return attributes, next(holders, None)


def _gradient(server: Site, holder: Element, box: Box | None) -> Ink | None:
    scene = server.scene
    if (key := ("stops", holder, server.style["color-interpolation"])) not in scene.cache:
        scene.cache[key] = _stops(server, holder)
    stops = scene.cache[key]

    def coordinate(name: str, axis: int, share: float, like: float | None = None) -> float:
        whole = 1.0 if box else server.whole(axis)
        return server.measured(name, whole, share * whole if like is None else like)

    coords: tuple[float, ...]
    if scene.tag(server.element) == "linearGradient":
        coords = (
            coordinate("x1", X, 0),
            coordinate("y1", Y, 0),
            coordinate("x2", X, 1),
            coordinate("y2", Y, 0),
        )
        flat = coords[:2] == coords[2:]
    else:
        x, y, radius = coordinate("cx", X, 0.5), coordinate("cy", Y, 0.5), coordinate("r", DIAGONAL, 0.5)
        focus = coordinate("fx", X, 0, x), coordinate("fy", Y, 0, y), max(0.0, coordinate("fr", DIAGONAL, 0))
        coords, flat = (*focus, x, y, radius), radius <= 0
    if flat or all(stop[1:] == stops[0][1:] for stop in stops):
        return Ink(Solid(stops[-1][1]), stops[-1][2])
    matrix = then(own_transform(server, "gradientTransform"), unit_square(box) if box else IDENTITY)
    matrix = then(matrix, server.frame.ctm)
    spread: Any = server.attributes.get("spreadMethod")
    gradient = Gradient(coords, stops, matrix, spread if spread in ("reflect", "repeat") else "pad")
    return Ink(gradient, 1.0) if sound(matrix) else None


def _stops(server: Site, holder: Element) -> tuple[_Stop, ...]:
    stops: list[_Stop] = []
    for child in holder:
        if server.scene.tag(child) != "stop":
            continue
        style = server.scene.cascade.style_of(child)
        colour = style["color"] if style["stop-color"] == "currentcolor" else style["stop-color"]
        try:
            offset = fraction(child.get("offset", "0"))
        except ValueError:
            offset = 0.0
        stop = (
            min(1.0, max(offset, stops[-1][0] if stops else 0.0)),
            colour[:3],
            colour[3] * style["stop-opacity"],
        )
        if stops and server.style["color-interpolation"] == "linearrgb":
            stops += [
                _between(stops[-1], stop, n / _LINEAR_LIGHT_STEPS) for n in range(1, _LINEAR_LIGHT_STEPS)
            ]
        stops.append(stop)
    return tuple(stops)


def _between(first: _Stop, last: _Stop, share: float) -> _Stop:
    """A stop on the straight way from one to the other in linear light."""

    def mix(start: float, end: float) -> float:
        return start + (end - start) * share

    red, green, blue = (
        255 * to_srgb(mix(to_linear(start / 255), to_linear(end / 255)))
        for start, end in zip(first[1], last[1], strict=True)
    )
    return mix(first[0], last[0]), (red, green, blue), mix(first[2], last[2])


def _pattern(site: Site, server: Site, holder: Element, box: Box | None) -> Ink | None:
    """Tile space is the shape's user space, moved to the first tile's corner."""
    left, top, right, bottom = server.region(box, (0, 0, 0, 0))
    cell, view = (0.0, 0.0, right - left, bottom - top), server.view_box()
    if not has_area(cell) or (view and not (view[2] and view[3])):
        return None
    content = IDENTITY
    if view:
        content = fitted(view, cell, server.attributes.get("preserveAspectRatio"))
    elif server.attributes.get("patternContentUnits") == "objectBoundingBox":
        shape = site.bounds() or (0.0, 0.0, 0.0, 0.0)
        content = (shape[2] - shape[0], 0.0, 0.0, shape[3] - shape[1], 0.0, 0.0)
    matrix = then(then(translation(left, top), own_transform(server, "patternTransform")), site.frame.ctm)
    if not (sound(matrix) and sound(content)):
        return None
    items, node = _tile(site, holder, content, view[2:] if view else site.frame.viewport)
    return Ink(Pattern(items, cell, cell[2:], matrix, node), 1.0) if items else None


def _tile(
    site: Site, holder: Element, content: Matrix, viewport: tuple[float, float]
) -> tuple[tuple[Item, ...], Node | None]:
    scene, key = site.scene, ("tile", holder, content, viewport)
    if key in scene.cache:
        items, node, copies = scene.cache[key]
        if scene.nesting:  # sharing saves reading it again, but not drawing it again
            scene.budget.copy(site.element, copies, nested=True)
        return items, node
    with scene.following(site.element, holder) as opened:
        if opened:
            before = scene.budget.copies
            tile = scene.definition(
                holder, Frame(content, viewport, IDENTITY, Instance("pattern", holder, holder, None))
            )
            scene.cache[key] = (
                tuple(scene.children(tile, tile.frame)),
                tile.node(),
                scene.budget.copies - before,
            )
    return scene.cache[key][:2] if opened else ((), None)
