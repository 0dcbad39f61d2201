"""A simulated print engine with round dots, and a simulated scanner.

The product models dot gain otherwise (as a spill onto four neighbours), so this is a fair test of it.
"""

import io
import math
from dataclasses import dataclass

import numpy as np
from PIL import Image

import linefix

_SAMPLES = 48


@dataclass(frozen=True)
class RoundDots:
    """Each inked pixel prints as a disc that covers `1 + gain` pixels. The gain may be 0.57 to 6."""

    gain: float

    @property
    def radius_px(self):
        return math.sqrt((1 + self.gain) / math.pi)

    @property
    def spread_px(self):
        """The area of a row of discs for each pixel of its length, less the row's own."""
        radius = self.radius_px
        return math.sqrt(radius**2 - 0.25) + 2 * radius**2 * math.asin(0.5 / radius) - 1

    def coverage(self, ink):
        """The share of each pixel of a bilevel raster (True for ink) that the discs cover, as float32."""
        offsets = [(dy, dx) for dy in (-1, 0, 1) for dx in (-1, 0, 1)]
        y, x = (np.indices((_SAMPLES, _SAMPLES)) + 0.5) / _SAMPLES - 0.5
        reached = sum(
            (np.hypot(y - dy, x - dx) <= self.radius_px) << at for at, (dy, dx) in enumerate(offsets)
        )
        table = np.array([np.mean(reached & pattern != 0) for pattern in range(512)], np.float32)
        padded, patterns = np.pad(ink, 1).astype(np.uint16), np.zeros(ink.shape, np.uint16)
        for at, (dy, dx) in enumerate(offsets):
            patterns |= padded[1 + dy : 1 + dy + ink.shape[0], 1 + dx : 1 + dx + ink.shape[1]] << at
        return table[patterns]


def uncorrected(document, dpi=600):
    """A document's bytes through a plain rasterizer and AM screen: (rows, columns), True for ink."""
    data = linefix.print(document, format="png", fix=False, dpi=dpi, jobs=1).data
    return np.asarray(Image.open(io.BytesIO(data)).convert("L")) == 0


def scanned(coverage, *, scale=1.0, angle_deg=1.3, blur_px=1.0, noise=3.0, srgb=True, seed=0):
    """A PNG of a print: on grey paper with weak black, unevenly lit, blurred, turned, resized and noisy."""
    light = np.pad(0.86 - 0.82 * coverage, len(coverage) // 12, constant_values=0.86).astype(np.float32)
    reach = math.ceil(3 * blur_px)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / blur_px) ** 2).astype(np.float32)
    for axis in (0, 1):
        light = sum(weight * np.roll(light, at - reach, axis) for at, weight in enumerate(bell / bell.sum()))
    picture = Image.fromarray(light).rotate(angle_deg, Image.Resampling.BILINEAR, expand=True, fillcolor=0.86)
    size = round(picture.width * scale), round(picture.height * scale)
    light = np.asarray(picture.resize(size, Image.Resampling.BILINEAR))
    light = light * np.linspace(0.94, 1.0, size[0], dtype=np.float32)
    levels = 255 * (1.055 * light ** (1 / 2.4) - 0.055 if srgb else light)
    levels += noise * np.random.default_rng(seed).standard_normal(levels.shape, np.float32)
    stream = io.BytesIO()
    Image.fromarray(np.clip(levels + 0.5, 0, 255).astype(np.uint8)).save(stream, "PNG", compress_level=0)
    return stream.getvalue()
