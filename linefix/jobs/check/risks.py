"""Assess each thin line of a page: the damage that it takes if the page is printed as it is."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from linefix.convert import colours
from linefix.convert.records import Layer
from linefix.device import Device
from linefix.formats.document import Document, Purpose
from linefix.formats.made_for import MadeFor
from linefix.jobs.check.course import Course
from linefix.jobs.check.damage import PAPER, Damage, Due, Problem, Trial, worst_damage
from linefix.jobs.check.engine import SimulatedEngine
from linefix.jobs.check.grounds import Grounds
from linefix.jobs.check.mask_trial import print_masks
from linefix.jobs.check.stroke_trial import print_strokes
from linefix.lines.backgrounds import Backdrop, find_backgrounds
from linefix.lines.find import lines_for
from linefix.lines.originals import PlacedMask, restored
from linefix.lines.records import ThinLine
from linefix.reasons import Reason
from linefix.report import LineReport
from linefix.runtime import collector_paused
from linefix.settings import Settings
from render._flatten import flatten
from render.displaylist import Gradient, Page, Rgb, Solid, Stroke

_NOT_LINES = (Reason.CLIPPED_AWAY, Reason.SEAM, Reason.DENSE)
_CURVE_ANGLES_DEG = (4.0, 25.0, 48.0, 86.0, 139.0)  # a curve takes every angle, but holds none for long
_LONG_SEGMENT_PT = 8.0
_SAME_WIDTH = 0.02  # files round lengths by less than this share
_CACHED = 1 << 14


@dataclass(frozen=True, slots=True)
class Risk:
    line: ThinLine
    report: LineReport
    damage: Damage | None
    converted: bool = False  # `fix` has already replaced it
    extractable: bool = True  # `print` can lay its ink


class Assessment(NamedTuple):
    page: Page  # with the original of each converted line in its place
    risks: list[Risk]
    unrecorded: list[PlacedMask]  # dots whose line is not known
    has_unrecorded: bool  # such dots or strokes


class _Case(NamedTuple):
    """All that the print of some strokes depends on."""

    line: Layer
    strokes: tuple[Layer, ...]  # empty if the line itself is drawn
    ground: Rgb
    angles_deg: tuple[float, ...]
    in_inks: bool


class Assessor:
    """Judges lines for one device, and each style only once."""

    def __init__(self, settings: Settings) -> None:
        self._device = settings.device
        self.engine = SimulatedEngine(settings.device, settings.inks)
        self._stroke_damage = lru_cache(_CACHED)(self._try_strokes)
        self._trial = lru_cache(_CACHED)(self._try_angle)
        self._due = lru_cache(_CACHED)(
            lambda line, ground, inks: Due(line, ground, self.engine, in_inks=inks)
        )

    @collector_paused()
    def page(self, document: Document, index: int) -> Assessment:
        made_for, device = MadeFor.from_text(document.made_for(index)), self._device
        page, replacements, unrecorded = restored(
            document.page(index, Purpose.CHECK, trace=True), document.piece
        )
        lines = lines_for(page, device)
        backdrops, origins = find_backgrounds(page, lines), [document.origin(line) for line in lines]
        grounds, size_px = Grounds(document, index, page), page.size_px(device.dpi)
        risks, has_unrecorded = [], bool(unrecorded)
        for line, backdrop, origin in zip(lines, backdrops, origins, strict=True):
            replacement, style = replacements.get(line.item), _style(line)
            ours = origin.obstacle == Reason.ALREADY_CONVERTED and not replacement
            if ours and style and (style.colour == PAPER or not _paints(style)):
                continue  # an underlay's work is done by what lies on it
            has_unrecorded |= ours and not made_for
            damage = None
            if style and line.obstacle in ("", Reason.FILTERED) and backdrop.reason not in _NOT_LINES:
                strokes = tuple([_layer(*each, line) for each in replacement.strokes]) if replacement else ()
                style = _intended(style, made_for.device if made_for else device) if replacement else style
                angles_deg = (0.0, 90.0) if backdrop.rectilinear else _angles_deg(line)
                for ground in self._grounds(line, style, backdrop, grounds, converted=bool(replacement)):
                    due = self._due(style, ground, origin.inks)
                    if due.faint:
                        continue
                    if replacement and replacement.masks:
                        course = Course(line, style, device.pixel_pt, size_px)
                        trial = print_masks(course, strokes, replacement.masks, due, self.engine, size_px)
                        damage = worst_damage([trial], due.tolerance)
                    else:
                        case = _Case(style, strokes, ground, angles_deg, origin.inks)
                        damage = self._stroke_damage(case, ours and not made_for)
                    if damage:
                        break
            report = origin.report(index, line, reason=damage.reason if damage else "")
            extractable = origin.extractable and not line.obstacle
            risks.append(Risk(line, report, damage, ours or bool(replacement), extractable))
        return Assessment(page, risks, unrecorded, has_unrecorded)

    def _grounds(
        self, line: ThinLine, style: Layer, backdrop: Backdrop, grounds: Grounds, *, converted: bool
    ) -> Iterator[Rgb]:
        """Where the background varies: paper, the fill that it outlines, and what a white line runs over."""
        if backdrop.colour:
            yield backdrop.colour
            return
        yield PAPER
        fill = line.own_fill.paint if line.own_fill else None
        if isinstance(fill, Solid) and not converted:
            yield fill.rgb
        if self._due(style, PAPER, False).faint:
            yield from grounds.beside(line)

    def _try_strokes(self, case: _Case, unrecorded: bool) -> Damage | None:
        line, device = case.line, self._device
        as_drawn = not case.strokes or (len(case.strokes) == 1 and _is_like(case.strokes[0], line))
        whole = line.width_pt >= (1 - _SAME_WIDTH) * max(device.pixel_pt, device.thinnest_pt)
        # Solid ink is only rounded to whole pixels, like everything else on the page. So is a stroke whose
        # weight cannot be judged, because the line that it stands for is not known.
        solid = line.alpha >= 1 and colours.is_solid(line.colour)
        due = self._due(line, case.ground, case.in_inks)
        screen_only = unrecorded or (as_drawn and whole and (solid or due.solid))
        damage = None
        if not (screen_only and due.solid and device.min_dot == 1):
            trials = [
                self._trial(case._replace(angles_deg=(angle,)), screen_only) for angle in case.angles_deg
            ]
            curved = case.angles_deg == _CURVE_ANGLES_DEG
            damage = worst_damage([_along_a_curve(trials)] if curved else trials, due.tolerance)
        drawn_pt = max([stroke.width_pt for stroke in case.strokes], default=line.width_pt)
        if damage is None and not (case.strokes or unrecorded) and drawn_pt < 0.99 * device.min_width_pt:
            return Damage(
                Problem.WEIGHT, math.inf, "thinner than the minimum width, so each device picks its weight"
            )
        return damage

    def _try_angle(self, case: _Case, screen_only: bool) -> Trial:
        line = case.line if case.line.width_pt else replace(case.line, width_pt=self._device.pixel_pt)
        due = self._due(case.line, case.ground, case.in_inks)
        places = print_strokes(line, case.strokes or (line,), case.angles_deg[0], due, self.engine)
        weights = places.weights
        if screen_only:
            weights = places.survivals
        elif case.strokes and places.survivals.any():
            # Like solid ink, converted strokes are rounded to whole pixels. Their mean must be right.
            weights = places.survivals * weights.mean() / places.survivals.mean()
        gap_mm = due.seen_gap_mm(float(places.gaps_px.max()), line.width_pt / self._device.pixel_pt)
        return Trial(float(weights.min()), float(weights.max()), gap_mm)


def _along_a_curve(trials: list[Trial]) -> Trial:
    """A curve's weight is the mean over its directions, but a gap in any of them shows."""
    lightest, heaviest, gaps_mm = zip(*trials, strict=True)
    return Trial(sum(lightest) / len(trials), sum(heaviest) / len(trials), max(gaps_mm))


