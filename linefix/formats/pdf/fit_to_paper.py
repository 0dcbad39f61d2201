"""Put a page on another size of paper, with everything that points into it."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

from pikepdf import Array, Dictionary, Name, Pdf, Stream, String

from linefix.formats.pdf._scanner import scan
from linefix.formats.pdf.content import MAX_OPERATORS, parts_of
from linefix.formats.pdf.objects import (
    array_of,
    copied,
    elements,
    entry,
    inherited,
    matrix_of,
    name_of,
    number_of,
    numbers_of,
    pdf_numbers,
)
from linefix.formats.pdf.page_geometry import PageGeometry, upright
from linefix.formats.pdf.standards import MOST_SAVED_STATES
from linefix.formats.pdf.storage import decoded
from render.geometry import IDENTITY, Matrix, inverse, then

_POINT_KEYS = ("/Rect", "/QuadPoints", "/L", "/Vertices", "/CL")
_LENGTH_KEYS = ("/RD", "/LL", "/LLE", "/LLO")  # an annotation's inset and leader lines
_DESTINATION_AXES = {"/XYZ": "xy", "/FitH": "y", "/FitBH": "y", "/FitV": "x", "/FitBV": "x", "/FitR": "xyxy"}


def refit(pdf: Pdf, page: Dictionary, geometry: PageGeometry, where: str) -> Matrix:
    """Scale and centre a page on its paper. Returns the matrix from its old user space to its new."""
    width, height = geometry.width_pt, geometry.height_pt
    a, b, *_ = geometry.matrix
    quarter_turns = round(math.atan2(b, a) / (math.pi / 2)) % 4  # a printer's paper may add a turn
    media = (0.0, 0.0, height, width) if quarter_turns % 2 else (0.0, 0.0, width, height)
    matrix = then(geometry.matrix, inverse(upright(media, quarter_turns)) or IDENTITY)
    if quarter_turns != geometry.quarter_turns:
        page.Rotate = 90 * quarter_turns
    _wrap_content(pdf, page, geometry, matrix, where)
    _move_patterns(pdf, page, matrix)
    page.MediaBox = page.CropBox = array_of(*media)
    for key in ("/BleedBox", "/TrimBox", "/ArtBox"):
        _move_points(page, key, matrix)
    if "/UserUnit" in page:
        del page["/UserUnit"]
    for annotation in elements(entry(page, "/Annots")):
        for key in _POINT_KEYS:
            _move_points(annotation, key, matrix)
        _rescale_measure(annotation, matrix)
        for key in _LENGTH_KEYS:
            _scale_lengths(annotation, key, matrix[0])
        if strokes := elements(entry(annotation, "/InkList")):
            annotation.InkList = Array([_moved(stroke, matrix) for stroke in strokes])
    if viewports := [copied(viewport) for viewport in elements(entry(page, "/VP"))]:  # pages may share them
        for viewport in viewports:
            _move_points(viewport, "/BBox", matrix)
            _rescale_measure(viewport, matrix)
        page.VP = Array(viewports)
    for bead in elements(entry(page, "/B")):
        _move_points(bead, "/R", matrix)
    return matrix


def _wrap_content(pdf: Pdf, page: Dictionary, geometry: PageGeometry, matrix: Matrix, where: str) -> None:
    parts = parts_of(page)
    depth = lowest = highest = 0  # a surplus Q must not undo our matrix
    for word, _, _, _ in scan(b"\n".join(decoded(part, where) or b"" for part in parts), MAX_OPERATORS):
        depth += (word == "q") - (word == "Q")
        lowest, highest = min(lowest, depth), max(highest, depth)
    left, bottom, right, top = geometry.crop
    clip = pdf_numbers(left, bottom, right - left, top - bottom, digits=10)
    saves = int(highest - lowest != MOST_SAVED_STATES)  # our own `q` is a courtesy, and yields to that limit
    before = b"%s%s cm %s re W n %s\n" % (
        b"q " * saves,
        pdf_numbers(*matrix, digits=10),
        clip,
        b"q " * -lowest,
    )
    page.Contents = Array(
        [Stream(pdf, before), *parts, Stream(pdf, b"\n" + b"Q " * (saves + depth - lowest))]
    )


def _move_patterns(pdf: Pdf, page: Dictionary, matrix: Matrix) -> None:
    """A page's patterns are tied to its default space, so `cm` leaves them behind."""
    resources = inherited(page, "/Resources")
    patterns = copied(entry(resources, "/Pattern"))
    for key, pattern in list(patterns.items()):
        moved: Any = copied(pattern, without={"/Length"})
        moved.Matrix = array_of(*then(matrix_of(entry(pattern, "/Matrix")), matrix))
        patterns[key] = Stream(pdf, pattern.read_raw_bytes(), moved) if isinstance(pattern, Stream) else moved
    if len(patterns):
        page.Resources = copied(resources)
        page.Resources.Pattern = patterns


