"""One zlib stream from bands that were compressed apart.

Each band is a run of Deflate blocks that ends on a whole byte and refers to nothing before it.
"""

from __future__ import annotations

import struct
import zlib

from render.writers.records import Piece

ZLIB_HEADER = b"\x78\x5e"
_ADLER_MODULUS = 65521


def deflated(data: bytes, level: int = 2) -> Piece:
    coder = zlib.compressobj(level, wbits=-zlib.MAX_WBITS)
    return Piece(coder.compress(data) + coder.flush(zlib.Z_SYNC_FLUSH), zlib.adler32(data), len(data))


def joined_adler(adler: int, piece: Piece) -> int:
    """The checksum of some bytes and then the piece's, from the checksum of each."""
    total = (adler & 0xFFFF) - 1
    low = (total + (piece.adler & 0xFFFF)) % _ADLER_MODULUS
    high = ((adler >> 16) + (piece.adler >> 16) + total * piece.length) % _ADLER_MODULUS
    return high << 16 | low


def zlib_trailer(adler: int) -> bytes:
    """An empty last block, and the checksum of the whole."""
    return b"\x03\x00" + struct.pack(">I", adler)
