"""Keep the structure tree pointing at what is drawn, when a form takes the place of a tagged image."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from pikepdf import Dictionary, Pdf, Stream

from linefix.formats.pdf.objects import copied, elements, entry

STANDS_FOR = "/LinefixImage"  # on a form, until the file is saved: the tagged image that it replaces


def move_tags(pdf: Pdf, pages: Iterable[Dictionary]) -> None:
    """Give each form that `pages` draw in the place of a tagged image that image's tag."""
    forms = {}
    for form in _reached(
        pages, lambda holder: [each for _, each in copied(entry(holder, "/Resources", "/XObject")).items()]
    ):
        if isinstance(image := entry(form, STANDS_FOR), Stream):
            del form[STANDS_FOR]
            form.StructParent, forms[image.objgen] = image.StructParent, form
    roots = [entry(pdf.Root, "/StructTreeRoot")] if forms else []
    for node in _reached(roots, lambda node: elements(entry(node, "/K"))):
        if isinstance(image := entry(node, "/Obj"), Stream) and image.objgen in forms:
            node.Obj = forms[image.objgen]


def _reached(roots: Iterable[Any], inner: Callable[[Any], list[Any]]) -> Iterator[Any]:
    waiting, seen = list(roots), set()
    while waiting:
        node = waiting.pop()
        if isinstance(node, Dictionary | Stream) and not (node.is_indirect and node.objgen in seen):
            seen.add(node.objgen)
            yield node
            waiting += inner(node)
