"""The record of the line that some marks stand for, as SVG and display lists keep it.

The first mark holds `COLOUR WIDTH [ALPHA CAP PHASE DASH...][;PATH]`, in its own units, and each further
one holds `+`. A stroke needs no path, since it runs along the line. A mask's units are its cells.
"""

from __future__ import annotations

import math
from array import array
from typing import cast

from linefix.formats.svg._syntax import path_data
from linefix.lines.originals import Piece, PlacedMask, repeats_of
from linefix.lines.records import Edit, ThinLine, rgb_bytes
from render.displaylist import Cap, Image, Item, Pen, Solid, Stroke
from render.geometry import Path, then

FURTHER = "+"
_CAPS = ("butt", "round", "square")
_MOST_DASHES = 10_000


def for_strokes(edit: Edit, across: float, along: float) -> list[str]:
    """The record of each of the edit's layers, whose units are `across` and `along` points long."""
    line = edit.line
    # A stroke that the user asked for stands for itself, and the masks of hatching lie outside its tile.
    if not edit.layers or edit.asked or (line.hosts and edit.masks):
        return [""] * len(edit.layers)
    return [_style(line, line.pen, across, along), *[FURTHER] * (len(edit.layers) - 1)]


def for_masks(edit: Edit, inset_px: float = 0.0) -> list[str]:
    """The record of each of the edit's masks, whose edges are drawn `inset_px` inside their pixels."""
    line, records = edit.line, [FURTHER] * len(edit.masks)
    if records and (line.hosts or not edit.layers):
        first, cell_pt = edit.masks[0], 72 / edit.dpi
        down, across = (side / (side - 2 * inset_px) for side in first.bits.shape)
        corner = -(first.left_px + inset_px) * across, -(first.top_px + inset_px) * down
        to_cells = (across / cell_pt, 0.0, 0.0, down / cell_pt, *corner)
        path = (
            repeats_of(edit).transformed(to_cells)
            if line.hosts
            else line.path.transformed(then(line.matrix, to_cells))
        )
        rounded = Path(path.verbs, array("d", [round(value, 1) for value in path.points]))
        records[0] = f"{_style(line, Pen() if line.hosts else line.pen, cell_pt, cell_pt)};{rounded.data()}"
    return records


def _style(line: ThinLine, pen: Pen, across: float, along: float) -> str:
    paint = line.item.paint
    text = f"#{rgb_bytes(paint.rgb if isinstance(paint, Solid) else (0,)).hex()} {line.width_pt / across:.5g}"
    if line.alpha == 1 and pen.cap == "butt" and not pen.dash:
        return text
    lengths = " ".join(f"{each * line.length_scale / along:.6g}" for each in (pen.dash_phase, *pen.dash))
    return f"{text} {line.alpha:.4g} {pen.cap} {lengths}"


def piece_of(item: Item, record: object) -> Piece | None:
    """A mark that `fix` wrote, with its `record` if it has one."""
    if isinstance(item, Image):
        import numpy as np

        pixels = np.atleast_3d(item.pixels)  # a mask with no hole may have been read without its alpha
        painted = pixels[..., 3] > 127 if pixels.shape[2] == 4 else np.ones(pixels.shape[:2], np.bool_)
        rows, columns = painted.nonzero()
        red, green, blue = np.resize(pixels[(rows[0], columns[0]) if len(rows) else (0, 0)], 3).tolist()
        shape = pixels.shape[0], pixels.shape[1]
        mark: Stroke | PlacedMask = PlacedMask(
            rows, columns, shape, item.matrix, (red, green, blue), item.alpha
        )
    elif isinstance(item, Stroke):
        mark = item
    else:
        return None
    original = _original(item, record) if isinstance(record, str) and record != FURTHER else None
    return Piece(mark, original, recorded=original is not None or record == FURTHER)


def _original(first: Stroke | Image, record: str) -> Stroke | None:
    """None if the record is damaged."""
    style, _, data = record.partition(";")
    words = style.split()
    try:
        colour, width, alpha, cap, *lengths = words + ["1", "butt", "0"] * (len(words) == 2)
        red, green, blue = map(float, bytes.fromhex(colour.removeprefix("#")))
        numbers = [float(word) for word in (width, alpha, *lengths)]
        width_units, opacity, phase, *dash = numbers
    except ValueError:
        return None
    verbs, points, _, _ = path_data(data)
    path = first.path if isinstance(first, Stroke) else Path(verbs, points)
    sound = math.isfinite(sum(numbers)) and min(width_units, opacity, *dash) >= 0 and opacity <= 1
    if not (sound and cap in _CAPS and path.verbs and len(dash) <= _MOST_DASHES):
        return None
    pen = Pen(width_units, cast("Cap", cap), dash=tuple(dash) if sum(dash) else (), dash_phase=phase)
    return Stroke(path, Solid((red, green, blue)), pen, first.matrix, opacity, source=first.source)