def _rescale_measure(holder: Any, matrix: Matrix) -> None:
    """Keep measurements true. Geographic ones are shares of their viewport, and move with it."""
    measure = copied(entry(holder, "/Measure"))
    if "/X" not in measure:
        return
    for axis in ("/X", "/Y"):
        # Only the first format converts from user space; each later one converts from the one before.
        if formats := [copied(each) for each in elements(entry(measure, axis))]:
            formats[0].C = array_of(number_of(entry(formats[0], "/C"), 1.0) / matrix[0])[0]
            measure[axis] = Array(formats)
    _move_points(measure, "/O", matrix)
    if isinstance(ratio := entry(measure, "/R"), String) and not math.isclose(matrix[0], 1):
        plain = re.fullmatch(r"1 ?: ?(\d+(?:\.\d+)?)", str(ratio))
        measure.R = (
            f"1:{float(plain[1]) / matrix[0]:.6g}" if plain else f"{ratio}, before scaling to {matrix[0]:.1%}"
        )
    holder.Measure = measure


def _scale_lengths(holder: Any, key: str, factor: float) -> None:
    if (value := entry(holder, key)) is not None and (lengths := numbers_of(value)):
        scaled = array_of(*(factor * length for length in lengths))
        holder[key] = scaled if isinstance(value, Array) else scaled[0]


def _moved(points: object, matrix: Matrix) -> Any:
    """The matrix only scales and shifts, so each axis stands alone."""
    return array_of(*(_along("xy"[at % 2], value, matrix) for at, value in enumerate(numbers_of(points))))


def _along(axis: str, value: float, matrix: Matrix) -> float:
    return matrix[0] * value + matrix[4] if axis == "x" else matrix[3] * value + matrix[5]


def _move_points(holder: Any, key: str, matrix: Matrix) -> None:
    if isinstance(points := entry(holder, key), Array):
        holder[key] = _moved(points, matrix)


def move_destinations(pdf: Pdf, moves: Mapping[tuple[int, int], Matrix]) -> None:
    """Keep links, outlines and named places pointing at the same spots of the pages in `moves`."""
    waiting: list[Any] = list(pdf.objects)
    while waiting:
        value = waiting.pop()
        members = [member for _, member in value.items()] if isinstance(value, Dictionary) else []
        if isinstance(value, Array):
            members = elements(value)
            if len(members) > 2 and isinstance(members[0], Dictionary) and isinstance(members[1], Name):
                _move_destination(value, moves.get(members[0].objgen, IDENTITY))
        waiting += [one for one in members if isinstance(one, Array | Dictionary) and not one.is_indirect]


def _move_destination(destination: Array, matrix: Matrix) -> None:
    axes = _DESTINATION_AXES.get(name_of(destination[1]), "")
    for at, (axis, value) in enumerate(zip(axes, elements(destination)[2:], strict=False), 2):
        if value is not None and matrix is not IDENTITY:
            destination[at] = round(_along(axis, number_of(value, 0.0), matrix), 4)
