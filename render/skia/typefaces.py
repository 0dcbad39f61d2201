"""Finding the system's fonts, and opening embedded ones."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from render.skia.library import skia


class Cut(NamedTuple):
    """Which member of a family is wanted."""

    weight: int = 400
    width: int = 5  # 1 is the narrowest and 9 the widest
    italic: bool = False


class Typeface:
    """An OpenType font, as its tables."""

    def __init__(self, face: Any) -> None:
        self._face = face
        self.family: str = face.getFamilyName()
        self.key: int = face.uniqueID()

    def table(self, tag: str) -> bytes:
        code = int.from_bytes(tag.encode("latin-1"), "big")
        return self._face.getTableData(code) if self._face.getTableSize(code) else b""


def installed(family: str, cut: Cut) -> Typeface | None:
    """The family's nearest member, or that of a family with the same metrics."""
    return _wrapped(_manager().matchFamilyStyle(family, _style(cut)))


def covering(character: str, family: str, cut: Cut) -> Typeface | None:
    """The installed font most like `family` that has `character`."""
    return _wrapped(_manager().matchFamilyStyleCharacter(family, _style(cut), [], ord(character)))


def from_data(data: bytes) -> Typeface | None:
    return _wrapped(_manager().makeFromData(skia.Data.MakeWithCopy(data))) if data else None


def _wrapped(face: Any) -> Typeface | None:
    return None if face is None else Typeface(face)


def _style(cut: Cut) -> Any:
    slant = skia.FontStyle.kItalic_Slant if cut.italic else skia.FontStyle.kUpright_Slant
    return skia.FontStyle(cut.weight, cut.width, slant)


@cache
def _manager() -> Any:
    """Skia's own copy of Fontconfig complains on standard error about settings newer than itself."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        kept = os.dup(2)
        try:
            os.dup2(nowhere.fileno(), 2)
            return skia.FontMgr.RefDefault()
        finally:
            os.dup2(kept, 2)
            os.close(kept)
    return skia.FontMgr.RefDefault()
