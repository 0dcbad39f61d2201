"""Follow a page's content into a display list.

Glyphs are left out and images and shadings have `Unknown` paint, because PDFium draws the page.
"""

from __future__ import annotations

import math
from array import array

from pikepdf import Stream

from linefix.formats.pdf._dispatch import Dispatcher
from linefix.formats.pdf.content import Operator, is_form
from linefix.formats.pdf.graphics import STATE_HANDLERS, Context, Graphics, Handler
from linefix.formats.pdf.long_segments import LONG_PT, span_pt
from linefix.formats.pdf.objects import box_of, entry, matrix_of, name_of, number_of, pdf_numbers
from linefix.formats.pdf.page_geometry import Annotation, PageGeometry, printed_annotations
from linefix.formats.pdf.records import Brush, Mark, ParsedPage, Picture, Placement, Run, State, Tile
from linefix.formats.pdf.state import inside_group
from linefix.reasons import Reason
from render.displaylist import Clip, ClipShape, Fill, Group, Item, Mask, Page, Paint, Pattern, Stroke, Unknown
from render.geometry import IDENTITY, Box, Matrix, Path, map_box, rectangle, stretches, then

COLOUR_OPERATORS = ("G", "g", "RG", "rg", "K", "k", "CS", "cs", "SC", "sc", "SCN", "scn")
_UNKNOWN = Unknown()
_UNIT_BOX: Box = (0.0, 0.0, 1.0, 1.0)
_UNIT_SQUARE = rectangle(_UNIT_BOX)
_EVERYWHERE = rectangle((-1e6, -1e6, 1e6, 1e6))
_SOFT_MASK = Mask((Fill(_EVERYWHERE, _UNKNOWN),))
_MOST_TILES_DEEP = 4
_MOST_RULE_BYTES = 256  # a mask that takes more is a picture, and is not decoded
_MOST_CLIPS_DEEP = 64
_LONG_STREAM = 1000  # operators; a shorter one is read quickly enough path by path
_WIDEST_JOINED_PT = 0.76  # for fix, which would take a run of wider strokes for a line that overlaps itself
_OFF_PAGE_PT = 10.0  # more than any line is widened by default


def read_page(dictionary: object, geometry: PageGeometry, context: Context) -> ParsedPage:
    content = context.contents.of_page(dictionary)
    context.contents.admit(content)
    canvas = _Canvas(context, depth=0, page_pt=(geometry.width_pt, geometry.height_pt))
    state = State(
        clip=_clipped(None, rectangle(geometry.crop), geometry.matrix) if geometry.refitted else None
    )
    items = canvas.draw(
        Placement(
            0, content, "", geometry.matrix, state, obstacle="" if content.whole else Reason.DAMAGED_STREAM
        )
    )
    annotations = list(printed_annotations(dictionary, context.layers, geometry.quarter_turns))
    for annotation in annotations:
        items += canvas.annotation(annotation, canvas.placements[0])
    page = Page(geometry.width_pt, geometry.height_pt, tuple(items), flat_fills_show=True)
    tiles = [tile for tile in context.tiles.values() if tile]
    group = entry(dictionary, "/Group")
    return ParsedPage(
        page,
        geometry,
        canvas.placements,
        canvas.hosts,
        tiles,
        annotations,
        canvas.pictures,
        group,
        context.palette,
    )


def _clipped(clip: Clip | None, path: Path, matrix: Matrix, *, even_odd: bool = False) -> Clip:
    return Clip((ClipShape(path, matrix, even_odd),) if path.verbs else (), clip)


