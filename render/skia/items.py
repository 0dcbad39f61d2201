"""Draw display-list items on a Skia canvas.

Geometry reaches Skia already in pixels, because a map's coordinates need more than single precision.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from render.displaylist import (
    Clip,
    Fill,
    Gradient,
    Group,
    Image,
    Item,
    Mask,
    Pattern,
    Pen,
    Solid,
    Stroke,
)
from render.filters import Filter
from render.geometry import Box, Matrix, Path, inverse, map_box, overlap, stretches, then
from render.skia.effects import draw_filtered, filter_space
from render.skia.gradients import gradient_shader
from render.skia.images import ImageStore
from render.skia.library import BLENDS, colour, recording, skia, to_box, to_matrix, to_path, to_rect
from render.skia.meshes import facets
from render.skia.specks import THIN_PX, faded, shown_image, shown_path, shown_stroke
from render.skia.tiles import Tiler

_CAPS = {"butt": skia.Paint.kButt_Cap, "round": skia.Paint.kRound_Cap, "square": skia.Paint.kSquare_Cap}
_JOINS = {"miter": skia.Paint.kMiter_Join, "round": skia.Paint.kRound_Join, "bevel": skia.Paint.kBevel_Join}
_INTERSECT = skia.ClipOp.kIntersect
_SURE_PX = 2.0  # a shape as wide as this holds the centre of some pixel
_UNKNOWN = (128.0, 128.0, 128.0)
_HALF_OR_MORE = [0] * 128 + [255] * 128
_UNCHANGED = list(range(256))


@dataclass(slots=True)
class DrawingResources:
    """What the item painters of one drawing share. With `kinds`, each mark's grey level is its kind."""

    antialias: bool
    printing: bool = False
    kinds: bool = False
    images: ImageStore = field(default_factory=ImageStore)
    blended: bool = False  # whether any blend mode has been used
    tiler: Tiler = field(init=False)

    def __post_init__(self) -> None:
        self.tiler = Tiler(self.picture, antialias=self.soft_images)

    @property
    def soft_images(self) -> bool:
        return self.antialias and not self.printing

    @property
    def measures(self) -> bool:
        """Whether each pixel must hold its share of every mark, however small."""
        return self.antialias and self.printing

    def softens(self, path: Any, *, crisp: bool) -> bool:
        """Whether to anti-alias a path. In print even a `crisp` one is, if it could miss every pixel."""
        if not (crisp and self.printing):
            return self.antialias and not crisp
        bounds = path.getBounds()
        return self.antialias and min(bounds.width(), bounds.height()) < _SURE_PX

    def picture(self, items: Sequence[Item], base: Matrix, area: Box) -> Any:
        with recording(area) as content:
            ItemPainter(content.canvas, base, area, self).paint(items)
        return content.picture


