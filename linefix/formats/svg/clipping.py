"""Clip paths and masks."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from linefix.formats.svg.cascade import Style
from linefix.formats.svg.colours import to_linear
from linefix.formats.svg.properties import Reference
from linefix.formats.svg.scene import DIAGONAL, Site
from linefix.formats.svg.shapes import SHAPES, oval, parse_path, rounded
from linefix.formats.svg.source import Instance
from linefix.formats.svg.transforms import own_transform, position
from linefix.formats.svg.values import has_area, length, resolved, sound, translation, unit_square, words
from render.displaylist import Clip, ClipShape, Fill, Group, Item, Mask
from render.filters import SOURCE, Filter, Step
from render.geometry import IDENTITY, Box, Path, grown, polyline, rectangle, then

CLIP_CONTENT = frozenset((*SHAPES, "text", "use"))

_NOTHING = Clip(())
_BASIC_SHAPE = re.compile(r"([\w-]+\s+)?(\w+)\((.*)\)\s*([\w-]*)", re.DOTALL)
_TO_LINEAR = (*[255 * to_linear(level / 255) for level in range(256)] * 3, *range(256))


def clip_of(site: Site) -> Clip | None:
    value, scene = site.style["clip-path"], site.scene
    if not isinstance(value, Reference):
        return None if value is None else _basic_clip(site, value)
    element = scene.target(site.element, value.address, "clipPath")
    if element is None:
        return None
    clip_path = scene.definition(element, site.frame)
    relative = clip_path.attributes.get("clipPathUnits") == "objectBoundingBox"
    box = site.bounds() if relative or clip_path.style["clip-path"] else None
    key = ("clip", element, site.frame.ctm, site.frame.viewport, box)
    if key in scene.cache and not scene.nesting:
        return scene.cache[key]
    with scene.following(site.element, element) as opened:
        if opened:
            scene.budget.copy(site.element, 1, nested=False)
            scene.cache[key] = _clip(site, clip_path, box, relative=relative)
    return scene.cache[key] if opened else None


def _clip(site: Site, clip_path: Site, box: Box | None, *, relative: bool) -> Clip:
    if relative and box is None:
        return _NOTHING
    matrix = then(unit_square(box) if box and relative else IDENTITY, own_transform(clip_path))
    frame = site.frame._replace(ctm=then(matrix, site.frame.ctm), purpose="clip")
    if not sound(frame.ctm):
        return _NOTHING
    shapes = tuple(_shapes(site.scene.children(clip_path, frame), None))
    return Clip(shapes, clip_of(_restyled(site, clip_path)))


def _restyled(site: Site, definition: Site) -> Site:
    """`site` as it is cut by the clip or mask that `definition` has on itself."""
    style = Style(site.style)
    style |= {name: definition.style[name] for name in ("clip-path", "mask")}
    return site.restyled(style)


def _shapes(items: list[Item] | tuple[Item, ...], clip: Clip | None) -> Iterator[ClipShape]:
    for item in items:
        if isinstance(item, Group):
            yield from _shapes(item.items, within(item.clip, clip))
        elif isinstance(item, Fill):
            yield ClipShape(item.path, item.matrix, item.even_odd, clip)


def within(inner: Clip | None, outer: Clip | None) -> Clip | None:
    """The part that two clips share. None is no clip."""
    return outer if inner is None else replace(inner, clip=within(inner.clip, outer)) if outer else inner


def _basic_clip(site: Site, text: str) -> Clip | None:
    match = _BASIC_SHAPE.fullmatch(text)
    name = ((match[1] or match[4]) if match else text).strip().lower()
    box = (0.0, 0.0, *site.frame.viewport) if name == "view-box" else site.bounds()
    if box is None:
        return _NOTHING
    if name not in ("view-box", "fill-box", "content-box", "padding-box") and site.style["stroke"]:
        box = grown(box, resolved(site.style["stroke-width"], site.whole(DIAGONAL)) / 2)
    try:
        if not (match or name.endswith("-box")):
            raise ValueError(text)
        path = _basic_shape(site, match[2].lower(), match[3], box) if match else rectangle(box)
    except ValueError:
        site.warn(f"clip-path: {text[:40]!r} is not supported, and is ignored")
        return None
    return Clip((ClipShape(path, site.frame.ctm, "evenodd" in text),)) if path else _NOTHING


def _basic_shape(site: Site, function: str, arguments: str, box: Box) -> Path | None:
    left, top, right, bottom = box
    size, units = (right - left, bottom - top), site.units()
    arguments = re.sub(r"^\s*(evenodd|nonzero)\s*,", "", arguments).strip()
    if function == "path":
        outline = parse_path(arguments.strip("\"'"))[0]
        return outline and outline[0].transformed(translation(left, top))
    if function == "polygon":
        values = [box[n % 2] + length(word, units, size[n % 2]) for n, word in enumerate(words(arguments))]
        return polyline(values[: len(values) & ~1], closed=True) if len(values) >= 6 else None
    if function == "inset":
        sides, _, corners = (words(part) for part in arguments.partition("round"))
        above, after, below, before = (sides * 4)[:4] if len(sides) != 3 else (*sides, sides[1])
        inner = (
            left + length(before, units, size[0]),
            top + length(above, units, size[1]),
            right - length(after, units, size[0]),
            bottom - length(below, units, size[1]),
        )
        rx, ry = (length((corners or ["0"])[0], units, whole) for whole in size)
        return rounded(inner, rx, ry)[0] if has_area(inner) else None
    if function not in ("circle", "ellipse"):
        raise ValueError(function)
    radii, _, centre = f" {arguments}".partition(" at ")
    x, y = position(site, centre, box)
    reaches = [[abs(x - left), abs(right - x)], [abs(y - top), abs(bottom - y)]]
    if function == "circle":
        reaches, size, radii = (
            [reaches[0] + reaches[1]] * 2,
            (math.hypot(*size) / math.sqrt(2),) * 2,
            f"{radii} " * 2,
        )
    rx, ry = (
        min(reach)
        if word == "closest-side"
        else max(reach)
        if word == "farthest-side"
        else length(word, units, whole)
        for word, reach, whole in zip(words(radii) or ["closest-side"] * 2, reaches, size, strict=True)
    )
    outline = oval(x, y, rx, ry)
    return outline and outline[0]


def mask_of(site: Site) -> Mask | None:
    scene, reference = site.scene, site.style["mask"]
    element = scene.target(site.element, reference.address, "mask") if reference else None
    if element is None:
        return None
    with scene.following(site.element, element) as opened:
        instance = Instance("mask", site.element, element, site.frame.instance)
        return (
            _mask(site, scene.definition(element, site.frame._replace(instance=instance))) if opened else None
        )


def _mask(site: Site, mask: Site) -> Mask:
    placed = mask.attributes.get("maskUnits") != "userSpaceOnUse"
    scaled = mask.attributes.get("maskContentUnits") == "objectBoundingBox"
    box = site.bounds() if placed or scaled else None
    if (placed or scaled) and not (box and has_area(box)):
        return Mask(())
    region, ctm = mask.region(box if placed else None, (-0.1, -0.1, 1.2, 1.2)), site.frame.ctm
    frame = mask.frame._replace(ctm=then(unit_square(box), ctm) if box and scaled else ctm)
    if not (has_area(region) and sound(frame.ctm)):
        return Mask(())
    luminance, effect = mask.style["mask-type"] == "luminance", None
    if luminance and mask.style["color-interpolation"] == "linearrgb":
        effect = Filter((Step("transfer", (SOURCE,), _TO_LINEAR),), region, ctm)
    content = tuple(site.scene.children(mask, frame))
    cut = Clip((ClipShape(rectangle(region), ctm),))
    return Mask((Group(content, cut, mask_of(_restyled(site, mask)), filter=effect),), luminance)
