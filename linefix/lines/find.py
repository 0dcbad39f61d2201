"""Find a page's thin lines, whether they are drawn as strokes or as fills."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from halftone.kinds import Kind
from linefix.device import Device
from linefix.lines.false_positives import find_false_positives, is_glyph
from linefix.lines.records import OFF_WHITE, ThinLine
from linefix.lines.rules import rules_of
from linefix.reasons import OptionalReason, Reason
from render._flatten import measure
from render.displaylist import Fill, Group, Item, Page, Pattern, Pen, Solid, Stroke
from render.geometry import IDENTITY, Matrix, Path, stretches, then

_ROUNDING = 1 + 1e-4  # 1 px is 0.75 pt, and must count as thin after any chain of transforms
_SCREEN_PITCH_PT = 72 / 106  # between the rows of dots of an office laser's screen
_SEEN_WEIGHT = 0.15


@dataclass(frozen=True, slots=True)
class _Context:
    """The page's limits, and the groups and patterns around an item."""

    thin_pt: float
    tint_pt: float
    width_pt: float
    height_pt: float
    flat_fills_show: bool
    groups: tuple[Group, ...] = ()
    hosts: tuple[Fill, ...] = ()
    to_page: Matrix = IDENTITY
    obstacle: OptionalReason = ""
    page_depth: int = 0


def lines_for(page: Page, device: Device) -> list[ThinLine]:
    """The lines that count as thin on `device`, and those under its minimum width."""
    return find_lines(page, max(device.thin_pt, device.min_width_pt), device.thin_tint_pt)


def find_lines(page: Page, thin_pt: float, tint_pt: float = 0.0) -> list[ThinLine]:
    """Every line on the page that is at most `thin_pt` wide on paper, in paint order.

    A line that is pale enough for a screen to harm it may be up to `tint_pt` wide.
    """
    place = _Context(
        thin_pt * _ROUNDING, tint_pt * _ROUNDING, page.width_pt, page.height_pt, page.flat_fills_show
    )
    lines = list(_search(page.items, place))
    spared = {line.item: reason for line, reason in find_false_positives(lines).items()}
    return [replace(line, obstacle=spared[line.item]) if line.item in spared else line for line in lines]


def _search(items: Sequence[Item], place: _Context) -> Iterator[ThinLine]:
    for index, item in enumerate(items):
        if not item.alpha:
            continue
        if isinstance(item, Stroke):
            if item.kind != Kind.TEXT:
                line = _line(item, item.path, item.pen, place, _own_fill(items, index, item.path))
                if line and _shows(line, place):
                    yield line
        elif isinstance(item, Group):
            obstacle = Reason.FILTERED if item.filter else place.obstacle
            yield from _search(item.items, replace(place, groups=(*place.groups, item), obstacle=obstacle))
        elif isinstance(item, Fill) and item.kind != Kind.TEXT:
            if isinstance(item.paint, Pattern):
                tile = replace(
                    place,
                    hosts=(*place.hosts, item),
                    to_page=then(item.paint.matrix, place.to_page),
                    page_depth=place.page_depth if place.hosts else len(place.groups),
                )
                yield from _search(item.paint.items, tile)
            else:
                yield from _rules(item, items[max(index - 1, 0) : index + 2], place)


def _own_fill(items: Sequence[Item], index: int, path: Path) -> Fill | None:
    for other in items[max(index - 1, 0) : index + 2]:
        if isinstance(other, Fill) and other.path is path:
            return other
    return None


def _rules(fill: Fill, neighbours: Sequence[Item], place: _Context) -> list[ThinLine]:
    matrix = then(fill.matrix, place.to_page) if place.hosts else fill.matrix
    rules = rules_of(fill.path, matrix, max(place.thin_pt, place.tint_pt))
    if not rules or not (place.flat_fills_show or all(width for width, _ in rules)):
        return []
    lines = [line for width, path in rules if (line := _line(fill, path, Pen(width), place, None))]
    if len(lines) < len(rules) or not any(_shows(line, place) for line in lines):
        return []
    if len(lines) == 1 and is_glyph(lines[0], [other for other in neighbours if other is not fill]):
        return [replace(lines[0], obstacle=Reason.GLYPH)]
    return lines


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
