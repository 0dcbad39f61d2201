"""Find a page's thin lines, whether they are drawn as strokes or as fills."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from halftone.kinds import Kind
from linefix.device import Device
from linefix.lines.dot_rows import Dots, dots_of, out_of_rows, points_of, stubs
from linefix.lines.false_positives import find_false_positives, is_glyph
from linefix.lines.outlines import centre_lines
from linefix.lines.records import OFF_WHITE, ThinLine
from linefix.lines.rules import box_of, frame_sides, rules_of
from linefix.reasons import OptionalReason, Reason
from render._flatten import measure
from render.displaylist import Clip, ClipShape, Fill, Group, Item, Page, Pattern, Pen, Solid, Stroke
from render.geometry import IDENTITY, Matrix, Path, inverse, stretches, then

_ROUNDING = 1 + 1e-4  # 1 px is 0.75 pt, and must count as thin after any chain of transforms
_SCREEN_PITCH_PT = 72 / 106  # between the rows of dots of an office laser's screen
_SEEN_WEIGHT = 0.15
_BLACK_HAIRLINE_PT = 0.12  # a wider black outline prints well from its pixels, and examining one is slow
_CLIP_SLACK_PT = 0.01  # a fill that misses this much of its clip was meant to cover it


@dataclass(frozen=True, slots=True)
class _Context:
    """The page's limits, and the groups and patterns around an item."""

    thin_pt: float
    tint_pt: float
    width_pt: float
    height_pt: float
    flat_fills_show: bool
    dots: list[tuple[Fill, Dots]] | None  # those found so far; None if marks are not wanted
    groups: tuple[Group, ...] = ()
    hosts: tuple[Fill, ...] = ()
    to_page: Matrix = IDENTITY
    obstacle: OptionalReason = ""
    page_depth: int = 0
    thin_clip: ClipShape | None = None  # the innermost clip, if it shows only rules

    @property
    def widest_pt(self) -> float:
        return self.thin_pt if self.thin_pt > self.tint_pt else self.tint_pt


def lines_for(page: Page, device: Device) -> list[ThinLine]:
    """The lines that count as thin on `device`, and those under its minimum width."""
    return find_lines(page, max(device.thin_pt, device.min_width_pt), device.thin_tint_pt, marks=True)


def find_lines(page: Page, thin_pt: float, tint_pt: float = 0.0, *, marks: bool = False) -> list[ThinLine]:
    """Every line on the page that is at most `thin_pt` wide on paper, in paint order.

    A line that is pale enough for a screen to harm it may be up to `tint_pt` wide. With `marks`, rows
    of dots and rules made by a clip count too: they can be rewritten, but not extracted for printing.
    """
    place = _Context(
        thin_pt * _ROUNDING,
        tint_pt * _ROUNDING,
        page.width_pt,
        page.height_pt,
        page.flat_fills_show,
        [] if marks else None,
    )
    lines = list(_search(page.items, place))
    if scattered := out_of_rows(place.dots or ()):
        lines = [line for line in lines if line.item not in scattered]
    spared = {line.item: reason for line, reason in find_false_positives(lines).items()}
    return [replace(line, obstacle=spared[line.item]) if line.item in spared else line for line in lines]


def _search(items: Sequence[Item], place: _Context) -> Iterator[ThinLine]:
    for index, item in enumerate(items):
        if not item.alpha:
            continue
        if isinstance(item, Stroke):
            if item.kind != Kind.TEXT:
                line = _line(item, item.path, item.pen, place, _own_fill(items, index, item.path))
                if line is None and item.pen.cap != "butt" and place.dots is not None:
                    line = _capped_points(item, place)
                if line and _shows(line, place):
                    yield line
        elif isinstance(item, Group):
            obstacle = Reason.FILTERED if item.filter else place.obstacle
            thin_clip = _thin_clip(item.clip, place) if item.clip else place.thin_clip
            inside = replace(place, groups=(*place.groups, item), obstacle=obstacle, thin_clip=thin_clip)
            yield from _search(item.items, inside)
        elif isinstance(item, Fill) and item.kind != Kind.TEXT:
            if isinstance(item.paint, Pattern):
                tile = replace(
                    place,
                    hosts=(*place.hosts, item),
                    thin_clip=None,
                    to_page=then(item.paint.matrix, place.to_page),
                    page_depth=place.page_depth if place.hosts else len(place.groups),
                )
                yield from _search(item.paint.items, tile)
            else:
                yield from _in_fill(item, items[max(index - 1, 0) : index + 2], place)


def _own_fill(items: Sequence[Item], index: int, path: Path) -> Fill | None:
    for other in items[max(index - 1, 0) : index + 2]:
        if isinstance(other, Fill) and other.path is path:
            return other
    return None


def _capped_points(stroke: Stroke, place: _Context) -> ThinLine | None:
    """A stroke of no length shows only its caps. In PDF, square ones have no direction and are not drawn."""
    path, pen = stroke.path, stroke.pen
    if pen.dash or (pen.cap == "square" and place.flat_fills_show):
        return None
    if measure(path.verbs, path.points, stroke.matrix) is not None:
        return None
    return _line(stroke, stubs(points_of(path), pen.width), pen, place, None)