def _rounded(length_pt: float) -> float:
    """So that lines of one style share a trial."""
    return float(f"{length_pt:.4g}")


def _style(line: ThinLine) -> Layer | None:
    """The line as a stroke in points and RGB, if its colour is known."""
    paint, pen, scale = line.item.paint, line.pen, line.length_scale
    if isinstance(paint, Gradient):
        colour = max(
            (rgb for _, rgb, _ in paint.stops), key=lambda rgb: sum(rgb) % 765
        )  # the palest but white
    elif isinstance(paint, Solid):
        colour = paint.rgb
    else:
        return None
    dash_pt = tuple([_rounded(length * scale) for length in pen.dash])
    phase_pt = _rounded(pen.dash_phase * scale) if dash_pt else 0.0
    return Layer(colour, _rounded(line.width_pt), dash_pt, phase_pt, pen.cap, line.alpha)


def _layer(stroke: Stroke, overprint: bool, line: ThinLine) -> Layer:
    """One of the strokes that stand for `line`. They share its matrix, and whatever holds it."""
    own = replace(line, item=stroke, pen=stroke.pen, width_pt=stroke.pen.width * line.width_scale)
    return replace(_style(own) or Layer(PAPER, 0.0, alpha=0.0), overprint=overprint)


def _intended(style: Layer, device: Device) -> Layer:
    """The line that `fix` was asked to print in the place of `style`."""
    width_pt = max(style.width_pt, device.min_width_pt)
    contrast = style.alpha * colours.contrast(style.colour, PAPER) / 255
    return replace(style, width_pt=_rounded(width_pt * device.boost_factor(width_pt, contrast)))


def _paints(style: Layer) -> bool:
    return not style.dash_pt or style.cap != "butt" or any(style.dash_pt[::2])


def _is_like(stroke: Layer, line: Layer) -> bool:
    """Whether the stroke is the line itself, at most a little narrower for a device that spreads ink."""
    same_paint = (stroke.colour, stroke.alpha, len(stroke.dash_pt)) == (
        line.colour,
        line.alpha,
        len(line.dash_pt),
    )
    return same_paint and abs(stroke.width_pt - line.width_pt) <= _SAME_WIDTH * line.width_pt


def _angles_deg(line: ThinLine) -> tuple[float, ...]:
    """The directions of the line's few longest straight stretches."""
    if line.angle_deg is not None:
        return (_nearest_deg(line.angle_deg),)
    if b"C" in line.path.verbs:
        return _CURVE_ANGLES_DEG
    xy, starts = flatten(line.path.verbs, line.path.points, line.matrix, 1.0)
    dx, dy = np.delete(np.diff(xy, axis=0), starts[1:-1] - 1, axis=0).T
    lengths = np.hypot(dx, dy)
    longest: Sequence[int] = np.argsort(lengths)[-4:].tolist()
    if not longest or lengths[longest[-1]] < _LONG_SEGMENT_PT:
        return _CURVE_ANGLES_DEG
    return tuple(sorted({_nearest_deg(math.degrees(math.atan2(dy[at], dx[at]))) for at in longest}))


def _nearest_deg(angle_deg: float) -> float:
    """Near an axis or a diagonal, a small turn changes how a line meets the pixels. Elsewhere it does not."""
    near = abs((angle_deg + 22.5) % 45 - 22.5) < 2
    return round(angle_deg, 1 if near else 0) % 180
