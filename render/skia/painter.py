"""Rasterize a display list, a band at a time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from render.displaylist import Group, Image, Item, Page, Pattern
from render.geometry import map_box
from render.skia.images import ImageStore
from render.skia.items import DrawingResources
from render.skia.library import skia

_RGBA = (skia.kRGBA_8888_ColorType, skia.kPremul_AlphaType)


class Painter:
    """Records a page once, at `scale_x` by `scale_y` pixels a point, and draws any band of it.

    Without `antialias`, a pixel takes the colour at its centre. For `printing`, images and tiles always
    do. `share` is a painter of much the same page,
    whose converted images this one uses too. Each method reuses its own array on the next call.
    """

    def __init__(
        self,
        page: Page,
        scale_x: float,
        scale_y: float,
        *,
        antialias: bool,
        printing: bool = False,
        share: Painter | None = None,
    ) -> None:
        self._page, self._base = page, (scale_x, 0.0, 0.0, scale_y, 0.0, 0.0)
        self._images: ImageStore = share._images if share else ImageStore()
        self._resources = DrawingResources(antialias, printing, images=self._images)
        self._buffers: dict[str, NDArray[np.uint8]] = {}

    def draw(
        self, top_px: int, rows: int, columns: int, *, paper: bool = True, left_px: int = 0
    ) -> NDArray[np.uint8]:
        """(rows, columns, 4) uint8: R, G, B and 255 on white paper, or straight RGBA without it."""
        picture = self._colours
        pixels = self._buffer("colours", (rows, columns, 4))
        # A blend mode must not see the paper, which goes under the finished drawing.
        paper_first = paper and not self._resources.blended
        pixels.fill(255 if paper_first else 0)
        canvas = _play_back(picture, skia.Canvas(pixels, *_RGBA), top_px, left_px)
        if paper and not paper_first:
            canvas.drawColor(skia.ColorWHITE, skia.BlendMode.kDstOver)
        if paper:
            return pixels
        straight = self._buffer("straight", pixels.shape)
        info = skia.ImageInfo.Make(columns, rows, skia.kRGBA_8888_ColorType, skia.kUnpremul_AlphaType)
        canvas.readPixels(info, straight, 4 * columns)
        return straight

    def redraw(
        self, band: NDArray[np.uint8], top_px: int, spans: Iterable[tuple[int, int]]
    ) -> NDArray[np.uint8]:
        """A copy of `band`, which is on paper, with the columns from each left to each right drawn afresh."""
        pixels = self._buffer("redrawn", band.shape)
        pixels[:] = band
        for left, right in spans:
            pixels[:, left:right] = self.draw(top_px, len(band), right - left, left_px=left)
        return pixels

    def kinds(self, top_px: int, rows: int, columns: int) -> NDArray[np.uint8]:
        """(rows, columns) uint8: the `Kind` of the topmost object at each pixel."""
        kinds = self._buffer("kinds", (rows, columns))
        kinds.fill(0)
        _play_back(self._kinds, skia.Canvas(kinds, skia.kGray_8_ColorType, skia.kOpaque_AlphaType), top_px)
        return kinds

    def has_image(self, top_px: int, rows: int) -> bool:
        """False if no image reaches these rows. It draws nothing."""
        return any(top < top_px + rows and bottom > top_px for top, bottom in self._image_rows)

    @cached_property
    def _colours(self) -> Any:
        return self._record(self._resources)

    @cached_property
    def _kinds(self) -> Any:
        return self._record(DrawingResources(antialias=False, kinds=True, images=self._images))

    @cached_property
    def _image_rows(self) -> list[tuple[float, float]]:
        scale = self._base[3]
        return [(top * scale - 1, bottom * scale + 1) for top, bottom in _image_spans(self._page.items)]

    def _record(self, resources: DrawingResources) -> Any:
        _, _, right, bottom = map_box(self._base, (0, 0, self._page.width_pt, self._page.height_pt))
        return resources.picture(self._page.items, self._base, (-1.0, -1.0, right + 2, bottom + 2))

    def _buffer(self, name: str, shape: tuple[int, ...]) -> NDArray[np.uint8]:
        size = int(np.prod(shape))
        if name not in self._buffers or self._buffers[name].size < size:
            self._buffers[name] = np.empty(size, np.uint8)
        return self._buffers[name][:size].reshape(shape)


def _play_back(picture: Any, canvas: Any, top_px: int, left_px: int = 0) -> Any:
    canvas.translate(-left_px, -top_px)
    picture.playback(canvas)
    return canvas


def _image_spans(items: Iterable[Item]) -> Iterator[tuple[float, float]]:
    """The top and bottom of each image."""
    for item in items:
        if isinstance(item, Group):
            yield from _image_spans(item.items)
        elif isinstance(item, Image):
            yield map_box(item.matrix, (0, 0, item.pixels.shape[1], item.pixels.shape[0]))[1::2]
        elif isinstance(item.paint, Pattern) and any(_image_spans(item.paint.items)):
            yield (-np.inf, np.inf)
