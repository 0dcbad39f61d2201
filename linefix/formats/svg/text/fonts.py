"""Choosing a font for each character, and shaping with it."""

from __future__ import annotations

import re
import unicodedata
from array import array
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import uharfbuzz as hb

from linefix.formats.svg.properties import FONT_WIDTHS, split_url
from linefix.formats.svg.resources import Unavailable
from linefix.formats.svg.scene import Site
from render.geometry import Path
from render.skia.typefaces import Cut, Typeface, covering, from_data, installed

# What browsers choose comes first, as authors lay their text out by it.
_GENERIC = {
    "serif": ("Times New Roman", "Times", "serif"),
    "sans-serif": ("Arial", "Helvetica", "sans-serif"),
    "monospace": ("monospace", "Courier New"),
    "system-ui": ("sans-serif", "Arial"),
}
_HINTS = {
    "monospace": "mono|courier|consol|menlo|code",
    "sans-serif": "sans|gothic",
    "serif": "^$|serif|times|roman|georgia|garamond|cambria|minion|palatino|baskerville|century|modern|math",
}
_POSTSCRIPT_ENDING = re.compile(r"(PS)?(MT)?(-(Bold|Italic|Oblique|Regular|Roman|Light|Medium|It)+(MT)?)?$")
_UNITS = 1 << 14  # to the em
_SLANT = 0.25
_EMBOLDEN = 0.02


class Shaped(NamedTuple):
    """One glyph. Lengths are in ems, with y down."""

    glyph: int
    cluster: int  # the index of its first character
    advance: float
    x: float
    y: float


class Font:
    """A typeface at a size of one em, made bold or slanted if it lacks that of itself."""

    def __init__(self, typeface: Typeface, cut: Cut) -> None:
        self.family = typeface.family
        # HarfBuzz borrows the tables, so they are kept here.
        self._table = cache(typeface.table)
        face = hb.Face.create_for_tables(lambda _, tag, __: self._table(tag), None)
        self._font = hb.Font(face)
        self._font.scale = (_UNITS, _UNITS)
        if any(axis.tag == "wght" for axis in face.axis_infos):
            self._font.set_variation("wght", cut.weight)
        elif cut.weight >= 600 > self._font.get_style_value(hb.StyleTag.WEIGHT):
            self._font.synthetic_bold = (_EMBOLDEN, _EMBOLDEN, True)
        if cut.italic and not any(
            map(self._font.get_style_value, (hb.StyleTag.ITALIC, hb.StyleTag.SLANT_ANGLE))
        ):
            self._font.synthetic_slant = _SLANT
        self.has_outlines = bool(self._table("glyf") or self._table("CFF ") or self._table("CFF2"))
        extents = self._font.get_font_extents("ltr")
        self.ascent: float = extents.ascender / _UNITS
        self.descent: float = -extents.descender / _UNITS
        self._outlines: dict[int, Path] = {}

    def has(self, character: str) -> bool:
        return bool(self._font.get_nominal_glyph(ord(character)))

    def metric(self, name: str) -> float:
        """An OpenType metric such as X_HEIGHT, in ems with y up."""
        return self._font.get_metric_position_with_fallback(hb.OTMetricsTag[name]) / _UNITS

    def shape(self, text: str, start: int, end: int, features: dict[str, int], *, rtl: bool) -> list[Shaped]:
        """The glyphs of part of `text`, from left to right."""
        buffer, first = hb.Buffer(), max(0, start - 5)  # letters join to their neighbours
        buffer.add_codepoints(list(map(ord, text[first : end + 5])), start - first, end - start)
        buffer.direction, buffer.language = "rtl" if rtl else "ltr", "und"
        buffer.guess_segment_properties()
        hb.shape(self._font, buffer, features)
        return [
            Shaped(
                info.codepoint,
                first + info.cluster,
                at.x_advance / _UNITS,
                at.x_offset / _UNITS,
                -at.y_offset / _UNITS,
            )
            for info, at in zip(buffer.glyph_infos, buffer.glyph_positions or (), strict=True)
        ]

    def outline(self, glyph: int) -> Path:
        if glyph not in self._outlines:
            pen = _Pen()
            self._font.draw_glyph_with_pen(glyph, pen)
            self._outlines[glyph] = Path(bytes(pen.verbs), pen.points)
        return self._outlines[glyph]


class _Pen:
    """Takes an outline from HarfBuzz, which chose these names."""

    def __init__(self) -> None:
        self.verbs, self.points = bytearray(), array("d")
        self._at = (0.0, 0.0)

    def _add(self, verb: bytes, *points: tuple[float, float]) -> None:
        self.verbs += verb
        for x, y in points:
            self.points.extend((x / _UNITS, -y / _UNITS))
            self._at = (x, y)

    def moveTo(self, point: tuple[float, float]) -> None:
        self._add(b"M", point)

    def lineTo(self, point: tuple[float, float]) -> None:
        self._add(b"L", point)

    def curveTo(self, *points: tuple[float, float]) -> None:
        self._add(b"C", *points)

    def qCurveTo(self, arm: tuple[float, float], end: tuple[float, float]) -> None:
        self._add(b"C", *(((x + 2 * arm[0]) / 3, (y + 2 * arm[1]) / 3) for x, y in (self._at, end)), end)

    def closePath(self) -> None:
        self._add(b"Z")


