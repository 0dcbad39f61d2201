"""Draw each glyph of a page's black text once, and stamp it wherever it occurs.

PDFium keeps no bitmap of a glyph over 50 pixels, so at a printer's resolution it fills every letter afresh.
It still reads the fonts, places each string and draws each first glyph. A string that does not come out
where PDFium has it, or that anything covers or clips, is left to PDFium.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pikepdf import Dictionary

from linefix.formats.pdf._shown_text import shown_text
from linefix.formats.pdf._stamps import stamp, uncovered
from linefix.formats.pdf.objects import entry, name_of, pdf_numbers
from linefix.formats.pdf.pdfium import PdfiumDocument, boxes_of, switch
from linefix.formats.pdf.records import ParsedPage, Placement
from linefix.formats.pdf.snapshot import Snapshots
from render.geometry import Box

Pixels = NDArray[np.uint8]

_LEAST_BYTES = 400  # of text on a page; with less, opening the fonts again costs more than it saves
_BYTES_PER_LETTER = 300  # a stream with more is a drawing, and reading it again would not pay
_LEAST_USES = 3  # of a style's mean glyph on the page, for drawing one alone costs about as much
_MANY_PAGES = 8  # among which even a rare glyph recurs
_EM_PX = (20, 400)  # smaller text would show its rounding to whole pixels; larger takes too much memory
_MOST_KEPT_BYTES = 32 << 20
_SLACK_EM = 0.1  # by which ink may pass the box that PDFium gives a glyph
_SPACE = 32
# The columns of a glyph's row in `_Style.glyphs`. Lengths are in pixels from its origin.
_BITMAP, _ADVANCE, _BOX = np.s_[:5], np.s_[5:7], np.s_[7:]


class _Show(NamedTuple):
    """One operator that shows text."""

    font: Any
    text: bytes
    kerning: NDArray[np.float64]  # before each byte
    letter_spacing: float
    word_spacing: float


@dataclass(slots=True)
class _Style:
    """One font at one size and angle."""

    font: Any
    code_bytes: int
    size: float
    linear: tuple[float, ...]  # from text space to pixels
    glyphs: dict[int, tuple[float, ...]] = field(default_factory=dict)

    @property
    def em_px(self) -> float:
        return abs(self.size) * max(math.hypot(*self.linear[:2]), math.hypot(*self.linear[2:]))


class StampedText:
    """The glyphs of one page. `taken` marks the objects that they stand for."""

    def __init__(self, taken: NDArray[np.bool_], stamps: NDArray[np.intp], bitmaps: bytearray) -> None:
        self.taken, self._bitmaps = taken, bitmaps
        self._stamps = stamps[np.argsort(stamps[:, 1], kind="stable")]
        self._tops, self._tallest = self._stamps[:, 1].copy(), int(stamps[:, 3].max(initial=0))

    def draw(self, pixels: Pixels, top_px: int) -> None:
        first, last = np.searchsorted(self._tops, (top_px - self._tallest, top_px + len(pixels)))
        depth = pixels[0, 0].size
        stamp(
            pixels.reshape(len(pixels), -1),
            top_px,
            depth,
            self._stamps[first:last],
            np.frombuffer(self._bitmaps, np.uint8),
        )


class GlyphCache:
    """The glyphs of one document, drawn with `flags` in pixels of `depth` bytes."""

    def __init__(self, snapshots: Snapshots, flags: int, depth: int, pages: float) -> None:
        self._least_uses = _LEAST_USES if pages < _MANY_PAGES else 1
        self._snapshots, self._flags, self._depth = snapshots, flags, depth
        self._styles: dict[object, _Style] = {}
        self._bitmaps = bytearray()

    def text_of(
        self, parsed: ParsedPage, objects: NDArray[np.void], annotations: list[Box], side_px: int, where: str
    ) -> StampedText | None:
        """The text among PDFium's `objects` that can be stamped after all else. No earlier page matters."""
        texts = np.flatnonzero(objects["text"])
        shows = list(_shows(parsed)) if _is_worth_reading(parsed) else []
        if not shows or len(shows) != len(texts):
            return None
        if len(self._bitmaps) > _MOST_KEPT_BYTES:
            self._styles, self._bitmaps = {}, bytearray()
        covers = ~(objects["black"] | objects["form"]).astype(bool)
        covers[texts] |= np.array([show.font is None for show in shows])  # Type 3 has its own colours
        boxes = np.vstack([boxes_of(objects), *annotations])
        flags = np.append(covers, [True] * len(annotations)).astype(np.uint8)
        free = uncovered(boxes, flags, side_px)[: len(objects)] & ~covers & (objects["whole"] > 0)
        groups = self._by_style(objects, texts, shows, free)
        if not self._draw_missing(groups, where):
            return None
        taken, stamps = np.zeros(len(objects), bool), [np.empty((0, 5), np.intp)]
        for style, indices, members, codes in groups:
            taken[indices], found = _placed(style, objects[indices], members, codes)
            stamps.append(found)
        return StampedText(taken, np.concatenate(stamps), self._bitmaps) if taken.any() else None

    def _by_style(
        self, objects: NDArray[np.void], texts: NDArray[np.intp], shows: list[_Show], free: NDArray[np.bool_]
    ) -> list[_Group]:
        members = defaultdict(list)
        shapes = objects[["font_size", "a", "b", "c", "d"]][texts].tolist()
        for index, show, shape, usable in zip(
            texts.tolist(), shows, shapes, free[texts].tolist(), strict=True
        ):
            if usable:
                members[show.font.objgen, shape].append((index, show))
        groups = []
        for key, found in members.items():
            font, (size, *linear) = found[0][1].font, key[1]
            style = self._styles.get(key) or _Style(font, _code_bytes(font), size, tuple(linear))
            found = [(index, show) for index, show in found if len(show.text) % style.code_bytes == 0]
            codes = np.frombuffer(b"".join(show.text for _, show in found), f">u{style.code_bytes}").tolist()
            if _EM_PX[0] <= style.em_px <= _EM_PX[1] and len(codes) >= self._least_uses * len(set(codes)) > 0:
                self._styles[key] = style
                groups.append(
                    _Group(style, [index for index, _ in found], [show for _, show in found], codes)
                )
        return groups

    def _draw_missing(self, groups: list[_Group], where: str) -> bool:
        """False if PDFium cannot. Each is shown twice, so that the second gives its advance."""
        wanted = [
            (one.style, code) for one in groups for code in sorted(set(one.codes) - one.style.glyphs.keys())
        ]
        if not wanted:
            return True
        fonts = {b"/F%d" % style.font.objgen[0]: style.font.unparse() for style, _ in wanted}
        entries = b"/MediaBox[0 0 1 1]/Resources<</Font<<%s>>>>" % b"".join(map(b" ".join, fonts.items()))
        content = b"".join(_shown_twice(style, code) for style, code in wanted)
        sheet = PdfiumDocument(self._snapshots.write([(entries, content)], b"", where), where)
        objects = sheet.objects(0, (1.0, 0.0, 0.0, -1.0, 0.0, 0.0))
        if len(objects) != 2 * len(wanted) or not np.isfinite(boxes_of(objects)).all():
            return False
        switch(objects["handle"], False)
        for at, ((style, code), box) in enumerate(zip(wanted, boxes_of(objects)[::2].tolist(), strict=True)):
            switch(handle := objects["handle"][2 * at : 2 * at + 1], True)
            bitmap = self._bitmap(sheet, box, style.em_px)
            switch(handle, False)
            style.glyphs[code] = (*bitmap, *objects[["x", "y"]][2 * at + 1].item(), *box)
        return True

    def _bitmap(self, sheet: PdfiumDocument, box: list[float], em_px: float) -> tuple[float, ...]:
        """Left, top, width, height and start of the glyph that is switched on. NaN if it will not fit."""
        if not all(abs(side) < 3 * em_px for side in box):
            return (math.nan,) * 5
        margin = math.ceil(_SLACK_EM * em_px) + 1
        left, top = (math.floor(side) - margin for side in box[:2])
        width, height = math.ceil(box[2]) + margin - left, math.ceil(box[3]) + margin - top
        pixels = np.full((height, width, 4) if self._depth == 4 else (height, width), 255, np.uint8)
        sheet.draw(0, pixels, (1.0, 0.0, 0.0, 1.0, -left, -top - 1), (0, 0, width, height), self._flags)
        inside = pixels[1:-1, 1:-1]
        if np.count_nonzero(pixels != 255) > np.count_nonzero(inside != 255):
            return (math.nan,) * 5
        start = len(self._bitmaps)
        self._bitmaps += pixels.tobytes()
        return left, top, width, height, start


