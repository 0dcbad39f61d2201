"""Thin filled quadrilaterals as lines: table rules, staff lines and the like."""

from __future__ import annotations

import re
from array import array

from linefix.lines._quads import as_rule
from render.geometry import Matrix, Path

_ONLY_QUADS = re.compile(rb"(?:ML{3,4}Z?)+M?")
_SUBPATH = re.compile(rb"ML+")


def rules_of(path: Path, matrix: Matrix, thin_pt: float) -> list[tuple[float, Path]]:
    """The path's centre lines, gathered by width, if all it fills is thin, long quadrilaterals."""
    if not _ONLY_QUADS.fullmatch(path.verbs):
        return []
    by_width: dict[str, tuple[float, array[float]]] = {}
    at = 0
    for subpath in _SUBPATH.findall(path.verbs):
        corners = path.points[at : at + 2 * len(subpath)]
        at += len(corners)
        rule = as_rule(corners, matrix, thin_pt)
        if rule is None:
            return []
        width, ends = rule
        by_width.setdefault(f"{width:.2e}", (width, array("d")))[1].extend(ends)
    return [(width, Path(b"ML" * (len(ends) // 4), ends)) for width, ends in by_width.values()]
