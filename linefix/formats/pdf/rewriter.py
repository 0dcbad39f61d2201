"""Replace painted paths, wherever they lie among forms and patterns."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from linefix.formats.pdf._scanner import serialize_path
from linefix.formats.pdf.colours import Colour
from linefix.formats.pdf.content_patches import ContentPatch, PageVersion, Patches, StreamFactory
from linefix.formats.pdf.objects import array_of
from linefix.formats.pdf.records import MARK, Brush, Mark, Placement, Tile
from linefix.lines.records import ThinLine
from linefix.reasons import Reason
from linefix.report.lines import Parts
from render.displaylist import Fill, Item
from render.geometry import inverse, then

_UNSEEN = b"/CA .004"  # at 0, viewers skip the stroke altogether

Writer = Callable[[ContentPatch], bytes]
"""Serializes some marks, adding what they need to a patch's resources."""


@dataclass(slots=True, eq=False)
class Change:
    """What becomes of one painted path. None keeps that half of it."""

    mark: Mark
    fill: list[Writer] | None = None
    stroke: list[Writer] | None = None
    over_fill: list[Writer] = field(default_factory=list)  # cut to the filled shape
    tile: Changes | None = None  # inside the pattern that fills it
    knocks_out: bool = False  # the fill must still stop at the edge of the stroke that was there


class Changes:
    """The changes to one page or one use of a tile."""

    def __init__(self) -> None:
        self.by_path: dict[tuple[int, int], Change] = {}
        self.unfaded: list[Placement] = []  # groups to draw opaque

    def of(self, mark: Mark) -> Change:
        key = (mark.placement.number, mark.number)
        if key not in self.by_path:
            self.by_path[key] = Change(mark)
        return self.by_path[key]

    def replace(self, line: ThinLine, writers: Sequence[Writer]) -> None:
        """Take a line out, and put `writers` in its place."""
        scope = self
        for host in line.hosts:
            change = scope.of(mark_of(host))
            scope = change.tile = change.tile or Changes()
        change = scope.of(mark_of(line.item))
        if isinstance(line.item, Fill):
            change.fill = [*(change.fill or ()), *writers]
        else:
            change.stroke = [*(change.stroke or ()), *writers]

    def put_on_page(self, line: ThinLine, writer: Writer) -> None:
        """Add marks in a line's place on the page itself: for hatching, just over its host."""
        if line.hosts:
            self.of(mark_of(line.hosts[0])).over_fill.append(writer)
        self.replace(line, () if line.hosts else (writer,))


def mark_of(item: Item) -> Mark:
    assert isinstance(item.source, Mark)
    return item.source


def brush_of(line: ThinLine) -> Brush:
    state = mark_of(line.item).state
    return state.fill if isinstance(line.item, Fill) else state.stroke


def obstacle_of(mark: Mark) -> str:
    _, _, clip, body_end, _ = mark.operator[1]
    if mark.state.transfer or mark.state.halftone_transfer:
        return Reason.TRANSFER_FUNCTION
    return mark.placement.obstacle or (Reason.ALSO_CLIPS if clip and body_end < 0 else "")


