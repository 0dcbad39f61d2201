"""An element's own transform, from its attribute or its style."""

from __future__ import annotations

from linefix.formats.svg.scene import Site
from linefix.formats.svg.values import about, length, transform, words
from render.geometry import IDENTITY, Box, Matrix

_PLACES = {"left": "0%", "top": "0%", "center": "50%", "right": "100%", "bottom": "100%"}


def own_transform(site: Site, attribute: str = "transform") -> Matrix:
    style = site.style
    text = style["transform"] or site.attributes.get(attribute)
    if not text:
        return IDENTITY
    try:
        if style["transform"] is style["transform-origin"] is None and style["transform-box"] == "view-box":
            return transform(text)
        box = (0.0, 0.0, *site.frame.viewport)
        if style["transform-box"] != "view-box":
            box = site.bounds() or box
        matrix = transform(text, site.units(), (box[2] - box[0], box[3] - box[1]))
        return about(matrix, *position(site, style["transform-origin"] or "0 0", box))
    except ValueError:
        site.warn(f"the transform {text[:40]!r} is not understood, and is ignored")
        return IDENTITY


def position(site: Site, text: str, box: Box) -> tuple[float, float]:
    """A CSS position such as `right 20%`, in `box`."""
    x, y = [*words(text), "center", "center"][:2]
    if x in ("top", "bottom") or y in ("left", "right"):
        x, y = y, x
    return (
        box[0] + length(_PLACES.get(x, x), site.units(), box[2] - box[0]),
        box[1] + length(_PLACES.get(y, y), site.units(), box[3] - box[1]),
    )
