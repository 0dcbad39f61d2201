"""Share a document's bands among processes, and deliver them in order."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from linefix.files import Source
from linefix.formats.registry import open_document
from linefix.formats.restoring import RestoringDocument
from linefix.jobs.print import unequal
from linefix.jobs.print.rasterizer import PageRasterizer, make_screens
from linefix.jobs.workers import forked, worker_count
from linefix.report import LineLog
from linefix.settings import Settings
from linefix.units import Medium, page_indices
from render.writers.records import BAND_ROWS, SRGB_INKS, Raster

T = TypeVar("T")
Encode = Callable[[Raster, int, NDArray[np.uint8] | None], T]
"""What a worker makes of a band, given its page, its top row and its plates."""

_EXACT_METHODS = (("auto",), ("plates",))


class PrintRun:
    """An open document on its way to the plates. `lines` and `warnings` grow as bands are delivered."""

    def __init__(self, source: Source, settings: Settings, *, as_written: bool = False) -> None:
        """With `as_written`, a page in the portable form is drawn with its masks, as other programs do."""
        self.name = source.name
        self.lines = LineLog()
        self.warnings: dict[str, None] = {}
        if settings.device.colour.icc and settings.inks == SRGB_INKS:
            self.warnings["the printer separates sRGB itself, so the ICC profile was not used."] = None
        elif settings.device.colour.icc and settings.inks == "k":
            self.warnings["the ICC profile is for four inks, so it was not used. Add --inks cmyk."] = None
        self._reporting = not _needs_strokes(settings)
        if not self._reporting:
            source, settings = self._convert_first(source, settings)
        self.settings = settings = unequal.squeezed(settings)
        self.document = open_document(source, settings)
        if as_written and isinstance(restoring := self.document, RestoringDocument):
            self.document = restoring.as_written()
            restoring.close()
        try:
            self.indices = page_indices(settings.pages, self.document.page_count)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self.document.close()

    def rasterizer(self, position: int) -> PageRasterizer:
        rasterizer = PageRasterizer(self.name, self.document, self.indices[position], position, self.settings)
        if (device := self.settings.device).unequal_dpi:
            rasterizer.raster = unequal.true_raster(rasterizer.raster, device)
            rasterizer.reports = [unequal.true_line(line, device) for line in rasterizer.reports]
        return rasterizer

    def bands(self, encode: Encode[T]) -> Generator[tuple[Raster, T], None, None]:
        """Every band of every page, encoded."""
        pages, workers = len(self.indices), worker_count(self.settings.jobs)
        by_page = pages >= 2 * workers or any(screen.stateful for screen in make_screens(self.settings))
        ready = {} if by_page else {0: self.rasterizer(0)}
        workers = min(workers, pages if by_page else pages * len(ready[0].tops_px))
        for rasterizer in ready.values():
            self.lines.extend(rasterizer.reports if self._reporting else ())

        def work(number: int) -> Iterator[Any]:
            for position in range(number, pages, workers) if by_page else range(pages):
                reporting = self._reporting and position not in ready and (by_page or number == 0)
                rasterizer = ready.pop(position, None) or self.rasterizer(position)
                yield rasterizer.raster, rasterizer.reports if reporting else (), list(self.document.warnings)
                for top_px in rasterizer.tops_px if by_page else rasterizer.tops_px[number::workers]:
                    yield encode(rasterizer.raster, top_px, rasterizer.band(top_px))
                del rasterizer

        with forked(work, workers) as streams:
            for position in range(pages):
                sources = [streams[position % workers]] if by_page else streams
                for stream in sources:
                    raster, reports, warnings = next(stream)
                    self.lines.extend(reports)
                    self.warnings.update(dict.fromkeys(warnings))
                for band in range(-(-raster.rows // BAND_ROWS)):
                    yield raster, next(sources[band % len(sources)])

    def _convert_first(self, source: Source, settings: Settings) -> tuple[Source, Settings]:
        """Rewrite the lines by the chosen method. Their new strokes are then laid exactly like any others."""
        from linefix.jobs.fix.job import fix_source

        fixed = fix_source(source, replace(settings, form="strokes"))
        self.lines = fixed.lines
        self.warnings.update(dict.fromkeys(fixed.warnings))
        paper = settings.paper_pt
        if isinstance(paper, Medium):  # the page has been fitted, but may still have to be turned
            return fixed.source, replace(fixed.settings, paper_pt=Medium(*paper) if paper else paper)
        return fixed.source, fixed.settings


def _needs_strokes(settings: Settings) -> bool:
    """Laying dots per ink is `auto` and `plates`. The other methods shape the line first."""
    device = settings.device
    exact = device.methods in _EXACT_METHODS and device.direction == "raise" and settings.table is None
    restyled = device.solid or device.min_width_pt > device.thin_pt
    return settings.fix and (restyled or not exact)
