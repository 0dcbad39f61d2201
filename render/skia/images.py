"""Convert the display list's images to Skia images."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from halftone.kinds import Kind
from render.displaylist import Image
from render.geometry import Matrix, stretches
from render.skia.library import skia

_NEAREST = skia.SamplingOptions()
_LINEAR = skia.SamplingOptions(skia.FilterMode.kLinear)
_CUBIC = skia.SamplingOptions(skia.CubicResampler.Mitchell())
_REDUCED = skia.SamplingOptions(skia.FilterMode.kLinear, skia.MipmapMode.kLinear)


class ImageStore:
    """Skia's view of each array, made once however often it is placed."""

    def __init__(self) -> None:
        # Each entry keeps its array, so that the id stays its own and Skia's pointer stays good.
        self._images: dict[int, tuple[Any, ...]] = {}
        self._kinds: dict[tuple[int, int, bool], tuple[Any, Image]] = {}

    def colours(self, item: Image, matrix: Matrix, *, fine: bool) -> tuple[Any, Any]:
        """The image, and how to sample it under `matrix`."""
        least, most = stretches(matrix)
        blocky = not item.smooth and not (fine and item.dots and least < 1)  # dots average to their tone
        if blocky or (abs(least - 1) < 1e-3 and abs(most - 1) < 1e-3 and not fine):
            sampling = _NEAREST
        elif least < 0.75:
            sampling = _REDUCED
        else:
            sampling = _CUBIC if fine and most > 1.01 else _LINEAR
        return self._image(item.pixels), sampling

    def kinds(self, item: Image) -> tuple[Any, Any]:
        """The image's kinds as grey levels, wherever it is at least half opaque."""
        key = id(item.pixels), id(item.kinds), item.dots
        if key not in self._kinds:
            levels = item.kinds
            if levels is None:
                levels = np.full(item.pixels.shape[:2], Kind.LINE if item.dots else Kind.IMAGE, np.uint8)
            if item.pixels.shape[2:] == (4,):
                levels = np.dstack([levels, levels, levels, (item.pixels[..., 3] >> 7) * np.uint8(255)])
            self._kinds[key] = (self._image(levels), item)
        return self._kinds[key][0], _NEAREST

    def _image(self, pixels: NDArray[np.uint8]) -> Any:
        if id(pixels) not in self._images:
            held = np.ascontiguousarray(pixels)
            if pixels.ndim == 2:
                form = (skia.kGray_8_ColorType, skia.kOpaque_AlphaType)
            elif pixels.shape[2] == 4:
                form = (skia.kRGBA_8888_ColorType, skia.kUnpremul_AlphaType)
            else:
                held = np.full((*pixels.shape[:2], 4), 255, np.uint8)
                for channel in range(3):
                    held[..., channel] = pixels[..., channel]
                form = (skia.kRGBA_8888_ColorType, skia.kOpaque_AlphaType)
            image = skia.Image.fromarray(held, *form, copy=False)
            if form[1] == skia.kUnpremul_AlphaType:
                # Interpolating straight alpha would let the colour of clear pixels bleed in.
                held = np.empty_like(held)
                info = skia.ImageInfo.Make(image.width(), image.height(), form[0], skia.kPremul_AlphaType)
                image.readPixels(info, held, held.strides[0])
                image = skia.Image.fromarray(held, form[0], skia.kPremul_AlphaType, copy=False)
            self._images[id(pixels)] = (image, pixels, held)
        return self._images[id(pixels)][0]
