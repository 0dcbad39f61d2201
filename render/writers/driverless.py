"""What PWG Raster and Apple Raster share: the coding of rows, and the turning of back sides."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from functools import lru_cache
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from render.writers import _runs
from render.writers.records import File, Format, Piece, Raster
from render.writers.spool import Spool


class Layout(NamedTuple):
    bits: int  # of each colour
    colours: int
    colour_space: int  # PWG's number for it
    additive: bool = False  # 255 is light, not ink


LAYOUTS = {
    "black_1": Layout(1, 1, 3),
    "black_8": Layout(8, 1, 3),
    "sgray_8": Layout(8, 1, 18, additive=True),
    "srgb_8": Layout(8, 3, 19, additive=True),
    "cmyk_8": Layout(8, 4, 6),
}

# How a printer wants the back of a sheet: the direction across the feed and along it, -1 being reversed.
_BACK_TRANSFORMS = {
    ("long-edge", "flipped"): (1, -1),
    ("long-edge", "rotated"): (-1, -1),
    ("short-edge", "flipped"): (-1, 1),
    ("short-edge", "manual-tumble"): (-1, -1),
}


@dataclass(frozen=True)
class DriverlessFormat(Format):
    plate_files = False

    pwg_type: str
    duplex: str
    sheet_back: str

    @property
    def layout(self) -> Layout:
        return LAYOUTS[self.pwg_type]

    def transform(self, raster: Raster) -> tuple[int, int]:
        """The page's direction across the feed and along it."""
        return _BACK_TRANSFORMS.get((self.duplex, self.sheet_back), (1, 1)) if raster.index % 2 else (1, 1)

    @abstractmethod
    def opening(self, page_count: int) -> bytes:
        """The bytes before the first page."""

    @abstractmethod
    def header(self, raster: Raster, page_count: int) -> bytes:
        """The bytes before a page's rows."""

    def _pieces(self, raster: Raster, plates: NDArray[np.uint8]) -> list[Piece]:
        across, along = self.transform(raster)
        return [_coded(plates[:, ::along] if across == 1 else plates[:, ::along, ::-1].copy(), self.layout)]

    def _blank(self, raster: Raster, rows: int) -> Piece:
        return _blank(rows, raster.columns, self.layout)

    def _file(self, stream: BinaryIO, page_count: int) -> File:
        return _DriverlessFile(stream, self, page_count)


def _coded(plates: NDArray[np.uint8], layout: Layout) -> Piece:
    """A lone plate fills every channel, which makes grey in sRGB."""
    channels = np.broadcast_to(plates, (layout.colours, *plates.shape[1:]))
    return Piece(_runs.encode(channels, layout.bits * layout.colours, layout.additive))


@lru_cache(maxsize=8)
def _blank(rows: int, columns: int, layout: Layout) -> Piece:
    return _coded(np.broadcast_to(np.zeros(columns, np.uint8), (1, rows, columns)), layout)


class _DriverlessFile:
    def __init__(self, stream: BinaryIO, settings: DriverlessFormat, page_count: int) -> None:
        self._stream = stream
        self._settings = settings
        self._page_count = page_count
        self._opening = settings.opening(page_count)
        self._held: Spool[bytes] | None = None  # the bands of a page that is sent foot first

    def begin_page(self, raster: Raster) -> None:
        self._stream.write(self._opening + self._settings.header(raster, self._page_count))
        self._opening = b""
        self._held = Spool() if self._settings.transform(raster)[1] == -1 else None

    def add(self, piece: Piece) -> None:
        if self._held is None:
            self._stream.write(piece.data)
        else:
            self._held.append(piece.data)

    def end_page(self, raster: Raster) -> None:
        if self._held is not None:
            for data in reversed(self._held):
                self._stream.write(data)
            self._held.close()
        self._stream.flush()
