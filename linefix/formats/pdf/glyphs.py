"""The glyphs of Type 3 fonts that could take long to draw."""

from __future__ import annotations

import re

from pikepdf import Dictionary, Stream

from linefix.formats.pdf.objects import entry
from linefix.formats.pdf.storage import decoded

_CALL = re.compile(rb"(?<![A-Za-z])(Do|Tf|gs|scn|SCN)(?![A-Za-z])")
_MOST_PLAIN_BYTES = 1 << 16


class Glyphs:
    """Looks through each of a document's fonts once."""

    def __init__(self) -> None:
        self._known: dict[bytes, list[Stream]] = {}

    def costly(self, font: object, where: str) -> list[Stream]:
        """Those that are long, or that may draw other streams."""
        procedures = entry(font, "/CharProcs")
        if not isinstance(procedures, Dictionary):
            return []
        key = procedures.unparse()
        if key not in self._known:
            glyphs = (glyph for _, glyph in procedures.items() if isinstance(glyph, Stream))
            self._known[key] = [glyph for glyph in glyphs if _is_costly(decoded(glyph, where) or b"")]
        return self._known[key]


def _is_costly(data: bytes) -> bool:
    return len(data) > _MOST_PLAIN_BYTES or bool(_CALL.search(data))
