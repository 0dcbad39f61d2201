"""The extents and lengths of paths."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from render._flatten import flatten
from render.geometry import IDENTITY, Box, Path

_PRECISION = 1e-5  # of a path's own size


def _flattened(path: Path) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    left, top, right, bottom = path.hull()
    return flatten(path.verbs, path.points, IDENTITY, max(right - left, bottom - top, 1e-9) * _PRECISION)


def extent(path: Path) -> Box:
    """The box that touches the path on all sides."""
    hull = path.hull()
    if b"C" not in path.verbs:
        return hull
    vertices = _flattened(path)[0].clip(hull[:2], hull[2:])  # rounding must not give a flat curve an area
    (left, top), (right, bottom) = vertices.min(axis=0).tolist(), vertices.max(axis=0).tolist()
    return left, top, right, bottom


def arc_lengths(path: Path) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Points along the path, (n, 2), and the distance to each. Moves add no distance."""
    vertices, starts = _flattened(path)
    steps = np.hypot(*np.diff(vertices, axis=0, prepend=vertices[:1]).T)
    steps[starts[:-1]] = 0
    return vertices, np.cumsum(steps)


def union(boxes: Iterable[Box]) -> Box | None:
    sides = list(zip(*boxes, strict=True))
    return (min(sides[0]), min(sides[1]), max(sides[2]), max(sides[3])) if sides else None
