"""Content streams and their resources, scanned once each and measured before they are followed."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from pikepdf import Pdf, Stream

from halftone.errors import InputError, LimitError
from linefix.formats.pdf._scanner import scan
from linefix.formats.pdf.glyphs import Glyphs
from linefix.formats.pdf.objects import copied, elements, entry, inherited, name_of
from linefix.formats.pdf.storage import MAX_STREAM_BYTES, damage, decoded, too_large

MAX_OPERATORS = 5_000_000
MAX_NESTING = 28  # PDFium stops drawing forms that lie much deeper
_BYTES_PER_OPERATOR = 128  # what text and path data count for
_OPERATORS_PER_CALL = 8

Operator = tuple[str, tuple[Any, ...], int, int]


def key_of(name: str) -> str:
    """A name from a content stream, as pikepdf has it in a dictionary."""
    if name.isascii() and "#" not in name:
        return name
    raw = re.sub(rb"#([0-9A-Fa-f]{2})", lambda match: bytes([int(match[1], 16)]), name.encode("latin-1"))
    return raw.decode("utf-8", "surrogateescape")


class Resources:
    """A resource dictionary that remembers what it was asked, since pikepdf's look-ups are slow."""

    def __init__(self, dictionary: object) -> None:
        self.dictionary = dictionary
        self._found: dict[tuple[str, object], Any] = {}

    def find(self, category: str, name: object) -> Any:
        if (category, name) not in self._found:
            value = entry(self.dictionary, category, key_of(name)) if isinstance(name, str) else None
            self._found[category, name] = value
        return self._found[category, name]


@dataclass(frozen=True, slots=True, eq=False)
class Content:
    """The marks of a page, a form or a tile."""

    stream: Stream | None  # None for a page
    data: bytes
    operators: list[Operator]
    resources: Resources
    calls: Counter[object]  # how often each XObject is named
    shown: dict[object, int]  # about how many bytes of text each font shows
    whole: bool  # False if some of it could not be unpacked


class Contents:
    """The content that one page draws."""

    def __init__(self, pdf: Pdf, where: str, glyphs: Glyphs, warn: Callable[[str], None]) -> None:
        self._pdf, self._where, self._glyphs, self.warn = pdf, where, glyphs, warn
        self._scanned: dict[object, Content] = {}
        self._sizes: dict[Content, tuple[int, int]] = {}
        self._lent: dict[bytes, Resources] = {}
        self._total = 0

    def of_page(self, page: object) -> Content:
        return self._read(None, parts_of(page), Resources(inherited(page, "/Resources")))

    def of_stream(self, stream: Stream, outer: Resources) -> Content:
        """A form or a tile. One with no resources of its own uses `outer`."""
        own = "/Resources" in stream
        key = (stream.objgen, None if own else outer)
        if key not in self._scanned:
            self._scanned[key] = self._read(stream, [stream], Resources(stream.Resources) if own else outer)
        return self._scanned[key]

    def admit(self, content: Content) -> None:
        """Refuse loops and runaway repetition by arithmetic, before any time is spent on drawing."""
        self._total += self._measure(content, ())[0]
        if self._total > MAX_OPERATORS:
            raise self._too_many()

    def _read(self, owner: Stream | None, parts: list[Stream], resources: Resources) -> Content:
        pieces, whole, size = [], True, 0
        for part in parts:
            if "/F" in part:
                self.warn("some of its content is kept in another file, which is never read")
                whole = False
                continue
            piece = decoded(part, self._where)
            whole &= piece is not None
            if cause := damage(self._pdf, self._where) or (
                "a stream cannot be unpacked" if piece is None else ""
            ):
                self.warn(f"the PDF is damaged ({cause}), so some of the page may be missing")
            pieces.append(piece or b"")
            size += len(pieces[-1])
            if size > MAX_STREAM_BYTES:
                raise too_large(self._where)
        data = b"\n".join(pieces)
        shown: dict[object, int] = {}
        operators = scan(data, MAX_OPERATORS, shown)
        calls = Counter(operands[-1] for word, operands, _, _ in operators if word == "Do" and operands)
        return Content(owner, data, operators, resources, calls, shown, whole)

    def _measure(self, content: Content, outer: tuple[Content, ...]) -> tuple[int, int]:
        """How many operators drawing `content` takes, and how deep its forms go."""
        if content in outer:
            raise InputError(f"{self._where}: a form, pattern or glyph draws itself. Export the PDF again.")
        count, depth = self._sizes.get(content, (0, 0))
        if len(outer) + depth > MAX_NESTING:
            raise LimitError(
                f"{self._where}: forms nest over {MAX_NESTING} deep, which is the limit. Flatten the drawing."
            )
        if not count:
            count = _OPERATORS_PER_CALL + len(content.operators) + len(content.data) // _BYTES_PER_OPERATOR
            for choices, times in self._inner(content):
                counts, depths = zip(*(self._measure(one, (*outer, content)) for one in choices), strict=True)
                count, depth = count + times * max(counts), max(depth, max(depths) + 1)
                if count > MAX_OPERATORS:
                    raise self._too_many()
            self._sizes[content] = count, depth
        return count, depth

    def _inner(self, content: Content) -> Iterator[tuple[Iterable[Content], int]]:
        """What `content` draws, and how often. Each character counts as the costliest glyph of its font."""
        for stream, times in _drawn_by(content):
            yield [self.of_stream(stream, content.resources)], times
        for name, times in content.shown.items():
            font = content.resources.find("/Font", name)
            if glyphs := self._glyphs.costly(font, self._where):
                own = entry(font, "/Resources")
                resources = content.resources if own is None else self._font_resources(own)
                yield (self.of_stream(glyph, resources) for glyph in glyphs), times

    def _font_resources(self, dictionary: Any) -> Resources:
        """The same for the same dictionary, so that a glyph is known when it is met again."""
        return self._lent.setdefault(copied(dictionary).unparse(), Resources(dictionary))

    def _too_many(self) -> LimitError:
        return LimitError(
            f"{self._where}: the page takes over {MAX_OPERATORS:,} operators to draw, which is the limit. "
            "Simplify it or split it."
        )


def parts_of(page: object) -> list[Stream]:
    return [part for part in elements(entry(page, "/Contents")) if isinstance(part, Stream)]


def is_form(value: object) -> bool:
    return isinstance(value, Stream) and name_of(entry(value, "/Subtype")) == "/Form"


def _drawn_by(content: Content) -> Iterator[tuple[Stream, int]]:
    """The forms, tiles and soft masks that `content` names, each with how often it is drawn."""
    find = content.resources.find
    for name, times in content.calls.items():
        if is_form(form := find("/XObject", name)):
            yield form, times
    named = {
        (word == "gs", operands[-1])
        for word, operands, _, _ in content.operators
        if word in ("gs", "scn", "SCN") and operands and isinstance(operands[-1], str)
    }
    for is_state, name in sorted(named):
        stream = entry(find("/ExtGState", name), "/SMask", "/G") if is_state else find("/Pattern", name)
        if isinstance(stream, Stream):
            yield stream, 1