class FontList:
    """The fonts of one style, in the order in which they are tried."""

    def __init__(self, site: Site, families: tuple[str, ...], cut: Cut) -> None:
        self._site, self._cut = site, cut
        self._waiting = (font for family in families for font in self._family(family))
        self._fonts: list[Font] = []
        self._spares: list[Font] = []
        self._chosen: dict[str, Font | None] = {}
        self.first = next(self._named(), None)
        if self.first is None:
            names = " ".join(families).lower()
            generic = next((name for name, hint in _HINTS.items() if re.search(hint, names)), "sans-serif")
            self.first = next(self._family(generic), None) or _loaded(covering("a", "", cut), cut)
            self._fonts += filter(None, [self.first])
            if self.first is None:
                site.warn("no font is installed, so text is not drawn")
            elif families:
                site.warn(f"the font {families[0][:60]!r} is not installed, so {self.first.family} stands in")

    def font_for(self, character: str) -> Font | None:
        if character not in self._chosen:
            font = next((font for font in self._named() if font.has(character)), None)
            self._chosen[character] = font or self._fallback(character) or self.first
        return self._chosen[character]

    def _fallback(self, character: str) -> Font | None:
        """Asking the system takes milliseconds, so earlier answers are tried first."""
        font = next((font for font in self._spares if font.has(character)), None)
        if font is None and self.first and unicodedata.category(character) not in ("Cc", "Cf"):
            self._site.scene.budget.look_up_font(self._site.element)
            font = _loaded(covering(character, self.first.family, self._cut), self._cut)
            if font:
                self._spares.append(font)
            else:
                self._site.warn(f"no installed font has an outline for the character U+{ord(character):04X}")
        return font

    def _named(self) -> Iterator[Font]:
        yield from self._fonts
        while font := next(self._waiting, None):
            self._fonts.append(font)
            yield font

    def _family(self, family: str) -> Iterator[Font]:
        self._site.scene.budget.look_up_font(self._site.element)
        faces = [
            face
            for face in self._site.scene.cascade.sheet.font_faces
            if face.get("font-family", "").strip("\"'").lower() == family.lower()
        ]
        fonts = list(
            filter(None, (self._embedded(face.get("src", "")) for face in sorted(faces, key=self._misfit)))
        )
        yield from fonts or filter(None, [_installed(family, self._cut)])

    def _misfit(self, face: dict[str, str]) -> tuple[bool, int]:
        weight = face.get("font-weight", "").replace("bold", "700")[:3]
        italic = face.get("font-style", "normal") != "normal"
        return italic != self._cut.italic, abs(
            (int(weight) if weight.isdecimal() else 400) - self._cut.weight
        )

    def _embedded(self, sources: str) -> Font | None:
        scene, problem = self._site.scene, ""
        for match in re.finditer(r"url\([^()]*\)", sources):
            if (key := ("font", match[0])) not in scene.cache:
                try:
                    typeface = from_data(scene.resources.read(split_url(match[0])[0]))
                    scene.cache[key] = typeface or "is damaged, or is not TrueType, OpenType or WOFF 1"
                except Unavailable as error:
                    scene.cache[key] = str(error)
            if isinstance(scene.cache[key], Typeface):
                return Font(scene.cache[key], self._cut)
            problem = scene.cache[key]
        if problem:
            self._site.warn(f"a font in @font-face {problem}")
        return None


def fonts_of(site: Site) -> FontList:
    style = site.style
    cut = Cut(
        round(style["font-weight"]),
        FONT_WIDTHS.get(style["font-stretch"], 5),
        style["font-style"] != "normal",
    )
    if (key := ("fonts", style["font-family"], cut)) not in site.scene.cache:
        site.scene.cache[key] = FontList(site, style["font-family"][:32], cut)
    return site.scene.cache[key]


_LOADED: dict[tuple[int, Cut], Font] = {}


def _loaded(typeface: Typeface | None, cut: Cut) -> Font | None:
    if typeface is None:
        return None
    if (typeface.key, cut) not in _LOADED:
        if len(_LOADED) > 64:
            _LOADED.clear()
        _LOADED[typeface.key, cut] = Font(typeface, cut)
    return _LOADED[typeface.key, cut] if _LOADED[typeface.key, cut].has_outlines else None


@lru_cache(maxsize=256)
def _installed(family: str, cut: Cut) -> Font | None:
    for name in _GENERIC.get(family.lower(), (family,)):
        if font := _loaded(installed(name, cut), cut):
            return font
    # Illustrator writes PostScript names, such as Arial-BoldMT.
    stem = _POSTSCRIPT_ENDING.sub("", family[:100], count=1)
    plain, ending = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", stem), family[len(stem) :]
    cut = Cut(
        700 if "Bold" in ending else cut.weight,
        cut.width,
        cut.italic or "It" in ending or "Oblique" in ending,
    )
    return _loaded(installed(plain, cut), cut) if plain and plain != family else None
