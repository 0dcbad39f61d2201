"""The characters of a `text` element, each with its style and the place that its attributes give it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from linefix.formats.svg.scene import Site, X, Y, href
from linefix.formats.svg.structure import applies
from linefix.formats.svg.text.fonts import FontList, fonts_of
from linefix.formats.svg.values import length, number, words

_KEEPS_SPACES = ("pre", "pre-wrap", "break-spaces")
_DECORATIONS = ("underline", "overline", "line-through")
_CHILDREN = ("tspan", "textPath", "a", "tref", "altGlyph")


@dataclass(slots=True, eq=False)
class Span:
    """An element inside a `text`, or the `text` itself. It covers letters `start` to `end`."""

    site: Site
    parent: Span | None
    fonts: FontList
    start: int
    end: int = 0
    shift: float = 0.0  # of its baseline, upwards
    opacity: float = 1.0
    track: Span | None = None  # the `textPath` that it is in
    decorations: dict[str, Span] = field(default_factory=dict)  # each with the span that asked for it


@dataclass(slots=True)
class Letter:
    character: str
    span: Span
    x: float | None = None
    y: float | None = None
    dx: float = 0.0
    dy: float = 0.0
    rotate: float = 0.0


def read_letters(site: Site) -> tuple[list[Letter], list[Span]]:
    """The letters after white space is collapsed, and the spans, parents first."""
    letters: list[Letter] = []
    spans: list[Span] = []
    _read(site, None, letters, spans)
    if (
        letters
        and letters[-1].character == " "
        and letters[-1].span.site.style["white-space"] not in _KEEPS_SPACES
    ):
        letters.pop()
    for span in spans:
        span.end = min(span.end, len(letters))
        if span.track is not span:
            _position(span.site, letters[span.start : span.end])
    return letters, spans


def _read(site: Site, parent: Span | None, letters: list[Letter], spans: list[Span]) -> None:
    scene, element = site.scene, site.element
    span = _span(site, parent, len(letters))
    spans.append(span)
    scene.descend(element, 1)
    if scene.tag(element) == "tref":
        target = scene.target(element, href(site.attributes))
        _append("" if target is None else "".join(map(str, target.itertext())), span, letters)
    _append(element.text or "", span, letters)
    for child in element:
        if scene.tag(child) in _CHILDREN and applies(child.attrib):
            style = scene.cascade.style(child, child.items(), site.style)
            if style["display"] != "none":
                scene.budget.typeset(child, 1)
                _read(Site(scene, child, dict(child.items()), style, site.frame), span, letters, spans)
        _append(child.tail or "", span, letters)
    scene.budget.depth -= 1
    span.end = len(letters)


def _span(site: Site, parent: Span | None, start: int) -> Span:
    style, span = site.style, Span(site, parent, fonts_of(site), start)
    if parent:
        shift = style["baseline-shift"]
        if isinstance(shift, str):  # as browsers do, by the parent's size
            shift = parent.site.style["font-size"] * (1 / 3 if shift == "super" else -1 / 5)
        span.shift, span.opacity = parent.shift + shift, parent.opacity * style["opacity"]
        span.track = span if site.scene.tag(site.element) == "textPath" else parent.track
        span.decorations = dict(parent.decorations)
        if style["filter"] or style["mask"] or style["clip-path"]:
            site.warn("a filter, mask or clip on part of a text is not supported, and is ignored")
    span.decorations |= {name: span for name in _DECORATIONS if name in style["text-decoration"]}
    if style["text-shadow"] != "none":
        site.warn("text-shadow is not supported, and is ignored")
    return span


def _append(text: str, span: Span, letters: list[Letter]) -> None:
    style = span.site.style
    span.site.scene.budget.typeset(span.site.element, len(text))
    text = re.sub(r"[\t\n\r]", " ", text)
    if style["white-space"] not in _KEEPS_SPACES:
        text = re.sub("  +", " ", text)
        if not letters or letters[-1].character == " ":
            text = text.removeprefix(" ")
    match style["text-transform"]:
        case "uppercase":
            text = text.upper()
        case "lowercase":
            text = text.lower()
        case "capitalize":
            text = re.sub(r"(?<![\w'])\w", lambda first: first[0].upper(), text)
    letters += [Letter(character, span) for character in text]


def _position(site: Site, letters: list[Letter]) -> None:
    for name, axis in (("x", X), ("y", Y), ("dx", X), ("dy", Y), ("rotate", None)):
        if not (text := site.attributes.get(name)):
            continue
        try:
            values = [
                number(w) if axis is None else length(w, site.units(), site.whole(axis)) for w in words(text)
            ]
        except ValueError:
            site.warn(f"{name}={text[:40]!r} is not a list of lengths, and is ignored")
            continue
        if axis is None:  # the last angle holds for the rest
            values += values[-1:] * len(letters)
        for letter, value in zip(letters, values, strict=False):
            setattr(letter, name, value)
