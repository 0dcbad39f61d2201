"""Shaping letters into clusters of glyphs, and setting them along a line."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

from linefix.formats.svg.scene import X
from linefix.formats.svg.text.bidi import left_to_right, levels
from linefix.formats.svg.text.fonts import Font, Shaped
from linefix.formats.svg.text.letters import Letter, Span

_FEATURE = re.compile(r"""["']([ -~]{4})["']\s*(\d{1,3}|off)?""")
_SMALL_CAPITAL = 0.7


@dataclass(slots=True)
class Cluster:
    """Glyphs that move as one. It starts at `along` the line, and `across` it towards the letters' feet."""

    letter: Letter
    index: int
    font: Font
    size: float
    glyphs: list[Shaped]
    advance: float
    along: float = 0.0
    across: float = 0.0
    stretch: float = 1.0


def is_vertical(span: Span) -> bool:
    return bool(span.site.style["writing-mode"].startswith(("tb", "vertical")))


def set_line(letters: list[Letter], spans: list[Span]) -> list[Cluster]:
    """Every cluster in its place. On a `textPath`, that is measured along the path and from it."""
    vertical = is_vertical(spans[0])
    if vertical:  # the line runs down the page, and the letters' feet are to its left
        for letter in letters:
            letter.x, letter.y = letter.y, None if letter.x is None else -letter.x
            letter.dx, letter.dy = letter.dy, -letter.dx
    chunks = [
        _shaped(letters, start, end) for start, end in pairwise([*_chunk_starts(letters), len(letters)])
    ]
    clusters = [cluster for chunk in chunks for cluster in chunk]
    for span in reversed(spans):
        if "textLength" in span.site.attributes:
            _fit(span, [cluster for cluster in clusters if span.start <= cluster.index < span.end])
    along = across = 0.0
    track = None
    for chunk in filter(None, chunks):
        first = min(chunk, key=lambda cluster: cluster.index).letter
        if first.span.track is not track and first.span.track is not None:
            along = across = 0.0
        track = first.span.track
        along = along if first.x is None else first.x
        across = across if first.y is None or track else first.y
        along, across = _set_chunk(chunk, first, along, across)
    for cluster in clusters:
        cluster.across += _baseline(cluster.letter.span, vertical=vertical) - cluster.letter.span.shift
    return clusters


def _chunk_starts(letters: list[Letter]) -> Iterator[int]:
    """Each absolute position starts a chunk, which is shaped and anchored by itself."""
    for index, letter in enumerate(letters):
        placed = letter.x is not None or letter.y is not None
        if index == 0 or placed or letter.span.track is not letters[index - 1].span.track:
            yield index


def _set_chunk(chunk: list[Cluster], first: Letter, along: float, across: float) -> tuple[float, float]:
    """Returns where the next chunk starts, if it has no position of its own."""
    style, start = first.span.site.style, along
    for cluster in chunk:
        along, across = along + cluster.letter.dx, across + cluster.letter.dy
        cluster.along, cluster.across = along, across
        along += cluster.advance
    share = {"start": 0.0, "middle": 0.5, "end": 1.0}[style["text-anchor"]]
    share = 1 - share if style["direction"] == "rtl" else share
    shift = share * (along - start - chunk[0].letter.dx)
    for cluster in chunk:
        cluster.along -= shift
    return along, across


def _shaped(letters: list[Letter], start: int, end: int) -> list[Cluster]:
    """The clusters of one chunk, from left to right."""
    chunk = letters[start:end]
    style = chunk[0].span.site.style
    rtl, text = style["direction"] == "rtl", "".join(letter.character for letter in chunk)
    depths = [int(rtl)] * len(text) if style["unicode-bidi"].endswith("override") else levels(text, rtl=rtl)
    small = [
        letter.span.site.style["font-variant"] == "small-caps" and _has_capital(letter.character)
        for letter in chunk
    ]
    text = "".join(
        character.upper() if shrunk else character for character, shrunk in zip(text, small, strict=True)
    )
    runs, at = [], 0
    keys = zip(_fonts(chunk, text), depths, small, (_setting(letter.span) for letter in chunk), strict=True)
    for ((font, _), depth, shrunk, (size, features)), run in groupby(keys):
        until = at + len(list(run))
        glyphs = font.shape(text, at, until, dict(features), rtl=depth % 2 == 1) if font and size else []
        clusters = [
            _cluster(chunk[index], start + index, font, size * (_SMALL_CAPITAL if shrunk else 1), list(parts))
            for index, parts in groupby(glyphs, lambda glyph: glyph.cluster)
            if font
        ]
        runs.append((depth, clusters))
        at = until
    return [cluster for run in left_to_right(runs) for cluster in run]


def _has_capital(character: str) -> bool:
    return character.islower() and len(character.upper()) == 1


def _fonts(letters: list[Letter], text: str) -> Iterator[tuple[Font | None, str]]:
    """Each letter's font and script. A mark stays with the letter that it is on."""
    font, script = None, "LATIN"
    for letter, character in zip(letters, text, strict=True):
        category = unicodedata.category(character)
        if (
            font is None
            or category not in ("Mn", "Mc", "Me", "Cf")
            or (category != "Cf" and not font.has(character))
        ):
            font = letter.span.fonts.font_for(character)
        if category[0] == "L":
            script = "LATIN" if character < "\u0370" else unicodedata.name(character, "").partition(" ")[0]
        yield font, script


def _setting(span: Span) -> tuple[float, tuple[tuple[str, int], ...]]:
    """A span's size and OpenType features."""
    style = span.site.style
    features = [("kern", 0)] * (style["font-kerning"] == "none")
    if style["letter-spacing"] or any(name in span.site.attributes for name in ("dx", "dy", "rotate")):
        features += [("liga", 0), ("clig", 0)]
    if style["font-feature-settings"] != "normal":
        chosen = _FEATURE.findall(style["font-feature-settings"])
        features += [
            (tag, 0 if value == "off" else int(value or 1)) for tag, value in chosen if tag.isalnum()
        ]
    return style["font-size"], tuple(features)


def _cluster(letter: Letter, index: int, font: Font, size: float, glyphs: list[Shaped]) -> Cluster:
    style = letter.span.site.style
    spacing = style["letter-spacing"] + style["word-spacing"] * (letter.character in " \xa0")
    return Cluster(letter, index, font, size, glyphs, size * sum(glyph.advance for glyph in glyphs) + spacing)


def _fit(span: Span, clusters: list[Cluster]) -> None:
    """Give a span's clusters its `textLength`."""
    wanted = span.site.length("textLength", X, -1.0)
    natural, shifts = sum(cluster.advance for cluster in clusters), sum(c.letter.dx for c in clusters[1:])
    if wanted < 0 or natural <= 0:
        return
    if span.site.attributes.get("lengthAdjust") == "spacingAndGlyphs":
        for cluster in clusters:
            cluster.advance *= (wanted - shifts) / natural
            cluster.stretch *= (wanted - shifts) / natural
    else:
        for cluster in clusters[:-1]:
            cluster.advance += (wanted - shifts - natural) / (len(clusters) - 1)


def _baseline(span: Span, *, vertical: bool) -> float:
    """How far below the line the span's alphabetic baseline lies."""
    style, font = span.site.style, span.fonts.first
    name = (
        style["dominant-baseline"]
        if style["alignment-baseline"] in ("auto", "baseline")
        else style["alignment-baseline"]
    )
    if font is None or (name == "auto" and not vertical):
        return 0.0
    share = 0.0
    match name:
        case "middle":
            share = font.metric("X_HEIGHT") / 2
        case "central" | "auto":
            share = (font.ascent - font.descent) / 2
        case "hanging":
            share = 0.8 * font.ascent
        case "mathematical":
            share = 0.5 * font.ascent
        case "text-before-edge" | "before-edge" | "text-top":
            share = font.ascent
        case "text-after-edge" | "after-edge" | "text-bottom" | "ideographic":
            share = -font.descent
    return float(share * style["font-size"])
