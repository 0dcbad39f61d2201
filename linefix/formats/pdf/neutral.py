"""Black-only shadings and colour spaces, rewritten in grey.

PDFium turns CMYK black into a tinted dark grey, which would print in four inks.
"""

from __future__ import annotations

import re
from typing import Any

from pikepdf import Array, Dictionary, Name, Object, Stream

from linefix.formats.pdf.colours import Palette, Space
from linefix.formats.pdf.objects import array_of, copied, elements, entry, name_of, number_of, numbers_of

_SIGNS = re.compile(rb"/ShadingType|/Black\b|/All\b")
_GREY_INK = b"[/Separation/Grey/DeviceGray<</FunctionType 2/Domain[0 1]/N 1/C0[1]/C1[0]>>]"
_MOST_PARTS = 256  # a function may hold itself


def in_grey(value: Object, palette: Palette) -> bytes:
    """An object in PDF syntax, with whatever is black-only in it rewritten in grey."""
    text = value.unparse(resolved=True)
    return _substitute(value, palette, 0).unparse(resolved=True) if _SIGNS.search(text) else text


def _substitute(value: Any, palette: Palette, depth: int) -> Any:
    if not isinstance(value, Array | Dictionary) or (depth and value.is_indirect) or depth > 8:
        return value
    if isinstance(value, Array):
        members = elements(value)
        if len(members) > 3 and name_of(members[0]) in ("/Separation", "/DeviceN"):
            inks = [name_of(ink) for ink in elements(members[1])]
            return Object.parse(_GREY_INK) if inks in (["/Black"], ["/All"]) else value
        return Array([_substitute(member, palette, depth + 1) for member in members])
    copy = copied(value)
    for key, member in list(copy.items()):
        copy[key] = _substitute(member, palette, depth + 1)
    space = palette.space(entry(value, "/ColorSpace")) if "/ShadingType" in value else None
    if space and space.inks and "/Background" not in value:
        function = _grey_function(entry(value, "/Function"), space, [])
        if function is not None and number_of(value.ShadingType, 0) <= 3:
            copy.ColorSpace, copy.Function = Name.DeviceGray, function
    return copy


def _grey_function(function: Any, space: Space, seen: list[object]) -> Dictionary | None:
    """The same blend in grey, if it is made of exponential pieces between black-only colours."""
    seen.append(function)
    kind = number_of(entry(function, "/FunctionType"), -1)
    if isinstance(function, Stream) or kind not in (2, 3) or len(seen) > _MOST_PARTS:
        return None
    copy = copied(function, without={"/Range"})
    if kind == 3:
        parts = [_grey_function(part, space, seen) for part in elements(entry(function, "/Functions"))]
        if any(part is None for part in parts):
            return None
        copy.Functions = Array(parts)
        return copy
    for key, default in (("/C0", 0.0), ("/C1", 1.0)):
        grey = space.colour(numbers_of(entry(function, key)) or (default,)).grey()
        if grey is None:
            return None
        copy[key] = array_of(grey)
    return copy
