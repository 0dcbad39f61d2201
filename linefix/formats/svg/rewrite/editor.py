"""Edit the tree so that style sheets neither override the changes nor match other elements.

A new element may make a selector start or stop matching: on itself, or through `:nth-child`, `+` or `>`
on any other. So each element has a model, the original that it stands for, and when the editing is
done it is given inline whatever the sheets now say differently of it than they said of its model.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, cast

from lxml import etree

from linefix.formats.svg.properties import ATTRIBUTES, GEOMETRY, INHERITED, longhands
from linefix.formats.svg.source import MARK, Tree
from linefix.formats.svg.stylesheets import Declaration, Stylesheet, split_declarations

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

Values = tuple[tuple[str, str], ...]
"""CSS names and their values."""

PT_PER_CSS_PX = 0.75

_IDENTITY = ("id", "{http://www.w3.org/XML/1998/namespace}id")
_UNIQUE = frozenset((*_IDENTITY, "tabindex", "role", "aria-label", "aria-labelledby", "aria-describedby"))
_SHAPE = frozenset((*GEOMETRY, "x1", "y1", "x2", "y2", "points", "pathLength"))
_DASHES = "stroke-dasharray"
_NOT_COPIED = ("style", "script", "metadata")
# Not every program knows the keyword `initial`.
_INITIAL = {
    "display": "inline",
    "opacity": "1",
    "mix-blend-mode": "normal",
    "isolation": "auto",
} | dict.fromkeys(("clip-path", "mask", "filter", "transform", "vector-effect"), "none")


def tag_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def number(value: float, digits: int = 6) -> str:
    return "%.*g" % (digits, value + 0.0)  # noqa: UP031 (twice as quick as a nested format)


class Editor:
    """Make one before any change to `tree`, and call `restore_cascade` after the last."""

    def __init__(self, tree: Tree, read_sheet: Callable[[], Stylesheet]) -> None:
        self.tree, self._read_sheet = tree, read_sheet
        sheet = read_sheet()
        self.has_sheets = bool(sheet)
        elements = tree.root.iter(etree.Element) if sheet else ()
        self._matched = {element: sheet.declarations(element) for element in elements}
        self._serial = 0
        # Some editors stumble over `!important`, so it is written only where a sheet uses it too.
        texts = (text for style in tree.root.iter("{*}style") for text in style.itertext())
        self._important = any("important" in str(text).lower() for text in texts) or any(
            important for found in set(self._matched.values()) for _, _, important in found
        )

    def new_id(self) -> str:
        while True:
            self._serial += 1
            if (name := f"linefix-{self._serial}") not in self.tree.ids:
                return name

    def new(self, tag: str, attributes: Mapping[str, str] | None = None) -> Element:
        """An element that no sheet will style."""
        return self.tree.root.makeelement(self.tree.namespace + tag, dict(attributes or {}))

    def twin(self, model: Element, values: Values, tag: str = "") -> Element:
        """A marked, empty element, placed and styled like `model` but for `values`.

        Under another `tag`, it loses the shape.
        """
        if tag or len(model):
            attributes = cast("dict[str, str]", dict(model.items()))
            if tag:
                attributes = {k: v for k, v in attributes.items() if k not in _SHAPE and k[0] != "{"}
            twin = model.makeelement(self.tree.namespace + tag if tag else model.tag, attributes)
        else:
            twin = copy.copy(model)  # much the quicker way
            twin.text = twin.tail = None
        styled, present = dict(values), twin.attrib
        for name in present.keys():  # noqa: SIM118 (a list, which is quicker and safe to delete from)
            if name in styled or name in _UNIQUE:
                del present[name]
        if self.resists_dashes(model):
            present.pop("class", "")
        self.set(twin, values)
        twin.set(MARK, "")
        if self.has_sheets:
            self._matched[twin] = self._matched.get(model, ())
        return twin

    def resists_dashes(self, element: Element) -> bool:
        """Whether a sheet gives it an important dash array, which older librsvg lets nothing override."""
        return self._important and any(
            name == _DASHES and important for name, _, important in self._matched.get(element, ())
        )

    def clone(self, model: Element) -> dict[Element, Element]:
        """A copy of `model` and all that it draws, with no ids, as a map from each original."""
        clone = copy.deepcopy(model)
        clone.tail = None
        copies = dict(zip(model.iter(etree.Element), clone.iter(etree.Element), strict=True))
        for original, element in copies.items():
            for name in _IDENTITY:
                element.attrib.pop(name, "")
            if self.has_sheets:
                self._matched[element] = self._matched[original]
        etree.strip_elements(clone, *(f"{{*}}{tag}" for tag in _NOT_COPIED), with_tail=False)
        return copies

    def set(self, element: Element, values: Values) -> None:
        """Style `element` so that nothing overrides it."""
        if values:
            element.set("style", _merged(element.get("style"), values, self._important))

    def restore_cascade(self) -> None:
        if not self.has_sheets:
            return
        sheet = self._read_sheet()
        changed = [
            (element, before, matched)
            for element in self.tree.root.iter(etree.Element)
            if (matched := sheet.declarations(element)) != (before := self._matched.get(element, ()))
        ]
        for element, before, matched in changed:
            self.set(element, _pins(element, before, matched))


def _pins(element: Element, before: tuple[Declaration, ...], after: tuple[Declaration, ...]) -> Values:
    """Values that give `element` the style that it has when the sheets say `before`."""
    inline = split_declarations(element.get("style", ""))
    due, found = _winners(before + inline), _winners(after + inline)
    pins = []
    for name in due | found:
        value = due.get(name) or _unstyled(element, name)
        if value != found.get(name):
            pins.append((name, value))
    return tuple(pins)


def _unstyled(element: Element, name: str) -> str:
    value = element.get(name) if name in ATTRIBUTES or name in GEOMETRY else None
    if value is None:
        return "inherit" if name in INHERITED or name.startswith("--") else _INITIAL.get(name, "initial")
    # CSS wants a unit where an attribute does not.
    bare = name in (*GEOMETRY, "font-size") and value[-1:].isdigit()
    return f'path("{" ".join(value.split())}")' if name == "d" else f"{value}px" if bare else value


def _winners(declarations: Iterable[Declaration]) -> dict[str, str]:
    ranked = sorted(declarations, key=lambda declaration: declaration[2])
    return dict(pair for name, value, _ in ranked for pair in longhands(name, value))


def _merged(style: str | None, values: Values, important: bool) -> str:
    """The text of a `style` attribute with `values` in it. They go last, so they beat any shorthand."""
    kept, insistent = _without(style, frozenset(dict(values))) if style else ("", False)
    if not (important or insistent):
        return kept + ";".join(map(":".join, values))
    # Older librsvg cannot read a dash array that is marked important.
    plain = [f"{name}:{value}" for name, value in values if name == _DASHES]
    return kept + ";".join(plain + [f"{name}:{value} !important" for name, value in values])


@lru_cache(maxsize=4096)
def _without(style: str, names: frozenset[str]) -> tuple[str, bool]:
    """The declarations of `style` but those of `names`, and whether any of them is important."""
    kept = [declaration for declaration in split_declarations(style) if declaration[0] not in names]
    text = "".join(f"{name}:{value}{' !important' * important};" for name, value, important in kept)
    return text, any(important for _, _, important in kept)