class _Canvas:
    """A page or a tile, and what is found on it."""

    def __init__(self, context: Context, depth: int, page_pt: tuple[float, float] | None = None) -> None:
        self.context, self.depth, self.page_pt = context, depth, page_pt
        self.placements: list[Placement] = []
        self.hosts: list[Mark] = []
        self.pictures: list[Picture] = []

    def draw(self, placement: Placement, *, ours: bool = False) -> list[Item]:
        self.placements.append(placement)
        return _Interpreter(self, placement, ours).run()

    def annotation(self, annotation: Annotation, page: Placement) -> list[Item]:
        if annotation.appearance is None or annotation.matrix is None:
            return [Fill(rectangle(annotation.box), _UNKNOWN, page.base)]
        content = self.context.contents.of_stream(annotation.appearance, page.content.resources)
        self.context.contents.admit(content)
        base = then(annotation.matrix, page.base)
        state = _within(State(clip=page.state.clip), annotation.appearance, base)
        label, obstacle = f"annotation {annotation.number}, ", "" if content.whole else Reason.DAMAGED_STREAM
        number = len(self.placements)
        return self.draw(
            Placement(number, content, label, base, state, annotation=annotation, obstacle=obstacle)
        )

    def tile(self, brush: Brush, outer: Placement) -> Tile | None:
        """The tiling pattern that `brush` paints with, or None for a shading."""
        if not isinstance(brush.pattern, Stream) or self.depth >= _MOST_TILES_DEEP:
            return None
        key = (brush.pattern.objgen, brush.pattern_base, brush.colour)
        if key not in self.context.tiles:
            self.context.tiles[key] = None
            self.context.tiles[key] = self._read_tile(brush, outer)
        return self.context.tiles[key]

    def _read_tile(self, brush: Brush, outer: Placement) -> Tile | None:
        stream = brush.pattern
        cell = box_of(entry(stream, "/BBox"))
        step = (abs(number_of(entry(stream, "/XStep"), 0)), abs(number_of(entry(stream, "/YStep"), 0)))
        if cell is None or not all(step):
            return None
        content = self.context.contents.of_stream(stream, outer.content.resources)
        self.context.contents.admit(content)
        colour = brush.colour if number_of(entry(stream, "/PaintType"), 1) == 2 else None
        if colour and not colour.space.channels:
            return None
        state = State(Brush(colour, colour.space), Brush(colour, colour.space)) if colour else State()
        obstacle = "" if content.whole else Reason.DAMAGED_STREAM
        if colour and any(operator[0] in COLOUR_OPERATORS for operator in content.operators):
            obstacle = Reason.UNCOLOURED_PATTERN
        inner = _Canvas(self.context, self.depth + 1)
        items = inner.draw(
            Placement(0, content, f"{outer.label}pattern, ", IDENTITY, state, obstacle=obstacle)
        )
        matrix = then(matrix_of(entry(stream, "/Matrix")), brush.pattern_base or IDENTITY)
        pattern = Pattern(tuple(items), cell, step, matrix)
        return Tile(pattern, inner.placements, inner.hosts, colour, bool(inner.pictures))


def _within(state: State, form: Stream, matrix: Matrix) -> State:
    box = box_of(entry(form, "/BBox"))
    return state._replace(clip=_clipped(state.clip, rectangle(box), matrix)) if box else state


def _only_paths(placement: Placement) -> bool:
    """Whether the display list shows all that it draws, so that its marks can take over its opacity."""
    words = {operator[0] for operator in placement.content.operators}
    return not placement.obstacle and words.isdisjoint(("BT", "BI", "sh", "BDC"))


