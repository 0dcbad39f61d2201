"""Extract the thin lines of a page, as strokes for the dot-placing kernels."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from halftone.detail import SMALL_MM
from halftone.detail.solid_marks import LEAST_CONTRAST
from halftone.settings import DOT_CELLS
from linefix.device import Device
from linefix.formats.document import Document, Origin
from linefix.lines.find import find_lines
from linefix.lines.hatching import Course, courses
from linefix.lines.records import ExtractedLine, ThinLine
from linefix.reasons import Reason
from linefix.report import LineReport
from linefix.settings import Settings
from linefix.units import PT_PER_MM
from render.displaylist import Fill, Group, Page, Pen, Rgb, Solid
from render.exact.strokes import DeviceStroke, StrokeParameters, probe_px
from render.geometry import IDENTITY, Path, scaling, stretches, then

METHOD = "exact"
FAR_OFF_PAGE = "reaching kilometres off the page"

# Dots land on whole pixels, so they stop short of the guard in order that rounding cannot pass it.
_SHARE_OF_GUARD = 0.8
_FARTHEST_PT = 1e8
_BLACK = 1.0  # the most light, of 255, in a colour that prints as solid ink under every screen
_NEAR_WHITE = 248  # a line this light is there to show on a tint, and not on paper
_SOFT_EDGES_PX = 0.9  # anti-aliasing makes a probe's full colour this much narrower, and its trace wider

# Widths and ink count in the smallest dots, side by side.
_NARROW_DOTS = 2.5  # the pixels of a narrower tint look like those of a solid hairline
_CLEAR_DOTS = 2  # on black, the width of a white line rounds to whole pixels
_UNBROKEN_DOTS = 1.5  # with this much ink across it, a line has no gaps to space evenly
_ROOMY_PT, _ROOMY_DOTS = 0.57, 4.7  # a line that is wider than both has room to scatter even a few dots
_WIDE_PT = 0.76  # beyond this, a quarter of a pixel more or less does not show
_FEW_DOTS = 3  # rounding a dash with less ink would make it unlike the next
_PIECE_PX = 4  # joints further apart than this are closed like any seam
_PIECE_VERBS = 4  # a tiny path with more is a ring or a symbol, and no piece of a line
_POINT_PX = 0.01
_SQUASHED = 4


@dataclass(frozen=True, slots=True)
class Extraction:
    extracted: Sequence[ExtractedLine] = ()
    strokes: Sequence[DeviceStroke] = ()
    reports: Sequence[LineReport] = ()


def extract_lines(document: Document, index: int, page: Page, settings: Settings) -> Extraction:
    """The thin lines of the page that the detail pass could not print as well from their pixels."""
    device = settings.device
    lines = find_lines(page, device.thin_pt)
    origins = [document.origin(line) for line in lines]
    reasons = [_reason(line, origin, device) for line, origin in zip(lines, origins, strict=True)]
    if device.thresholded:  # black lines too get whole pixels, so that equal rules print alike
        reasons = ["" if reason == Reason.SOLID else reason for reason in reasons]
    # The rules of one fill go together.
    needed = {line.item for line, reason in zip(lines, reasons, strict=True) if not reason}
    extracted, strokes, reports = [], [], []
    for line, origin, reason, gain in zip(lines, origins, reasons, _boosts(page, lines, device), strict=True):
        if isinstance(line.item, Fill) and line.item in needed:
            reason = ""
        if (
            not reason
            and gain == 1
            and not origin.obstacle
            and _pixels_suffice(line, settings, document.exact_coverage)
        ):
            reports.append(origin.report(index, line, method=METHOD))
            continue
        found = None if reason else courses(line, line.pen, page)
        if found is None:
            reason = reason or Reason.TOO_MANY_REPEATS
        for course in found or ():
            stroke = _device_stroke(line, course, origin.obstacle == Reason.ALREADY_CONVERTED, gain, device)
            if device.thresholded:
                stroke = _in_whole_pixels(stroke, line, device)
            path = course.path if course.matrix == IDENTITY else course.path.transformed(course.matrix)
            probe_pt = (stroke.parameters.probe_px - _SOFT_EDGES_PX) * device.pixel_pt
            extracted.append(ExtractedLine(line, path, probe_pt))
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
    return (
        Reason.SOLID
        if black and wide and not (fine_dashes or converted or _is_misdrawn(line, device))
        else ""
    )


def _pixels_suffice(line: ThinLine, settings: Settings, exact_coverage: bool) -> bool:
    """Whether the detail pass prints the line as well, which saves drawing its bands a second time.

    It does not for a rule, because PDFium rounds a rectangle up to whole pixels.
    """
    device = settings.device
    if isinstance(line.item, Fill) or (line.hosts and not device.thresholded):
        return False
    width_dots = line.width_pt / device.pixel_pt / max(DOT_CELLS[device.min_dot])
    if device.min_width_pt <= max(line.width_pt, device.pixel_pt) and _is_dotted(line, device):
        return True
    if device.thresholded:
        return not _needs_whole_pixels(line, device)
    if line.width_pt < device.min_width_pt or _is_misdrawn(line, device):
        return False
    if line.angle_deg is None and width_dots >= _CLEAR_DOTS and min(_rgb(line) or (0,)) >= _NEAR_WHITE:
        return True  # a white border on a map shows better among diffused dots than cut into a screen
    if width_dots < _NARROW_DOTS:
        return False
    if line.width_pt > _WIDE_PT:
        return True
    if not exact_coverage:
        return False
    if line.width_pt > _ROOMY_PT and width_dots > _ROOMY_DOTS:
        return True
    # In colour, one ink of a dark line may still be pale.
    return settings.inks == "k" and width_dots * _darkness(line) >= _UNBROKEN_DOTS


def _needs_whole_pixels(line: ThinLine, device: Device) -> bool:
    """Under a threshold screen: rules, so that equal ones print alike, and lines too faint to be found.

    The rest are better left in the picture. At full strength, a clipped line would show on those it crosses.
    """
    levels = 255 * _darkness(line) * min(line.width_pt / device.pixel_pt, 1)
    is_rule = not line.hosts and b"C" not in line.path.verbs and round(line.angle_deg or 0, 2) % 90 == 0
    faint = levels < 2 * LEAST_CONTRAST or line.width_pt < device.min_width_pt > device.pixel_pt
    return faint or (is_rule and all(_plain(group) for group in line.groups)) or _is_misdrawn(line, device)


def _is_misdrawn(line: ThinLine, device: Device) -> bool:
    """Whether a renderer may get it wrong.

    Anti-aliasing leaves pale joints between short pieces, and PDFium can lose a stroke whose pen is squashed.
    """
    left, top, right, bottom = line.box_pt
    length_pt = max(right - left, bottom - top) - line.width_pt
    if (
        line.pen.cap == "butt"
        and len(line.path.verbs) <= _PIECE_VERBS
        and length_pt < _PIECE_PX * device.pixel_pt
    ):
        return True
    least, most = stretches(line.matrix)
    return most > _SQUASHED * least


def _is_dotted(line: ThinLine, device: Device) -> bool:
    """Whether it is small dots that stand apart. Each must print, which only the detail pass sees to."""
    pen, small_pt = line.pen, SMALL_MM * PT_PER_MM
    if line.width_pt > small_pt or not _darkness(line):
        return False
    left, top, right, bottom = line.box_pt
    if not pen.dash:
        length_px = (max(right - left, bottom - top) - line.width_pt) / device.pixel_pt
        return length_px < (_PIECE_PX if len(line.path.verbs) > _PIECE_VERBS else _POINT_PX)
    caps_pt = 0 if pen.cap == "butt" else line.width_pt
    on_pt, off_pt = min(pen.dash[::2]) * line.length_scale, min(pen.dash[1::2]) * line.length_scale
    ink_px = (
        (on_pt + caps_pt) * max(line.width_pt, device.min_width_pt) * _darkness(line) / device.pixel_pt**2
    )
    return ink_px < _FEW_DOTS * device.min_dot and off_pt - caps_pt > max(
        device.unseen_period_pt, 3 * device.pixel_pt
    )


def _darkness(line: ThinLine) -> float:
    """Its share of black ink on paper; 0 if its colour is unknown."""
    red, green, blue = _rgb(line) or (255, 255, 255)
    return line.alpha * (1 - (77 * red + 150 * green + 29 * blue) / 256 / 255)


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
            probe_px=probe_px(width_pt / device.pixel_pt) + 2 * _SOFT_EDGES_PX,
            gain=1.0 if converted else gain,
            rgb=_rgb(line),
            alpha=line.alpha,
        ),
    )


def _in_whole_pixels(stroke: DeviceStroke, line: ThinLine, device: Device) -> DeviceStroke:
    """For a threshold screen: a solid line whose width varied by a pixel would look dotted."""
    width_px = max(line.width_pt, device.min_width_pt) / device.pixel_pt
    whole_px = max(round(width_px), math.ceil(device.dot_width_pt / device.pixel_pt - 0.01))
    parameters = stroke.parameters
    pen = replace(
        parameters.pen, width=min(parameters.pen.width, whole_px * device.pixel_pt / line.width_scale)
    )
    whole = parameters._replace(pen=pen, min_px=whole_px, slack_px=0.0, gain=1.0, full_strength=True)
    return stroke._replace(parameters=whole)


def _widened_pen(pen: Pen, line: ThinLine, width_pt: float) -> Pen:
    """The pen at the width that it counts as, so that its caps grow with it."""
    if line.hosts or pen.cap == "butt" or width_pt < line.width_pt + 1e-5:
        return pen
    return Pen(width_pt / line.width_scale, pen.cap, pen.join, pen.miter_limit, pen.dash, pen.dash_phase)


def _slack_pt(width_pt: float, device: Device) -> float:
    return _SHARE_OF_GUARD * (width_pt - device.narrowest_pt(width_pt))
