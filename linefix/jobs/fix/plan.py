"""Decide what becomes of each thin line on a page."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from linefix.convert import plain
from linefix.convert.colours import is_solid
from linefix.convert.converter import Converter
from linefix.convert.records import Colour, Conversion, DotLayer, DotStack, Layer, Line
from linefix.device import Device
from linefix.formats.document import Document, Origin
from linefix.jobs.fix.converter_input import describe, for_black_ink, likeness
from linefix.jobs.fix.forms import DOTS, PORTABLE
from linefix.jobs.fix.plain_lines import FoundLine, plain_strokes
from linefix.jobs.fix.tiles import fitted_to_tile
from linefix.lines.atomic_groups import with_atomic_groups
from linefix.lines.backgrounds import Backdrop, find_backgrounds
from linefix.lines.find import lines_for
from linefix.lines.markers import marker_outlines
from linefix.lines.records import DotMask, Edit, ThinLine
from linefix.lines.stacks import StackEdit
from linefix.reasons import Reason
from linefix.report import LineReport, LineStyle
from linefix.report.lines import JoinedReport
from render.displaylist import Gradient, Page, Pattern

if TYPE_CHECKING:
    from linefix.settings import Settings

_CACHED = 1 << 12


@dataclass(frozen=True, slots=True)
class PagePlan:
    """`reports` has one entry for each of `lines`; `edits` has one for each that is converted."""

    lines: Sequence[ThinLine]
    reports: Sequence[LineReport]
    edits: Sequence[Edit]

    def without(self, left: Mapping[ThinLine, str]) -> PagePlan:
        """The plan with these lines left, each for its reason."""
        if not left:
            return self
        reports = [
            replace(report, after=(), method="", reason=left[line], widened=False)
            if line in left and not report.reason
            else report
            for line, report in zip(self.lines, self.reports, strict=True)
        ]
        return PagePlan(self.lines, reports, [edit for edit in self.edits if edit.line not in left])


class _Verdict(NamedTuple):
    layers: tuple[Layer, ...] = ()
    dots: tuple[DotLayer, ...] = ()
    method: str = ""
    reason: str = ""
    after: tuple[LineStyle, ...] = ()
    keeps_fade: bool = False
    stack: DotStack | None = None


class _Case(NamedTuple):
    """What lines that are alike have in common."""

    before: LineStyle
    background: Colour | None
    verdict: _Verdict


def plan_page(
    document: Document, index: int, page: Page, settings: Settings, converter: Converter
) -> PagePlan:
    """The edits, in `settings.form`, for the `page` that `document.page(index)` gave."""
    device, grey = converter.device, settings.monochrome
    lines = lines_for(page, device)
    found = list(map(FoundLine, lines, map(document.origin, lines), find_backgrounds(page, lines)))
    converts_widened = settings.form == DOTS and not device.solid and device.min_width_pt <= device.thin_pt
    wanted = device.wants_plain_strokes and not converts_widened
    plain_lines = plain_strokes(found, device, grey=grey) if wanted else {}
    # Portable dots round a screened fill this small would change its colour.
    markers = marker_outlines(page, lines) if settings.form == PORTABLE else set()
    planner = _Planner(converter, settings)
    reports, edits, left = [], [], {}
    for line, origin, backdrop in found:
        if line in markers and not backdrop.reason:
            backdrop = backdrop._replace(reason=Reason.SEAM)
        before, background, verdict = planner.case(line, origin, backdrop)
        if plain_line := plain_lines.get(line):
            verdict = _of(plain_line.conversion)._replace(keeps_fade=plain_line.keeps_fade)
        elif line.hosts and verdict.layers:
            layers = fitted_to_tile(line, verdict.layers)
            verdict = verdict._replace(layers=layers, after=() if verdict.dots else _styles(layers))
        widened = not verdict.reason and device.widens(line.width_pt)
        as_grey = grey and origin.inks and not verdict.keeps_fade
        if verdict.reason:
            if not plain_line:
                left[line] = verdict.reason
        elif edit := _edit(line, verdict, page, device, widened, as_grey):
            edits.append(edit)
        else:
            left[line] = Reason.TOO_MANY_REPEATS
        place = (index + 1, origin.label, origin.source_line, line.box_pt)
        after = _as_ink(verdict.after, origin) if as_grey else verdict.after
        outcome = (after, verdict.method, verdict.reason)
        report = LineReport(*place, before, *outcome, origin.space, background, widened)
        reports.append(JoinedReport.of(report, origin.parts))
    return PagePlan(lines, reports, edits).without(with_atomic_groups(lines, left))


class _Planner:
    """Decides each line's conversion, once for all lines that are alike."""

    def __init__(self, converter: Converter, settings: Settings) -> None:
        self._converter, self._dots, self._grey = converter, settings.form == DOTS, settings.monochrome
        self._portable = settings.form == PORTABLE
        self._cases: dict[Hashable, _Case] = {}

    def case(self, line: ThinLine, origin: Origin, backdrop: Backdrop) -> _Case:
        painted = isinstance(line.item.paint, (Gradient, Pattern)) or not origin.colour
        hatching = bool(line.hosts)
        key = (
            likeness(line, origin, backdrop),
            line.obstacle,
            origin.obstacle,
            origin.unfades,
            painted,
            hatching,
        )
        case = self._cases.get(key)
        if case is None:
            if len(self._cases) >= _CACHED:
                self._cases.clear()
            described = describe(line, origin, backdrop)
            before = LineStyle(origin.colour, described.width_pt, described.dash_pt, described.alpha)
            background = described.background
            if self._grey:
                described = for_black_ink(described, line, origin, backdrop)
            reason = line.obstacle or self._obstacle(described, origin, backdrop, painted)
            if reason:
                verdict = _Verdict(reason=reason)
            elif self._portable:
                verdict = self._as_stack(described, backdrop, hatching=hatching)
            else:
                verdict = self._verdict(described, backdrop)
            if self._grey and origin.inks and verdict.reason == Reason.SOLID and not origin.obstacle:
                verdict = _of(plain.as_it_is(described)) if not any(described.colour) else verdict
            background = background if origin.inks else described.background
            case = self._cases[key] = _Case(before, background, verdict)
        return case

    def _obstacle(self, line: Line, origin: Origin, backdrop: Backdrop, painted: bool) -> str:
        if painted or origin.obstacle == Reason.ALREADY_CONVERTED:
            return origin.obstacle or Reason.GRADIENT_OR_PATTERN
        if origin.obstacle:  # which is no loss to a line that needs nothing
            whole = is_solid(line.colour) and self._converter.convert(line).reason == Reason.SOLID
            return Reason.SOLID if whole else origin.obstacle
        return Reason.TRANSLUCENT_GROUP if backdrop.fade < 1 and not origin.unfades else ""

    def _verdict(self, line: Line, backdrop: Backdrop) -> _Verdict:
        # Dots follow each stub's length, and pile up where the caps of several overlap, as in a tiny arrow.
        blotted = backdrop.clustered and line.length_pt is not None and line.cap != "butt"
        verdict = self._as_dots(line) if self._dots and not blotted else _as_strokes(self._converter, line)
        if backdrop.reason == Reason.TRANSLUCENT_GROUP or (backdrop.reason and not verdict.reason):
            return _Verdict(reason=backdrop.reason)
        if backdrop.retraced and (verdict.dots or _is_cut(line, verdict.layers)):
            verdict = _as_strokes(self._narrower, line)
            if verdict.reason or "auto" not in self._converter.device.methods:
                return _Verdict(reason=Reason.SELF_OVERLAP)
        return verdict

    def _as_stack(self, line: Line, backdrop: Backdrop, *, hatching: bool) -> _Verdict:
        """A solid line stays a stroke, which no rasterizer loses, as it could a mask's one row."""
        if line.alpha >= 1 and is_solid(line.colour):
            return self._verdict(line, backdrop)
        stack = self._converter.stack(line, overlaps=hatching or backdrop.retraced or backdrop.clustered)
        if isinstance(stack, str) and backdrop.reason != Reason.TRANSLUCENT_GROUP:
            return _Verdict(reason=stack)
        if backdrop.reason or isinstance(stack, str):
            return _Verdict(reason=backdrop.reason)
        # Each level is reported as the stroke that has its ink.
        layers = [
            replace(stack.layer, colour=colour, width_pt=share * stack.layer.width_pt)
            for colour, share, _ in stack.levels
            if colour
        ]
        return _Verdict(method=PORTABLE, after=_styles(layers), stack=stack)

    def _as_dots(self, line: Line) -> _Verdict:
        plan = self._converter.dots(line)
        return _Verdict(plan.underlay, plan.masks, "" if plan.reason else DOTS, plan.reason)

    @cached_property
    def _narrower(self) -> Converter:
        """For a path that retraces itself: narrowed passes still coincide, but dashed ones do not."""
        return Converter(replace(self._converter.device, method="width", direction="raise"))


