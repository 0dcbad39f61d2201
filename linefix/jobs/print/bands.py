"""Screened bands for driver authors."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from render.writers.records import BAND_ROWS, Raster

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from linefix.jobs.print.run import PrintRun


@dataclass(frozen=True, slots=True, eq=False)
class Band:
    """Some rows of a page. `plates` is (inks, rows, columns) uint8, 255 for ink, and is yours to keep."""

    page: int  # in the document, from 1
    top_px: int
    plates: NDArray[np.uint8] = field(repr=False)
    page_rows: int
    inks: str
    dpi: int
    warnings: tuple[str, ...] = ()  # those that have arisen since the band before
    dpi_down: int = 0  # if it differs from `dpi`, which is then the resolution across

    @property
    def last(self) -> bool:
        """Whether the page ends with this band."""
        return self.top_px + self.plates.shape[1] == self.page_rows


def regrouped(run: PrintRun, rows: int) -> Generator[Band, None, None]:
    """The run's output in bands of `rows`, or fewer at the foot of a page."""
    import numpy as np

    reported = 0
    with closing(run), closing(run.bands(_kept)) as bands:
        for raster, (top_px, count, plates) in bands:
            for at in range(top_px, top_px + count):
                if at % rows == 0:
                    band = np.zeros((len(raster.inks), min(rows, raster.rows - at), raster.columns), np.uint8)
                if plates is not None:
                    band[:, at % rows] = plates[:, at - top_px]
                if at % rows == band.shape[1] - 1:
                    warnings = tuple(run.warnings)[reported:]
                    reported += len(warnings)
                    page = run.indices[raster.index] + 1
                    yield Band(
                        page,
                        at - at % rows,
                        band,
                        raster.rows,
                        raster.inks,
                        raster.dpi,
                        warnings,
                        raster.dpi_down,
                    )


def _kept(
    raster: Raster, top_px: int, plates: NDArray[np.uint8] | None
) -> tuple[int, int, NDArray[np.uint8] | None]:
    return top_px, min(BAND_ROWS, raster.rows - top_px), plates
