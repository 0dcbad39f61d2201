"""Thresholds of the region classifiers, the filters that follow them, and the scanner front end.

Levels run from 0 to 255. Windows are given for 600 dpi and scale with resolution.
"""

from dataclasses import dataclass, field, fields
from typing import Any

from halftone.checks import check_choice, check_number, check_numbers, settle
from halftone.errors import SettingError

FRINGE_DIRECTIONS = ("left", "right", "up", "down")


def _ranged(default: float, low: float, high: float) -> Any:
    return field(default=default, metadata={"range": (low, high)})


def _check_ranges(settings: Any) -> None:
    for item in fields(settings):
        if "range" not in item.metadata:
            continue
        low, high = item.metadata["range"]
        check_number(item.name, getattr(settings, item.name), low, high, whole=item.type is int)


def _check_curves(settings: Any, *names: str) -> None:
    for name in names:
        check_numbers(name, getattr(settings, name), range(2, 257), 0, 255)


@dataclass(frozen=True, slots=True)
class ScannerSettings:
    """`[regions.scanner]`: what is done to an image file before it is classified. The defaults do nothing.

    dark_rows, white_rows: rows at the top of the scan that show the dark reference, and after them the white
        one. Each column is stretched between the two, and the rows are removed.
    *_curve: output levels at evenly spaced inputs from 0 to 255. A grey scan takes the green one.
    zoom_percent: the printed size.
    """

    dark_rows: int = _ranged(0, 0, 4096)
    white_rows: int = _ranged(0, 0, 4096)
    red_curve: tuple[float, ...] = (0, 255)
    green_curve: tuple[float, ...] = (0, 255)
    blue_curve: tuple[float, ...] = (0, 255)
    zoom_percent: float = _ranged(100.0, 25, 400)

    def __post_init__(self) -> None:
        settle(self)
        _check_ranges(self)
        _check_curves(self, "red_curve", "green_curve", "blue_curve")


@dataclass(frozen=True, slots=True)
class RegionSettings:
    """`[regions]`: how an image's pixels are classified and filtered. Density is 255 less the luma.

    A halftone has many transitions both ways, on a square lattice:
        window_px: the side of the window, for text too.
        halftone_transitions: transitions to exceed, across and down, in the window binarized at its
            central mean.
        halftone_swing: how far both extremes must lie from that mean.
        halftone_share: the share of the pixels within 20 that must pass both tests.
        halftone_regularity: how much better a whole step of the lattice must fit than half a step.

    Text is a strong edge on paper, or cut out of solid ink:
        text_range: the range of density that makes an edge.
        paper_density, solid_density: the darkest paper and the lightest solid ink.
        paper_share: the share of paper round text.
        bilevel_share: the share of paper and solid ink round reversed text.

    The rest is photo, or detail, which is not smoothed and which `clustered` diffuses plainly:
        photo_activity: the mean step between smoothed neighbours above which a photo is detail, at evenly
            spaced means from white to black.

    Text is black, coloured, or a fringe that misregistration put on a black edge:
        sector_chroma: max - min above which a pixel is coloured, for the hues Y, R, M, B, C and G.
        dark_level: a neutral pixel below it counts as black.
        chromatic_count: the difference between ink counts in a 5 by 5 window that makes it chromatic.
        fringe_black: the black count to exceed in one half of that window.
        fringe_ratio, fringe_white: the other half has under this share of that black, or more white
            than this.
        fringe_extension_px, fringe_directions: how far, and which ways, a fringe's verdict is carried.
            -1 means 0 up to 200% zoom, 1 at 300% and 2 at 400%.
        black_chroma: a stroke is black if its channels' darkest values differ by no more.
        paper_chroma: paper is tinted if its channels differ by more. Only the ink is then made neutral,
            so that letters get no grey halo.

    Filters, which spare areas of pure black and white unless those are being shrunk:
        text_sharpening, photo_smoothing: strengths; 0 is off.
        descreen: whether halftones are low-passed.
        clean_paper: whether the noisy paper of a whole scanned page prints white. Only areas as light as
            its margins are cleaned, so a tint four levels darker stays. `enhance` does not do this.
        *_curve: output levels at evenly spaced inputs, 255 being white. A `photo_curve` replaces the
            whitening of text mode.
    """

    window_px: int = _ranged(13, 5, 31)
    halftone_transitions: int = _ranged(12, 0, 1000)
    halftone_swing: int = _ranged(10, 0, 255)
    halftone_share: float = _ranged(0.2, 0, 1)
    halftone_regularity: float = _ranged(0.09, 0, 1)
    text_range: int = _ranged(90, 0, 255)
    paper_density: int = _ranged(88, 0, 255)
    solid_density: int = _ranged(210, 0, 255)
    paper_share: float = _ranged(0.28, 0, 1)
    bilevel_share: float = _ranged(0.7, 0, 1)
    photo_activity: tuple[float, ...] = (6, 8, 9, 8, 6)
    sector_chroma: tuple[int, ...] = (48, 40, 40, 40, 40, 40)
    dark_level: int = _ranged(128, 1, 255)
    chromatic_count: int = _ranged(4, 0, 25)
    fringe_black: int = _ranged(2, 0, 15)
    fringe_ratio: float = _ranged(0.5, 0, 1)
    fringe_white: int = _ranged(4, 0, 15)
    fringe_extension_px: int = _ranged(-1, -1, 4)
    fringe_directions: tuple[str, ...] = FRINGE_DIRECTIONS
    black_chroma: int = _ranged(44, 0, 127)
    paper_chroma: int = _ranged(24, 0, 255)
    text_sharpening: float = _ranged(1.0, 0, 4)
    photo_smoothing: float = _ranged(0.5, 0, 1)
    descreen: bool = True
    clean_paper: bool = True
    text_curve: tuple[float, ...] = (0, 255)
    halftone_curve: tuple[float, ...] = (0, 255)
    photo_curve: tuple[float, ...] = (0, 255)
    scanner: ScannerSettings = ScannerSettings()

    def __post_init__(self) -> None:
        settle(self)
        _check_ranges(self)
        _check_curves(self, "text_curve", "halftone_curve", "photo_curve")
        check_numbers("sector_chroma", self.sector_chroma, (6,), 0, 255, whole=True)
        check_numbers("photo_activity", self.photo_activity, range(2, 257), 1, 255)
        check_choice("descreen", self.descreen, (True, False))
        check_choice("clean_paper", self.clean_paper, (True, False))
        if not isinstance(self.fringe_directions, tuple):
            raise SettingError(
                f'fringe_directions cannot be {self.fringe_directions!r}. Give a list, such as ["up"].'
            )
        for direction in self.fringe_directions:
            check_choice("fringe_directions", direction, FRINGE_DIRECTIONS)
