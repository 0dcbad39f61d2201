"""The cascade: from attributes, sheets and inheritance to each element's computed style."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from halftone.errors import LimitError
from linefix.formats.svg._style import Style as Style
from linefix.formats.svg.limits import MAX_VALUE_CHARACTERS, place
from linefix.formats.svg.properties import ATTRIBUTES, INHERITED, INITIAL, PARSERS, longhands
from linefix.formats.svg.source import Tree
from linefix.formats.svg.stylesheets import Declaration, Stylesheet, split_declarations
from linefix.formats.svg.values import Units

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

_XML_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_STYLING = ATTRIBUTES | {"style", _XML_SPACE}
_WIDE_KEYWORDS = frozenset(("inherit", "initial", "unset", "revert", "revert-layer"))
_VARIABLE = re.compile(r"var\(\s*+(--[^\s,()]++)\s*+")
_CACHED_STYLES = 2048
_INVALID = object()


class Cascade:
    """Computes styles. `warn` hears of values that cannot be read."""

    def __init__(
        self,
        tree: Tree,
        sheet: Stylesheet | None = None,
        units: Units | None = None,
        warn: Callable[[Element, str], None] = lambda element, text: None,
    ) -> None:
        self.sheet = Stylesheet(tree.root) if sheet is None else sheet
        self.units = units or Units()
        self._name, self._warn = tree.name, warn
        self._has_rules = bool(self.sheet)
        self._initial = Style()
        # Each entry keeps its parent's style alive, as the key holds only its id.
        self._styles: dict[tuple[Any, ...], tuple[Style, Style]] = {}
        self._in_place: dict[Element, Style] = {}
        self._values: dict[tuple[str, str, float], Any] = {}
        self.units = self.units._replace(root_font_size=self.style_of(tree.root)["font-size"])

    def style_of(self, element: Element) -> Style:
        """The style that an element has where it stands in the file."""
        unknown, style = [], self._initial
        for ancestor in (element, *element.iterancestors()):
            if ancestor in self._in_place:
                style = self._in_place[ancestor]
                break
            unknown.append(ancestor)
        for ancestor in reversed(unknown):
            style = self._in_place[ancestor] = self.style(ancestor, ancestor.items(), style)
        return style

    def style(self, element: Element, attributes: Iterable[tuple[Any, Any]], parent: Style) -> Style:
        """The style of an element that inherits from `parent`."""
        own = [pair for pair in attributes if pair[0] in _STYLING]
        matched = self.sheet.declarations(element) if self._has_rules else ()
        if not (own or matched):
            return parent.heritage()
        key = (id(parent), matched, *own)
        known = self._styles.get(key)
        if known is None:
            if len(self._styles) > _CACHED_STYLES:
                self._styles.clear()
            known = self._styles[key] = (self._compute(element, _ranked(own, matched), parent), parent)
        return known[0]

    def _compute(self, element: Element, declared: list[tuple[str, str]], parent: Style) -> Style:
        style = Style(parent.heritage())
        font_size = parent["font-size"]
        # Other values are relative to these two, so they go first.
        if early := [pair for pair in declared if pair[0] == "font-size" or pair[0][0] == "-"]:
            if variables := {name: text for name, text in early if name != "font-size"}:
                style["--"] = self._variables(element, variables, parent.get("--", {}))
            self._assign(
                element, style, parent, [pair for pair in early if pair[0] == "font-size"], font_size
            )
            declared = [pair for pair in declared if pair[0] != "font-size" and pair[0][0] != "-"]
        self._assign(element, style, parent, declared, style["font-size"])
        if style["color"] == "currentcolor":
            style["color"] = parent["color"]
        if isinstance(weight := style["font-weight"], str):
            style["font-weight"] = _relative_weight(weight, parent["font-weight"])
        return style

    def _assign(
        self, element: Element, style: Style, parent: Style, declared: list[tuple[str, str]], font_size: float
    ) -> None:
        """Set each value in turn. One that cannot be read leaves the one before it standing."""
        for name, text in declared:
            if "var(" in text:
                text = self._substitute(element, text, style.get("--", {}).get) or "unset"
            value = self._values.get((name, text, font_size), _INVALID)
            if value is not _INVALID:
                style[name] = value
            elif (keyword := text.lower()) in _WIDE_KEYWORDS:
                inherits = keyword == "inherit" or (keyword != "initial" and name in INHERITED)
                style[name] = parent[name] if inherits else INITIAL[name]
            elif text:
                try:
                    value = PARSERS[name](text, Units(font_size, *self.units[1:]))
                except ValueError:
                    self._warn(element, f"{name}: {text[:40]!r} is not understood, and is ignored")
                else:
                    style[name] = self._values[name, text, font_size] = value

    def _variables(self, element: Element, own: dict[str, str], inherited: dict[str, Any]) -> dict[str, Any]:
        known = {name: text for name, text in inherited.items() if name not in own}
        open_names: list[str] = []

        def look_up(name: str) -> str | None:
            if name not in known and name in own and name not in open_names and len(open_names) < 32:
                open_names.append(name)
                known[name] = self._substitute(element, own[name], look_up)
                open_names.pop()
            return known.get(name)

        for name in own:
            look_up(name)
        return known

    def _substitute(self, element: Element, text: str, look_up: Callable[[str], str | None]) -> str | None:
        """`text` with each var() replaced, or None if one has no value."""
        at = 0
        while match := _VARIABLE.search(text, at):
            end = _closing(text, match.end())
            value, at = look_up(match[1]), match.start()
            if value is None and not text.startswith(",", match.end()):
                return None
            text = text[:at] + (text[match.end() + 1 : end] if value is None else value) + text[end + 1 :]
            at += len(value or "")
            if len(text) > MAX_VALUE_CHARACTERS:
                raise LimitError(
                    f"{place(self._name, element)}: custom properties expand too far; the limit is "
                    f"{MAX_VALUE_CHARACTERS:,} characters. Write the value out."
                )
        return text.strip()


def _ranked(own: list[tuple[str, str]], matched: tuple[Declaration, ...]) -> list[tuple[str, str]]:
    """Longhand declarations, weakest first."""
    ranked = []
    for name, text in own:
        if name == "style":
            matched += split_declarations(text)
        elif name == _XML_SPACE:
            ranked.append(("white-space", "pre" if text == "preserve" else "normal"))
        else:
            ranked.append((name, text.strip()))
    for name, text, _ in matched and sorted(matched, key=lambda declaration: declaration[2]):
        ranked += longhands(name, text)
    return ranked


def _closing(text: str, start: int) -> int:
    """Where the bracket that is open at `start` closes."""
    depth = 1
    for at in range(start, len(text)):
        depth += (text[at] == "(") - (text[at] == ")")
        if depth == 0:
            return at
    return len(text)


def _relative_weight(change: str, weight: float) -> float:
    if change == "bolder":
        return 400 if weight < 350 else 700 if weight < 550 else 900
    return 100 if weight < 550 else 400 if weight < 750 else 700
