"""Turn an outline and its style into fills and strokes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from halftone.kinds import Kind
from linefix.formats.svg._syntax import rough_length
from linefix.formats.svg.limits import FINE_DASH_PT
from linefix.formats.svg.markers import markers
from linefix.formats.svg.measures import arc_lengths
from linefix.formats.svg.paint_servers import Ink, served
from linefix.formats.svg.properties import Reference
from linefix.formats.svg.scene import DIAGONAL, Site
from linefix.formats.svg.source import MARK
from linefix.formats.svg.values import LARGEST, resolved
from render.displaylist import Fill, Item, Pen, Solid, Stroke
from render.geometry import Matrix, Path, inverse, stretches, then

_STAND_IN = Solid((0.0, 0.0, 0.0))


class _Inks(NamedTuple):
    """What a style says about painting, as far as that does not depend on the shape."""

    viewport: tuple[float, float]
    fill: Ink | Reference | str | None
    stroke: Ink | Reference | str | None
    pen: Pen
    even_odd: bool
    crisp: bool
    marked: bool
    non_scaling: bool


def painted(site: Site, path: Path, joints: Sequence[int] | None) -> list[Item]:
    """The items of a shape, in paint order. With `joints` None it is text, which takes no markers."""
    style, frame = site.style, site.frame
    site.scene.budget.trace(site.element, len(path.points) // 2)
    if frame.purpose != "measure" and style["visibility"] != "visible":
        return []
    node = site.node()
    if frame.purpose != "paint":
        return [Fill(path, _STAND_IN, frame.ctm, even_odd=style["clip-rule"] == "evenodd", source=node)]
    inks = style.inks
    if inks is None or inks.viewport != frame.viewport:
        inks = style.inks = _inks(site)
    _, fill, stroke, pen, even_odd, crisp, marked, non_scaling = inks
    outline, matrix = path, frame.ctm
    if stroke and non_scaling and (back := inverse(frame.host)):
        outline, matrix = path.transformed(then(matrix, back)), frame.host
    parts: dict[str, list[Item]] = {}
    # A lone straight line encloses nothing.
    if fill and path.verbs != b"ML" and (ink := _ink(site, fill, "fill-opacity")):
        parts["fill"] = [Fill(outline, ink.paint, matrix, ink.alpha, even_odd, frame.kind, crisp, node)]
    if stroke and (ink := _ink(site, stroke, "stroke-opacity")):
        kind = Kind.TEXT if frame.kind == Kind.TEXT else Kind.LINE
        pen = _dashed(site, pen, outline, matrix) if pen.dash else pen
        parts["stroke"] = [Stroke(outline, ink.paint, pen, matrix, ink.alpha, kind, crisp, node)]
    if marked and joints is not None:
        parts["markers"] = markers(site, path, joints)
    if not parts and pen.width == 0 and style["stroke"] is not None and joints is not None:
        site.warn("a line with stroke-width 0 is invisible in SVG, and will not print. Give it a width")
    items: list[Item] = []
    for part in style["paint-order"]:
        items += parts.get(part, ())
    return items


def _inks(site: Site) -> _Inks:
    style, whole = site.style, site.whole(DIAGONAL)
    width = resolved(style["stroke-width"], whole)
    dash = _dash(lengths, whole) if (lengths := style["stroke-dasharray"]) else ()
    join = style["stroke-linejoin"]
    pen = Pen(
        width,
        style["stroke-linecap"],
        join if join in ("round", "bevel") else "miter",
        style["stroke-miterlimit"],
        dash,
        resolved(style["stroke-dashoffset"], whole) % sum(dash) if dash else 0.0,
    )
    return _Inks(
        site.frame.viewport,
        _plain(site, style["fill"], style["fill-opacity"]),
        _plain(site, style["stroke"], style["stroke-opacity"]) if 0 < width < LARGEST else None,
        pen,
        style["fill-rule"] == "evenodd",
        style["shape-rendering"] in ("optimizespeed", "crispedges"),
        bool(style["marker-start"] or style["marker-mid"] or style["marker-end"]),
        style["vector-effect"] == "non-scaling-stroke",
    )


def _dash(lengths: Sequence[Any], whole: float) -> tuple[float, ...]:
    dash = tuple([resolved(length, whole) for length in lengths]) * (1 + len(lengths) % 2)
    return dash if sum(dash[1::2]) > 0 and sum(dash) < LARGEST else ()


def _plain(site: Site, paint: Any, opacity: float) -> Ink | Reference | str | None:
    """A colour as ink. Any other paint comes back as it is."""
    if paint == "currentcolor":
        paint = site.style["color"]
    if type(paint) is tuple:
        return _solid(paint, opacity)
    return paint if opacity > 0 else None


@lru_cache(maxsize=1024)
def _solid(colour: tuple[float, float, float, float], opacity: float) -> Ink | None:
    return Ink(Solid(colour[:3]), colour[3] * opacity) if colour[3] * opacity > 0 else None


def _ink(site: Site, paint: Any, opacity_name: str) -> Ink | None:
    if type(paint) is Ink:
        return paint
    opacity, owner = site.style[opacity_name], site
    while isinstance(paint, str):
        if owner.frame.context is None:
            return None
        owner = owner.frame.context
        paint = _plain(owner, owner.style[paint.removeprefix("context-")], opacity)
    if isinstance(paint, Reference):
        usable, ink = served(owner, paint)
        if usable:
            return ink and Ink(ink.paint, ink.alpha * opacity)
        paint = _plain(owner, paint.fallback, opacity)
    return paint


def _dashed(site: Site, pen: Pen, path: Path, matrix: Matrix) -> Pen:
    """The pen with its dashes scaled by `pathLength`, and counted."""
    if "pathLength" in site.attributes and (claimed := site.length("pathLength", DIAGONAL)) > 0:
        scale = float(arc_lengths(path)[1][-1]) / claimed
        dash = tuple(length * scale for length in pen.dash)
        if not 0 < sum(dash) < math.inf:
            return replace(pen, dash=(), dash_phase=0.0)
        pen = replace(pen, dash=dash, dash_phase=pen.dash_phase * scale)
    pitch = 2 * sum(pen.dash) / len(pen.dash)
    fine = pitch * stretches(matrix)[1] < FINE_DASH_PT and MARK not in site.attributes
    site.scene.budget.dash(site.element, rough_length(path.verbs, path.points) / pitch, fine=fine)
    return pen
