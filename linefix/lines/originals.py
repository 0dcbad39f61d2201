"""The lines that a fixed page stood for: how they are recorded, and the page with them put back."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from linefix.lines.hatching import courses
from linefix.lines.records import Edit
from render.displaylist import Fill, Group, Item, Page, Pattern, Rgb, Solid, Stroke
from render.geometry import Matrix, Path, joined

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class PlacedMask(NamedTuple):
    """Dots as a file holds them."""

    rows: NDArray[np.intp]  # of each cell that is painted
    columns: NDArray[np.intp]
    shape: tuple[int, int]  # rows and columns
    matrix: Matrix  # from cells to the page
    rgb: Rgb
    alpha: float = 1.0


class Piece(NamedTuple):
    """A mark that `fix` wrote in the place of a line."""

    mark: Stroke | PlacedMask
    original: Stroke | None  # the line; a piece that goes on with the one before may leave it out
    recorded: bool = True  # False in a file of the first release, which kept no originals
    cmyk: tuple[float, ...] = ()  # from 0 to 255, if the file gives its colour so


@dataclass(slots=True)
class Replacement:
    """What stands for one line, bottom first. Each mark comes with whether it overprints."""

    strokes: list[tuple[Stroke, bool]] = field(default_factory=list)
    masks: list[tuple[PlacedMask, bool]] = field(default_factory=list)


class Restored(NamedTuple):
    """A page as it was before `fix`. `replacements` is keyed by the strokes that were put back."""

    page: Page
    replacements: dict[Item, Replacement]
    unrecorded: list[PlacedMask]
    process_colours: dict[Rgb, tuple[float, ...]]  # the CMYK of the pieces, by its look


def repeats_of(edit: Edit) -> Path:
    """Every repeat of the hatching that an edit turns into masks, in page space, with its dashes cut."""
    right = max(mask.left_px + mask.bits.shape[1] for mask in edit.masks) * 72 / edit.dpi
    bottom = max(mask.top_px + len(mask.bits) for mask in edit.masks) * 72 / edit.dpi
    repeats = courses(edit.line, edit.line.pen, Page(right, bottom, ())) or []
    return joined([course.path.transformed(course.matrix) for course in repeats])


def restored(page: Page, piece_of: Callable[[Item], Piece | None]) -> Restored:
    """`page` with each recorded line in the place of its first piece, and without the other pieces."""
    walk = _Walk(piece_of)
    page = replace(page, items=walk.items(page.items, False))
    return Restored(page, walk.replacements, walk.unrecorded, walk.process_colours)


class _Walk:
    def __init__(self, piece_of: Callable[[Item], Piece | None]) -> None:
        self.replacements: dict[Item, Replacement] = {}
        self.unrecorded: list[PlacedMask] = []
        self.process_colours: dict[Rgb, tuple[float, ...]] = {}
        self._piece_of = piece_of
        self._latest: Stroke | None = None
        self._patterns: dict[Pattern, Pattern] = {}

    def items(self, items: Sequence[Item], overprint: bool) -> tuple[Item, ...]:
        return tuple([new for item in items for new in self._item(item, overprint)])

    def _item(self, item: Item, overprint: bool) -> Iterator[Item]:
        if isinstance(item, Group):
            inner = self.items(item.items, overprint or item.blend == "multiply")
            yield item if inner == item.items else replace(item, items=inner)
        elif isinstance(item, Fill) and isinstance(item.paint, Pattern):
            pattern = self._pattern(item.paint)
            yield item if pattern is item.paint else replace(item, paint=pattern)
        elif (piece := self._piece(item)) is None:
            yield item
        elif piece.original is not None and piece.original is not self._latest:
            self._latest = piece.original
            self.replacements[piece.original] = Replacement()
            self._add(piece, overprint)
            yield piece.original
        elif piece.recorded and self._latest is not None:
            self._add(piece, overprint)
        elif isinstance(piece.mark, PlacedMask):
            self.unrecorded.append(piece.mark)
        else:
            yield item

    def _piece(self, item: Item) -> Piece | None:
        piece = self._piece_of(item)
        if piece and piece.cmyk and isinstance(item, Fill | Stroke) and isinstance(item.paint, Solid):
            self.process_colours[item.paint.rgb] = piece.cmyk
        return piece

    def _add(self, piece: Piece, overprint: bool) -> None:
        assert self._latest is not None
        replacement = self.replacements[self._latest]
        if isinstance(piece.mark, PlacedMask):
            replacement.masks.append((piece.mark, overprint))
        else:
            replacement.strokes.append((piece.mark, overprint))

    def _pattern(self, pattern: Pattern) -> Pattern:
        if pattern not in self._patterns:
            inner = self.items(pattern.items, False)
            self._patterns[pattern] = pattern if inner == pattern.items else replace(pattern, items=inner)
        return self._patterns[pattern]
