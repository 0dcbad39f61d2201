"""Copies made by repeating pages, since few printers can copy a raster themselves."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import groupby

from render.writers.records import BAND_ROWS, Chunk, Format, Raster
from render.writers.spool import Spool

EncodedBand = tuple[Raster, Chunk]


@dataclass(frozen=True, slots=True)
class Copies:
    count: int = 1
    collated: bool = True
    two_sided: bool = False

    def page_count(self, pages: int) -> int:
        """With the blank backs that make each copy start on a new sheet."""
        return pages * self.count + (self.count - 1) * (self.two_sided and pages % 2)

    def repeat(self, bands: Iterator[EncodedBand], file_format: Format) -> Generator[EncodedBand, None, None]:
        """The bands of every copy, renumbered. Each page is rasterized once."""
        if self.count == 1:
            yield from bands
            return
        index = -1
        for _, group in groupby(bands, lambda band: 0 if self.collated else band[0].index >> self.two_sided):
            for raster, chunk in self._repeated(group, file_format):
                index += chunk.top_px == 0
                yield replace(raster, index=index), chunk

    def _repeated(self, bands: Iterator[EncodedBand], file_format: Format) -> Iterator[EncodedBand]:
        with closing(Spool[EncodedBand]()) as spool:
            for last, chunk in bands:
                spool.append((last, chunk))
                yield last, chunk
            for _ in range(self.count - 1):
                if self.two_sided and last.index % 2 == 0:
                    yield from (
                        (last, file_format.encode(last, top, None)) for top in range(0, last.rows, BAND_ROWS)
                    )
                yield from spool
