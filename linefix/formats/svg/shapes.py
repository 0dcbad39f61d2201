"""The geometry of the seven shape elements."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Sequence

from linefix.formats.svg._syntax import numbers, path_data
from linefix.formats.svg.properties import GEOMETRY
from linefix.formats.svg.scene import DIAGONAL, Site, X, Y
from render.geometry import Box, Path, polyline, rectangle

Outline = tuple[Path, Sequence[int]]
"""A path, and the indices of its verbs that end where the source has no vertex for a marker."""

_GEOMETRY = frozenset(GEOMETRY)
_DAMAGED = "is damaged, and is drawn up to the fault"


def take_css_geometry(site: Site) -> None:
    """SVG 2 lets style sheets set sizes and places, over the attributes."""
    if not _GEOMETRY.isdisjoint(site.style):
        site.attributes |= {name: site.style[name] for name in GEOMETRY if site.style[name] is not None}


def parse_path(text: str) -> tuple[Outline | None, bool]:
    """Path data, bare or in CSS's path(), and whether all of it could be read."""
    if text.startswith(("path(", "none")):
        text = text[4:].strip("() \t\n\"'")
    verbs, points, joints, complete = path_data(text)
    return ((Path(verbs, points), joints) if verbs else None), complete


def _path(site: Site) -> Outline | None:
    # A definition, such as a glyph, is parsed once however often it is placed.
    key = ("path", site.attributes.get("d", ""))
    parsed = site.scene.cache.get(key) if site.frame.instance else None
    outline, complete = parsed or parse_path(key[1])
    if site.frame.instance:
        site.scene.cache[key] = outline, complete
    if not complete:
        site.warn(f"path data {_DAMAGED}")
    return outline


def _line(site: Site) -> Outline:
    length = site.length
    return Path(b"ML", array("d", (length("x1", X), length("y1", Y), length("x2", X), length("y2", Y)))), ()


def _points(site: Site, *, closed: bool) -> Outline | None:
    values, complete = numbers(site.attributes.get("points", ""))
    if not complete or len(values) % 2:
        site.warn(f"a list of points {_DAMAGED}")
    return (polyline(values[: len(values) & ~1], closed=closed), ()) if len(values) >= 4 else None


def _radii(site: Site) -> tuple[float, float]:
    """`rx` and `ry`, of which a missing one copies the other."""
    rx, ry = site.length("rx", X, -1.0), site.length("ry", Y, -1.0)
    return (ry if rx < 0 else rx), (rx if ry < 0 else ry)


def _rect(site: Site) -> Outline | None:
    x, y, width, height = (
        site.length("x", X),
        site.length("y", Y),
        site.length("width", X),
        site.length("height", Y),
    )
    if width <= 0 or height <= 0:
        return None
    return rounded((x, y, x + width, y + height), *_radii(site))


def rounded(box: Box, rx: float, ry: float) -> Outline:
    left, top, right, bottom = box
    rx, ry = min(rx, (right - left) / 2), min(ry, (bottom - top) / 2)
    if rx <= 0 or ry <= 0:
        return rectangle(box), ()
    points = array("d", (left + rx, top))
    centres = (
        (right - rx, top + ry),
        (right - rx, bottom - ry),
        (left + rx, bottom - ry),
        (left + rx, top + ry),
    )
    for turn, (x, y) in enumerate(centres):
        points.extend(_placed(_QUARTERS[turn - 1], x, y, rx, ry))
    return Path(b"M" + b"LCC" * 4 + b"Z", points), (2, 5, 8, 11)


def _circle(site: Site) -> Outline | None:
    radius = site.length("r", DIAGONAL)
    return oval(site.length("cx", X), site.length("cy", Y), radius, radius)


def _ellipse(site: Site) -> Outline | None:
    return oval(site.length("cx", X), site.length("cy", Y), *_radii(site))


def oval(x: float, y: float, rx: float, ry: float) -> Outline | None:
    if rx <= 0 or ry <= 0:
        return None
    return Path(b"MCCCCCCCCZ", array("d", _placed(_CIRCLE, x, y, rx, ry))), (1, 3, 5, 7)


def _placed(unit: list[tuple[float, float]], x: float, y: float, rx: float, ry: float) -> list[float]:
    return [value for u, v in unit for value in (x + rx * u, y + ry * v)]


def _quarter(turn: int) -> list[tuple[float, float]]:
    """A quarter of the unit circle: its start, then two curves. One would stray by 0.03% of the radius."""
    arm, half = 4 / 3 * math.tan(math.pi / 16), math.sqrt(0.5)
    near, far = half * (1 - arm), half * (1 + arm)
    points = [(1.0, 0.0), (1.0, arm), (far, near), (half, half), (near, far), (arm, 1.0), (0.0, 1.0)]
    for _ in range(turn):
        points = [(-v, u) for u, v in points]
    return points


_QUARTERS = [_quarter(turn) for turn in range(4)]
_CIRCLE = [(1.0, 0.0), *(point for quarter in _QUARTERS for point in quarter[1:])]

SHAPES: dict[str, Callable[[Site], Outline | None]] = {
    "path": _path,
    "line": _line,
    "rect": _rect,
    "circle": _circle,
    "ellipse": _ellipse,
    "polyline": lambda site: _points(site, closed=False),
    "polygon": lambda site: _points(site, closed=True),
}