def parts_of_run(line: ThinLine) -> Parts | None:
    """The paths that a line stands for, if it is the stroke of a run."""
    mark = mark_of(line.item)
    run = mark.placement.runs.get(mark.operator[2])
    if run is None or isinstance(line.item, Fill):
        return None
    return Parts(f"{mark.placement.label}path ", mark.number + 1 - len(run.boxes_pt) // 4, run.boxes_pt)


def body_of(mark: Mark) -> bytes:
    """The operators that build a mark's path, as the file has them if they stand together."""
    word, (_, _, _, body_end, _), start, _ = mark.operator
    if body_end < 0:
        run = mark.placement.runs.get(start)
        return run.body if run else serialize_path(mark.path.verbs, mark.path.points)
    return mark.placement.content.data[start:body_end] + (b" h " if word[0] in "sb" else b" ")


class Rewriter:
    """Turns changes into new streams."""

    def __init__(self, factory: StreamFactory) -> None:
        self._factory = factory

    def version(self, placements: Sequence[Placement], changes: Changes) -> PageVersion:
        patches = Patches()
        self._prepare(placements, changes, patches)
        for change in changes.by_path.values():
            self._splice(change, patches[placements[change.mark.placement.number]])
        for group in changes.unfaded:
            if group.parent and group.call:
                patches[placements[group.parent.number]].enclose(group.call, b"/CA 1/ca 1")
        self._factory.blends |= any(patch.blends() for patch in patches.values())
        return self._factory.gather(placements, patches)

    def _prepare(self, placements: Sequence[Placement], changes: Changes, patches: Patches) -> None:
        """A hook for subclasses to add changes of their own."""

    def _colour(self, patch: ContentPatch, colour: Colour, *, stroking: bool) -> bytes:
        return patch.colour(colour, stroking=stroking)

    def _body(self, mark: Mark) -> bytes:
        return body_of(mark)

    def _splice(self, change: Change, patch: ContentPatch) -> None:
        _, (_, _, clip, body_end, word_start), start, end = change.mark.operator
        body = self._body(change.mark)
        pieces = self._replacement(change, patch, body)
        if clip:  # it takes hold only after the path is painted
            pieces.append(b"%s%s n" % (body, clip.encode()))
        if run := change.mark.placement.runs.get(start):
            patch.splice(run.start, end, b"\n".join([run.between, *pieces]))
        elif space := change.mark.placement.rule_spaces.get(start):
            patch.splice(start, end, b"\n".join([b"q " + space, *pieces, b"Q"]))
        elif body_end < 0:
            patch.splice(word_start, end, b"\n".join([b"n", *pieces]))
        else:
            patch.splice(start, end, b"\n".join(pieces))

    def _replacement(self, change: Change, patch: ContentPatch, body: bytes) -> list[bytes]:
        return [b"%s BMC" % MARK.encode(), *self._marks(change, patch, body), b"EMC"]

    def _marks(self, change: Change, patch: ContentPatch, body: bytes) -> list[bytes]:
        """What is painted in place of the path whose operators are `body`."""
        word, pieces = change.mark.operator[0], list[bytes]()
        rule = b"*" if "*" in word else b""
        if change.fill is not None:
            pieces += [write(patch) for write in change.fill]
        elif change.tile and change.mark.tile:
            pattern = self._pattern(change.mark, change.mark.tile, change.tile, patch)
            pieces.append(b"q /Pattern cs %s scn %sf%s Q" % (pattern, body, rule))
        elif change.knocks_out:
            pieces.append(b"q %s1 G %sB%s Q" % (patch.parameters(_UNSEEN), body, rule))
        elif word[0] not in "Ss":
            pieces.append(body + b"f" + rule)
        if change.over_fill:
            pieces += [b"q %sW%s n" % (body, rule), *(write(patch) for write in change.over_fill), b"Q"]
        if change.stroke is not None:
            pieces += [write(patch) for write in change.stroke]
        elif word[0] not in "fF":
            pieces.append(body + b"S")
        return pieces

    def _pattern(self, host: Mark, tile: Tile, changes: Changes, patch: ContentPatch) -> bytes:
        """The name of a changed copy of the host's pattern."""
        inner = self.version(tile.placements, changes).patch or ContentPatch(tile.placements[0])
        entries: dict[str, Any] = {}
        if tile.colour:  # our strokes have colours of their own, which an uncoloured pattern forbids
            colours = (self._colour(inner, tile.colour, stroking=stroking) for stroking in (False, True))
            inner.splice(0, 0, b"".join(colours))
            entries["/PaintType"] = 1
        base = host.placement.base
        if host.state.fill.pattern_base != base and (undo := inverse(base)):
            entries["/Matrix"] = array_of(*then(tile.pattern.matrix, undo))
        return patch.use("/Pattern", self._factory.copy(inner, entries))
