"""A page's size, how its user space lies on the paper, and the annotations that print on it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pikepdf import Dictionary, Stream

from linefix.formats.pdf.content import key_of
from linefix.formats.pdf.objects import box_of, elements, entry, inherited, matrix_of, name_of, number_of
from linefix.formats.pdf.optional import Layers
from linefix.units import fit_page, margin_of
from render.geometry import Box, Matrix, map_box, overlap, scaling, then

_LETTER: Box = (0.0, 0.0, 612.0, 792.0)  # what viewers assume for a page with no size
_HIDDEN, _PRINT, _NO_ROTATE = 2, 4, 16


@dataclass(frozen=True, slots=True)
class PageGeometry:
    width_pt: float
    height_pt: float
    matrix: Matrix  # default user space to page space
    crop: Box  # in default user space
    quarter_turns: int
    refitted: bool  # the paper asked for is not the page's own size

    @property
    def size_pt(self) -> tuple[float, float]:
        return self.width_pt, self.height_pt


def upright(box: Box, quarter_turns: int) -> Matrix:
    """From user space to `box` as it is shown: turned clockwise, y down, from its top left corner."""
    left, bottom, right, top = box
    turns: tuple[Matrix, ...] = (
        (1.0, 0.0, 0.0, -1.0, -left, top),
        (0.0, 1.0, 1.0, 0.0, -bottom, -left),
        (-1.0, 0.0, 0.0, 1.0, right, -bottom),
        (0.0, -1.0, -1.0, 0.0, top, right),
    )
    return turns[quarter_turns]


def own_geometry_of(page: object) -> PageGeometry:
    media = box_of(inherited(page, "/MediaBox")) or _LETTER
    crop = overlap(media, box_of(inherited(page, "/CropBox")) or media)
    if crop is None or crop[0] == crop[2] or crop[1] == crop[3]:
        crop = media
    unit = number_of(entry(page, "/UserUnit"), 1.0)
    quarter_turns = int(number_of(inherited(page, "/Rotate"), 0) / 90) % 4
    shown = then(upright(crop, quarter_turns), scaling(unit if unit > 0 else 1.0))
    _, _, width, height = map_box(shown, crop)
    return PageGeometry(width, height, shown, crop, quarter_turns, False)


def page_geometry_of(page: object, where: str, paper_pt: tuple[float, float] | None) -> PageGeometry:
    own = own_geometry_of(page)
    own_width, own_height = own.size_pt
    width, height, fit = fit_page(where, own_width, own_height, paper_pt)
    if abs(width - own_width) < 0.01 and abs(height - own_height) < 0.01 and not margin_of(paper_pt):
        return own
    return PageGeometry(width, height, then(own.matrix, fit), own.crop, own.quarter_turns, True)


@dataclass(frozen=True, slots=True, eq=False)
class Annotation:
    """`matrix` leads from the appearance's own space to the page's default user space."""

    number: int  # in /Annots, from 1
    dictionary: Any
    box: Box
    appearance: Stream | None = None  # None if it has none, or if viewers differ on where it lies
    matrix: Matrix | None = None
    state: str = ""  # the key of the appearance, where it is one of several


def printed_annotations(page: object, layers: Layers, quarter_turns: int) -> Iterator[Annotation]:
    for number, dictionary in enumerate(elements(entry(page, "/Annots")), 1):
        flags = int(number_of(entry(dictionary, "/F"), 0))
        box = box_of(entry(dictionary, "/Rect")) if flags & (_PRINT | _HIDDEN) == _PRINT else None
        if box is None or not layers.prints(entry(dictionary, "/OC")):
            continue
        appearance, state = entry(dictionary, "/AP", "/N"), ""
        if isinstance(appearance, Dictionary):
            state = key_of(name_of(entry(dictionary, "/AS")) or "/Off")
            appearance = entry(appearance, state)
        matrix = _fitted(appearance, box) if isinstance(appearance, Stream) else None
        if matrix and not (flags & _NO_ROTATE and quarter_turns):
            yield Annotation(number, dictionary, box, appearance, matrix, state)
        elif name_of(entry(dictionary, "/Subtype")) not in ("/Link", "/Popup"):
            yield Annotation(number, dictionary, box)


def _fitted(appearance: Stream, box: Box) -> Matrix | None:
    """The appearance is stretched so that its transformed bounds fill the annotation's rectangle."""
    own, bounds = matrix_of(entry(appearance, "/Matrix")), box_of(entry(appearance, "/BBox"))
    left, bottom, right, top = map_box(own, bounds or (0, 0, 0, 0))
    if left == right or bottom == top:
        return None
    across, down = (box[2] - box[0]) / (right - left), (box[3] - box[1]) / (top - bottom)
    return then(own, (across, 0.0, 0.0, down, box[0] - across * left, box[1] - down * bottom))
