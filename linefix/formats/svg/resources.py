"""Embedded data and neighbouring files. Nothing comes from a network or from outside the input's folder."""

from __future__ import annotations

import binascii
import os
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, unquote_to_bytes

from linefix.files import sniff_encoding
from linefix.formats.svg.limits import MAX_UNZIPPED_BYTES


class Unavailable(Exception):
    """The message names an address and says why it was not read."""


@dataclass(frozen=True, slots=True)
class Resources:
    folder: Path | None
    depth: int = 0  # how many SVG images this file is inside

    def read(self, address: str) -> bytes:
        if address[:5].lower() == "data:":
            return _embedded(address)
        shown = repr(address[:80])
        local = re.sub(r"^file:(//(localhost)?(?=/))?", "", address, flags=re.IGNORECASE)
        if re.match(r"[a-zA-Z][a-zA-Z0-9+.-]+:|//|\\\\", local):
            raise Unavailable(f"{shown} is a URL, and those are never fetched")
        if self.folder is None:
            raise Unavailable(f"{shown} is not read, because this SVG did not come from a folder")
        try:
            path = Path(
                os.path.realpath(self.folder / unquote(re.split("[?#]", local)[0]).replace("\\", "/"))
            )
            if not path.is_relative_to(os.path.realpath(self.folder)):
                raise Unavailable(f"{shown} is outside the SVG's folder, and is not read")
            if not path.is_file():
                raise Unavailable(f"{shown} was not found")
            if path.stat().st_size > MAX_UNZIPPED_BYTES:
                raise Unavailable(f"{shown} is over {MAX_UNZIPPED_BYTES >> 20} MiB, and is not read")
            return path.read_bytes()
        except (OSError, ValueError):
            raise Unavailable(f"{shown} cannot be read") from None

    def text(self, address: str) -> str:
        data = self.read(address)
        return data.decode(sniff_encoding(data), "replace")


def _embedded(address: str) -> bytes:
    header, _, payload = address.partition(",")
    data = unquote_to_bytes(payload)
    if not header.strip().lower().endswith("base64"):
        return data
    try:
        return binascii.a2b_base64(data + b"==")
    except binascii.Error:
        raise Unavailable("in a data: address is not valid base64") from None
