"""Where everything is on the target, in points from its top left."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from halftone.checks import check_number
from render.geometry import Box

PAGE_PT = (504, 432)  # whole inches, so whole pixels at any resolution; it fits on A4 and on letter
FRAME_PT = (12.0, 36.0, 492.0, 420.0)
FRAME_WIDTH_PT = 6.0
CELL_PT, WINDOW_PT, PATCH_PT = 42.0, 36.0, 30.0  # a window holds a patch and its blur; the rest is paper
TINT_CELL_PT, TINT_PATCH_PT = 21.0, 15.0
_GRID_LEFT_PT, _GRID_WIDTH_PT, _TINTS_TOP_PT, _LINES_TOP_PT = 42.0, 420.0, 48.0, 174.0
ANCHOR_PT = 10.0
ANCHORS_PT = ((31.0, 56.0), (473.0, 56.0), (473.0, 400.0), (31.0, 400.0))  # the centres of solid squares
BIT_PT = 12.0

LAYOUT_VERSION = 2
DPI_RANGE = (150, 2400)
# Every pale level, because a screen's steps are a large part of a pale line's weight.
TINTS = (*range(64), *range(64, 252, 4), 255)
SLANT_DEG = 30.0
DOT_PITCH_PX, CLUSTER_PITCH_PX = 4, 6
# The pairs around 1 and 2 find where a rasterizer changes from hairlines to wide strokes.
WIDTHS_PX = (0.25, 0.5, 0.75, 0.98, 1.02, 1.25, 1.5, 1.98, 2.02, 2.5, 3.0, 3.5, 4.0)
RULING_WIDTH_PX = 2
_LINE_PITCH_PX = 12

Key = tuple[str, float]
Segment = tuple[float, float, float, float]


@dataclass(frozen=True)
class Layout:
    """The target for one resolution."""

    dpi: int
    version: int = LAYOUT_VERSION

    def __post_init__(self) -> None:
        check_number("dpi", self.dpi, *DPI_RANGE, whole=True)

    @property
    def keys(self) -> tuple[Key, ...]:
        """The patches of strokes and masks that this version has."""
        return KEYS if self.version > 1 else tuple(key for key in KEYS if key not in _SINCE_VERSION_2)

    @cached_property
    def pixel_pt(self) -> float:
        return 72 / self.dpi

    @cached_property
    def patch_px(self) -> int:
        return round(PATCH_PT / self.pixel_pt)

    def corner_pt(self, key: Key) -> tuple[float, float]:
        """The top left of a patch, on the pixel grid."""
        left, top = (round((at - PATCH_PT / 2) / self.pixel_pt) * self.pixel_pt for at in CENTRES_PT[key])
        return left, top

    def strokes(self, key: Key) -> list[Segment]:
        """The lines of a patch. Their places between pixels are evenly spread, except in a `phase` patch."""
        (left, top), size_pt = self.corner_pt(key), self.patch_px * self.pixel_pt
        kind, value = key
        if kind == "phase":
            offsets = [(at + value + 0.1) * self.pixel_pt for at in range(2, self.patch_px - 2, 7)]
            return [(left, top + at, left + size_pt, top + at) for at in offsets]
        drop_pt = size_pt * math.tan(math.radians(SLANT_DEG)) if kind == "slant" else 0.0
        count = int((size_pt - drop_pt) / self.pixel_pt / _LINE_PITCH_PX)
        count = count // 4 * 4 or count
        offsets = [
            (3 + line * _LINE_PITCH_PX + (line + 0.5) / count) * self.pixel_pt for line in range(count)
        ]
        if kind == "vertical":
            return [(left + at, top, left + at, top + size_pt) for at in offsets]
        return [(left, top + at, left + size_pt, top + at + drop_pt) for at in offsets]

    def stroke_length_pt(self, key: Key) -> float:
        return sum(math.dist(segment[:2], segment[2:]) for segment in self.strokes(key))

    def code(self) -> list[bool]:
        """The layout's version and the resolution in binary, then again inverted as a check."""
        bits = [bool((self.version << 12 | self.dpi) >> place & 1) for place in range(CODE_BITS // 2)]
        return bits + [not bit for bit in bits]


CODE_BITS = 32
STROKE_KINDS = ("horizontal", "vertical", "slant")
DOTS: dict[int, Key] = {1: ("dots", 1), 2: ("dots", 2), 4: ("dots", 4)}  # by the pixels of a dot
# Black lines close together and far apart, and white lines on black; by their pitch in pixels.
RULINGS: tuple[Key, ...] = (("ruling", 5), ("ruling", 15), ("gaps", 15))
_SINCE_VERSION_2 = (RULINGS[2], DOTS[2], DOTS[4])
KEYS: tuple[Key, ...] = (
    *((kind, width_px) for kind in STROKE_KINDS for width_px in WIDTHS_PX),
    ("phase", 0.0),
    ("phase", 0.5),
    DOTS[1],
    *RULINGS,
    DOTS[2],
    DOTS[4],
)


def _centre_pt(place: int, cell_pt: float, top_pt: float) -> tuple[float, float]:
    row, column = divmod(place, round(_GRID_WIDTH_PT / cell_pt))
    return _GRID_LEFT_PT + (column + 0.5) * cell_pt, top_pt + (row + 0.5) * cell_pt


CENTRES_PT: dict[Key, tuple[float, float]] = {
    **{("tint", tint): _centre_pt(place, TINT_CELL_PT, _TINTS_TOP_PT) for place, tint in enumerate(TINTS)},
    **{key: _centre_pt(place, CELL_PT, _LINES_TOP_PT) for place, key in enumerate(KEYS)},
}
BIT_CENTRES_PT = tuple((66 + place * BIT_PT, 400.0) for place in range(CODE_BITS))


def square(centre: tuple[float, float], side_pt: float) -> Box:
    x, y = centre
    return x - side_pt / 2, y - side_pt / 2, x + side_pt / 2, y + side_pt / 2


def decode(bits: list[bool]) -> tuple[int, int] | None:
    """The layout's version and the resolution, or None if `bits` are not a code."""
    half = CODE_BITS // 2
    if any(bit == check for bit, check in zip(bits[:half], bits[half:], strict=True)):
        return None
    return divmod(sum(bit << place for place, bit in enumerate(bits[:half])), 1 << 12)
