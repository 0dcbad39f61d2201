"""Edits that SVG cannot express without changing something else."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, cast

import numpy as np

from linefix.lines.records import Edit, ThinLine
from linefix.svg.limits import MAX_DASHES, MAX_PATH_DASHES
from linefix.svg.properties import Reference, fragment
from linefix.svg.rewrite.editor import tag_of
from linefix.svg.source import Node, Tree
from render._flatten import flatten
from render.displaylist import Fill

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

ANIMATED = "animated"
BORROWED = "hatching in a marker or an image"
BOXED = "clipped or placed by a bounding box"
COMPOSITED = "masked or blended as a whole"
TOO_LONG = "too long to dash"

_ANIMATIONS = frozenset(("animate", "animateColor", "animateMotion", "animateTransform", "set"))
_HEADROOM = 0.8  # for the file's other dashes, and for programs that measure a path differently


class Obstacles:
    """Judges the edits of one file, in order."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._dashes = 0.0

    def of(self, edit: Edit) -> str:
        """Why the edit cannot be made, or "" if it can."""
        line = edit.line
        node = cast("Node", line.item.source)
        hosts = [cast("Node", host.source) for host in line.hosts]
        if any(map(_is_borrowed, (node, *hosts))) or any(
            isinstance(host.style["fill"], str) for host in hosts
        ):
            return BORROWED
        if len(node.element) and _is_animated(node.element):
            return ANIMATED
        reason = self._of_shape(edit, node, reshaped=bool(edit.masks) or isinstance(line.item, Fill))
        if hosts and edit.masks:
            reason = reason or self._of_shape(edit, hosts[0], reshaped=True)
        return reason or (TOO_LONG if self._overspends(edit) else "")

    def _of_shape(self, edit: Edit, node: Node, *, reshaped: bool) -> str:
        """An edit is `reshaped` if it draws with something other than the shape, whose box will differ."""
        style, line = node.style, edit.line
        if reshaped and style["transform-box"] != "view-box":
            return BOXED
        if not line.groups:
            return ""
        if isinstance(style["clip-path"], str):  # a basic shape, which is sized by the stroke's box
            return BOXED
        if style["mask"] and (reshaped or len(edit.layers) > 1):
            return COMPOSITED
        if style["mix-blend-mode"] != "normal" and (line.own_fill or line.hosts):
            return COMPOSITED
        holders = [group.source for group in line.groups] if edit.masks else [node] * reshaped
        return BOXED if any(isinstance(each, Node) and self._is_boxed(each) for each in holders) else ""

    def _is_boxed(self, node: Node) -> bool:
        for name, units in (("clip-path", "clipPathUnits"), ("mask", "maskContentUnits")):
            value = node.style[name]
            target = (
                self._tree.ids.get(fragment(value.address) or "") if isinstance(value, Reference) else None
            )
            if isinstance(value, str) or (target is not None and target.get(units) == "objectBoundingBox"):
                return True
        return False

    def _overspends(self, edit: Edit) -> bool:
        """Whether the dashes would pass the limits of those who read the file, this package among them."""
        rates = [len(layer.dash_pt) / 2 / sum(layer.dash_pt) for layer in edit.layers if any(layer.dash_pt)]
        if not rates:
            return False
        length_pt = _length_pt(edit.line)
        total = self._dashes + length_pt * sum(rates)
        if length_pt * max(rates) > MAX_PATH_DASHES * _HEADROOM or total > MAX_DASHES * _HEADROOM:
            return True
        self._dashes = total
        return False


def _is_borrowed(node: Node) -> bool:
    return node.instance is not None and any(step.role not in ("use", "pattern") for step in node.chain())


def _is_animated(element: Element) -> bool:
    return any(tag_of(child) in _ANIMATIONS for child in element.iterchildren("*"))


def _length_pt(line: ThinLine) -> float:
    if line.path.verbs == b"ML":
        return math.dist(line.path.points[:2], line.path.points[2:]) * line.length_scale
    xy, starts = flatten(line.path.verbs, line.path.points, line.matrix, 1.0)
    lengths = np.hypot(*(xy[1:] - xy[:-1]).T)
    return float(lengths.sum() - lengths[starts[1:-1] - 1].sum())
