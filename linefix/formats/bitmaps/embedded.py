"""Trace and classify the images in a display list."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from linefix.formats.bitmaps.filters import prepare
from linefix.tracing.trace import TracedImage, trace_lines
from render.displaylist import Group, Image, Item, Page
from render.geometry import stretches

if TYPE_CHECKING:
    from linefix.settings import Settings


def trace_images(page: Page, settings: Settings) -> Page:
    """Each image that has thin lines becomes the cleaned image, then strokes with the image's `source`."""
    done: dict[tuple[int, float], TracedImage | None] = {}

    def with_strokes(image: Image) -> tuple[Item, ...]:
        key = id(image.pixels), stretches(image.matrix)[1]
        if key not in done:
            done[key] = trace_lines(image.pixels, image.matrix, settings.device)
        traced = done[key]
        if traced is None:
            return (image,)
        strokes = (replace(stroke, matrix=image.matrix, source=image.source) for stroke in traced.strokes)
        items: tuple[Item, ...] = (replace(image, pixels=traced.pixels, alpha=1.0), *strokes)
        return items if image.alpha == 1 else (Group(items, alpha=image.alpha, source=image.source),)

    return _with_images(page, with_strokes)


def classify_images(page: Page, settings: Settings) -> Page:
    """Each image gets its kind map and its filters, at its own resolution."""
    done: dict[tuple[int, float], tuple[NDArray[np.uint8], NDArray[np.uint8]]] = {}

    def classified(image: Image) -> tuple[Item, ...]:
        pixel_pt = stretches(image.matrix)[1]
        if image.kinds is not None or not 0 < pixel_pt < float("inf"):
            return (image,)
        key = id(image.pixels), pixel_pt
        if key not in done:
            done[key] = _prepared(image.pixels, 72 / pixel_pt, settings)
        return (replace(image, pixels=done[key][0], kinds=done[key][1]),)

    return _with_images(page, classified)


def _prepared(
    pixels: NDArray[np.uint8], dpi: float, settings: Settings
) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    if pixels.shape[2:] != (4,) or pixels[..., 3].min() == 255:
        return prepare(pixels, dpi, settings)
    # A clear pixel may hold any colour, so the image is judged as it looks on paper.
    from PIL.Image import fromarray

    from linefix.formats.bitmaps.modes import on_paper

    filtered, kinds = prepare(np.asarray(on_paper(fromarray(pixels))), dpi, settings)
    result = pixels.copy()
    np.copyto(result[..., :3], filtered, where=pixels[..., 3:] == 255)
    return result, kinds


def images_in(items: Sequence[Item]) -> Iterator[Image]:
    """The images among `items` and their groups, but for the dots of converted lines."""
    for item in items:
        if isinstance(item, Group):
            yield from images_in(item.items)
        elif isinstance(item, Image) and not item.dots:
            yield item


def _with_images(page: Page, change: Callable[[Image], tuple[Item, ...]]) -> Page:
    """Items and groups that do not change stay the same objects."""

    def changed(items: tuple[Item, ...]) -> tuple[Item, ...]:
        result: list[Item] = []
        for item in items:
            if isinstance(item, Image) and not item.dots:
                result += change(item)
            elif isinstance(item, Group) and (inner := changed(item.items)) != item.items:
                result.append(replace(item, items=inner))
            else:
                result.append(item)
        return tuple(result)

    items = changed(page.items)
    return page if items == page.items else replace(page, items=items)
