"""Thresholds of the region classifiers, the filters that follow them, and the scanner front end.

Levels run from 0 to 255. Windows are given for 600 dpi and scale with resolution.
"""

from dataclasses import dataclass, field, fields
from typing import Any

from halftone.errors import SettingError

FRINGE_DIRECTIONS = ("left", "right", "up", "down")


def _ranged(default: float, low: float, high: float) -> Any:
    return field(default=default, metadata={"range": (low, high)})


def _check_ranges(settings: Any) -> None:
    for item in fields(settings):
        if "range" not in item.metadata:
            continue
        low, high = item.metadata["range"]
        value = getattr(settings, item.name)
        whole = item.type is int
        if type(value) not in ((int,) if whole else (int, float)) or not low <= value <= high:
            number = "a whole number" if whole else "a number"
            raise SettingError(f"{item.name} is {value!r}. Give {number} from {low} to {high}.")


def _check_levels(name: str, levels: tuple[int, ...], fewest: int, most: int) -> None:
    if not fewest <= len(levels) <= most or not all(
        type(level) is int and 0 <= level <= 255 for level in levels
    ):
        count = fewest if fewest == most else f"{fewest} to {most}"
        raise SettingError(f"{name} is not valid. Give {count} whole numbers from 0 to 255.")


@dataclass(frozen=True, slots=True)
class ScannerSettings:
    """What is done to a scan before it is classified. The defaults do nothing."""

    # Rows at the top of the scan that show the dark reference, and after them the white one.
    dark_rows: int = _ranged(0, 0, 4096)
    white_rows: int = _ranged(0, 0, 4096)
    # Output levels at evenly spaced inputs from 0 to 255.
    red_curve: tuple[int, ...] = (0, 255)
    green_curve: tuple[int, ...] = (0, 255)
    blue_curve: tuple[int, ...] = (0, 255)
    zoom_percent: float = _ranged(100.0, 25, 400)

    def __post_init__(self) -> None:
        _check_ranges(self)
        for name in ("red_curve", "green_curve", "blue_curve"):
            _check_levels(name, getattr(self, name), 2, 256)


@dataclass(frozen=True, slots=True)
class RegionSettings:
    """How an image's pixels are classified and filtered."""

    # Text, halftone or photo.
    window_px: int = _ranged(13, 5, 31)
    halftone_transitions: int = _ranged(22, 0, 1000)
    halftone_swing: int = _ranged(14, 0, 255)
    text_range: int = _ranged(110, 0, 255)
    # Photo or not: the most activity that a photo has, at evenly spaced means from white to black.
    photo_activity: tuple[int, ...] = (6, 8, 9, 8, 6)
    # Neutral or chromatic. One threshold for each hue sector: Y, R, M, B, C, G.
    sector_chroma: tuple[int, ...] = (48, 40, 40, 40, 40, 40)
    dark_level: int = _ranged(128, 1, 255)
    chromatic_count: int = _ranged(4, 0, 25)
    fringe_black: int = _ranged(2, 0, 15)
    fringe_ratio: float = _ranged(0.5, 0, 1)
    fringe_white: int = _ranged(4, 0, 15)
    fringe_extension_px: int = _ranged(-1, -1, 4)  # -1 follows the zoom
    fringe_directions: tuple[str, ...] = FRINGE_DIRECTIONS
    # Filters, and the output tone curves: output levels at evenly spaced inputs, 255 being white.
    text_sharpening: float = _ranged(1.0, 0, 4)
    photo_smoothing: float = _ranged(0.5, 0, 1)
    descreen: bool = True
    text_curve: tuple[int, ...] = (0, 255)
    halftone_curve: tuple[int, ...] = (0, 255)
    photo_curve: tuple[int, ...] = (0, 255)
    scanner: ScannerSettings = ScannerSettings()

    def __post_init__(self) -> None:
        _check_ranges(self)
        _check_levels("sector_chroma", self.sector_chroma, 6, 6)
        for name in ("photo_activity", "text_curve", "halftone_curve", "photo_curve"):
            _check_levels(name, getattr(self, name), 2, 256)
        if not set(self.fringe_directions) <= set(FRINGE_DIRECTIONS):
            raise SettingError(
                f"fringe_directions is {list(self.fringe_directions)}. "
                f"Choose from {', '.join(FRINGE_DIRECTIONS)}."
            )
