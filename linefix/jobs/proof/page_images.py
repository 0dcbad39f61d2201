"""A page's prints as images: an overview of each, and tiles that show every dot."""

from __future__ import annotations

import base64
import io
from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cached_property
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
_NEAR_PX = 20  # how far around a place its change is measured

Plates = NDArray[np.uint8]
Cell = tuple[int, int]
"""A tile's column and row."""


class Rank(IntEnum):
    """When there is no room for every tile, the first of these are kept."""

    AT_PLACE = auto()
    NEAR_PLACE = auto()
    AROUND_WORST = auto()
    AT_OTHER_PLACE = auto()
    AROUND_PLACE = auto()
    CHANGED = auto()
    UNCHANGED = auto()


def palette_of(settings: Settings) -> Plates:
    """(n, 3): the colour of each combination of ink levels that one pixel can hold."""
    levels = np.linspace(0, 255, 1 << settings.device.screen.bits).astype(np.uint8)
    mixtures = np.array(list(product(levels, repeat=len(settings.inks))), np.uint8)
    return simulate(np.ascontiguousarray(mixtures.T[:, None]), settings.device.colour)[0]


@dataclass(slots=True)
class _Tile:
    rank: Rank
    pngs: tuple[bytes, ...]  # of each print; empty for bare paper

    @property
    def size(self) -> int:
        return sum(map(len, set(self.pngs)))


class PageImages:
    """Gathers one page, band by band: uncorrected, from `print`, and from the fixed file.

    Its tiles take at most `room` bytes, and each overview `area_px`.
    """

    def __init__(
        self,
        settings: Settings,
        size_px: tuple[int, int],
        chosen: Mapping[Cell, Rank],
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
        self._cutoff: int = Rank.UNCHANGED  # tiles of a higher rank have no chance of a place
        self._reduced: tuple[list[Plates], ...] = [], [], []

    def add(self, before: Band, printed: Band, fixed: Band | None) -> None:
        prints = [before.plates, printed.plates, np.zeros_like(before.plates)]
        if fixed is not None:  # an image that became a PDF may round to another size
            _, rows, columns = map(min, fixed.plates.shape, before.plates.shape)
            prints[2][:, :rows, :columns] = fixed.plates[:, :rows, :columns]
        for parts, plates in zip(self._reduced, prints, strict=True):
            parts.append(np.array([self._blended(plate) for plate in plates]))
        for left in range(0, self.columns, TILE_PX):
            cell = (left // TILE_PX, before.top_px // TILE_PX)
            self._add_tile(cell, [plates[..., left : left + TILE_PX] for plates in prints])

    @cached_property
    def _overviews(self) -> list[Plates]:
        return [np.concatenate(parts, axis=1) for parts in self._reduced]

    def change_near(self, x_px: float, y_px: float) -> float:
        """How many levels `print` changes the page by, on average, around a place."""
        x, y, reach = int(x_px / self.factor), int(y_px / self.factor), max(_NEAR_PX // self.factor, 1)
        window = np.s_[:, max(y - reach, 0) : y + reach, max(x - reach, 0) : x + reach]
        before, printed, _ = (overview[window].astype(np.int16) for overview in self._overviews)
        return float(np.abs(printed - before).mean()) if before.size else 0.0

    def _blended(self, plate: Plates) -> Image.Image:
        """A band at the overview's size. The blur keeps the screen from beating against its pixels."""
        if not plate.max():
            return Image.new("L", (-(-plate.shape[1] // self.factor), -(-len(plate) // self.factor)))
        return Image.fromarray(plate).reduce(self.factor // 2).filter(_BLUR).reduce(2)

    def _add_tile(self, cell: Cell, prints: list[Plates]) -> None:
        before, *others = prints
        same = [np.array_equal(before, other) for other in others]
        if all(same) and not before.any():
            self.tiles[cell] = _Tile(Rank.AT_PLACE, (b"",) * len(prints))
            return
        rank = self.chosen.get(cell, Rank.UNCHANGED if all(same) else Rank.CHANGED)
        if rank > self._cutoff:
            return
        first = self._png(before)
        pngs = (first if alike else self._png(other) for alike, other in zip(same, others, strict=True))
        tile = self.tiles[cell] = _Tile(rank, (first, *pngs))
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

        overviews = [index_of(self._webp(overview)) for overview in self._overviews]
        tiles = {f"{x},{y}": list(map(index_of, tile.pngs)) for (x, y), tile in self.tiles.items()}
        return {
            "columns": self.columns,
            "rows": self.rows,
            "factor": self.factor,
            "overviews": overviews,
            "tiles": tiles,
            "pictures": [_uri(picture) for picture in pictures if picture],
        }

    def _webp(self, small: Plates) -> bytes:
        picture = Image.fromarray(simulate(small, self.settings.device.colour))
        picture.thumbnail((16_000, 16_000))  # the most that WebP holds
        picture.save(webp := io.BytesIO(), "WEBP", quality=92, method=2)
        return webp.getvalue()


def _uri(picture: bytes) -> str:
    kind = "webp" if picture.startswith(b"RIFF") else "png"
    return f"data:image/{kind};base64,{base64.b64encode(picture).decode()}"
