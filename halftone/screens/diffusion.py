"""Error diffusion, plain or with the periodic thresholds that make dots clump."""

import numpy as np
from numpy.typing import NDArray

from halftone.arrays import Bytes
from halftone.kinds import Kind
from halftone.screens._diffuse import MARGIN_PX, diffuse
from halftone.screens.base import Screen
from halftone.settings import Clustering, ScreenSettings

# The sixteenths that a pixel takes from one and two to its left, then from above left, above,
# above right, and above two to the right.
_WEIGHTS = {"six": (4, 2, 2, 4, 2, 2), "floyd-steinberg": (7, 0, 1, 5, 3, 0)}

_DOT = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]])
_CLASSES = np.block([[_DOT, 3 - _DOT], [3 - _DOT, _DOT]])
# Dots of one angle that fall on each other print pale, so each ink's matrix is shifted down and across.
_SHIFTS_PX = {"k": (0, 0), "c": (1, 2), "m": (2, 1), "y": (0, 5)}
_MIDDLE = 127
_NEAREST_OF_FOUR_LEVELS = (42, 127, 212, 0)

_VARIES = np.zeros(256, np.uint8)
_VARIES[[Kind.GRAPHIC, Kind.IMAGE, Kind.PHOTO, Kind.HALFTONE]] = 1

Rules = NDArray[np.int16]


def clustered_rules(clustering: Clustering, bits: int) -> Rules:
    """(6 rows, light or dark, no or half or full swing, 6 columns, 4): V1, V2, V3 and EC.

    The classes lie evenly about 127, so EC averages zero and tints keep their weight.
    """
    rules = np.zeros((6, 2, 3, 6, 4), np.int16)
    for dark, swing in np.ndindex(2, 3):
        core, ring = clustering.core_swing * swing // 2, clustering.ring_swing * swing // 2
        offsets = np.array([-core, -ring, ring, core])[_CLASSES]
        rim = np.equal(_CLASSES, 2 if dark and clustering.rim_follows_mean else 1)
        spread = rim * (clustering.rim_spread * swing // 2 if bits == 2 else 0)
        middle = _MIDDLE + offsets
        correction = offsets * clustering.error_correction
        rules[:, dark, swing] = np.stack([middle - spread, middle, middle + spread, correction], axis=-1)
    return rules


class DiffusionScreen(Screen):
    """Row 0 starts a new page. Rows that are left out between two bands count as bare paper."""

    stateful = True

    def __init__(self, settings: ScreenSettings, ink: str, *, clustered: bool) -> None:
        self.needs_kinds = clustered
        self._weights = _WEIGHTS[settings.kernel]
        self._rules: Rules | None = None
        if clustered:
            self._rules = np.roll(clustered_rules(settings.clustered, settings.bits), _SHIFTS_PX[ink], (0, 3))
        elif settings.bits == 2:
            self._rules = np.full((6, 2, 3, 6, 4), _NEAREST_OF_FOUR_LEVELS, np.int16)
        self._errors = np.zeros((2, 0), np.int16)
        self._next_px = 0

    def _screen(self, plate: Bytes, top_px: int, kinds: Bytes | None) -> None:
        shape = (2, plate.shape[1] + 2 * MARGIN_PX)
        if top_px == 0 or top_px > self._next_px:
            self._errors = np.zeros(shape, np.int16)
        elif top_px < self._next_px or self._errors.shape != shape:
            raise ValueError("the bands of a page must come from the top down, all of one width")
        diffuse(plate, top_px, self._errors, self._weights, self._rules, kinds, _VARIES)
        self._next_px = top_px + len(plate)
