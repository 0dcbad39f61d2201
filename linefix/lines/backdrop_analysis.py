"""Go through a page in paint order, painting what is not a thin line and measuring each line against it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from linefix.lines._canvas import VARIES, Canvas, thickness
from linefix.lines._knots import Knots
from linefix.lines._walker import TALLY, Walker
from linefix.lines.records import ThinLine
from render._flatten import flatten
from render.displaylist import Clip, Fill, Group, Image, Item, Page, Paint, Pattern, Rgb, Solid, Stroke
from render.geometry import Box, Matrix, Path, apply, map_box, overlap, rectangle, stretches, then

if TYPE_CHECKING:
    from numpy.typing import NDArray

    _Polylines = tuple[NDArray[np.float64], NDArray[np.intp]]

PAPER = 0xFFFFFF
CELL_PT = 0.75
MAX_CELLS = 4_000_000  # a larger sheet gets larger cells, so more of its backgrounds count as varying
GAP_PT = 0.1  # parallel lines with less between them print as one tint
BLUR_PT = 1.0  # the eye adds up what lies this close, at reading distance
SEEN_LEVELS = 4.0
SEEN_INK = SEEN_LEVELS * (2 * BLUR_PT) ** 2  # levels times square points, in one place
SLACK_PT = 1.2  # a rule that ends on the edge of its panel does not lie on what is outside it
KNOT_LEVELS = 7  # a path may darken by this much where it runs into itself
SHORT_PT = 3.0  # a subpath under this length holds few micro-dashes

_MARGIN = 3  # cells
_TOLERANCE = 0.02  # cells
_NOWHERE: Box = (-9.0, -9.0, -9.0, -9.0)
_LENGTHS = (
    "width",
    "length",
    "varied",
    "seam",
    "cut",
    "along",
    "coincident",
    "doubled",
    "covered",
    "left",
    "right",
)


class _State(NamedTuple):
    """What the enclosing groups do to a mark."""

    clip: Box  # in cells
    alpha: float = 1.0
    exact: bool = True  # nothing but `clip` and `alpha` changes it
    blended: bool = False


def analyse_backdrops(page: Page, lines: Sequence[ThinLine]) -> NDArray[np.void]:
    """A row of `_walker.TALLY` for each of the page's `lines`, in points."""
    tallies = np.zeros(len(lines), TALLY)
    if lines:
        lefts, tops, rights, bottoms = zip(*(line.box_pt for line in lines), strict=True)
        sheet = (0.0, 0.0, page.width_pt, page.height_pt)
        region = overlap((min(lefts), min(tops), max(rights), max(bottoms)), sheet) or sheet
        _Analysis(lines, tallies, (), region, 1.0, PAPER).run(page.items, sheet)
    return tallies


def _packed(paint: Paint) -> int:
    """A paint as a canvas holds it."""
    return _packed_rgb(paint.rgb) if isinstance(paint, Solid) else VARIES


@lru_cache(maxsize=4096)
def _packed_rgb(rgb: Rgb) -> int:
    red, green, blue = rgb
    return (int(red + 0.5) << 16 | int(green + 0.5) << 8 | int(blue + 0.5)) & PAPER


