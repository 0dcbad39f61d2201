"""Replace converted lines in the JSON itself, so that everything else in it stays."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from linefix.convert.records import Layer
from linefix.formats.displaylist.reader import Entry
from linefix.formats.line_record import for_masks, for_strokes
from linefix.lines.records import DotMask, Edit, ThinLine
from render.displaylist import Fill
from render.geometry import inverse, then

Json = dict[str, Any]

_RESTYLED = ("colour", "width", "dash", "dash_phase", "cap", "alpha", "rule", "id", "meta")


def entry_of(line: ThinLine) -> Entry:
    assert isinstance(line.item.source, Entry)
    return line.item.source


def apply_edits(edits: Sequence[Edit]) -> None:
    replacements: dict[int, list[Json]] = defaultdict(list)
    lists: dict[int, list[Any]] = {}
    for edit in edits:
        entry = entry_of(edit.line)
        lists[id(entry.siblings)] = entry.siblings
        new = replacements[id(entry.values)]
        marks = [_stroke(edit.line, layer, entry) for layer in edit.layers]
        marks += [_image(mask, edit.dpi, entry) for mask in edit.masks]
        records = for_strokes(edit, edit.line.width_scale, edit.line.length_scale) + for_masks(edit)
        parts: tuple[Layer | DotMask, ...] = (*edit.layers, *edit.masks)
        new += map(_marked, marks, records, (part.overprint for part in parts))
    for siblings in lists.values():
        siblings[:] = _replaced(siblings, replacements)


def _replaced(siblings: Iterable[Json], replacements: dict[int, list[Json]]) -> Iterator[Json]:
    for old in siblings:
        new = replacements.get(id(old))
        if new is None:
            yield old
        else:
            whole = new[0] if len(new) == 1 else {"type": "group", "items": new}
            yield whole | {key: old[key] for key in ("id", "meta") if key in old}


def _stroke(line: ThinLine, layer: Layer, entry: Entry) -> Json:
    stroke = {key: value for key, value in entry.values.items() if key not in _RESTYLED}
    if isinstance(line.item, Fill):
        stroke |= {"type": "stroke", "path": line.path.data()}
    stroke |= {"colour": _rounded(layer.colour), "width": _rounded([layer.width_pt / line.width_scale])[0]}
    if layer.dash_pt:
        stroke["dash"] = _rounded(length / line.length_scale for length in layer.dash_pt)
        stroke["dash_phase"] = _rounded([layer.phase_pt / line.length_scale])[0]
    if layer.cap != "butt":
        stroke["cap"] = layer.cap
    if layer.alpha != 1:
        stroke["alpha"] = _rounded([layer.alpha])[0]
    return stroke


def _image(mask: DotMask, dpi: int, entry: Entry) -> Json:
    pixel_pt = 72 / dpi
    from_page = inverse(entry.outer)
    assert from_page is not None  # a line was found under it
    matrix = then((pixel_pt, 0, 0, pixel_pt, mask.left_px * pixel_pt, mask.top_px * pixel_pt), from_page)
    data = mask.png_base64()
    return {"type": "image", "matrix": _rounded(matrix), "smooth": False, "data": data}


def _marked(item: Json, record: str, overprint: bool) -> Json:
    item |= {"converted": True, "original": record}
    return {"type": "group", "blend": "multiply", "items": [item]} if overprint else item


def _rounded(values: Iterable[float]) -> list[float]:
    return [float(f"{value:.9g}") for value in values]