class _Group(NamedTuple):
    """The strings of a page in one style."""

    style: _Style
    indices: list[int]  # among PDFium's objects
    shows: list[_Show]
    codes: list[int]


def _shown_twice(style: _Style, code: int) -> bytes:
    a, b, c, d = style.linear
    size, matrix = pdf_numbers(style.size, digits=9), pdf_numbers(a, -b, c, -d, digits=9)
    show = b"<%0*x>Tj " % (2 * style.code_bytes, code)
    return b"BT/F%d %s Tf %s 0 0 Tm%sET\n" % (style.font.objgen[0], size, matrix, 2 * show)


def _placed(
    style: _Style, objects: NDArray[np.void], shows: list[_Show], codes: list[int]
) -> tuple[NDArray[np.bool_], NDArray[np.intp]]:
    """Which strings fill just the box that PDFium gives them, and the stamps of those."""
    distinct, numbers = np.unique(codes, return_inverse=True)
    glyphs = np.array([style.glyphs[code] for code in distinct.tolist()])[numbers]
    counts = np.array([len(show.text) // style.code_bytes for show in shows])
    firsts, owners = np.cumsum(counts) - counts, np.repeat(np.arange(len(shows)), counts)
    letter, word = np.array([(show.letter_spacing, show.word_spacing) for show in shows])[owners].T
    spacing = letter + word * (distinct == _SPACE)[numbers] * (style.code_bytes == 1)
    kerning = np.concatenate([show.kerning[:: style.code_bytes] for show in shows]) * style.size / 1000
    advances = glyphs[:, _ADVANCE] + np.outer(spacing, style.linear[:2])
    pens = np.cumsum(advances - np.outer(kerning, style.linear[:2]), axis=0) - advances
    origins = pens + (np.column_stack([objects["x"], objects["y"]]) - pens[firsts])[owners]
    boxes = glyphs[:, _BOX] + np.tile(origins, 2)
    found = np.hstack([np.minimum.reduceat(boxes[:, :2], firsts), np.maximum.reduceat(boxes[:, 2:], firsts)])
    drawn = np.logical_and.reduceat(np.isfinite(glyphs[:, 0]) & (abs(origins).max(axis=1) < 1e9), firsts)
    agree = drawn & (abs(found - boxes_of(objects)).max(axis=1) < 1)
    stamps = glyphs[:, _BITMAP]
    stamps[:, :2] += np.floor(origins + 0.5)
    return agree, stamps[agree[owners]].astype(np.intp)


def _is_worth_reading(parsed: ParsedPage) -> bool:
    contents = [placement.content for placement in parsed.placements if placement.content.shown]
    letters = sum(sum(content.shown.values()) for content in contents)
    return letters >= max(_LEAST_BYTES, sum(len(content.data) for content in contents) / _BYTES_PER_LETTER)


def _shows(parsed: ParsedPage) -> Iterator[_Show]:
    """The page's text in paint order, that of its forms included. A font that we cannot stamp is None."""
    forms = defaultdict(list)
    for placement in parsed.placements:
        if placement.parent and placement.call:
            forms[placement.parent].append((placement.call[2], placement))

    def of(placement: Placement) -> Iterator[_Show]:
        content, waiting, at = placement.content, forms[placement][::-1], 0
        operators, text, kerning = shown_text(content.data if content.shown else b"")
        fonts = {name: content.resources.find("/Font", name) for name in {one[1] for one in operators}}
        fonts = {name: font if _code_bytes(font) else None for name, font in fonts.items()}
        steps = np.array(kerning)
        for start, name, count, *spacings in operators:
            while waiting and waiting[-1][0] < start:
                yield from of(waiting.pop()[1])
            yield _Show(fonts[name], text[at : at + count], steps[at : at + count], *spacings)
            at += count
        while waiting:
            yield from of(waiting.pop()[1])

    return of(parsed.placements[0])


def _code_bytes(font: Any) -> int:
    """The length of each code in a font that writes horizontally in one colour; otherwise 0."""
    if not isinstance(font, Dictionary) or not font.is_indirect:
        return 0
    subtype = name_of(entry(font, "/Subtype"))
    if subtype == "/Type0":
        return 2 if name_of(entry(font, "/Encoding")) == "/Identity-H" else 0
    return int(subtype in ("/Type1", "/MMType1", "/TrueType"))
