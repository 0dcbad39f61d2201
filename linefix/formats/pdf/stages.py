"""Draw a band with and without its probes, from one page that PDFium has parsed once."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from linefix.formats.pdf.pdfium import switch


class Stages:
    """Switches a page's objects on and off, to draw it in two stages that part at a band's first probe.

    The first stage is the same with and without probes, so the pictures under a plan are drawn only once.
    Unless `divisible`, the first stage is empty. Objects that are `hidden` are in neither.
    """

    def __init__(self, objects: NDArray[np.void], hidden: NDArray[np.bool_], *, divisible: bool) -> None:
        self._handles, self._divisible = objects["handle"].copy(), divisible
        self._forms, probes = objects["form"] > 0, objects["probe"] > 0
        self._with_probes, self._without = ~hidden, ~hidden & ~probes
        self._probes = objects[["top", "bottom", "unit"]][probes]
        self._active = np.ones(len(objects), bool)

    def first_probe(self, top_px: float, bottom_px: float) -> int | None:
        """Where the second stage of these rows starts, or None if they have no probe."""
        units = self._probes["unit"][(self._probes["top"] < bottom_px) & (self._probes["bottom"] > top_px)]
        return int(units[0]) * self._divisible if len(units) else None

    def select(self, start: int = 0, end: int | None = None, *, probes: bool = False) -> None:
        """Switch on the objects from `start` to `end`, and off the rest."""
        wanted = self._forms.copy()
        wanted[start:end] = (self._with_probes if probes else self._without)[start:end]
        switch(self._handles[wanted > self._active], True)
        switch(self._handles[wanted < self._active], False)
        self._active = wanted
