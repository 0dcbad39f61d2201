"""Tell whether an ExtGState's transfer functions change colours. Many files set one that does not."""

from __future__ import annotations

from typing import Any

import numpy as np
from pikepdf import Dictionary, Name, Stream

from linefix.formats.pdf.objects import elements, entry, number_of, numbers_of
from linefix.formats.pdf.storage import decoded

_SAME = 1.5 / 255  # what sampling at 8 bits may be out by


def alters_tones(functions: object) -> bool:
    """`functions` is the value of /TR or /TR2: one function, one for each ink, or a name."""
    return not all(isinstance(each, Name) or _is_identity(each) for each in elements(functions))


def halftone_alters_tones(halftone: object) -> bool:
    """A halftone may have its own transfer function, or hold a halftone for each ink that has."""
    inner = [each for _, each in halftone.items()] if isinstance(halftone, Dictionary) else []
    return any(alters_tones(entry(each, "/TransferFunction")) for each in (halftone, *inner))


def _is_identity(function: Any) -> bool:
    def numbers(key: str, default: tuple[float, ...]) -> tuple[float, ...]:
        return numbers_of(entry(function, key)) or default

    if numbers("/Domain", ()) != (0, 1) or numbers("/Range", (0, 1)) != (0, 1):
        return False
    kind = number_of(entry(function, "/FunctionType"), -1)
    if kind == 2:
        return (numbers("/C0", (0,)), numbers("/C1", (1,)), numbers("/N", ())) == ((0,), (1,), (1,))
    data = (decoded(function, "a transfer function") or b"") if isinstance(function, Stream) else b""
    if kind == 4:
        return b"".join(data.split()) == b"{}"
    depth, (size, *_) = number_of(entry(function, "/BitsPerSample"), 0), numbers("/Size", (0,))
    plain = numbers("/Decode", (0, 1)) == (0, 1) and numbers("/Encode", (0, size - 1)) == (0, size - 1)
    if kind != 0 or depth not in (8, 16) or not plain or not 2 <= size <= len(data) * 8 // depth:
        return False
    samples = np.frombuffer(data, ">u2" if depth == 16 else "u1", int(size)) / (2**depth - 1)
    return bool(np.abs(samples - np.linspace(0, 1, len(samples))).max() <= _SAME)
