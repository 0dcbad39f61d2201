"""The records and base classes that the raster formats share.

A page is cut into bands. `Format.encode` compresses one band with no knowledge of any other, so it can run
in any process. A `Writer` then only appends the results in order.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, BinaryIO, ClassVar, Protocol

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

BAND_ROWS = 256
SRGB_INKS = "cmy"  # the plates of a printer that separates for itself: 255 less red, green and blue


@dataclass(frozen=True, slots=True)
class Raster:
    """One page of output."""

    columns: int
    rows: int
    dpi: int
    inks: str  # "k", "cmyk" or SRGB_INKS: a letter for each plate
    bits: int  # 1, 2 or 8 for each pixel of a plate
    width_pt: float
    height_pt: float
    index: int = 0  # its place in the output, from 0
    dpi_down: int = 0  # if it differs from `dpi`, which is then the resolution across

    @property
    def resolution(self) -> tuple[int, int]:
        """Dots per inch across and down."""
        return self.dpi, self.dpi_down or self.dpi

    @property
    def row_bytes(self) -> int:
        """The length of one packed row of one plate."""
        return (self.columns * self.bits + 7) // 8


@dataclass(frozen=True, slots=True)
class JobOptions:
    """What a job asks of the printer. Only some formats can record it."""

    pwg_type: str | None = None
    duplex: str = "one-sided"
    sheet_back: str = "normal"
    copies: int = 1


@dataclass(frozen=True, slots=True)
class Piece:
    """The bytes of one band in one file."""

    data: bytes
    adler: int = 1  # PNG only: the checksum and the length of the bytes before compression
    length: int = 0


@dataclass(frozen=True, slots=True)
class Chunk:
    """One encoded band, with a piece for each file."""

    top_px: int
    rows: int
    pieces: tuple[Piece, ...]


class File(Protocol):
    """One open output file."""

    def begin_page(self, raster: Raster) -> None: ...

    def add(self, piece: Piece) -> None: ...

    def end_page(self, raster: Raster) -> None: ...


class Writer:
    """Appends chunks to their files, and begins and ends pages as they pass."""

    def __init__(self, files: Sequence[File], page_count: int) -> None:
        self._files = files
        self._pages_due = page_count
        self._top_px = 0

    def append(self, raster: Raster, chunk: Chunk) -> None:
        if chunk.top_px != self._top_px or not self._pages_due:
            raise ValueError(f"the band at row {chunk.top_px} is out of order")
        self._top_px = (chunk.top_px + chunk.rows) % raster.rows
        for file, piece in zip(self._files, chunk.pieces, strict=True):
            if chunk.top_px == 0:
                file.begin_page(raster)
            file.add(piece)
            if self._top_px == 0:
                file.end_page(raster)
        if self._top_px == 0:
            self._pages_due -= 1

    def close(self) -> None:
        """Check that the files are whole. The streams stay open."""
        if self._pages_due:
            raise ValueError(f"the output is short of pages: {self._pages_due} still due")


class Format(ABC):
    """A file format and its settings. It can be pickled."""

    plate_files: ClassVar[bool] = True  # each ink has a file of its own
    many_pages: ClassVar[bool] = True  # one file can hold several pages
    copies_pages: ClassVar[bool] = False  # a page's header can ask for copies of that page

    @classmethod
    def for_job(cls, inks: str, bits: int, options: JobOptions) -> Format:
        """The encoder for one job. The registry has already checked the arguments against its entry."""
        return cls()

    def encode(self, raster: Raster, top_px: int, plates: NDArray[np.uint8] | None) -> Chunk:
        """Compress the band at `top_px`: (inks, rows, columns) with 255 for ink, or None if it is blank."""
        if top_px % BAND_ROWS or not 0 <= top_px < raster.rows:
            raise ValueError(f"no band starts at row {top_px}")
        rows = min(BAND_ROWS, raster.rows - top_px)
        shape = (len(raster.inks), rows, raster.columns)
        if plates is not None and plates.shape != shape:
            raise ValueError(f"the band's shape is {plates.shape}, not {shape}")
        if plates is None:
            return Chunk(top_px, rows, (self._blank(raster, rows),) * (shape[0] if self.plate_files else 1))
        return Chunk(top_px, rows, tuple(self._pieces(raster, plates)))

    def writer(self, streams: Sequence[BinaryIO], page_count: int) -> Writer:
        """A writer of exactly `page_count` pages. The streams need not be seekable."""
        if page_count > 1 and not self.many_pages:
            raise ValueError("this format holds one page")
        return Writer([self._file(stream, page_count) for stream in streams], page_count)

    @abstractmethod
    def _pieces(self, raster: Raster, plates: NDArray[np.uint8]) -> list[Piece]: ...

    @abstractmethod
    def _blank(self, raster: Raster, rows: int) -> Piece: ...

    @abstractmethod
    def _file(self, stream: BinaryIO, page_count: int) -> File: ...
