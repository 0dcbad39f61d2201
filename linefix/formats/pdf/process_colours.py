"""Choose the RGB for each CMYK colour that separates back into its inks, since PDFium draws only RGB."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from halftone.separator import Separator
from halftone.settings import ColourSettings
from linefix.formats.pdf.colours import Space
from linefix.formats.pdf.objects import entry
from linefix.formats.pdf.records import ParsedPage

_COARSE_STEP = 15
_FINE_STEPS = (5, 2, 1)
_FOREIGN_WEIGHT = 4  # stray dots of another ink show more than a shift in a colour's own
_MOST_ERROR = 0.06 * 255


def would_clash(parsed: ParsedPage) -> bool:
    """Whether flat colours lie among gradients in coloured inks. Those keep their look, so these must too."""
    placements = parsed.every_placement()
    spaces = (parsed.palette.space(entry(one, "/ColorSpace")) for at in placements for one in at.shadings)
    if not any(_has_coloured_inks(space) for space in spaces if space):
        return False
    colours = {colour for placement in placements for _, colour in placement.recoloured}
    colours |= {tile.colour for tile in parsed.tiles if tile.colour}
    return any(colour.space.inks and colour.grey() is None for colour in colours)


def _has_coloured_inks(space: Space) -> bool:
    return space.model == "cmyk" or not {"/Cyan", "/Magenta", "/Yellow"}.isdisjoint(space.colorants)


def _cube(levels: NDArray[np.int_]) -> NDArray[np.int_]:
    return np.stack(np.meshgrid(levels, levels, levels), axis=-1).reshape(-1, 3)


class Matcher:
    """Searches the separation backwards."""

    def __init__(self, settings: ColourSettings) -> None:
        self._separator = Separator("cmyk", settings)
        self._around = _cube(np.arange(-4, 5))

    def rgb(self, cmyk: tuple[float, ...]) -> tuple[float, ...] | None:
        """The RGB that separates into nearly these inks, if there is one. Both go from 0 to 1."""
        wanted = 255 * np.array(cmyk, np.float32)
        weights = np.where(wanted > 0, 1, _FOREIGN_WEIGHT).astype(np.float32)
        colours, inks = self._coarse
        for step in (*_FINE_STEPS, 0):
            errors = (inks - wanted) * weights
            best = np.einsum("ij,ij->i", errors, errors).argmin()
            if step:
                colours = np.clip(colours[best] + step * self._around, 0, 255)
                inks = self._inks(colours)
        return tuple((colours[best] / 255).tolist()) if np.abs(errors[best]).max() <= _MOST_ERROR else None

    @cached_property
    def _coarse(self) -> tuple[NDArray[np.int_], NDArray[np.float32]]:
        colours = _cube(np.arange(0, 256, _COARSE_STEP))
        return colours, self._inks(colours)

    def _inks(self, colours: NDArray[np.int_]) -> NDArray[np.float32]:
        return self._separator.separate(colours[np.newaxis].astype(np.uint8))[:, 0].T.astype(np.float32)
