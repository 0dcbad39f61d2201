"""What will happen to each thin line of a page if it is printed as it is."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from halftone.separator import Separator
from linefix.formats.document import Document, Purpose
from linefix.jobs.check.trial import WEIGHT_TOLERANCE, Trial, Trials
from linefix.lines.backgrounds import Backdrop, find_backgrounds
from linefix.lines.find import lines_for
from linefix.lines.records import ThinLine
from linefix.reasons import Reason
from linefix.report import LineReport
from linefix.runtime import collector_paused
from linefix.settings import Settings
from render._flatten import flatten
from render.displaylist import Gradient, Page, Rgb, Solid

PROBLEMS = ("vanish", "break", "weight")
"""From the worst down."""

_PAPER = (255.0, 255.0, 255.0)
_FAINTEST = 5  # levels of contrast, below which there is no line to lose
_CURVE_ANGLES_DEG = (4, 25, 48, 86, 139)  # a curve takes every angle, but holds none for long
_LONG_SEGMENT_PT = 8.0


@dataclass(frozen=True, slots=True)
class Damage:
    problem: str
    size: float  # larger is worse, within one problem
    reason: str


@dataclass(frozen=True, slots=True)
class Risk:
    line: ThinLine
    report: LineReport
    damage: Damage | None


class Assessor:
    """Judges lines for one device, and each style only once."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._device = settings, settings.device
        self._separator = Separator(settings.inks, settings.device.colour)
        self._trials = Trials(settings.device)
        self._damage = lru_cache(maxsize=1 << 16)(self._style_damage)

    @collector_paused()
    def page(self, document: Document, index: int) -> tuple[Page, list[Risk]]:
        """The page, and every thin line on it."""
        page = document.page(index, Purpose.CHECK, trace=True)
        lines = lines_for(page, self._device)
        risks = []
        for line, backdrop in zip(lines, find_backgrounds(page, lines), strict=True):
            origin = document.origin(line)
            damage = self._line_damage(line, backdrop, origin.obstacle == Reason.ALREADY_CONVERTED)
            risks.append(
                Risk(line, origin.report(index, line, reason=damage.reason if damage else ""), damage)
            )
        return page, risks

    def _line_damage(self, line: ThinLine, backdrop: Backdrop, converted: bool) -> Damage | None:
        if line.obstacle not in ("", Reason.FILTERED) or backdrop.reason in (
            Reason.CLIPPED_AWAY,
            Reason.SEAM,
            Reason.DENSE,
        ):
            return None  # nobody reads these as lines
        colour = _colour(line)
        if colour is None or (converted and colour == _PAPER):
            return None  # an underlay's work is done by what lies on it
        width_px, alpha = float(f"{line.width_pt / self._device.pixel_pt:.3g}"), line.alpha
        angles = _angles_deg(line)
        for under in (backdrop.colour,) if backdrop.colour else _likely_grounds(line):
            red, green, blue = (
                round(base + alpha * (own - base)) for own, base in zip(colour, under, strict=True)
            )
            damage = self._damage((red, green, blue), under, width_px, angles)
            one_side = backdrop.colour is None and under != _PAPER  # only half the line lies on its own fill
            if damage and not (
                one_side and damage.problem == "weight" and damage.size <= 2 * WEIGHT_TOLERANCE
            ):
                return damage
        return None

    def _style_damage(
        self, colour: Rgb, under: Rgb, width_px: float, angles: tuple[int, ...]
    ) -> Damage | None:
        plates = self._separator.separate(np.array([[colour, under]], np.uint8))[:, 0].tolist()
        strongest = max(abs(level - backdrop) for level, backdrop in plates)
        if strongest < _FAINTEST:
            return None
        trials = [
            self._trials.run(ink, level, backdrop, width_px or 1.0, angle)
            for ink, (level, backdrop) in zip(self._settings.inks, plates, strict=True)
            if 3 * abs(level - backdrop) >= strongest and not self._is_safe(level, width_px)
            for angle in angles
        ]
        damage = _worst(trials)
        if damage is None and width_px * self._device.pixel_pt < 0.99 * self._device.min_width_pt:
            return Damage(
                "weight", math.inf, "thinner than the minimum width, so each device picks its weight"
            )
        return damage

    def _is_safe(self, level: int, width_px: float) -> bool:
        """Solid ink passes through any screen. It is only rounded to whole pixels, like everything else."""
        return level >= 254 and width_px >= 0.995 * max(1, self._device.thinnest_pt / self._device.pixel_pt)


def _likely_grounds(line: ThinLine) -> tuple[Rgb, ...]:
    """Where the background varies: paper, and the fill that the line outlines."""
    fill = line.own_fill.paint if line.own_fill else None
    return (_PAPER, fill.rgb) if isinstance(fill, Solid) else (_PAPER,)


def _angles_deg(line: ThinLine) -> tuple[int, ...]:
    """The directions of the line's few longest straight stretches."""
    if line.angle_deg is not None:
        return (round(line.angle_deg) % 180,)
    if b"C" in line.path.verbs:
        return _CURVE_ANGLES_DEG
    xy, starts = flatten(line.path.verbs, line.path.points, line.matrix, 1.0)
    dx, dy = np.delete(np.diff(xy, axis=0), starts[1:-1] - 1, axis=0).T
    lengths = np.hypot(dx, dy)
    longest = np.argsort(lengths)[-4:]
    if lengths[longest[-1]] < _LONG_SEGMENT_PT:
        return _CURVE_ANGLES_DEG
    return tuple(sorted({round(math.degrees(math.atan2(dy[at], dx[at]))) % 180 for at in longest}))


def _colour(line: ThinLine) -> Rgb | None:
    paint = line.item.paint
    if isinstance(paint, Gradient):
        return max((rgb for _, rgb, _ in paint.stops), key=lambda rgb: sum(rgb) % 765)  # the palest but white
    return paint.rgb if isinstance(paint, Solid) else None


def _worst(trials: list[Trial]) -> Damage | None:
    if not trials:
        return None
    lightest, heaviest = min(t.lightest for t in trials), max(t.heaviest for t in trials)
    gap_mm = max(trial.gap_mm for trial in trials)
    if all(trial.lightest <= 0.02 for trial in trials):
        return Damage("vanish", 1, "can fall between the dots and get no ink")
    if gap_mm:
        return Damage("break", gap_mm, f"gaps of up to {gap_mm:.2f} mm")
    error = max(1 - lightest, heaviest - 1)
    if error > WEIGHT_TOLERANCE:
        return Damage("weight", error, f"gets {lightest:.0%} to {heaviest:.0%} of its ink")
    return None
