"""A page's two prints as pictures: a small one of the whole, and tiles that show every dot."""

from __future__ import annotations

import base64
import io
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter

from halftone.simulation import simulate
from linefix.jobs.print.bands import Band
from linefix.settings import Settings

TILE_PX = 512
_BLUR = ImageFilter.Kernel((3, 3), (1, 2, 1, 2, 4, 2, 1, 2, 1))
_OVERVIEW_DPI = 200  # at most

# When there is no room for every tile, these are kept first.
AT_PLACE, NEAR_PLACE, _CHANGED, _OTHER = range(4)

Plates = NDArray[np.uint8]
Cell = tuple[int, int]
"""A tile's column and row."""


def palette_of(settings: Settings) -> Plates:
    """(n, 3): the colour of each combination of ink levels that one pixel can hold."""
    levels = np.linspace(0, 255, 1 << settings.device.screen.bits).astype(np.uint8)
    mixtures = np.array(list(product(levels, repeat=len(settings.inks))), np.uint8)
    return simulate(np.ascontiguousarray(mixtures.T[:, None]), settings.device.colour)[0]


@dataclass(slots=True)
class _Tile:
    rank: int
    before: bytes
    after: bytes  # the same object as `before` if they are alike; empty for bare paper

    @property
    def size(self) -> int:
        return len(self.before) + (0 if self.after is self.before else len(self.after))


class ProofPage:
    """Gathers one page, band by band. Its tiles take at most `room` bytes, and its overview `area_px`."""

    def __init__(
        self,
        settings: Settings,
        size_px: tuple[int, int],
        chosen: Mapping[Cell, int],
        room: int,
        area_px: int,
    ) -> None:
        self.settings, self.chosen, self.room = settings, chosen, room
        self.columns, self.rows = size_px
        self.factor = 2
        while self.factor < TILE_PX and (
            self.columns * self.rows > area_px * self.factor**2
            or settings.device.dpi > _OVERVIEW_DPI * self.factor
        ):
            self.factor *= 2
        self.tiles: dict[Cell, _Tile] = {}
        self.used = 0
        self._palette = palette_of(settings).tobytes()
        self._cutoff = _OTHER  # tiles of a higher rank have no chance of a place
        self._reduced: tuple[list[Plates], list[Plates]] = [], []

    def add(self, before: Band, after: Band) -> None:
        for parts, band in zip(self._reduced, (before, after), strict=True):
            parts.append(np.array([self._blended(plate) for plate in band.plates]))
        for left in range(0, self.columns, TILE_PX):
            window = np.s_[..., left : left + TILE_PX]
            self._add_tile(
                (left // TILE_PX, before.top_px // TILE_PX), before.plates[window], after.plates[window]
            )

    def _blended(self, plate: Plates) -> Image.Image:
        """A band at the overview's size. The blur keeps the screen from beating against its pixels."""
        if not plate.max():
            return Image.new("L", (-(-plate.shape[1] // self.factor), -(-len(plate) // self.factor)))
        return Image.fromarray(plate).reduce(self.factor // 2).filter(_BLUR).reduce(2)

    def _add_tile(self, cell: Cell, before: Plates, after: Plates) -> None:
        same = np.array_equal(before, after)
        if same and not before.any():
            self.tiles[cell] = _Tile(AT_PLACE, b"", b"")
            return
        rank = self.chosen.get(cell, _OTHER if same else _CHANGED)
        if rank > self._cutoff:
            return
        first = self._png(before)
        tile = self.tiles[cell] = _Tile(rank, first, first if same else self._png(after))
        self.used += tile.size
        while self.used > self.room:
            kept = (cell for cell, tile in reversed(self.tiles.items()) if tile.size)
            dropped = self.tiles.pop(max(kept, key=lambda cell: self.tiles[cell].rank))
            self.used -= dropped.size
            self._cutoff = min(self._cutoff, dropped.rank - 1)

    def _png(self, plates: Plates) -> bytes:
        bits = self.settings.device.screen.bits
        index = np.zeros(plates.shape[1:], np.uint8)
        for plate in plates:
            index = index << bits | plate >> (8 - bits)
        picture = Image.fromarray(index)
        picture.putpalette(self._palette)
        picture.save(png := io.BytesIO(), "PNG", bits=bits * len(plates))
        return png.getvalue()

    def to_json(self) -> dict[str, Any]:
        """Tiles name their pictures by index, so that a picture that recurs is stored once. -1 is paper."""
        pictures = {b"": -1}

        def index_of(picture: bytes) -> int:
            return pictures.setdefault(picture, len(pictures) - 1)

        overviews = [index_of(self._overview(parts)) for parts in self._reduced]
        tiles = {f"{x},{y}": [index_of(t.before), index_of(t.after)] for (x, y), t in self.tiles.items()}
        return {
            "columns": self.columns,
            "rows": self.rows,
            "factor": self.factor,
            "overviews": overviews,
            "tiles": tiles,
            "pictures": [_uri(picture) for picture in pictures if picture],
        }

    def _overview(self, parts: list[Plates]) -> bytes:
        small = np.concatenate(parts, axis=1)
        picture = Image.fromarray(simulate(small, self.settings.device.colour))
        picture.thumbnail((16_000, 16_000))  # the most that WebP holds
        picture.save(webp := io.BytesIO(), "WEBP", quality=92, method=2)
        return webp.getvalue()


def _uri(picture: bytes) -> str:
    kind = "webp" if picture.startswith(b"RIFF") else "png"
    return f"data:image/{kind};base64,{base64.b64encode(picture).decode()}"
