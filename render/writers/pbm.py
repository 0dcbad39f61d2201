"""Binary PBM. Pages follow one another in the file, as Netpbm allows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, BinaryIO

from render.writers._pack import pack
from render.writers.records import File, Format, Piece, Raster

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True)
class Pbm(Format):
    def _pieces(self, raster: Raster, plates: NDArray[np.uint8]) -> list[Piece]:
        return [Piece(pack(plate, 1)) for plate in plates]

    def _blank(self, raster: Raster, rows: int) -> Piece:
        return Piece(bytes(rows * raster.row_bytes))

    def _file(self, stream: BinaryIO, page_count: int) -> File:
        return _PbmFile(stream)


@dataclass(frozen=True, slots=True)
class _PbmFile:
    stream: BinaryIO

    def begin_page(self, raster: Raster) -> None:
        self.stream.write(b"P4\n%d %d\n" % (raster.columns, raster.rows))

    def add(self, piece: Piece) -> None:
        self.stream.write(piece.data)

    def end_page(self, raster: Raster) -> None:
        self.stream.flush()
