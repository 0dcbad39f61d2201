"""Markers at the vertices of a path."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from linefix.formats.svg.scene import DIAGONAL, Site, X, Y
from linefix.formats.svg.source import Instance
from linefix.formats.svg.values import degrees, fitted, resolved, rotation, sound, translation
from render.displaylist import Item
from render.geometry import IDENTITY, Path, apply, inverse, scaling, stretches, then

_PLACES = {"left": 0.0, "top": 0.0, "center": 0.5, "right": 1.0, "bottom": 1.0}


@dataclass(slots=True)
class _Vertex:
    """The directions, in degrees, in which the path arrives and leaves, where it does."""

    x: float
    y: float
    arriving: float | None = None
    leaving: float | None = None

    def heading(self) -> float:
        if self.arriving is None or self.leaving is None:
            return self.arriving or self.leaving or 0.0
        return self.arriving + math.remainder(self.leaving - self.arriving, 360) / 2


def markers(site: Site, path: Path, joints: Sequence[int]) -> list[Item]:
    scene, vertices = site.scene, _vertices(path, set(joints))
    items: list[Item] = []
    places = {"marker-start": vertices[:1], "marker-mid": vertices[1:-1], "marker-end": vertices[-1:]}
    for name, chosen in places.items():
        element = scene.target(site.element, site.style[name].address, "marker") if site.style[name] else None
        if element is None:
            continue
        with scene.following(site.element, element) as opened:
            for done, vertex in enumerate(chosen if opened else (), 1):
                before = scene.budget.copies
                instance = Instance("marker", site.element, element, site.frame.instance, name)
                marker = scene.definition(element, site.frame._replace(instance=instance, context=site))
                scene.budget.copy(site.element, 1, nested=False)
                items += _marker(site, marker, vertex, starts=name == "marker-start")
                cost = scene.budget.copies - before
                scene.budget.expect_copies(site.element, cost * (len(chosen) - done))
                scene.expect_repeats(site.element, element, cost)
    return items


def _direction(points: Sequence[tuple[float, float]]) -> float | None:
    """From the first point towards the next one that differs."""
    x, y = points[0]
    return next((math.degrees(math.atan2(v - y, u - x)) for u, v in points if (u, v) != (x, y)), None)


def _vertices(path: Path, joints: set[int]) -> list[_Vertex]:
    vertices = [_Vertex(0.0, 0.0)]
    start, kept = vertices[0], []
    for index, (verb, values) in enumerate(path.segments()):
        last = vertices[-1]
        points = [(start.x, start.y)] if verb == "Z" else list(zip(values[::2], values[1::2], strict=True))
        vertex = _Vertex(*points[-1])
        if verb == "M":
            start = vertex
        else:
            points.insert(0, (last.x, last.y))
            onward, backward = _direction(points), _direction(points[::-1])
            # A segment of no length carries on in the direction of the one before it.
            last.leaving = last.arriving if onward is None else onward
            vertex.arriving = last.arriving if backward is None else backward + 180
            if verb == "Z":
                vertex.leaving, start.arriving = start.leaving, vertex.arriving
        vertices.append(vertex)
        if index not in joints:
            kept.append(vertex)
    return kept


def _marker(site: Site, marker: Site, vertex: _Vertex, *, starts: bool) -> list[Item]:
    width, height = marker.length("markerWidth", X, 3.0), marker.length("markerHeight", Y, 3.0)
    view, port = marker.view_box(), (0.0, 0.0, width, height)
    if width <= 0 or height <= 0 or (view and not (view[2] and view[3])):
        return []
    content = fitted(view, port, marker.attributes.get("preserveAspectRatio")) if view else IDENTITY
    area = view or port
    x, y = (
        area[axis] + _PLACES[word] * area[axis + 2] if word in _PLACES else marker.length(name, axis)
        for axis, name in ((X, "refX"), (Y, "refY"))
        for word in [marker.attributes.get(name)]
    )
    x, y = apply(content, x, y)
    matrix = then(translation(-x, -y), scaling(_scale(site, marker)))
    matrix = then(matrix, rotation(_angle(marker, vertex, starts=starts)))
    matrix = then(then(matrix, translation(vertex.x, vertex.y)), site.frame.ctm)
    frame = marker.frame._replace(ctm=then(content, matrix), viewport=area[2:])
    return marker.clipped(site.scene.children(marker, frame), port, matrix) if sound(frame.ctm) else []


def _scale(site: Site, marker: Site) -> float:
    if marker.attributes.get("markerUnits") == "userSpaceOnUse":
        return 1.0
    width = resolved(site.style["stroke-width"], site.whole(DIAGONAL))
    if site.node().non_scaling and (back := inverse(site.frame.ctm)):
        return width * math.sqrt(math.prod(stretches(then(site.frame.host, back))))
    return max(0.0, width)


def _angle(marker: Site, vertex: _Vertex, *, starts: bool) -> float:
    orient = marker.attributes.get("orient", "0").strip()
    if orient in ("auto", "auto-start-reverse"):
        return vertex.heading() + 180 * (starts and orient != "auto")
    try:
        return degrees(orient)
    except ValueError:
        return 0.0
