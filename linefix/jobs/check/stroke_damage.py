"""The damage to a line that is drawn with strokes: its own, or those that `fix` put in its place."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from linefix.convert import colours
from linefix.convert.records import Layer
from linefix.jobs.check.damage import Damage, Due, Problem, Trial, worst_damage
from linefix.jobs.check.engine import SimulatedEngine
from linefix.jobs.check.stroke_trial import print_strokes
from linefix.lines.records import ThinLine
from render._flatten import flatten
from render.displaylist import Rgb

_CURVE_ANGLES_DEG = (4.0, 25.0, 48.0, 86.0, 139.0)  # a curve takes every angle, but holds none for long
_LONG_SEGMENT_PT = 8.0
_SAME_WIDTH = 0.02  # files round lengths by less than this share
_SAFE_DOT_PERIODS = 1.4  # a tinted dot this wide holds the middle of a cell of the screen, wherever it lies
_CACHED = 1 << 14


class Case(NamedTuple):
    """All that the print of some strokes depends on."""

    line: Layer
    strokes: tuple[Layer, ...]  # empty if the line itself is drawn
    ground: Rgb
    in_inks: bool
    angles_deg: tuple[float, ...]
    length_pt: float | None = None  # of its subpaths, if they are short
    is_dot: bool = False
    unrecorded: bool = False  # it is a stroke that `fix` wrote, and the line that it stands for is not known


class StrokeJudge:
    """Works out each case only once."""

    def __init__(self, engine: SimulatedEngine) -> None:
        self._engine, self._device = engine, engine.device
        self.damage = lru_cache(_CACHED)(self._damage)
        self.due = lru_cache(_CACHED)(self._due)
        self._trial = lru_cache(_CACHED)(self._try)

    def _due(self, line: Layer, ground: Rgb, in_inks: bool) -> Due:
        return Due(line, ground, self._engine, in_inks=in_inks)

    def _damage(self, case: Case) -> Damage | None:
        # A short stroke may stand alone, caps and all, or be one link of a longer line. Either may be right.
        if case.length_pt is not None and self.damage(_as_link(case, case.length_pt)) is None:
            return None
        line, device = case.line, self._device
        due = self.due(line, case.ground, case.in_inks)
        as_drawn = not case.strokes or (len(case.strokes) == 1 and _is_like(case.strokes[0], line))
        if (
            case.is_dot
            and as_drawn
            and not due.solid
            and line.width_pt < _SAFE_DOT_PERIODS * self._engine.period_pt
        ):
            return Damage(Problem.VANISH, 1, "is smaller than a cell of the screen, and can get no ink")
        whole = line.width_pt >= (1 - _SAME_WIDTH) * max(device.pixel_pt, device.thinnest_pt)
        # Solid ink is only rounded to whole pixels, like everything else on the page.
        solid = due.solid or (line.alpha >= 1 and colours.is_solid(line.colour))
        screen_only = case.unrecorded or (as_drawn and whole and solid)
        damage = None
        if not (screen_only and due.solid and (whole or device.min_dot == 1)):
            trials = [self._trial(case._replace(angles_deg=(each,)), screen_only) for each in case.angles_deg]
            curved = case.angles_deg == _CURVE_ANGLES_DEG
            damage = worst_damage([_along_a_curve(trials)] if curved else trials, due.tolerance)
        if (
            damage is None
            and not (case.strokes or case.unrecorded)
            and line.width_pt < 0.99 * device.min_width_pt
        ):
            reason = "thinner than the minimum width, so each device picks its weight"
            return Damage(Problem.WEIGHT, math.inf, reason)
        return damage

    def _try(self, case: Case, screen_only: bool) -> Trial:
        line = case.line if case.line.width_pt else replace(case.line, width_pt=self._device.pixel_pt)
        due = self.due(case.line, case.ground, case.in_inks)
        length_pt = case.length_pt if case.strokes else None
        places = print_strokes(
            line, case.strokes or (line,), case.angles_deg[0], due, self._engine, length_pt
        )
        weights = places.weights
        if screen_only:
            weights = places.survivals
        elif case.strokes and places.survivals.any():
            # Like solid ink, converted strokes are rounded to whole pixels. Their mean must be right.
            weights = places.survivals * weights.mean() / places.survivals.mean()
        gap_mm = due.seen_gap_mm(float(places.gaps_px.max()), line.width_pt / self._device.pixel_pt)
        return Trial(float(weights.min()), float(weights.max()), gap_mm)


def _as_link(case: Case, length_pt: float) -> Case:
    """The long line that such stubs make. A dash that only delays a stub's first cap leaves no gap in it."""

    def whole(stroke: Layer) -> Layer:
        if case.line.dash_pt or len(stroke.dash_pt) != 2 or stroke.cap == "butt":
            return stroke
        late_pt = -stroke.phase_pt % (sum(stroke.dash_pt) or 1.0)
        covers = stroke.dash_pt[0] >= length_pt and late_pt <= case.line.width_pt
        return replace(stroke, dash_pt=(), phase_pt=0.0) if covers else stroke

    return case._replace(strokes=tuple(map(whole, case.strokes)), length_pt=None)


def _along_a_curve(trials: list[Trial]) -> Trial:
    """A curve's weight is the mean over its directions, but a gap in any of them shows."""
    lightest, heaviest, gaps_mm = zip(*trials, strict=True)
    return Trial(sum(lightest) / len(trials), sum(heaviest) / len(trials), max(gaps_mm))


def _is_like(stroke: Layer, line: Layer) -> bool:
    """Whether the stroke is the line itself, at most a little narrower for a device that spreads ink."""
    same_paint = (stroke.colour, stroke.alpha, len(stroke.dash_pt)) == (
        line.colour,
        line.alpha,
        len(line.dash_pt),
    )
    return same_paint and abs(stroke.width_pt - line.width_pt) <= _SAME_WIDTH * line.width_pt


def angles_of(line: ThinLine) -> tuple[float, ...]:
    """The directions of the line's few longest straight stretches."""
    if line.angle_deg is not None:
        return (_nearest_deg(line.angle_deg),)
    if b"C" in line.path.verbs:
        return _CURVE_ANGLES_DEG
    xy, starts = flatten(line.path.verbs, line.path.points, line.matrix, 1.0)
    dx, dy = np.delete(np.diff(xy, axis=0), starts[1:-1] - 1, axis=0).T
    lengths = np.hypot(dx, dy)
    longest = np.argsort(lengths)[-4:].tolist()
    if not longest or lengths[longest[-1]] < _LONG_SEGMENT_PT:
        return _CURVE_ANGLES_DEG
    return tuple(sorted({_nearest_deg(math.degrees(math.atan2(dy[at], dx[at]))) for at in longest}))


def _nearest_deg(angle_deg: float) -> float:
    """Near an axis or a diagonal, a small turn changes how a line meets the pixels. Elsewhere it does not."""
    near = abs((angle_deg + 22.5) % 45 - 22.5) < 2
    return round(angle_deg, 1 if near else 0) % 180
