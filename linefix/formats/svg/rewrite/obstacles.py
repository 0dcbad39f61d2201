"""Edits that SVG cannot express without changing something else."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

from linefix.formats.svg._syntax import rough_length
from linefix.formats.svg.limits import MAX_DASHES, MAX_PATH_DASHES
from linefix.formats.svg.properties import Reference, fragment
from linefix.formats.svg.rewrite.editor import tag_of
from linefix.formats.svg.source import Node, Tree
from linefix.lines.records import Edit, ThinLine
from linefix.reasons import Reason
from render.displaylist import Fill

if TYPE_CHECKING:
    from lxml.etree import _Element as Element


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
        if _is_borrowed(node) or (line.hosts and any(map(_borrows_pattern, line.hosts))):
            return Reason.HATCHING_IN_MARKER
        if len(node.element) and _is_animated(node.element):
            return Reason.ANIMATED
        reason = self._of_shape(edit, node, reshaped=bool(edit.masks) or isinstance(line.item, Fill))
        if line.hosts and edit.masks:
            reason = reason or self._of_shape(edit, cast("Node", line.hosts[0].source), reshaped=True)
        return reason or (Reason.TOO_LONG if self._overspends(edit) else "")

    def _of_shape(self, edit: Edit, node: Node, *, reshaped: bool) -> str:
        """An edit is `reshaped` if it draws with something other than the shape, whose box will differ."""
        style, line = node.style, edit.line
        if reshaped and style["transform-box"] != "view-box":
            return Reason.BOUNDING_BOX
        if not line.groups:
            return ""
        if isinstance(style["clip-path"], str):  # a basic shape, which is sized by the stroke's box
            return Reason.BOUNDING_BOX
        if style["mask"] and (reshaped or len(edit.layers) > 1):
            return Reason.COMPOSITED
        if style["mix-blend-mode"] != "normal" and (line.own_fill or line.hosts):
            return Reason.COMPOSITED
        holders = [group.source for group in line.groups] if edit.masks else [node] * reshaped
        return (
            Reason.BOUNDING_BOX
            if any(isinstance(each, Node) and self._is_boxed(each) for each in holders)
            else ""
        )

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
        total = self._dashes
        for layer in edit.layers:
            if any(layer.dash_pt):
                dashes = _length_pt(edit.line) * len(layer.dash_pt) / 2 / sum(layer.dash_pt)
                total += dashes
                if dashes > MAX_PATH_DASHES * _HEADROOM or total > MAX_DASHES * _HEADROOM:
                    return True
        self._dashes = total
        return False


def _is_borrowed(node: Node) -> bool:
    return node.instance is not None and any(step.role not in ("use", "pattern") for step in node.chain())


def _borrows_pattern(host: Fill) -> bool:
    node = cast("Node", host.source)
    return _is_borrowed(node) or isinstance(node.style["fill"], str)


def _is_animated(element: Element) -> bool:
    return any(tag_of(child) in _ANIMATIONS for child in element.iterchildren("*"))


def _length_pt(line: ThinLine) -> float:
    """As the reader measures it, when it counts dashes."""
    return rough_length(line.path.verbs, line.path.points) * line.length_scale
