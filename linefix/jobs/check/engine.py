"""A simulated print engine: separation, the screen, lost dots and dot gain."""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from halftone.screens import make_screen
from halftone.screens.base import Screen
from halftone.screens.supercell import default_frequency_lpi
from halftone.separator import Separator
from linefix.convert.simulate import spread_dots
from linefix.device import Device
from render.displaylist import Rgb

Floats = NDArray[np.float32]
Indices = NDArray[np.intp]

_TILE_PX = 96  # a flat patch this large holds every threshold of a screen many times
_VISIBILITY = {"c": 0.6, "m": 0.7, "y": 0.2, "k": 1.0}  # about the lightness that each solid takes from paper


class SimulatedEngine:
    """Prints pixels as `device` would, with `inks`. Levels run from 0 (paper) to 255 (solid ink)."""

    def __init__(self, device: Device, inks: str) -> None:
        self.device, self.inks = device, inks
        self.visibility = np.array([_VISIBILITY[ink] for ink in inks], np.float32)
        self.tone = np.array([255 * device.coverage(level / 255) for level in range(256)], np.float32)
        self.min_dot = device.min_dot
        self.period_pt = 72 / (device.screen.frequency_lpi or default_frequency_lpi(device.dpi))
        self._separated = lru_cache(maxsize=1 << 14)(self._separate)
        self.process_colours: dict[Rgb, tuple[float, ...]] = {}  # the CMYK that a file gives, by its look
        self._separator = Separator(inks, device.colour)
        self._screens = {ink: self._new_screen(ink) for ink in inks}

    def _new_screen(self, ink: str) -> Screen:
        """A printer's own screen suits its engine, so it uses no dot that the engine would lose."""
        return make_screen(self.device.screen, self.device.dpi, ink, min_dot=self.min_dot)

    def levels(self, rgb: Rgb) -> Floats:
        """(inks,): the level of each plate for a colour."""
        given = self.process_colours.get(rgb) if self.inks == "cmyk" else None
        return self._separated(rgb) if given is None else np.array(given, np.float32).clip(0, 255)

    def _separate(self, rgb: Rgb) -> Floats:
        pixel = np.clip(np.rint([[rgb]]), 0, 255).astype(np.uint8)
        return self._separator.separate(pixel)[:, 0, 0].astype(np.float32)

    def flat(self, levels: Floats) -> Floats:
        """The coverage, 0 to 255, that flat patches of `levels` print with."""
        return self.tone[np.rint(levels).astype(np.intp)]

    def passes(self, levels: Floats, ground: float) -> bool:
        """Whether pixels print just as they are asked for: no tint is screened, and no dot changes."""
        perfect = self.min_dot == 1 and not self.device.engine.dot_gain
        return perfect and ground in (0, 255) and not (np.rint(levels).astype(np.uint8) % 255).any()

    def print(
        self, ink: str, x: Indices, y: Indices, levels: Floats, ground: float, shift_px: int = 0
    ) -> tuple[Floats, Floats]:
        """Print some pixels of one plate, whose other pixels have the level `ground`, shifted on the screen.

        Gives the coverage of each pixel, and how much of that is new: the rest is the ground's own dots.
        """
        whole = np.rint(levels).astype(np.uint8)
        if self.passes(levels, ground):
            printed = whole.astype(np.float32)
            return printed, printed - np.float32(ground)
        at = (y - y.min() + 1 + shift_px, x - x.min() + 1 + shift_px)
        bare = np.full((int(at[0].max()) + 2, int(at[1].max()) + 2), self._asked[round(ground)], np.uint8)
        plate = bare.copy()
        plate[at] = self._asked[whole]
        printed = self._printed(ink, plate)[at].astype(np.float32)
        before = np.float32(ground) if ground in (0, 255) else self._printed(ink, bare)[at]
        return printed, printed - before

    def _printed(self, ink: str, plate: NDArray[np.uint8]) -> NDArray[np.uint8]:
        screen = self._screens[ink]
        (self._new_screen(ink) if screen.stateful else screen).apply(plate, 0)
        if self.min_dot > 1:
            plate *= _held(plate > 0, self.min_dot)
        if gain := self.device.engine.dot_gain:
            return _gained(plate, gain)
        return plate

    @cached_property
    def _asked(self) -> NDArray[np.uint8]:
        """For each level, the one at which our screen covers as much as the device's own does."""
        engine = self.device.engine
        if not (engine.tone or engine.dot_gain):
            return np.arange(256, dtype=np.uint8)
        patches = (np.full((_TILE_PX, _TILE_PX), level, np.uint8) for level in range(256))
        covered = np.array([self._printed(self.inks[-1], patch)[1:-1, 1:-1].mean() for patch in patches])
        asked = np.abs(covered - self.tone[:, None]).argmin(axis=1).astype(np.uint8)
        asked[self.tone == 0], asked[self.tone == 255] = 0, 255
        return asked


def _neighbours(plate: NDArray[np.float32]) -> NDArray[np.float32]:
    """The sum of the four pixels beside each. The edge is repeated."""
    wide = np.pad(plate, 1, mode="edge")
    return wide[:-2, 1:-1] + wide[2:, 1:-1] + wide[1:-1, :-2] + wide[1:-1, 2:]


def _held(dots: NDArray[np.bool_], min_dot: int) -> NDArray[np.bool_]:
    """The dots that an engine keeps: with 2, those that have a neighbour; with 4, those in a 2 by 2 block."""
    wide = np.pad(dots, 1)
    if min_dot == 2:
        return dots & (wide[:-2, 1:-1] | wide[2:, 1:-1] | wide[1:-1, :-2] | wide[1:-1, 2:])
    blocks = wide[:-1, :-1] & wide[1:, :-1] & wide[:-1, 1:] & wide[1:, 1:]
    return blocks[:-1, :-1] | blocks[1:, :-1] | blocks[:-1, 1:] | blocks[1:, 1:]


def _gained(plate: NDArray[np.uint8], gain: float) -> NDArray[np.uint8]:
    dots = np.divide(plate, 255, dtype=np.float32)
    return np.rint(255 * spread_dots(dots, _neighbours(dots), gain)).astype(np.uint8)
