"""Build the screen that settings ask for, or one for each kind of object."""

from pathlib import Path

import numpy as np

from halftone.arrays import Bytes
from halftone.checks import check_choice, check_number, check_record
from halftone.kinds import Kind
from halftone.screens.base import Screen
from halftone.screens.bilevel import ThresholdScreen
from halftone.screens.cells import Cell, CellScreen, enlarged, pooled
from halftone.screens.diffusion import DiffusionScreen
from halftone.screens.ordered import OrderedScreen
from halftone.screens.supercell import supercell
from halftone.settings import DOT_CELLS, MIN_DOTS, ScreenSettings

BLUE_NOISE = Path(__file__).with_name("blue_noise.npy")

# Each ink reads the blue noise from its own corner, so that the inks' dots fall independently.
_NOISE_SHIFTS_PX = {"k": (0, 0), "c": (37, 71), "m": (83, 29), "y": (59, 101)}
_KINDS = {
    "graphic": (Kind.GRAPHIC,),
    "line": (Kind.LINE,),
    "text": (Kind.TEXT,),
    "photo": (Kind.IMAGE, Kind.PHOTO, Kind.DETAIL),
    "halftone": (Kind.HALFTONE,),
    "scanned_text": (Kind.COLOUR_TEXT, Kind.BLACK_TEXT, Kind.FRINGE),
}


def make_screen(settings: ScreenSettings, dpi: float, ink: str = "k", *, min_dot: int = 1) -> Screen:
    """A new screen for one ink: "c", "m", "y" or "k". Its dots and holes have `min_dot` pixels or more."""
    check_record("settings", settings, ScreenSettings)
    check_choice("ink", ink, tuple("cmyk"))
    check_choice("min_dot", min_dot, MIN_DOTS)
    check_number("dpi", float(dpi) if isinstance(dpi, np.number) else dpi, 1, 100_000)
    kinds_by_screen: dict[str, list[int]] = {}
    for key, kinds in _KINDS.items():
        kinds_by_screen.setdefault(getattr(settings.kinds, key) or settings.name, []).extend(map(int, kinds))
    (graphic, _), *others = [
        (_named_screen(name, settings, dpi, ink, DOT_CELLS[min_dot]), kinds)
        for name, kinds in kinds_by_screen.items()
    ]
    return ScreenPerKind(graphic, others) if others else graphic


def _named_screen(name: str, settings: ScreenSettings, dpi: float, ink: str, cell: Cell) -> Screen:
    if name == "am":
        return OrderedScreen(pooled(supercell(settings, dpi, ink), cell), settings.bits)
    if name == "fm":
        noise = np.roll(np.load(BLUE_NOISE), _NOISE_SHIFTS_PX[ink], (0, 1))
        return OrderedScreen(enlarged(noise, cell), settings.bits)
    if name == "threshold":
        return ThresholdScreen(settings.bits)
    screen = DiffusionScreen(settings, ink, clustered=name == "clustered")
    return screen if cell == (1, 1) else CellScreen(screen, cell)


class ScreenPerKind(Screen):
    """Screens each kind of object apart, as if it were alone on bare paper."""

    needs_kinds = True

    def __init__(self, graphic: Screen, others: list[tuple[Screen, list[int]]]) -> None:
        self._graphic = graphic
        self._others = others
        self.stateful = graphic.stateful or any(screen.stateful for screen, _ in others)

    def _screen(self, plate: Bytes, top_px: int, kinds: Bytes | None) -> None:
        if kinds is None:
            kinds = np.zeros(plate.shape, np.uint8)
        parts = []
        for screen, wanted in self._others:
            part = plate * np.logical_or.reduce([kinds == kind for kind in wanted])
            plate -= part
            screen.apply(part, top_px, kinds)
            parts.append(part)
        self._graphic.apply(plate, top_px, kinds)
        for part in parts:
            plate |= part
