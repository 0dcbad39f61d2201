"""Read the JSON of one page into a display list."""

from __future__ import annotations

import base64
import io
import math
import warnings
from dataclasses import dataclass
from typing import Any

from halftone.errors import LimitError
from halftone.kinds import Kind
from linefix.formats.displaylist.fields import Fields
from linefix.formats.svg._syntax import path_data
from linefix.formats.svg.limits import MAX_DASHES, MAX_DEPTH, MAX_IMAGE_PIXELS, MAX_PATH_DASHES
from render.displaylist import (
    Clip,
    ClipShape,
    Fill,
    Gradient,
    Group,
    Image,
    Item,
    Paint,
    Pen,
    Rgb,
    Solid,
    Stroke,
)
from render.geometry import IDENTITY, Matrix, Path, then

BLENDS = (
    *("normal", "multiply", "screen", "overlay", "darken", "lighten", "color-dodge", "color-burn"),
    *("hard-light", "soft-light", "difference", "exclusion", "hue", "saturation", "color", "luminosity"),
)
_COMMON = ("type", "id", "matrix", "alpha")
_PAINTED = (*_COMMON, "path", "colour", "gradient", "kind")
_CONVERTED = ("converted", "original")
KEYS = {
    "stroke": (*_PAINTED, "width", "cap", "join", "miter_limit", "dash", "dash_phase", *_CONVERTED),
    "fill": (*_PAINTED, "rule"),
    "image": (*_COMMON, "data", "smooth", *_CONVERTED),
    "group": (*_COMMON, "items", "clip", "blend"),
}
_DASH_COUNTS = range(10_001)


@dataclass(frozen=True, slots=True)
class Entry:
    """Where an item stands in the file."""

    values: dict[str, Any]
    siblings: list[Any]
    label: str
    outer: Matrix  # from the space that holds it to the page


class PageReader:
    def __init__(self, notes: list[str]) -> None:
        self._notes = notes
        self._dashes = self._pixels = 0.0

    def items(self, holder: Fields, outer: Matrix, depth: int = 0) -> tuple[Item, ...]:
        if depth > MAX_DEPTH:
            raise LimitError(f"{holder.name}: groups nest over {MAX_DEPTH} deep. Flatten them.")
        found: list[Item] = []
        for fields in holder.each("items"):
            kind = fields.choice("type", tuple(KEYS), required=True)
            fields.allow(KEYS[kind])
            name = fields.text("id", "")
            entry = Entry(
                fields.values, holder.values["items"], f"{kind}#{name}" if name else fields.place, outer
            )
            matrix, alpha = then(_matrix(fields), outer), fields.number("alpha", 1.0, 0, 1)
            if kind == "group":
                inner = self.items(fields, matrix, depth + 1)
                found.append(Group(inner, _clip(fields, matrix), None, alpha, fields.choice("blend", BLENDS)))
            elif kind == "image":
                smooth, dots = fields.flag("smooth", True), fields.flag("converted", False)
                found.append(Image(self._decoded(fields), matrix, alpha, smooth, source=entry, dots=dots))
            else:
                found.append(self._shape(fields, kind, matrix, alpha, entry))
        return tuple(found)

    def _shape(self, fields: Fields, kind: str, matrix: Matrix, alpha: float, entry: Entry) -> Item:
        path, paint = _path(fields), _paint(fields, matrix)
        text = fields.choice("kind", ("graphic", "text")) == "text"
        if kind == "fill":
            return Fill(
                path,
                paint,
                matrix,
                alpha,
                _even_odd(fields),
                Kind.TEXT if text else Kind.GRAPHIC,
                source=entry,
            )
        fields.flag("converted", False)
        pen = _pen(fields)
        if pen.dash:
            self._count_dashes(fields, path, pen)
        return Stroke(path, paint, pen, matrix, alpha, Kind.TEXT if text else Kind.LINE, source=entry)

    def _count_dashes(self, fields: Fields, path: Path, pen: Pen) -> None:
        corners = list(zip(path.points[::2], path.points[1::2], strict=True))
        count = sum(map(math.dist, corners, corners[1:] + corners[:1])) / sum(pen.dash) * len(pen.dash) / 2
        self._dashes += count
        if count > MAX_PATH_DASHES or self._dashes > MAX_DASHES:
            raise LimitError(
                f"{fields.name}, {fields.place}: too many dashes; the limit is {MAX_PATH_DASHES:,} a stroke "
                f'and {MAX_DASHES:,} a page. Lengthen "dash".'
            )

    def _decoded(self, fields: Fields) -> Any:
        import numpy as np
        from PIL import Image as Pillow

        from linefix.formats.bitmaps.modes import plain

        try:
            data = base64.b64decode(fields.text("data"), validate=True)
            with (
                warnings.catch_warnings(action="ignore"),
                Pillow.open(io.BytesIO(data), formats=("PNG", "JPEG")) as image,
            ):
                self._pixels += image.width * image.height
                if self._pixels > MAX_IMAGE_PIXELS:
                    raise Pillow.DecompressionBombError
                if image.has_transparency_data and not image.mode.startswith("I"):
                    return np.asarray(image.convert("RGBA"))
                return np.asarray(plain(image, lambda note: self._notes.append(f"{fields.place}: {note}")))
        except Pillow.DecompressionBombError:
            raise LimitError(
                f"{fields.name}, {fields.place}: a page's images may have {MAX_IMAGE_PIXELS:,} pixels. "
                "Scale them down."
            ) from None
        except (ValueError, OSError, SyntaxError):
            raise fields.error('"data" is not a whole PNG or JPEG in base64', "Encode it again") from None