class ItemPainter:
    """Paints onto `canvas`. `base` leads from the items' space to its pixels, of which `area` matters."""

    def __init__(self, canvas: Any, base: Matrix, area: Box, resources: DrawingResources) -> None:
        self._canvas, self._base, self._area, self._resources = canvas, base, area, resources
        self._plain = skia.Paint(AntiAlias=resources.antialias)
        self._outline = skia.Paint(AntiAlias=resources.antialias, Style=skia.Paint.kStroke_Style)
        self._pen: Pen | None = None
        self._pen_scale = 0.0

    def paint(self, items: Sequence[Item]) -> None:
        mesh = facets(items) if self._resources.measures and len(items) > 1 else ()
        for item in items:
            if item.alpha <= 0:
                continue
            if isinstance(item, Stroke):
                self._stroke(item)
            elif isinstance(item, Fill):
                matrix = then(item.matrix, self._base)
                if item in mesh:
                    self._mark(item, to_path(item.path, matrix, item.even_odd), skia.Paint())
                    continue
                path, growth = self._to_fill(item.path, matrix, item.even_odd)
                self._mark(faded(item, path, growth) if growth > 1 else item, path, self._plain)
            elif isinstance(item, Group):
                self._group(item)
            else:
                self._image(item)

    def _to_fill(self, path: Path, matrix: Matrix, even_odd: bool) -> tuple[Any, float]:
        """The path in pixels, and by how much it was enlarged to be sure to show."""
        if self._resources.measures:
            return shown_path(path, matrix, even_odd)
        return to_path(path, matrix, even_odd), 1.0

    def _stroke(self, item: Stroke) -> None:
        matrix = then(item.matrix, self._base)
        least, most = stretches(matrix)
        if not 0 < least < math.inf:
            return
        if item.pen.width * most < THIN_PX and self._resources.measures:
            matrix = shown_stroke(item, matrix, item.pen.width * most)
            least, most = stretches(matrix)
        if most - least <= 1e-3 * most:
            self._set_pen(item.pen, (least + most) / 2)
            self._mark(item, to_path(item.path, matrix), self._outline)
            return
        # The pen is an ellipse on the page, so outline the stroke where it is round, near the origin.
        a, b, c, d = (value / most for value in matrix[:4])
        back = inverse((a, b, c, d, 0.0, 0.0))
        if back:
            self._set_pen(item.pen, most)
            path = skia.Path()
            filled = self._outline.getFillPath(to_path(item.path, then(matrix, back)), path)
            path.transform(to_matrix((a, b, c, d, 0.0, 0.0)))
            self._set_pen(Pen(0.0), 1.0)
            self._mark(item, path, self._plain if filled else self._outline)

    def _set_pen(self, pen: Pen, scale: float) -> None:
        last = self._pen
        if pen is last and scale == self._pen_scale:
            return
        if last is not None and last.dash:  # The binding has no way to take a path effect off.
            self._outline, last = (
                skia.Paint(AntiAlias=self._resources.antialias, Style=skia.Paint.kStroke_Style),
                None,
            )
        paint = self._outline
        self._pen, self._pen_scale = pen, scale
        paint.setStrokeWidth(pen.width * scale)
        if last is None or (pen.cap, pen.join, pen.miter_limit) != (last.cap, last.join, last.miter_limit):
            paint.setStrokeCap(_CAPS[pen.cap])
            paint.setStrokeJoin(_JOINS[pen.join])
            paint.setStrokeMiter(pen.miter_limit)
        if pen.dash:
            paint.setPathEffect(
                skia.DashPathEffect.Make([n * scale for n in pen.dash], pen.dash_phase * scale)
            )

    def _mark(self, item: Fill | Stroke, path: Any, paint: Any) -> None:
        ink = item.paint
        if item.crisp:
            paint = skia.Paint(paint)
            paint.setAntiAlias(self._resources.softens(path, crisp=True))
        if isinstance(ink, Pattern):
            self._patterned(ink, path, skia.Paint(paint), 1.0 if self._resources.kinds else item.alpha)
            return
        if self._resources.kinds:
            paint.setColor(0xFF000000 | 0x010101 * item.kind)
        elif isinstance(ink, Gradient):
            paint = skia.Paint(paint)
            paint.setShader(gradient_shader(ink, self._base))
            paint.setAlphaf(item.alpha)
        else:
            paint.setColor(colour(ink.rgb if isinstance(ink, Solid) else _UNKNOWN, item.alpha))
        self._canvas.drawPath(path, paint)

    def _patterned(self, pattern: Pattern, path: Any, paint: Any, alpha: float) -> None:
        matrix = then(pattern.matrix, self._base)
        shape = skia.Path()
        filled = paint.getFillPath(path, shape)
        area = overlap(to_box(shape.getBounds().makeOutset(1, 1)), self._area)
        if area is None or inverse(matrix) is None or not all(pattern.step):
            return
        tiler = self._resources.tiler
        if filled and tiler.prefers_vectors(pattern, matrix, area):
            with recording(area) as laid:
                laid.canvas.clipPath(shape, _INTERSECT, paint.isAntiAlias())
                tiler.draw_tiles(laid.canvas, pattern, matrix, area)
            self._canvas.drawPicture(laid.picture, None, skia.Paint(Alphaf=alpha) if alpha < 1 else None)
        else:
            paint.setShader(tiler.shader(pattern, matrix))
            paint.setAlphaf(alpha)
            self._canvas.drawPath(path, paint)

    def _image(self, item: Image) -> None:
        matrix = then(item.matrix, self._base)
        rows, columns = item.pixels.shape[:2]
        if not (rows and columns and inverse(matrix)):
            return
        tiny = self._resources.measures and stretches(matrix)[0] * min(rows, columns) < _SURE_PX
        if tiny:
            matrix = shown_image(item, matrix)
        paint = skia.Paint(AntiAlias=self._resources.soft_images or tiny)
        if self._resources.kinds:
            image, sampling = self._resources.images.kinds(item)
        else:
            image, sampling = self._resources.images.colours(item, matrix, fine=self._resources.soft_images)
            paint.setAlphaf(item.alpha)
        # Not as a shader: skia-python copies one by way of PNG, which is then decoded for every band.
        self._canvas.save()
        self._canvas.concat(to_matrix(matrix))
        self._canvas.drawImage(image, 0, 0, sampling, paint)
        self._canvas.restore()

    def _group(self, group: Group) -> None:
        canvas, kinds = self._canvas, self._resources.kinds
        depth = canvas.save()
        area, unions = self._clip(canvas, group.clip, self._area)
        composed = not kinds and (group.alpha < 1 or group.blend != "normal" or group.isolated)
        effect = None if kinds else group.filter
        if area is not None and not (composed or unions or group.mask or effect):
            ItemPainter(canvas, self._base, area, self._resources).paint(group.items)
        elif area is not None:
            content = (
                self._filtered(group, effect, area)
                if effect
                else self._resources.picture(group.items, self._base, area)
            )
            bounds = content.cullRect().makeOutset(1, 1)
            paint = skia.Paint()
            if composed:
                paint = skia.Paint(Alphaf=group.alpha, BlendMode=BLENDS[group.blend])
                self._resources.blended |= group.blend != "normal"
            # Skia takes a layer's bounds as a hint only, and a clip as a promise.
            canvas.clipRect(bounds)
            canvas.saveLayer(bounds, paint)
            canvas.drawPicture(content)
            self._cut(canvas, unions, to_box(bounds))
            if group.mask:
                self._mask(group.mask, to_box(bounds))
        canvas.restoreToCount(depth)

    def _filtered(self, group: Group, effect: Filter, area: Box) -> Any:
        space = filter_space(effect, self._base)
        shown = overlap(area, map_box(then(effect.matrix, self._base), effect.region))
        with recording(shown or (0, 0, 0, 0)) as result:
            if space and shown and (back := inverse(space[1])):
                source = self._resources.picture(
                    group.items, then(self._base, back), map_box(space[0], effect.region)
                )
                draw_filtered(result.canvas, effect, source, *space, shown)
        return result.picture

    def _clip(self, canvas: Any, clip: Clip | None, area: Box) -> tuple[Box | None, list[Clip]]:
        """Apply the clips that are one path each. Returns what is left of `area`, and the other clips."""
        unions = []
        while clip is not None:
            paths = [self._to_fill(s.path, then(s.matrix, self._base), s.even_odd)[0] for s in clip.shapes]
            bounds = skia.Rect.MakeEmpty()
            for path in paths:
                bounds.join(path.getBounds())
            left = None if bounds.isEmpty() else overlap(area, to_box(bounds.makeOutset(1, 1)))
            if left is None:
                return None, []
            if len(paths) == 1 and clip.shapes[0].clip is None:
                boxed = self._resources.printing and paths[0].isRect()  # so that tiles of a picture abut
                canvas.clipPath(paths[0], _INTERSECT, self._resources.softens(paths[0], crisp=boxed))
            else:
                canvas.clipRect(to_rect(left))
                unions.append(clip)
            area, clip = left, clip.clip
        return area, unions

    def _cut(self, canvas: Any, unions: list[Clip], area: Box) -> None:
        """Keep only the part of the top layer that lies inside each of `unions`."""
        for union in unions:
            with recording(area) as stencil:
                for shape in union.shapes:
                    depth = stencil.canvas.save()
                    left, inner = self._clip(stencil.canvas, shape.clip, area)
                    if left is not None:
                        if inner:
                            stencil.canvas.saveLayer(to_rect(left))
                        path = to_path(shape.path, then(shape.matrix, self._base), shape.even_odd)
                        stencil.canvas.drawPath(path, skia.Paint(AntiAlias=self._resources.antialias))
                        self._cut(stencil.canvas, inner, left)
                    stencil.canvas.restoreToCount(depth)
            _multiply_alpha(canvas, stencil.picture, None)

    def _mask(self, mask: Mask, area: Box) -> None:
        resources = DrawingResources(
            self._resources.antialias, self._resources.printing, images=self._resources.images
        )
        weight = skia.LumaColorFilter.Make() if mask.luminance else None
        if self._resources.kinds:
            whole = skia.TableColorFilter.MakeARGB(_HALF_OR_MORE, _UNCHANGED, _UNCHANGED, _UNCHANGED)
            weight = skia.ColorFilters.Compose(whole, weight) if weight else whole
        _multiply_alpha(self._canvas, resources.picture(mask.items, self._base, area), weight)


def _multiply_alpha(canvas: Any, picture: Any, weight: Any) -> None:
    """Multiply the top layer by the alpha that `weight`, a colour filter or None, finds in `picture`."""
    paint = skia.Paint(BlendMode=skia.BlendMode.kDstIn)
    if weight is not None:
        paint.setColorFilter(weight)
    canvas.saveLayer(None, paint)
    canvas.drawPicture(picture)
    canvas.restore()