def _in_fill(fill: Fill, neighbours: Sequence[Item], place: _Context) -> list[ThinLine]:
    """The lines that a fill consists of. A fill that is partly something else has none."""
    matrix, widest_pt = then(fill.matrix, place.to_page) if place.hosts else fill.matrix, place.widest_pt
    rules, clipped = _rules(fill.path, matrix, fill.even_odd, widest_pt), False
    if not rules and place.thin_clip:
        rules = _rules_in_clip(fill, place.thin_clip, widest_pt)
        clipped = bool(rules)
    if not rules and place.dots is not None and (dots := dots_of(fill, matrix, widest_pt)):
        place.dots.append((fill, dots))
        pen = Pen(dots.width, dots.cap)
        line = _line(fill, stubs(dots.centres, dots.width), pen, place, None)
        return [line] if line and _shows(line, place) else []
    if not rules and isinstance(fill.paint, Solid):
        black = place.dots is None and fill.alpha >= 1 and not any(fill.paint.rgb)
        limit_pt = min(widest_pt, _BLACK_HAIRLINE_PT) if black else widest_pt
        rules = centre_lines(fill.path, matrix, fill.even_odd, limit_pt)
    if not rules or not (place.flat_fills_show or all(width for width, _ in rules)):
        return []
    lines = [line for width, path in rules if (line := _line(fill, path, Pen(width), place, None))]
    if len(lines) < len(rules) or not any(_shows(line, place) for line in lines):
        return []
    if len(lines) == 1 and is_glyph(lines[0], [other for other in neighbours if other is not fill]):
        return [replace(lines[0], obstacle=Reason.GLYPH)]
    return [replace(line, cut_out=True) for line in lines] if clipped else lines


def _rules(path: Path, matrix: Matrix, even_odd: bool, widest_pt: float) -> list[tuple[float, Path]]:
    if rules := rules_of(path, matrix, widest_pt):
        return rules
    sides = frame_sides(path, even_odd)
    return rules_of(sides, matrix, widest_pt) if sides else []


def _thin_clip(clip: Clip, place: _Context) -> ClipShape | None:
    if place.dots is None or place.hosts or len(clip.shapes) != 1:
        return None
    (shape,) = clip.shapes
    return shape if _rules(shape.path, shape.matrix, shape.even_odd, place.widest_pt) else None


def _rules_in_clip(fill: Fill, clip: ClipShape, widest_pt: float) -> list[tuple[float, Path]]:
    """The clip's rules in the fill's user space, if the fill is a box that covers them."""
    box, to_user = box_of(fill.path), inverse(fill.matrix)
    if box is None or to_user is None:
        return []
    shown = clip.path.transformed(then(clip.matrix, to_user))
    left, top, right, bottom = shown.hull()
    slack = _CLIP_SLACK_PT / stretches(fill.matrix)[1]
    covered = max(box[0] - left, box[1] - top, right - box[2], bottom - box[3]) <= slack
    return _rules(shown, fill.matrix, clip.even_odd, widest_pt) if covered else []


def _line(
    item: Stroke | Fill, path: Path, pen: Pen, place: _Context, own_fill: Fill | None
) -> ThinLine | None:
    matrix = then(item.matrix, place.to_page) if place.hosts else item.matrix
    area = abs(matrix[0] * matrix[3] - matrix[1] * matrix[2])
    measured = measure(path.verbs, path.points, matrix)
    if measured is None or not area:
        return None
    (left, top, right, bottom), angle_deg, length_scale = measured
    if angle_deg is None and b"C" in path.verbs:
        length_scale = stretches(matrix)[0] or length_scale
    width_scale = area / length_scale
    width_pt = pen.width * width_scale
    if not (width_pt <= place.thin_pt or (width_pt <= place.tint_pt and _is_harmed(item, width_pt, place))):
        return None
    half = width_pt / 2
    box = (left - half, top - half, right + half, bottom + half)
    if place.hosts:
        host = place.hosts[0]
        box = (measure(host.path.verbs, host.path.points, host.matrix) or (box,))[0]
    return ThinLine(
        item=item,
        path=path,
        pen=pen,
        matrix=matrix,
        width_pt=width_pt,
        width_scale=width_scale,
        length_scale=length_scale,
        box_pt=box,
        angle_deg=angle_deg,
        groups=place.groups,
        own_fill=own_fill,
        hosts=place.hosts,
        obstacle=place.obstacle,
        page_depth=place.page_depth,
    )


def _is_harmed(item: Stroke | Fill, width_pt: float, place: _Context) -> bool:
    """Whether a screen can change the weight of the line's strongest ink by over 15%.

    As the line moves, it gains or loses part of one row of dots, and that part is larger for small dots.
    """
    if not isinstance(item.paint, Solid):
        return False
    alpha = math.prod([group.alpha for group in place.groups], start=item.alpha)
    tint = alpha * (1 - min(item.paint.rgb) / 255) if min(item.paint.rgb) < OFF_WHITE else alpha
    return _SCREEN_PITCH_PT * (1 - math.sqrt(tint)) > _SEEN_WEIGHT * width_pt


def _shows(line: ThinLine, place: _Context) -> bool:
    left, top, right, bottom = line.box_pt
    return right >= 0 and bottom >= 0 and left <= place.width_pt and top <= place.height_pt