def _matrix(fields: Fields) -> Matrix:
    a, b, c, d, e, f = fields.numbers("matrix", IDENTITY, (6,))
    return a, b, c, d, e, f


def _even_odd(fields: Fields) -> bool:
    return fields.choice("rule", ("nonzero", "evenodd")) == "evenodd"


def _path(fields: Fields) -> Path:
    verbs, points, _, whole = path_data(fields.text("path"))
    if not whole:
        raise fields.error('"path" is not valid SVG path data', 'Write it as in "M 0 0 L 10 10"')
    return Path(verbs, points)


def _clip(fields: Fields, matrix: Matrix) -> Clip | None:
    if "clip" not in fields.values:
        return None
    clip = fields.inner("clip")
    clip.allow(("path", "rule"))
    return Clip((ClipShape(_path(clip), matrix, _even_odd(clip)),))


def _pen(fields: Fields) -> Pen:
    dash = fields.numbers("dash", (), _DASH_COUNTS, 0)
    return Pen(
        width=fields.number("width", None, 0),
        cap=fields.choice("cap", ("butt", "round", "square")),
        join=fields.choice("join", ("miter", "round", "bevel")),
        miter_limit=fields.number("miter_limit", 4.0, 1),
        dash=dash * (1 + len(dash) % 2) if sum(dash) else (),
        dash_phase=fields.number("dash_phase", 0.0),
    )


def _paint(fields: Fields, matrix: Matrix) -> Paint:
    if "gradient" not in fields.values:
        return Solid(fields.colour("colour"))
    if "colour" in fields.values:
        raise fields.error('it has both "colour" and "gradient"', "Keep one")
    gradient = fields.inner("gradient")
    gradient.allow(("coords", "stops"))
    stops: list[tuple[float, Rgb, float]] = []
    for stop in gradient.each("stops"):
        stop.allow(("offset", "colour", "alpha"))
        offset = stop.number("offset", None, stops[-1][0] if stops else 0, 1)
        stops.append((offset, stop.colour("colour"), stop.number("alpha", 1.0, 0, 1)))
    if len(stops) < 2:
        raise gradient.error("a gradient needs two stops", "Add one, or use a plain colour")
    return Gradient(gradient.numbers("coords", None, (4, 6)), tuple(stops), matrix)