class _Analysis:
    """The page, or one tile of a pattern. `lines` and `tallies` hold just the lines within it."""

    def __init__(
        self,
        lines: Sequence[ThinLine],
        tallies: NDArray[np.void],
        hosts: tuple[Fill, ...],
        region: Box,
        unit_pt: float,
        base: int,
    ) -> None:
        self._lines, self._tallies, self._hosts, self._unit_pt = lines, tallies, hosts, unit_pt
        self._next = 0
        width_pt, height_pt = (region[2] - region[0]) * unit_pt, (region[3] - region[1]) * unit_pt
        cell_pt = self._cell_pt = max(
            CELL_PT,
            max(line.width_pt for line in lines) + GAP_PT,
            math.sqrt(width_pt * height_pt / MAX_CELLS),
            max(width_pt, height_pt) * 20 / MAX_CELLS,
        )
        scale = unit_pt / cell_pt
        self._to_cells = (scale, 0.0, 0.0, scale, _MARGIN - region[0] * scale, _MARGIN - region[1] * scale)
        rows, columns = (int(side_pt / cell_pt) + 2 * _MARGIN + 1 for side_pt in (height_pt, width_pt))
        self._canvas = Canvas(rows, columns, base)
        gap, blur, slack, short = (each_pt / cell_pt for each_pt in (GAP_PT, BLUR_PT, SLACK_PT, SHORT_PT))
        self._walker = Walker(self._canvas.cells, len(lines), gap, blur, slack, short, SEEN_INK / cell_pt**2)
        self._knots = Knots(2 * BLUR_PT / cell_pt)
        self._clips: dict[Clip, tuple[Box, bool]] = {}
        self._last_fill: Fill | None = None
        self._corners: set[complex] = set()  # of tiny outlined polygons, in 64ths of a cell
        self._seams: list[int] = []
        self._recent: tuple[Path, Matrix, _Polylines] | None = None

    def run(self, items: Sequence[Item], clip: Box) -> None:
        self._items(items, _State(map_box(self._to_cells, clip)))
        found = self._walker.tallies
        found["seam"][self._seams] = found["length"][self._seams]
        for name in (*_LENGTHS, "short_length", "knotted"):
            found[name] *= self._cell_pt
        for name in ("crossed", "worst_crossing"):
            found[name] *= self._cell_pt**2
        # `beside` becomes the distance to that line in the list, which a tile and its page agree on.
        found["beside"] = np.where(found["beside"], found["beside"] - 1 - np.arange(len(found)), 0)
        walked = found["width"] > 0
        self._tallies[walked] = found[walked]

    def _items(self, items: Sequence[Item], state: _State) -> None:
        lines = self._lines
        for item in items:
            if self._next == len(lines):
                return
            if not item.alpha:
                continue
            if isinstance(item, Group):
                self._group(item, state)
            elif isinstance(item, Image):
                rows, columns = item.pixels.shape[:2]
                self._paint_unknown(rectangle((0, 0, columns, rows)), item.matrix, state)
            elif lines[self._next].item is item and lines[self._next].hosts == self._hosts:
                self._walk(item, state)
            elif isinstance(item, Stroke):
                self._stroke(item, state)
            else:
                self._fill(item, state)

    def _walk(self, item: Fill | Stroke, state: _State) -> None:
        colour = _packed(item.paint)
        while self._next < len(self._lines) and (line := self._lines[self._next]).item is item:
            xy, starts = self._flattened(line.path, item.matrix)
            width = line.width_pt / self._cell_pt
            self._walker.walk(self._next, xy, starts, width, colour, item.alpha * state.alpha, state.clip)
            if len(xy) > 3:
                self._note_knots(line, xy, starts)
            if self._outlines_its_colour(line) and self._is_seam(xy, starts, width):
                self._seams.append(self._next)
            self._next += 1

    def _flattened(self, path: Path, matrix: Matrix) -> _Polylines:
        """The path in cells. A fill and its outline share the work."""
        if self._recent is None or self._recent[0] is not path or self._recent[1] is not matrix:
            to_cells = then(matrix, self._to_cells)
            self._recent = path, matrix, flatten(path.verbs, path.points, to_cells, _TOLERANCE)
        return self._recent[2]

    def _note_knots(self, line: ThinLine, xy: NDArray[np.float64], starts: NDArray[np.intp]) -> None:
        paint = line.item.paint
        # Ink that was hidden comes to light as the stroke narrows, and a darker one narrows less.
        tint = line.item.alpha * (1 - min(paint.rgb) / 255) if isinstance(paint, Solid) else 0.5
        if levels := 255 * tint * (1 - tint):
            knots = self._knots.count(xy, starts, line.width_pt / self._cell_pt, KNOT_LEVELS / levels)
            if knots:
                self._walker.tallies["knotted"][self._next] = knots * 2 * BLUR_PT / self._cell_pt

    def _is_seam(self, xy: NDArray[np.float64], starts: NDArray[np.intp], width: float) -> bool:
        """Whether an outline in its fill's colour only adds to that fill.

        Round a tiny fill it is most of the mark, unless it shares a side with another, as in a fine mesh.
        """
        body = thickness(xy, starts)
        if not 0.25 * width < body <= 1.5 * width:
            return body > width
        corners = set(np.rint(xy @ (64, 64j)).tolist())
        if len(corners) > 6:
            return False
        meshed = len(corners & self._corners) >= 2
        self._corners |= corners
        return meshed

    def _outlines_its_colour(self, line: ThinLine) -> bool:
        fill = line.own_fill or self._last_fill
        return (
            fill is not None
            and fill.alpha >= 1
            and fill.paint == line.item.paint
            and (
                fill is line.own_fill
                or (fill.matrix == line.item.matrix and fill.path.points == line.path.points)
            )
        )

    def _group(self, group: Group, state: _State) -> None:
        clip, alpha, exact, blended = state
        if group.clip is not None:
            box, whole = self._clip(group.clip)
            clip, exact = overlap(clip, box) or _NOWHERE, exact and whole
        # Marks that fade together hide each other, which is not the same as fading each.
        exact = exact and group.mask is None and (group.alpha >= 1 or len(group.items) == 1)
        state = _State(clip, alpha * group.alpha, exact, blended or group.blend != "normal")
        self._items(group.items, state)
        if group.filter is not None:
            self._paint_unknown(rectangle(group.filter.region), group.filter.matrix, state)

    def _clip(self, clip: Clip) -> tuple[Box, bool]:
        """A box that holds all that the clip shows, and whether it shows all of that box."""
        if clip not in self._clips:
            matrices = [then(shape.matrix, self._to_cells) for shape in clip.shapes]
            boxes = [map_box(m, shape.path.hull()) for m, shape in zip(matrices, clip.shapes, strict=True)]
            lefts, tops, rights, bottoms = zip(*(boxes or [_NOWHERE]), strict=True)
            box = (min(lefts), min(tops), max(rights), max(bottoms))
            whole = len(boxes) == 1 and _is_box(clip.shapes[0].path, matrices[0], box)
            for inner in (clip.clip, clip.shapes[0].clip if len(boxes) == 1 else None):
                if inner is not None:
                    other, plain = self._clip(inner)
                    box, whole = overlap(box, other) or _NOWHERE, whole and plain
            self._clips[clip] = box, whole
        return self._clips[clip]

    def _fill(self, fill: Fill, state: _State) -> None:
        self._last_fill = fill
        if isinstance(fill.paint, Pattern):
            self._tile(fill, fill.paint, map_box(then(fill.matrix, self._to_cells), fill.path.hull()))
        self._canvas.trace_fill(*self._flattened(fill.path, fill.matrix))
        self._paint(fill, fill.even_odd, state)

    def _stroke(self, stroke: Stroke, state: _State) -> None:
        pen, matrix = stroke.pen, then(stroke.matrix, self._to_cells)
        least, most = stretches(matrix)
        outer = most * pen.width / 2 * (math.sqrt(2) if pen.cap == "square" else 1)
        inner = 0.0 if pen.dash else least * pen.width / 2
        xy, starts = self._flattened(stroke.path, stroke.matrix)
        self._canvas.trace_stroke(xy, starts, outer, inner, pen.miter_limit if pen.join == "miter" else 1)
        self._paint(stroke, False, state)

    def _paint(self, item: Fill | Stroke, even_odd: bool, state: _State) -> None:
        colour = VARIES if state.blended else _packed(item.paint)
        self._canvas.paint(colour, item.alpha * state.alpha, even_odd, state.exact, state.clip)

    def _paint_unknown(self, path: Path, matrix: Matrix, state: _State) -> None:
        self._canvas.trace_fill(*self._flattened(path, matrix))
        self._canvas.paint(VARIES, 1.0, False, False, state.clip)

    def _tile(self, host: Fill, pattern: Pattern, box: Box) -> None:
        """Analyse the hatching of `host` in a tile of its own, over whatever lies under the whole host."""
        hosts, first = (*self._hosts, host), self._next
        while self._next < len(self._lines) and self._lines[self._next].hosts[: len(hosts)] == hosts:
            self._next += 1
        if self._next > first:
            a, b, c, d = pattern.matrix[:4]
            unit_pt = self._unit_pt * math.sqrt(abs(a * d - b * c))
            lines, tallies = self._lines[first : self._next], self._tallies[first : self._next]
            if math.isfinite(unit_pt * sum(pattern.cell)):
                cell = overlap(pattern.cell, pattern.cell) or _NOWHERE
                base = _backing(pattern)
                base = self._colour_in(box) if base is None else base
                _Analysis(lines, tallies, hosts, cell, unit_pt, base).run(pattern.items, cell)

    def _colour_in(self, box: Box) -> int:
        left, top, right, bottom = (int(min(max(0.0, side), MAX_CELLS)) for side in box)
        cells = self._canvas.cells[top : bottom + 1, left : right + 1]
        if not cells.size or self._walker.any_line(left, top, right + 1, bottom + 1):
            return VARIES
        return int(cells[0, 0]) if (cells == cells[0, 0]).all() else VARIES


def _backing(pattern: Pattern) -> int | None:
    """The colour of an opaque box that the tile starts with, if that fills it."""
    first = pattern.items[0]
    if not isinstance(first, Fill) or first.alpha < 1:
        return None
    box = map_box(first.matrix, first.path.hull())
    fills = overlap(box, pattern.cell) == pattern.cell and _is_box(first.path, first.matrix, box)
    return _packed(first.paint) if fills else None


def _is_box(path: Path, matrix: Matrix, box: Box) -> bool:
    """Whether the path goes once round `box`."""
    if path.verbs.rstrip(b"ZM") not in (b"MLLL", b"MLLLL"):
        return False
    corners = [apply(matrix, *path.points[at : at + 2]) for at in range(0, 8, 2)]
    area = sum(a[0] * b[1] - a[1] * b[0] for a, b in zip(corners, corners[1:] + corners[:1], strict=True)) / 2
    return math.isclose(abs(area), (box[2] - box[0]) * (box[3] - box[1]), rel_tol=1e-5)
