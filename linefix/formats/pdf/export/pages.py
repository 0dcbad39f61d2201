"""Pages of a display list as the pages of a PDF.

Skia's PDF back end is not used, as it outlines dashed strokes and makes bitmaps of patterns: they would no
longer be lines. No matrix stays in force between items, so every stream's patterns share its items' space.
"""

from __future__ import annotations

import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np
import pikepdf
from pikepdf import Dictionary, Name, Object, Pdf, Stream

from linefix.formats.pdf._scanner import serialize_path
from linefix.formats.pdf.export.shadings import shading
from linefix.formats.pdf.objects import array_of, pdf_numbers
from linefix.formats.pdf.state import CAPS, JOINS
from render.displaylist import (
    ClipShape,
    Fill,
    Gradient,
    Group,
    Image,
    Item,
    Mask,
    Page,
    Pattern,
    Pen,
    Solid,
    Stroke,
)
from render.geometry import IDENTITY, Box, Matrix, Path, inverse, map_box, overlap, stretches, then

FILTER_DPI = 300
_WHITE = Solid((255.0, 255.0, 255.0))
_PDF_PEN = Pen(miter_limit=10.0)
_ROUND_PEN = 1e-6  # how far a matrix may be from keeping circles, and still be applied to a path beforehand
_DECIMALS = 4
_FEW_SHAPES = 32
_SMOOTHED_PT = 0.5  # pixels larger than this would show as blocks


def as_pdf(pages: Iterable[Page]) -> tuple[bytes, bool]:
    """The file, and whether any filter had to become a bitmap."""
    with pikepdf.new() as pdf:
        shared = _Shared(pdf)
        for page in pages:
            stream = _Stream(
                shared, (1.0, 0.0, 0.0, -1.0, 0.0, page.height_pt), (0, 0, page.width_pt, page.height_pt)
            )
            entries = Dictionary(
                Type=Name.Page,
                MediaBox=array_of(0, 0, page.width_pt, page.height_pt),
                Contents=pdf.make_stream(stream.operators(page.items)),
                Resources=stream.resources,
            )
            pdf.pages.append(pikepdf.Page(entries))
        pdf.save(saved := io.BytesIO(), min_version="1.4", deterministic_id=True)
        return saved.getvalue(), shared.filtered


@dataclass(slots=True)
class _Shared:
    """What all streams of a file share. An entry keeps the object whose id is in its key."""

    pdf: Pdf
    images: dict[tuple[int, bool], tuple[Stream, object]] = field(default_factory=dict)
    tiles: dict[tuple[object, ...], tuple[Stream, object]] = field(default_factory=dict)
    filtered: bool = False