class _Interpreter(Graphics):
    """Turns the operators of one placement that paint into items."""

    def __init__(self, canvas: _Canvas, placement: Placement, ours: bool) -> None:
        super().__init__(canvas.context, placement, ours)
        self._canvas = canvas
        self._items: list[Item] = []
        self._run: list[Item] = []  # the latest items, which share one clip
        self._run_clip: Clip | None = None
        self._paths = 0

    def run(self) -> list[Item]:
        joins = self._context.joins and len(self._placement.content.operators) >= _LONG_STREAM
        dispatcher = Dispatcher(self, self._placement, _HANDLERS)
        dispatcher.run(self._canvas.page_pt if joins else None, self._context.culls)
        self._flush()
        return self._items

    def _flush(self) -> None:
        if self._run:
            self._items += [Group(tuple(self._run), self._run_clip)] if self._run_clip else self._run
            self._run = []

    def _add(self, *items: Item, overprinted: bool = False) -> None:
        state = self._state._replace(blend="multiply") if overprinted else self._state
        if state.clip is not self._run_clip:
            self._flush()
            self._run_clip = state.clip
        if state.masked or state.blend != "normal":
            self._run.append(Group(items, mask=_SOFT_MASK if state.masked else None, blend=state.blend))
        else:
            self._run += items

    def _paint_of(self, brush: Brush) -> Paint | None:
        space = brush.colour.space
        if brush.pattern is not None or self._state.transfer or self._state.halftone_transfer:
            return _UNKNOWN
        if not space.channels or (space.colorants and set(space.colorants) == {"/None"}):
            return None
        return self._context.palette.solid(brush.colour)

    def _path(self, operator: Operator) -> None:
        word, (verbs, points, clip, _, _), _, _ = operator
        path = Path(verbs, points)
        if verbs and span_pt(path, self._matrix) > LONG_PT:
            dashed = bool(self._state.pen.dash) and word[0] in "SsBb"
            self._placement.long.append((operator, self._matrix, dashed))
        if word != "n" and verbs and not self._hidden:
            self._paths += 1
            self._paint(operator, path, fills=word[0] not in "Ss", strokes=word[0] not in "fF")
        if clip and self._state.clip_depth >= _MOST_CLIPS_DEEP:
            self._state = self._state._replace(masked=True)
        elif clip:
            inner = _clipped(self._state.clip, path, self._matrix, even_odd=clip == "W*")
            self._state = self._state._replace(clip=inner, clip_depth=self._state.clip_depth + 1)

    def _can_join(self, word: str) -> bool:
        """Whether paths in this state look the same painted at once as one after another."""
        state, (least, most) = self._state, stretches(self._matrix)
        brush = state.stroke
        return (
            (word == "S" or state.fill == brush)
            and (brush.alpha == 1 and brush.pattern is None and not brush.overprint)
            and (state.blend == "normal" and not state.masked and not state.pen.dash)
            and not (self._hidden or self._ours)
            and (self._context.culls or state.pen.width * most <= _WIDEST_JOINED_PT)
            and most - least <= 1e-4 * most  # or the width would depend on the direction
        )

    def _run_of_paths(
        self, operator: Operator, start: int, between: bytes, body: bytes, boxes_pt: array[float]
    ) -> None:
        self._placement.runs[operator[2]] = Run(operator, start, between, body, boxes_pt)
        self._paths += len(boxes_pt) // 4
        self._paint(operator, Path(*operator[1][:2]), fills=operator[0] == "B", strokes=True)

    def _skip(self, operator: Operator, away_pt: float) -> bool:
        """Leave out a path that lies `away_pt` off the page, unless its pen may reach the page."""
        pen, skipped = self._state.pen, self._placement.skipped
        if not away_pt > _OFF_PAGE_PT + pen.width * pen.miter_limit * math.hypot(*self._matrix[:4]):
            return False
        self._paths += not self._hidden
        _, _, start, end = operator
        if (
            skipped
            and skipped[-1][1] + 2 >= start
            and self._placement.content.data[skipped[-1][1] : start].isspace()
        ):
            start = skipped.pop()[0]
        skipped.append((start, end))
        return True

    def _paint(self, operator: Operator, path: Path, *, fills: bool, strokes: bool) -> None:
        state, matrix, placement = self._state, self._matrix, self._placement
        tile = self._canvas.tile(state.fill, placement) if fills and state.fill.pattern is not None else None
        mark = Mark(placement, operator, self._paths, path, matrix, state, self._ours, tile, self._line)
        items: list[Item] = []
        if fills and (paint := tile.pattern if tile else self._paint_of(state.fill)):
            items.append(Fill(path, paint, matrix, state.fill.alpha, "*" in operator[0], source=mark))
        pen_tile = (
            self._canvas.tile(state.stroke, placement)
            if strokes and state.stroke.pattern is not None
            else None
        )
        if strokes and (paint := pen_tile.pattern if pen_tile else self._paint_of(state.stroke)):
            items.append(Stroke(path, paint, state.pen, matrix, state.stroke.alpha, source=mark))
        brush = state.fill if fills else state.stroke
        overprinted = brush.overprint and (not strokes or state.overprints(state.stroke))
        self._add(*items, overprinted=overprinted and self._overprints(operator, brush))
        if tile:
            self._canvas.hosts.append(mark)
        if tile and tile.has_pictures:
            self._note_picture(operator, map_box(matrix, path.hull()), math.inf)
        elif brush.alpha < 1 or state.blend != "normal":
            placement.translucent.add(operator[2])

    def _overprints(self, operator: Operator, brush: Brush) -> bool:
        """Whether inks show through this mark. PDFium must then be told to multiply it."""
        state, clips = self._state, operator[0] not in ("BI", "Do") and (operator[1][2] or operator[1][3] < 0)
        if not state.overprints(brush) or state.blend != "normal" or clips or brush.colour.grey() == 0:
            return False
        self._placement.overprinted.append(operator)
        return True

    def _note_picture(self, operator: Operator, box: Box, pitch_pt: float) -> None:
        self._placement.pictures.add(operator[2])
        self._canvas.pictures.append(Picture(box, pitch_pt))

    def _shading(self, operator: Operator) -> None:
        if not self._hidden:
            self._placement.shadings.append(self._resource("/Shading", operator))
            self._add(Fill(_EVERYWHERE, _UNKNOWN, alpha=self._state.fill.alpha))

    def _inline_image(self, operator: Operator) -> None:
        entries = operator[1][0]
        if self._hidden:
            return
        if not self._ours:
            size = (entries.get("/W", entries.get("/Width")), entries.get("/H", entries.get("/Height")))
            stencil = entries.get("/IM", entries.get("/ImageMask")) == "true"
            if not (stencil and self._mask_as_rule(operator, operator[3] - operator[2])):
                self._image(operator, size, stencil=stencil)
        else:
            self._dots(operator)

    def _dots(self, operator: Operator) -> None:
        """One of our own masks."""
        state, overprinted = self._state, self._overprints(operator, self._state.fill)
        if self._context.shows_dots and (paint := self._paint_of(state.fill)):
            place = (self._placement, operator, self._paths, _UNIT_SQUARE, self._matrix, state)
            mark = Mark(*place, True, None, self._line)
            self._add(
                Fill(_UNIT_SQUARE, paint, self._matrix, state.fill.alpha, source=mark),
                overprinted=overprinted,
            )

    def _mask_as_rule(self, operator: Operator, stored_bytes: float) -> bool:
        """Paint a small stencil mask that has no holes as the rectangle that it is. TeX draws rules so."""
        if stored_bytes > _MOST_RULE_BYTES or self._state.fill.pattern is not None:
            return False
        from linefix.formats.pdf.stencil_reader import stencil_cells

        mark = Mark(self._placement, operator, 0, _UNIT_SQUARE, self._matrix, self._state, self._ours, None)
        painted, _, (rows, columns) = stencil_cells(mark)
        matrix, (_, _, start, end) = self._matrix, operator
        width_pt, height_pt = math.hypot(*matrix[:2]), math.hypot(*matrix[2:4])
        if len(painted) < rows * columns or not min(width_pt, height_pt) > 1e-6:
            return False
        # An image's space is stretched to its shape, and renderers misjudge strokes in such a space.
        to_image = (1 / width_pt, 0.0, 0.0, 1 / height_pt, 0.0, 0.0)
        self._placement.rule_spaces[start] = pdf_numbers(*to_image, digits=10) + b" cm"
        box = rectangle((0.0, 0.0, width_pt, height_pt))
        self._paths += 1
        self._matrix = then(to_image, matrix)
        self._paint(("f", (box.verbs, box.points, "", -1, start), start, end), box, fills=True, strokes=False)
        self._matrix = matrix
        return True

    def _image(self, operator: Operator, size: tuple[object, object], *, stencil: bool) -> None:
        self._add(Fill(_UNIT_SQUARE, _UNKNOWN, self._matrix, self._state.fill.alpha))
        if not stencil:
            a, b, c, d, _, _ = self._matrix
            columns, rows = (max(number_of(side, 1), 1) for side in size)
            pitch_pt = min(math.hypot(a, b) / columns, math.hypot(c, d) / rows)
            self._note_picture(operator, map_box(self._matrix, _UNIT_BOX), pitch_pt)

    def _call(self, operator: Operator) -> None:
        stream = self._resource("/XObject", operator)
        if self._hidden or not isinstance(stream, Stream):
            return
        if not self._context.layers.prints(entry(stream, "/OC")):
            return
        if is_form(stream):
            self._form(operator, stream)
        elif name_of(entry(stream, "/Subtype")) != "/Image":
            self._context.contents.warn("an object that is neither a form nor an image is not drawn")
        elif "/F" in stream:
            self._context.contents.warn("an image is kept in another file, which is never read")
        elif self._ours and self._context.shows_dots and entry(stream, "/ImageMask") is True:
            self._dots(operator)
        elif entry(stream, "/ImageMask") is True and self._mask_as_rule(
            operator, number_of(entry(stream, "/Length"), math.inf)
        ):
            self._placement.images.append(stream)
        elif (stand_in := self._stand_in(stream)) is not None:
            self._form(operator, stand_in, stands_in=True)
        else:
            self._placement.images.append(stream)
            size = (entry(stream, "/Width"), entry(stream, "/Height"))
            self._image(operator, size, stencil=entry(stream, "/ImageMask") is True)

    def _stand_in(self, image: Stream) -> Stream | None:
        state, trace = self._state, self._context.stand_in
        traced = self._ours or self._placement.stands_in
        plain = state.fill.alpha == 1 and state.blend == "normal" and not (state.masked or state.transfer)
        return (
            trace(image, self._matrix) if trace and plain and not traced and not self._canvas.depth else None
        )

    def _form(self, operator: Operator, form: Stream, *, stands_in: bool = False) -> None:
        outer, state = self._placement, self._state
        content = self._context.contents.of_stream(form, outer.content.resources)
        base = then(matrix_of(entry(form, "/Matrix")), self._matrix)
        group = entry(form, "/Group")
        start = _within(state if group is None else inside_group(state), form, base)
        label = f"{outer.label}{'image' if stands_in else 'form'} {operator[1][-1]}, "
        obstacle = outer.obstacle or ("" if content.whole else Reason.DAMAGED_STREAM)
        number = len(self._canvas.placements)
        placement = Placement(number, content, label, base, start, outer, operator, None, obstacle, stands_in)
        items = self._canvas.draw(placement, ours=self._ours)
        if group is None:
            self._flush()
            self._items += items
        elif items:
            alpha, inside = state.fill.alpha, self._canvas.placements[number:]
            source = placement if alpha < 1 and all(map(_only_paths, inside)) else None
            self._add(Group(tuple(items), alpha=alpha, isolated=entry(group, "/I") is True, source=source))


_HANDLERS: dict[str, Handler] = {
    **STATE_HANDLERS,
    "sh": _Interpreter._shading,
    "BI": _Interpreter._inline_image,
    "Do": _Interpreter._call,
    **dict.fromkeys(("S", "s", "f", "F", "f*", "B", "B*", "b", "b*", "n"), _Interpreter._path),
}
