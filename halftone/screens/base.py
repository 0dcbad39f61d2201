"""The base class of screens."""

from abc import ABC, abstractmethod

from halftone.arrays import Bytes, check_output, readable_kinds
from halftone.kinds import Kind


class Screen(ABC):
    """The screen of one ink. It is anchored to the page, so the height of a band changes no bit."""

    stateful = False
    """Whether it carries errors down the page, so that bands must come in order."""

    needs_kinds = False
    """Whether a kind map changes the result."""

    def apply(self, plate: Bytes, top_px: int = 0, kinds: Bytes | Kind | None = None) -> None:
        """Screen, in place, a (rows, columns) uint8 band whose first row is row `top_px` of the page.

        255 is full ink. The result holds 0 and 255, and with two bits also 85 and 170. `kinds` is a
        map of `Kind` of the same shape, or one for every pixel; the default is a vector graphic.
        """
        check_output("plate", plate, 2)
        if top_px < 0:
            raise ValueError("top_px must not be negative")
        if kinds is not None:
            kinds = readable_kinds(kinds, plate.shape)
        if plate.size:
            self._screen(plate, top_px, kinds)

    @abstractmethod
    def _screen(self, plate: Bytes, top_px: int, kinds: Bytes | None) -> None: ...