def _as_strokes(converter: Converter, line: Line) -> _Verdict:
    return _of(converter.convert(line))


def _of(conversion: Conversion) -> _Verdict:
    return _Verdict(conversion.layers, (), conversion.method, conversion.reason, _styles(conversion.layers))


def _styles(layers: Sequence[Layer]) -> tuple[LineStyle, ...]:
    return tuple([LineStyle(layer.colour, layer.width_pt, layer.dash_pt, layer.alpha) for layer in layers])


def _as_ink(greys: tuple[LineStyle, ...], origin: Origin) -> tuple[LineStyle, ...]:
    """Grey strokes in the terms of the line's report: as amounts of its last ink, which is K in CMYK."""
    blank = (0.0,) * (len(origin.colour) - 1)
    return tuple([replace(grey, colour=(*blank, 255 - grey.colour[0])) for grey in greys])


def _is_cut(line: Line, layers: Sequence[Layer]) -> bool:
    return any(len(layer.dash_pt) > len(line.dash_pt) for layer in layers)


def _edit(
    line: ThinLine, verdict: _Verdict, page: Page, device: Device, widened: bool, as_grey: bool
) -> Edit | None:
    """None for hatching that repeats too often to be laid as dots."""
    layers, dots = verdict.layers, verdict.dots
    if verdict.stack:
        return StackEdit(line, (), (), device.dpi, PORTABLE, widened, False, as_grey, stack=verdict.stack)
    if not dots:
        return Edit(line, layers, (), 0, verdict.method, widened, verdict.keeps_fade, as_grey)
    from linefix.lines.dots import dot_masks

    masks: list[DotMask] = []
    for turn, each in enumerate(dots):
        found = dot_masks(line, page, each.layer, each.coverage, device, turn, len(dots))
        if found is None:
            return None
        masks += found
    return Edit(line, layers, tuple(masks), device.dpi, verdict.method, widened, False, as_grey)
