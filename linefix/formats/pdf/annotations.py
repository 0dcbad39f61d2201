"""Annotations, rewritten as the kinds that PDFium draws.

It leaves out form fields, and makes up an appearance for only some of the kinds that lack one.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from pikepdf import Array, Dictionary, Name, Stream, String

from linefix.formats.pdf.content_patches import PageVersion
from linefix.formats.pdf.objects import (
    array_of,
    copied,
    elements,
    entry,
    inherited,
    name_of,
    number_of,
    numbers_of,
)
from linefix.formats.pdf.page_geometry import Annotation
from linefix.formats.pdf.records import ParsedPage

Warn = Callable[[str], None]

TEXT_DEFAULTS = (
    b"/AcroForm<</DA(/Helv 10 Tf 0 g)/DR<</Font<</Helv"
    b"<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>>>>>>>"
)
_LINKS = frozenset(
    {"/P", "/Parent", "/Popup", "/IRT", "/A", "/AA", "/Dest", "/FS", "/Sound", "/Movie", "/OC", "/DR", "/V"}
)
_MADE_UP = ("/Square", "/Circle", "/Ink", "/Text", "/Highlight", "/Underline", "/Squiggly", "/StrikeOut")
_OUTLINES = {"/Line": "/L", "/PolyLine": "/Vertices", "/Polygon": "/Vertices"}
_FONT = re.compile(rb"/\S+\s+([\d.]+)\s+Tf")
_PASSWORD, _PUSH_BUTTON = 1 << 13, 1 << 16


def drawable(parsed: ParsedPage, version: PageVersion, warn: Warn) -> list[Dictionary]:
    """What stands for a page's annotations, without their links to the rest of the file."""
    drawn = (placement for placement in parsed.placements if placement.annotation)
    wordless = {one.annotation for one in drawn if not one.content.shown and not one.content.calls}
    return [
        stand_in
        for annotation in parsed.annotations
        for stand_in in _stand_ins(annotation, version, warn, wordless=annotation in wordless)
    ]


def _stand_ins(
    annotation: Annotation, version: PageVersion, warn: Warn, *, wordless: bool
) -> Iterator[Dictionary]:
    """Some programs fill a field in, and leave it to the viewer to renew its `wordless` appearance."""
    original = annotation.dictionary
    copy, kind = copied(original, without=_LINKS), name_of(entry(original, "/Subtype"))
    if annotation in version.appearances:
        copy.AP = version.appearance_entry(annotation)
    stored = isinstance(entry(copy, "/AP", "/N"), Dictionary | Stream)
    if kind == "/Widget":
        if stored:
            copy.Subtype = Name.Stamp
            yield copy
        if not stored or (wordless and name_of(inherited(original, "/FT")) in ("/Tx", "/Ch")):
            if text := _value(original):
                warn("a form field has no stored appearance, so its value is drawn as plain text")
            yield _field(annotation, text, framed=not stored)
    elif stored or kind in _MADE_UP:
        yield copy
    elif kind == "/FreeText" or kind in _OUTLINES:
        warn(f"a {kind[1:]} annotation has no stored appearance, so it is drawn plainly")
        yield _outline(copy, kind) if kind in _OUTLINES else _note(copy, entry(copy, "/DA"))
    else:
        warn(f"a {kind[1:40] or 'nameless'} annotation has no stored appearance, so it is not drawn")


def _value(widget: Dictionary) -> str:
    flags = int(number_of(inherited(widget, "/Ff"), 0))
    values = elements(entry(widget, "/MK", "/CA") if flags & _PUSH_BUTTON else inherited(widget, "/V"))
    if name_of(inherited(widget, "/FT")) == "/Btn" and not flags & _PUSH_BUTTON:
        return "" if name_of(entry(widget, "/AS")) in ("", "/Off") else "X"
    text = "\n".join(_text(value) for value in values if isinstance(value, String))
    return "*" * len(text) if flags & _PASSWORD else text


def _text(value: String) -> str:
    try:
        return str(value)
    except UnicodeDecodeError:
        return bytes(value).decode("utf-8-sig", "replace")


def _field(annotation: Annotation, text: str, *, framed: bool) -> Dictionary:
    widget = annotation.dictionary
    note = Dictionary(Subtype=Name.FreeText, F=4, Rect=array_of(*annotation.box), Contents=String(text))
    note.BS = Dictionary(W=int(framed and bool(elements(entry(widget, "/MK", "/BC")))))
    if framed and (background := numbers_of(entry(widget, "/MK", "/BG"))):
        note.C = array_of(*background)
    return _note(note, inherited(widget, "/DA"))


def _note(note: Dictionary, style: object) -> Dictionary:
    """Keep the size and colour of its text, but name the font in `TEXT_DEFAULTS`."""
    given = bytes(style) if isinstance(style, String) else b""
    size = _FONT.search(given)
    note.DA = String(
        b"/Helv %s Tf %s" % (size[1] if size else b"10", _FONT.sub(b"", given).strip() or b"0 g")
    )
    return note


def _outline(shape: Dictionary, kind: str) -> Dictionary:
    points = numbers_of(entry(shape, _OUTLINES[kind]))
    shape.Subtype = Name.Ink
    shape.InkList = Array([array_of(*points, *(points[:2] if kind == "/Polygon" else ()))])
    return shape
