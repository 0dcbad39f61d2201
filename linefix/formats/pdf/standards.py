"""The standards that a PDF claims to meet, and what they forbid `fix` to write."""

from __future__ import annotations

import re
from dataclasses import dataclass

from pikepdf import Pdf, Stream, String

from linefix.formats.pdf.objects import elements, entry, number_of
from linefix.formats.pdf.storage import decoded

MOST_SAVED_STATES = 28  # nested `q`: a limit of PDF 1.4, and so of PDF/A-1 to PDF/A-3 and of PDF/X

# XMP gives a property as an element or as an attribute. These standards fix the prefixes.
_PART = re.compile(rb"pdf(a|ua)id:part(?:\s*=\s*[\"']|[^<>]{0,200}>)\s*(\d)")
_PDF_X = re.compile(rb"GTS_PDFXVersion(?:\s*=\s*[\"']|[^<>]{0,200}>)\s*PDF/X-(\d)")


@dataclass(frozen=True, slots=True)
class Standards:
    """Each part is 0 if the file makes no claim to that family."""

    pdf_a: int = 0
    pdf_x: int = 0
    pdf_ua: int = 0
    intent_channels: int = 0  # of the output intent's profile, if there is one
    old_with_intent: bool = False  # PDF 1.4 or older with an output intent: made for a RIP that is too

    @property
    def names(self) -> list[str]:
        parts = (("A", self.pdf_a), ("X", self.pdf_x), ("UA", self.pdf_ua))
        return [f"PDF/{family}-{part}" for family, part in parts if part]

    @property
    def forbids_transparency(self) -> bool:
        """No blend modes and no alpha."""
        return self.pdf_a == 1 or 1 <= self.pdf_x <= 3 or (self.old_with_intent and not self.names)

    @property
    def forbids_print_layers(self) -> bool:
        """No layers that switch for printing. The older parts forbid all layers, and the rest forbid /AS."""
        return 1 <= self.pdf_a <= 3 or bool(self.pdf_x or self.pdf_ua) or self.forbids_transparency

    @property
    def forbids_icc_overprint(self) -> bool:
        """No overprint mode 1 in an ICC-based CMYK space."""
        return self.pdf_a >= 2 or self.pdf_x >= 4

    @property
    def needs_page_group(self) -> bool:
        """A page with transparency must name its blending space, since no output intent does."""
        return self.pdf_a >= 2 and not self.intent_channels

    def allows_device_space(self, channels: int) -> bool:
        """Whether DeviceGray, DeviceRGB or DeviceCMYK may be used. An output intent must define it."""
        if not (self.pdf_a or self.pdf_x):
            return True
        return channels == self.intent_channels or (
            channels == 1 and bool(self.intent_channels or self.pdf_x)
        )


def standards_of(pdf: Pdf, where: str) -> Standards:
    """Call it inside `guarded`."""
    stream = entry(pdf.Root, "/Metadata")
    xmp = (decoded(stream, where) or b"").replace(b"\0", b"") if isinstance(stream, Stream) else b""
    if isinstance(version := entry(pdf.trailer, "/Info", "/GTS_PDFXVersion"), String):
        xmp += b"GTS_PDFXVersion>" + bytes(version).removeprefix(b"\xfe\xff").replace(b"\0", b"")
    parts = {family: int(part) for family, part in _PART.findall(xmp)}
    pdf_x = _PDF_X.search(xmp)
    intents = elements(entry(pdf.Root, "/OutputIntents"))
    channels = (int(number_of(entry(intent, "/DestOutputProfile", "/N"), 0)) for intent in intents)
    return Standards(
        parts.get(b"a", 0),
        int(pdf_x[1]) if pdf_x else 0,
        parts.get(b"ua", 0),
        max(channels, default=0),
        bool(intents) and pdf.pdf_version <= "1.4",
    )
