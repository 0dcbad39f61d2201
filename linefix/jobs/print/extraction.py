"""Extract the thin lines of a page, as strokes for the dot-placing kernels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from linefix.device import Device
from linefix.formats.document import Document, Origin
from linefix.lines.find import find_lines
from linefix.lines.hatching import Course, courses
from linefix.lines.records import ExtractedLine, ThinLine
from linefix.reasons import Reason
from linefix.report import LineReport
from render.displaylist import Fill, Group, Page, Pen, Rgb, Solid
from render.exact.strokes import DeviceStroke, StrokeParameters, probe_px
from render.geometry import IDENTITY, Path, scaling, then

METHOD = "exact"
FAR_OFF_PAGE = "reaching kilometres off the page"

# Dots land on whole pixels, so they stop short of the guard in order that rounding cannot pass it.
_SHARE_OF_GUARD = 0.8
_FARTHEST_PT = 1e8
_BLACK = 1.0  # the most light, of 255, in a colour that prints as solid ink under every screen


@dataclass(frozen=True, slots=True)
class Extraction:
    extracted: Sequence[ExtractedLine] = ()
    strokes: Sequence[DeviceStroke] = ()
    reports: Sequence[LineReport] = ()


def extract_lines(document: Document, index: int, page: Page, device: Device) -> Extraction:
    """Every thin line of the page that a screen or the pixel grid would damage."""
    lines = find_lines(page, device.thin_pt)
    origins = [document.origin(line) for line in lines]
    reasons = [_reason(line, origin, device) for line, origin in zip(lines, origins, strict=True)]
    # The rules of one fill go together.
    needed = {line.item for line, reason in zip(lines, reasons, strict=True) if not reason}
    extracted, strokes, reports = [], [], []
    for line, origin, reason, gain in zip(lines, origins, reasons, _boosts(page, lines, device), strict=True):
        if isinstance(line.item, Fill) and line.item in needed:
            reason = ""
        found = None if reason else courses(line, line.pen, page)
        if found is None:
            reason = reason or Reason.TOO_MANY_REPEATS
        for course in found or ():
            stroke = _device_stroke(line, course, origin.obstacle == Reason.ALREADY_CONVERTED, gain, device)
            path = course.path if course.matrix == IDENTITY else course.path.transformed(course.matrix)
            extracted.append(ExtractedLine(line, path, stroke.parameters.probe_px * device.pixel_pt))
            strokes.append(stroke)
        reports.append(origin.report(index, line, method="" if reason else METHOD, reason=reason))
    return Extraction(extracted, strokes, reports)


def _reason(line: ThinLine, origin: Origin, device: Device) -> str:
    """Why the rasterizer should draw this line itself, if it should."""
    converted = origin.obstacle == Reason.ALREADY_CONVERTED
    if line.obstacle or (origin.obstacle and not converted and not origin.extractable):
        return line.obstacle or origin.obstacle
    if converted and any(group.blend != "normal" for group in line.groups):
        return (
            Reason.ALREADY_CONVERTED
        )  # overprinting dashes lie on each other, so probes cannot tell them apart
    if max(map(abs, line.box_pt)) > _FARTHEST_PT:
        return FAR_OFF_PAGE
    if line.hosts and not _plain_hatching(line):
        return Reason.COMPLEX_TILE
    if not line.width_pt and not device.min_width_pt:
        return Reason.NO_WIDTH
    rgb = _rgb(line)
    black = rgb is not None and max(rgb) <= _BLACK and line.alpha >= 1
    wide = line.width_pt >= 0.999 * max(device.dot_width_pt, device.min_width_pt)
    fine_dashes = bool(line.pen.dash) and max(line.pen.dash) * line.length_scale < device.unseen_period_pt
    return Reason.SOLID if black and wide and not fine_dashes and not converted else ""


def _plain_hatching(line: ThinLine) -> bool:
    """Whether cutting the line to its cells is all that happens to it inside the pattern."""
    return (
        isinstance(line.item.paint, Solid)
        and all(_is_box(host.path) for host in line.hosts[1:])
        and all(_plain(group) for group in line.groups[line.page_depth :])
    )


def _plain(group: Group) -> bool:
    shapes = group.clip.shapes if group.clip else ()
    boxed = len(shapes) <= 1 and all(_is_box(shape.path) for shape in shapes)
    return boxed and not group.mask and group.blend == "normal"


def _is_box(path: Path) -> bool:
    return len(path.verbs) <= 6 and b"C" not in path.verbs


def _rgb(line: ThinLine) -> Rgb | None:
    return line.item.paint.rgb if isinstance(line.item.paint, Solid) else None


def _boosts(page: Page, lines: Sequence[ThinLine], device: Device) -> list[float]:
    if device.boost is False:
        return [1.0] * len(lines)
    from linefix.lines.backgrounds import find_backgrounds

    gains = []
    for line, backdrop in zip(lines, find_backgrounds(page, lines), strict=True):
        pairs = zip(_rgb(line) or (0, 0, 0), backdrop.colour or (255, 255, 255), strict=True)
        contrast = line.alpha * max(abs(own - under) for own, under in pairs) / 255
        gains.append(device.boost_factor(max(line.width_pt, device.min_width_pt), contrast))
    return gains


def _device_stroke(
    line: ThinLine, course: Course, converted: bool, gain: float, device: Device
) -> DeviceStroke:
    matrix = then(course.matrix, scaling(device.dpi / 72))
    width_pt = course.pen.width if line.hosts else line.width_pt
    # Hatching that its cell cuts in half keeps half of the minimum.
    floor_pt = device.min_width_pt * (min(1, width_pt / line.width_pt) if line.width_pt else 1)
    width_pt = round(max(width_pt, floor_pt), 6)  # so that the pieces of one curve share their parameters
    slack_pt = 0.0 if converted else _slack_pt(width_pt, device)
    return DeviceStroke(
        course.path,
        matrix,
        StrokeParameters(
            pen=_widened_pen(course.pen, line, width_pt),
            linear=matrix[:4],
            min_px=floor_pt / device.pixel_pt,
            slack_px=slack_pt / device.pixel_pt,
            probe_px=probe_px(width_pt / device.pixel_pt),
            gain=1.0 if converted else gain,
            rgb=_rgb(line),
            alpha=line.alpha,
        ),
    )


def _widened_pen(pen: Pen, line: ThinLine, width_pt: float) -> Pen:
    """The pen at the width that it counts as, so that its caps grow with it."""
    if line.hosts or pen.cap == "butt" or width_pt < line.width_pt + 1e-5:
        return pen
    return Pen(width_pt / line.width_scale, pen.cap, pen.join, pen.miter_limit, pen.dash, pen.dash_phase)


def _slack_pt(width_pt: float, device: Device) -> float:
    return _SHARE_OF_GUARD * (width_pt - device.narrowest_pt(width_pt))
