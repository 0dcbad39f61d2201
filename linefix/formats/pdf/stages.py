"""Draw a band in stages, by switching on and off the objects of one page that PDFium has parsed."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from linefix.formats.pdf.enlarged_pictures import EnlargedPicture
from linefix.formats.pdf.pdfium import switch

Pixels = NDArray[np.uint8]
Draw = Callable[[Pixels, int, bool], None]
"""Has PDFium draw what is switched on, given the band, its top row, and whether to add the annotations."""


class Stages:
    """Draws any stretch of `objects`, with or without their probes, and never those that are `hidden`.

    `pictures` are drawn in place of the objects with their indices.
    """

    def __init__(
        self,
        objects: NDArray[np.void],
        hidden: NDArray[np.bool_],
        pictures: dict[int, EnlargedPicture],
        draw: Draw,
    ) -> None:
        self._handles, self._pictures, self._draw = objects["handle"].copy(), pictures, draw
        self._forms, probes = objects["form"] > 0, objects["probe"] > 0
        self._with_probes, self._without = ~hidden, ~hidden & ~probes
        self._probes = objects[["top", "bottom", "unit"]][probes]
        self._active = np.ones(len(objects), bool)

    def first_probe(self, top_px: float, bottom_px: float) -> int:
        """How many objects come before any probe of these rows, or 0 if they have none."""
        units = self._probes["unit"][(self._probes["top"] < bottom_px) & (self._probes["bottom"] > top_px)]
        return int(units[0]) if len(units) else 0

    def draw(
        self, pixels: Pixels, top_px: int, start: int = 0, end: int | None = None, *, probes: bool
    ) -> None:
        """Draw the objects from `start` to `end` over `pixels`. With no `end`, the annotations follow."""
        for index, picture in self._pictures.items():
            if picture.bottom <= top_px or picture.top >= top_px + len(pixels):
                picture.release()
            elif start <= index and (end is None or index < end):
                if self._select(start, index, probes):
                    self._draw(pixels, top_px, False)
                start = index + picture.draw(pixels, top_px)
        if self._select(start, end, probes) or end is None:
            self._draw(pixels, top_px, end is None)

    def _select(self, start: int, end: int | None, probes: bool) -> bool:
        """Switch on the objects from `start` to `end`, and off the rest. False if there are none."""
        wanted = self._forms.copy()
        wanted[start:end] = (self._with_probes if probes else self._without)[start:end]
        switch(self._handles[wanted > self._active], True)
        switch(self._handles[wanted < self._active], False)
        self._active = wanted
        return bool(wanted[start:end].any())
