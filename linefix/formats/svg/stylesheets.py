"""Style sheets: which declarations apply to which element, on paper."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from linefix.formats.svg.properties import split_url
from linefix.formats.svg.values import Units, length

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

    from linefix.formats.svg.matching import Matcher

Declaration = tuple[str, str, bool]
"""Name, value, and whether it is important."""

_PLAIN_SELECTOR = re.compile(r"[\w*.#-]+")
_NEEDS_TOKENS = re.compile(r"""/\*|[\\!{]|data:|["'][^"':]*;[^"':]*["']""")
_STYLE_TAGS = ("{http://www.w3.org/2000/svg}style", "{http://www.w3.org/1999/xhtml}style", "style")
_MAX_NESTING = 8
_MAX_BRACKETS = 64


class _Rule(NamedTuple):
    rank: tuple[Any, ...]
    test: Callable[[Any], bool]
    plain: bool  # it looks at nothing but the element's own tag, classes and id
    declarations: tuple[Declaration, ...]


def split_declarations(text: str) -> tuple[Declaration, ...]:
    """The content of a `style` attribute."""
    if _NEEDS_TOKENS.search(text):
        return () if _too_nested(text) else _declarations(text)
    pairs = (part.partition(":") for part in text.split(";"))
    return tuple([(_name(name.strip()), value.strip(), False) for name, colon, value in pairs if colon])


def _name(name: str) -> str:
    return name if name.startswith("--") else name.lower()


def _too_nested(text: str) -> bool:
    depth = 0
    for bracket in re.findall(r"[()\[\]{}]", text):
        depth = depth + 1 if bracket in "([{" else max(0, depth - 1)
        if depth > _MAX_BRACKETS:
            return True
    return False


def _declarations(content: Any) -> tuple[Declaration, ...]:
    import tinycss2

    return tuple(
        (_name(node.name), _serialized(node.value), node.important)
        for node in tinycss2.parse_blocks_contents(content, skip_comments=True, skip_whitespace=True)
        if node.type == "declaration"
    )


def _serialized(tokens: list[Any]) -> str:
    return "".join(t.serialize() for t in tokens if t.type not in ("comment", "error")).strip()


class Stylesheet:
    """All the style sheets of a file. `fetch` gives the text of a linked one, or None."""

    def __init__(
        self,
        root: Element,
        fetch: Callable[[str], str | None] = lambda address: None,
        window: tuple[float, float] = Units().window,
        name: str = "the SVG",
    ) -> None:
        self.font_faces: list[dict[str, str]] = []
        self.skipped: list[str] = []
        self._root, self._fetch, self._window, self._name = root, fetch, window, name
        self._rules: dict[str, list[_Rule]] = defaultdict(list)
        self._count = 0
        self._has_ids = False
        self._imported: set[str] = set()
        self._namespaces: dict[str | None, str] = {}
        self._known: dict[tuple[Any, ...], tuple[Declaration, ...] | list[_Rule]] = {}
        for aside in reversed(list(root.itersiblings(preceding=True))):
            if getattr(aside, "target", None) == "xml-stylesheet" and self._wanted(aside):
                self._import(aside.get("href", ""), 0)
        for style in root.iter(*_STYLE_TAGS):
            if self._wanted(style):
                self._add("".join([style.text or "", *(child.tail or "" for child in style)]), 0)

    def __bool__(self) -> bool:
        return bool(self._rules)

    def declarations(self, element: Element) -> tuple[Declaration, ...]:
        """What the sheets say about `element`, in rising specificity and order."""
        if not self._rules:
            return ()
        name = f"#{element.get('id')}" if self._has_ids else ""
        key = (element.tag, element.get("class", ""), name if name in self._rules else "")
        known = self._known.get(key)
        if isinstance(known, tuple):
            return known
        if known is None:
            hooks = {"*", key[0].rpartition("}")[2], key[2], *(f".{word}" for word in key[1].split())}
            known = sorted(
                (r for hook in hooks for r in self._rules.get(hook, ())), key=lambda rule: rule.rank
            )
        found = tuple(
            d
            for rule in known
            if self._matcher.matches(rule.test, element, alone=rule.plain)
            for d in rule.declarations
        )
        self._known[key] = found if all(rule.plain for rule in known) else known
        return found

    @cached_property
    def _matcher(self) -> Matcher:
        from linefix.formats.svg.matching import Matcher

        return Matcher(self._root, self._name)

    def _wanted(self, holder: Element) -> bool:
        kind = (holder.get("type") or "text/css").partition(";")[0].strip().lower()
        return (
            kind == "text/css"
            and holder.get("alternate") != "yes"
            and self._on_paper(holder.get("media") or "")
        )

    def _import(self, address: str, depth: int) -> None:
        if address not in self._imported:
            self._imported.add(address)
            self._add(self._fetch(address) or "", depth + 1)

    def _add(self, text: str, depth: int) -> None:
        import tinycss2

        if _too_nested(text):
            self.skipped.append(f"a style sheet with brackets over {_MAX_BRACKETS} deep")
            return
        for rule in self._flattened(tinycss2.parse_stylesheet(text, True, True), depth):
            declarations = _declarations(rule.content)
            if any(token.type == "{} block" for token in rule.content):
                self.skipped.append("a nested CSS rule")
            self._add_rule(_serialized(rule.prelude), declarations)

    def _flattened(self, rules: list[Any], depth: int) -> Iterator[Any]:
        """The style rules that apply, with the at-rules among them acted on."""
        import tinycss2

        for rule in rules:
            if rule.type == "qualified-rule":
                yield rule
            if rule.type != "at-rule":
                continue
            keyword, prelude = rule.lower_at_keyword, _serialized(rule.prelude)
            if depth > _MAX_NESTING or keyword in ("container", "scope"):
                self.skipped.append(f"the CSS rule @{keyword}")
            elif keyword in ("import", "namespace"):
                self._link(keyword, prelude, depth)
            elif keyword == "font-face" and rule.content:
                self.font_faces.append({name: value for name, value, _ in _declarations(rule.content)})
            elif rule.content and (
                keyword == "layer"
                or (keyword == "media" and self._on_paper(prelude))
                or (keyword == "supports" and not prelude.startswith("not"))
            ):
                yield from self._flattened(tinycss2.parse_rule_list(rule.content, True, True), depth + 1)

    def _link(self, keyword: str, prelude: str, depth: int) -> None:
        if match := re.match(r"""([\w-]+\s+)?(url\([^)]*\)|"[^"]*"|'[^']*')(.*)""", prelude, re.DOTALL):
            address = split_url(match[2])[0] if match[2].startswith("url") else match[2][1:-1]
            if keyword == "namespace":
                self._namespaces[match[1] and match[1].strip()] = address
            elif self._on_paper(match[3]):
                self._import(address, depth)

    def _add_rule(self, prelude: str, declarations: tuple[Declaration, ...]) -> None:
        from cssselect2 import SelectorError, compile_selector_list

        try:
            selectors = compile_selector_list(prelude, self._namespaces)
        except (SelectorError, SyntaxError, ValueError, RecursionError, MemoryError, NotImplementedError):
            self.skipped.append(f"the CSS selector {prelude[:60]!r}")
            return
        plain = all(_PLAIN_SELECTOR.fullmatch(part.strip()) for part in prelude.split(","))
        for selector in selectors:
            if selector.pseudo_element is None and not selector.never_matches:
                hook = f".{selector.class_name}" if selector.class_name else selector.local_name or "*"
                self._count += 1
                self._has_ids |= bool(selector.id)
                rule = _Rule((selector.specificity, self._count), selector.test, plain, declarations)
                self._rules[f"#{selector.id}" if selector.id else hook].append(rule)

    def _on_paper(self, queries: str) -> bool:
        """Whether a media query list holds for a printed page."""
        for query in queries.lower().split(","):
            negated = query.split()[:1] == ["not"]
            types = set(re.sub(r"\([^()]*\)", " ", query).split()) - {"not", "only", "and"}
            features = re.findall(r"\(([^()]*)\)", query)
            if (types <= {"all", "print"} and all(map(self._has_feature, features))) != negated:
                return True
        return False

    def _has_feature(self, feature: str) -> bool:
        name, _, value = (part.strip() for part in feature.partition(":"))
        width, height = self._window
        if match := re.fullmatch(r"(min|max)-(width|height)", name):
            try:
                excess = (width if match[2] == "width" else height) - length(value, Units())
            except ValueError:
                return False
            return excess >= 0 if match[1] == "min" else excess <= 0
        facts = {
            "prefers-color-scheme": "light",
            "color": "",
            "orientation": "landscape" if width > height else "portrait",
        }
        return facts.get(name) == value