class _Stream:
    """One content stream. `base` leads from its items' space, in which `area` can show, to its own."""

    def __init__(self, shared: _Shared, base: Matrix, area: Box, pt_per_unit: float = 1.0) -> None:
        self._shared, self._base, self._area, self._pt_per_unit = shared, base, area, pt_per_unit
        self.resources = Dictionary()
        self._names: dict[bytes, bytes] = {}

    def operators(self, items: Iterable[Item]) -> bytes:
        return b"\n".join(b"q %s Q" % text for item in items if item.alpha > 0 and (text := self._item(item)))

    def _item(self, item: Item) -> bytes:
        if isinstance(item, Group):
            return self._group(item)
        if not inverse(item.matrix):
            return b""
        return self._image(item) if isinstance(item, Image) else self._mark(item)

    def _use(self, category: str, resource: Object | bytes) -> bytes:
        key = resource if isinstance(resource, bytes) else resource.unparse()
        if key not in self._names:
            name = self._names[key] = b"/R%d" % len(self._names)
            if category not in self.resources:
                self.resources[category] = Dictionary()
            self.resources[category][name.decode()] = Object.parse(key) if resource is key else resource
        return self._names[key]

    def _opacity(self, alpha: float, blend: str = "normal") -> bytes:
        entries = b"/CA %s/ca %s" % ((pdf_numbers(alpha),) * 2) if alpha < 1 else b""
        entries += b"/BM/" + blend.title().replace("-", "").encode() if blend != "normal" else b""
        return self._use("/ExtGState", b"<<%s>>" % entries) + b" gs " if entries else b""

    def _path(self, path: Path, matrix: Matrix) -> bytes:
        a, b, c, d, e, f = then(matrix, self._base)
        points = np.frombuffer(path.points).reshape(-1, 2) @ np.array([[a, b], [c, d]]) + (e, f)
        decimals = _DECIMALS + max(math.ceil(math.log10(self._pt_per_unit)), 0)
        return serialize_path(path.verbs, np.nan_to_num(points.ravel()).clip(-1e9, 1e9).round(decimals))

    def _mark(self, item: Fill | Stroke) -> bytes:
        paint = self._paint(item) if item.path.verbs else b""
        if not paint:
            return b""
        paint = self._opacity(item.alpha) + paint
        if isinstance(item, Fill):
            return paint + self._path(item.path, item.matrix) + (b"f*" if item.even_odd else b"f")
        least, most = stretches(item.matrix)
        if most - least <= _ROUND_PEN * most:
            return paint + _pen(item.pen, most) + self._path(item.path, item.matrix) + b"S"
        matrix = pdf_numbers(*then(item.matrix, self._base), digits=10)
        return b"%s%s%s cm %sS" % (
            paint,
            _pen(item.pen, 1.0),
            matrix,
            serialize_path(item.path.verbs, item.path.points),
        )

    def _paint(self, item: Fill | Stroke) -> bytes:
        """The operators that set the item's paint, or none if it paints nothing."""
        paint, stroking = item.paint, isinstance(item, Stroke)
        if isinstance(paint, Solid):  # a grey is written as one, so that it prints in black ink alone
            levels, word = (paint.rgb[:1], b"g") if min(paint.rgb) == max(paint.rgb) else (paint.rgb, b"rg")
            return b"%s %s " % (
                pdf_numbers(*(level / 255 for level in levels)),
                word.upper() if stroking else word,
            )
        if not isinstance(paint, Gradient | Pattern) or not inverse(paint.matrix):
            return b""
        matrix, mask = pdf_numbers(*then(paint.matrix, self._base), digits=10), b""
        if isinstance(paint, Pattern):
            if not all(paint.step) or not overlap(paint.cell, paint.cell):
                return b""
            name = self._use("/Pattern", self._tile(paint))
        elif not paint.stops:
            return b""
        else:
            area = self._box(item)
            name = self._use(
                "/Pattern", b"<</PatternType 2/Matrix[%s]/Shading%s>>" % (matrix, shading(paint, area))
            )
            if any(alpha < 1 for _, _, alpha in paint.stops):
                inner = self._inner()
                greys = inner._use("/Shading", shading(paint, area, opacity=True))
                mask = self._soft_mask(inner._form(b"%s cm %s sh" % (matrix, greys), area), luminance=True)
        return mask + (b"/Pattern CS %s SCN " if stroking else b"/Pattern cs %s scn ") % name

    def _box(self, item: Fill | Stroke) -> Box:
        reach = item.pen.width * max(item.pen.miter_limit, 2) / 2 if isinstance(item, Stroke) else 0.0
        left, top, right, bottom = item.path.hull()
        box = map_box(item.matrix, (left - reach, top - reach, right + reach, bottom + reach))
        return overlap(box, self._area) or box

    def _tile(self, pattern: Pattern) -> Stream:
        matrix = then(pattern.matrix, self._base)
        key = (id(pattern.items), pattern.cell, pattern.step, matrix)
        if key not in self._shared.tiles:
            inner = _Stream(self._shared, IDENTITY, pattern.cell, self._pt_per_unit * stretches(matrix)[1])
            tile = self._shared.pdf.make_stream(
                inner.operators(pattern.items),
                PatternType=1,
                PaintType=1,
                TilingType=1,
                BBox=array_of(*pattern.cell),
                XStep=abs(pattern.step[0]),
                YStep=abs(pattern.step[1]),
                Matrix=array_of(*matrix),
                Resources=inner.resources,
            )
            self._shared.tiles[key] = tile, pattern.items
        return self._shared.tiles[key][0]

    def _image(self, item: Image) -> bytes:
        rows, columns = item.pixels.shape[:2]
        if not (rows and columns):
            return b""
        smooth = item.smooth and stretches(item.matrix)[1] * self._pt_per_unit > _SMOOTHED_PT
        if (key := (id(item.pixels), smooth)) not in self._shared.images:
            planes = item.pixels.reshape(rows, columns, -1)
            image = self._samples(planes[..., :3], smooth)
            if planes.shape[2] == 4 and planes[..., 3].min() < 255:
                image.SMask = self._samples(planes[..., 3:], smooth)
            self._shared.images[key] = image, item.pixels
        matrix = then((columns, 0.0, 0.0, -rows, 0.0, rows), then(item.matrix, self._base))
        name = self._use("/XObject", self._shared.images[key][0])
        return b"%s%s cm %s Do" % (self._opacity(item.alpha), pdf_numbers(*matrix, digits=10), name)

    def _samples(self, planes: np.ndarray, smooth: bool) -> Stream:
        if (planes == planes[..., :1]).all():
            planes = planes[..., :1]
        rows, columns, channels = planes.shape
        return self._shared.pdf.make_stream(
            planes.tobytes(),
            Subtype=Name.Image,
            Width=columns,
            Height=rows,
            BitsPerComponent=8,
            ColorSpace=Name.DeviceGray if channels == 1 else Name.DeviceRGB,
            Interpolate=smooth,
        )

    def _inner(self) -> _Stream:
        return _Stream(self._shared, self._base, self._area, self._pt_per_unit)

    def _form(self, operators: bytes, area: Box) -> Stream:
        """This stream as a transparency group."""
        return self._shared.pdf.make_stream(
            operators,
            Subtype=Name.Form,
            BBox=array_of(*map_box(self._base, area)),
            Group=Dictionary(S=Name.Transparency, I=True, CS=Name.DeviceRGB),
            Resources=self.resources,
        )

    def _form_of(self, items: Sequence[Item]) -> Stream:
        inner = self._inner()
        return inner._form(inner.operators(items), self._area)

    def _soft_mask(self, form: Stream, *, luminance: bool) -> bytes:
        state = Dictionary(SMask=Dictionary(S=Name.Luminosity if luminance else Name.Alpha, G=form))
        return self._use("/ExtGState", self._shared.pdf.make_indirect(state)) + b" gs "

    def _group(self, group: Group) -> bytes:
        items = self._filtered(group) if group.filter else group.items
        clip, masks, text = group.clip, [group.mask] if group.mask else [], b""
        while clip is not None:
            shapes = [shape for shape in clip.shapes if shape.path.verbs]
            if not shapes:
                return b""
            if _join(shapes):
                text += b"".join(self._path(shape.path, shape.matrix) for shape in shapes)
                text += b"W* n " if shapes[0].even_odd else b"W n "
            else:
                masks.append(Mask(tuple(map(_silhouette, shapes))))
            clip = clip.clip
        if not (masks or group.alpha < 1 or group.blend != "normal" or group.isolated):
            return text + self.operators(items)
        for mask in masks[1:]:  # only one soft mask can be in force
            items = (Group(items, mask=mask),)
        if masks:
            text += self._soft_mask(self._form_of(masks[0].items), luminance=masks[0].luminance)
        return (
            text
            + self._opacity(group.alpha, group.blend)
            + self._use("/XObject", self._form_of(items))
            + b" Do"
        )

    def _filtered(self, group: Group) -> tuple[Item, ...]:
        from render.skia.bitmaps import as_bitmap

        assert group.filter
        self._shared.filtered = True
        area = overlap(map_box(group.filter.matrix, group.filter.region), self._area)
        alone = replace(group, clip=None, mask=None, alpha=1.0, blend="normal")
        bitmap = area and as_bitmap([alone], area, FILTER_DPI / 72 * self._pt_per_unit)
        return (bitmap,) if bitmap else ()


def _pen(pen: Pen, scale: float) -> bytes:
    text = pdf_numbers(pen.width * scale) + b" w "
    text += b"%d J " % CAPS.index(pen.cap) if pen.cap != _PDF_PEN.cap else b""
    text += b"%d j " % JOINS.index(pen.join) if pen.join != "miter" else pdf_numbers(pen.miter_limit) + b" M "
    if pen.dash:
        phase = pen.dash_phase % sum(pen.dash) * scale
        text += b"[%s] %s d " % (pdf_numbers(*(length * scale for length in pen.dash)), pdf_numbers(phase))
    return text


def _join(shapes: Sequence[ClipShape]) -> bool:
    """Whether the union of the shapes is what their paths enclose when they are put together as one."""
    if len(shapes) > _FEW_SHAPES or any(each.clip or each.even_odd != shapes[0].even_odd for each in shapes):
        return False
    boxes = [map_box(shape.matrix, shape.path.hull()) for shape in shapes]
    return not any(overlap(*pair) for pair in combinations(boxes, 2))


def _silhouette(shape: ClipShape) -> Item:
    fill = Fill(shape.path, _WHITE, shape.matrix, even_odd=shape.even_odd)
    return Group((fill,), shape.clip) if shape.clip else fill
