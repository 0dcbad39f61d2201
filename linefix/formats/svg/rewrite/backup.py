"""Restore a tree in its own elements, so that whatever refers to them stays valid."""

from __future__ import annotations

from copy import deepcopy
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lxml.etree import _Element as Element


class Backup:
    def __init__(self, root: Element) -> None:
        self._elements, self._copy = list(root.iter()), deepcopy(root)

    def restore(self) -> None:
        own = dict(zip(self._copy.iter(), self._elements, strict=True))
        for copy, element in own.items():
            element.tail = copy.tail
            if not isinstance(copy.tag, str):  # a comment or an instruction, which no edit changes
                continue
            element.text = copy.text
            if element.tag != copy.tag:
                element.tag = copy.tag
            if element.items() != copy.items():
                element.attrib.clear()
                element.attrib.update(copy.items())
            children = [own[child] for child in copy]
            if list(element) != children:
                element[:] = children
