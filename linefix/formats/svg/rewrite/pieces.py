"""Turn an edit's layers and masks into SVG attributes and images."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from linefix.convert.records import Colour, Layer
from linefix.formats.line_record import for_masks, for_strokes
from linefix.formats.svg.properties import MARKERS
from linefix.formats.svg.rewrite.editor import PT_PER_CSS_PX, Values, number
from linefix.formats.svg.source import Node
from linefix.lines.records import DotMask, Edit, rgb_bytes
from render.displaylist import Fill
from render.geometry import IDENTITY, Path, inverse, scaling, then

NO_MARKERS: Values = tuple((name, "none") for name in MARKERS)

_CACHED = 1 << 12
_INSET_PX = 0.002  # Ghostscript would stretch a mask over one more pixel if rounding put its edge outside
_SAME_SCALE = 1e-12
_CRISP = ("crispedges", "optimizespeed")


class Pass(NamedTuple):
    """One stroke, along the shape itself or along `centre_line`."""

    values: Values
    alone: bool  # its values would change a fill that shared its element
    centre_line: str = ""
    record: str = ""  # of the line that it stands for


class Tile(NamedTuple):
    """A mask, placed in device pixels."""

    left: float
    top: float
    columns: float
    rows: float
    address: str
    overprint: bool
    record: str


class Dots(NamedTuple):
    """Masks, and the `transform` from device pixels to the shape's user space."""

    tiles: tuple[Tile, ...]
    transform: str
    outline: str = ""  # of the host that hatching is cut to
    even_odd: bool = False


Piece = Pass | Dots


class Passes:
    """Turns an edit's layers into passes. Lines that are alike share the work, and the memory."""

    def __init__(self) -> None:
        self._known: dict[tuple[object, ...], tuple[Pass, ...]] = {}

    def of(self, edit: Edit, node: Node) -> tuple[Pass, ...]:
        line = edit.line
        if isinstance(line.item, Fill):
            centre_line = _path_data(line.path, line.item, node)
            return _passes(edit, node, centre_line)
        # The edits, which outlive this object, keep the layers and the style alive.
        key = (
            id(edit.layers),
            id(node.style),
            line.width_scale // _SAME_SCALE,
            line.length_scale // _SAME_SCALE,
            not line.hosts,
        )
        if (known := self._known.get(key)) is None:
            if len(self._known) >= _CACHED:
                self._known.clear()
            known = self._known[key] = _passes(edit, node, "")
        return known


def _passes(edit: Edit, node: Node, centre_line: str) -> tuple[Pass, ...]:
    line = edit.line
    in_pixels = node.non_scaling and not (centre_line and line.item.matrix == node.ctm)
    units = (PT_PER_CSS_PX,) * 2 if in_pixels and not line.hosts else (line.width_scale, line.length_scale)
    records = [""] if edit.asked else for_strokes(edit, *units)
    return tuple(
        [
            _pass(layer, node, centre_line, in_pixels, units, edit.keeps_fade)._replace(record=record)
            for layer, record in zip(edit.layers, records, strict=True)
        ]
    )


def _pass(
    layer: Layer, node: Node, centre_line: str, in_pixels: bool, units: tuple[float, float], keeps_fade: bool
) -> Pass:
    """Only what differs from the shape's own style is set. `units` are points, across and along it."""
    style, (across, along) = node.style, units
    values = [("stroke", _hex(layer.colour))] if layer.colour else []
    values.append(("stroke-width", number(layer.width_pt / across)))
    if layer.alpha != style["stroke-opacity"]:
        values.append(("stroke-opacity", number(layer.alpha)))
    if layer.cap != style["stroke-linecap"]:
        values.append(("stroke-linecap", layer.cap))
    if layer.dash_pt:
        values.append(("stroke-dasharray", ",".join([number(length / along) for length in layer.dash_pt])))
        values.append(("stroke-dashoffset", number(layer.phase_pt / along)))
    elif style["stroke-dasharray"]:
        values.append(("stroke-dasharray", "none"))
    if centre_line:
        values.append(("fill", "none"))
        values += NO_MARKERS if any(style[name] for name in MARKERS) else ()
        values += [("vector-effect", "none")] if node.non_scaling and not in_pixels else ()
    effects = [] if keeps_fade else _effects(layer, style)
    return Pass((*values, *effects), bool(effects), centre_line)


def _effects(layer: Layer, style: Mapping[str, Any]) -> list[tuple[str, str]]:
    effects = [("mix-blend-mode", "multiply")] if layer.overprint else []
    if style["opacity"] < 1:
        effects.append(("opacity", "1"))
    if style["shape-rendering"] in _CRISP:  # snapping to pixels would undo the new width
        effects.append(("shape-rendering", "auto"))
    return effects


def dots(edit: Edit, node: Node) -> Dots:
    """The edit's masks, to be drawn in the place of `node`: the line's own shape, or its host."""
    matrix = then(scaling(72 / edit.dpi), inverse(node.ctm) or IDENTITY)
    transform = f"matrix({' '.join(number(value, 10) for value in matrix)})"
    # Cairo repeats an image's outer pixels and clips them off, and Ghostscript rounds that clip outwards.
    edit = replace(edit, masks=tuple([mask.padded() for mask in edit.masks]))
    tiles, host = tuple(map(_tile, edit.masks, for_masks(edit, _INSET_PX))), edit.line.host
    if host is None:
        return Dots(tiles, transform)
    return Dots(tiles, transform, _path_data(host.path, host, node), host.even_odd)


def _tile(mask: DotMask, record: str) -> Tile:
    rows, columns = mask.bits.shape
    address = f"data:image/png;base64,{mask.png_base64()}"
    place = mask.left_px + _INSET_PX, mask.top_px + _INSET_PX, columns - 2 * _INSET_PX, rows - 2 * _INSET_PX
    return Tile(*place, address, mask.overprint, record)


@lru_cache(maxsize=1024)
def _hex(colour: Colour) -> str:
    return f"#{rgb_bytes(colour).hex()}"


def _path_data(path: Path, item: Fill, node: Node) -> str:
    """A path in the space of `item`, which is not the user space if the shape has a non-scaling stroke."""
    if item.matrix != node.ctm:
        path = path.transformed(then(item.matrix, inverse(node.ctm) or IDENTITY))
    return path.data()
