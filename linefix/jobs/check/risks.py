"""Assess each thin line of a page: the damage that it takes if the page is printed as it is."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

from linefix.convert import colours
from linefix.convert.records import Layer
from linefix.device import Device
from linefix.formats.document import Document, Origin, Purpose
from linefix.formats.made_for import MadeFor
from linefix.formats.restoring import RestoringDocument
from linefix.jobs.check.course import Course, courses_of
from linefix.jobs.check.damage import PAPER, Damage, worst_damage
from linefix.jobs.check.engine import SimulatedEngine
from linefix.jobs.check.grounds import Grounds
from linefix.jobs.check.mask_trial import print_masks
from linefix.jobs.check.shared_masks import SharedMasks
from linefix.jobs.check.stroke_damage import Case, StrokeJudge, angles_of
from linefix.lines.backgrounds import Backdrop, find_backgrounds
from linefix.lines.find import lines_for
from linefix.lines.originals import PlacedMask, Replacement, restored
from linefix.lines.records import ThinLine
from linefix.reasons import Reason
from linefix.report import LineReport
from linefix.runtime import collector_paused
from linefix.settings import Settings
from render.displaylist import Fill, Gradient, Item, Page, Rgb, Solid, Stroke

_NOT_LINES = (Reason.CLIPPED_AWAY, Reason.SEAM, Reason.DENSE)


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


class _Found(NamedTuple):
    """A thin line, and how its file draws it."""

    line: ThinLine
    backdrop: Backdrop
    origin: Origin
    style: Layer | None  # that it should print as
    replacement: Replacement | None  # its own strokes and masks, if `fix` converted it
    portable: bool  # it is drawn by masks that lines share
    ours: bool  # it is itself a stroke that `fix` wrote


class Assessor:
    """Judges the pages of one document, for one device."""

    def __init__(self, document: Document, settings: Settings) -> None:
        self.document, self._device = document, settings.device
        self.engine = SimulatedEngine(settings.device, settings.inks)
        self._strokes = StrokeJudge(self.engine)
        self._written: Document | None = None

    def close(self) -> None:
        if self._written:
            self._written.close()

    @collector_paused()
    def page(self, index: int) -> Assessment:
        document = self.document
        made_for = MadeFor.from_text(document.made_for(index))
        fixed = document.page(index, Purpose.CHECK, trace=True)
        page, replacements, unrecorded, self.engine.process_colours = restored(fixed, document.piece)
        size_px = page.size_px(self._device.dpi)
        found = list(self._lines(index, page, replacements, made_for.device if made_for else self._device))
        shared = self._shared_masks(index, page, [each for each in found if each.portable])
        grounds, risks = Grounds(document, index, page), []
        for each in found:
            damage = None
            if each.line.obstacle in ("", Reason.FILTERED) and each.backdrop.reason not in _NOT_LINES:
                damages = self._damages(each, grounds, shared, size_px, unrecorded=each.ours and not made_for)
                damage = next(filter(None, damages), None)
            report = each.origin.report(index, each.line, reason=damage.reason if damage else "")
            converted = each.ours or bool(each.replacement or each.portable)
            risks.append(
                Risk(each.line, report, damage, converted, each.origin.extractable and not each.line.obstacle)
            )
        has_unrecorded = bool(unrecorded) or (not made_for and any(each.ours for each in found))
        return Assessment(page, risks, unrecorded, has_unrecorded)

    def _lines(
        self, index: int, page: Page, replacements: Mapping[Item, Replacement], intended: Device
    ) -> Iterator[_Found]:
        """`intended` is the device that the page was fixed for."""
        document, device = self.document, self._device
        portable = (
            document if isinstance(document, RestoringDocument) and document.is_portable(index) else None
        )
        lines = lines_for(page, device)
        for line, backdrop in zip(lines, find_backgrounds(page, lines), strict=True):
            origin, replacement, style = document.origin(line), replacements.get(line.item), _style(line)
            ours = origin.obstacle == Reason.ALREADY_CONVERTED and not replacement
            if ours and style and (style.colour == PAPER or not _paints(style)):
                continue  # an underlay's work is done by what lies on it
            if ours and isinstance(line.item, Fill) and not line.width_pt:
                continue  # the flat fill of a shape whose outline was converted
            self._note_inks(origin, style, backdrop)
            in_masks = bool(style and portable and not replacement and portable.was_converted(line))
            if style and (replacement or in_masks):
                style = _intended(style, intended)
            yield _Found(line, backdrop, origin, style, replacement, in_masks, ours)

    def _note_inks(self, origin: Origin, style: Layer | None, backdrop: Backdrop) -> None:
        """A colour printer is given a file's own CMYK, and not the separation of its look."""
        if origin.space == "cmyk" and origin.colour and style:
            known = self.engine.process_colours
            known[cast("Rgb", style.colour)] = origin.colour
            if backdrop.colour and origin.inks_of and (under := origin.inks_of(backdrop.colour)):
                known[backdrop.colour] = under

    def _shared_masks(self, index: int, page: Page, found: list[_Found]) -> SharedMasks | None:
        if not found or not isinstance(self.document, RestoringDocument):
            return None
        lines = ((each.line, each.style, each.backdrop.colour) for each in found if each.style)
        courses, size_px = courses_of(lines, page, self._device.dpi), page.size_px(self._device.dpi)
        written = self._written = self._written or self.document.as_written()
        _, _, masks, process_colours = restored(written.page(index, Purpose.CHECK), written.piece)
        self.engine.process_colours |= process_colours
        return SharedMasks(masks, courses, self.engine, size_px)

    def _damages(
        self,
        found: _Found,
        grounds: Grounds,
        shared: SharedMasks | None,
        size_px: tuple[int, int],
        *,
        unrecorded: bool,
    ) -> Iterator[Damage | None]:
        """The damage on each ground that the line may lie on."""
        line, backdrop, origin, style, replacement, portable, _ = found
        if style is None:
            return
        strokes = tuple([_layer(*each, line) for each in replacement.strokes]) if replacement else ()
        for ground in self._grounds(found, style, grounds):
            due = self._strokes.due(style, ground, origin.inks)
            if due.faint:
                continue
            if portable and shared:
                yield worst_damage([shared.trial(line, due)], due.tolerance)
            elif replacement and replacement.masks:
                own = Course(line.path, line.matrix, style, self._device.pixel_pt, size_px)
                trial = print_masks(own, strokes, replacement.masks, due, self.engine, size_px)
                yield worst_damage([trial], due.tolerance)
            else:
                angles_deg = (0.0, 90.0) if backdrop.rectilinear else angles_of(line)
                length_pt = backdrop.length_pt if strokes else None
                yield self._strokes.damage(
                    Case(style, strokes, ground, origin.inks, angles_deg, length_pt, line.is_dot, unrecorded)
                )

    def _grounds(self, found: _Found, style: Layer, grounds: Grounds) -> Iterator[Rgb]:
        """Where the background varies: paper, the fill that it outlines, and what a white line runs over."""
        if found.backdrop.colour:
            yield found.backdrop.colour
            return
        yield PAPER
        fill = found.line.own_fill.paint if found.line.own_fill else None
        if isinstance(fill, Solid) and not (found.replacement or found.portable):
            yield fill.rgb
        if self._strokes.due(style, PAPER, False).faint:
            yield from grounds.beside(found.line)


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
