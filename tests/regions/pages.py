"""Scans with known regions, made by drawing at twice the resolution, blurring, shrinking and adding noise."""

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

WORDS = "the quick brown fox jumps over a lazy dog while 1,024 Zebras Watch from Below and nod".split()  # noqa: SIM905


def scanned(fine, rng, noise=2.0):
    """`fine` has two pixels to each of the scan's."""
    image = Image.fromarray(fine).filter(ImageFilter.GaussianBlur(1.2)).reduce(2)
    pixels = 10 + np.asarray(image) * (240 / 255)
    return np.rint(pixels + rng.normal(0, noise, pixels.shape)).clip(0, 255).astype(np.uint8)


def lettering(side, size_px, rng, font=None):
    """Coverage, 0 to 255, of lines of text."""
    font = ImageFont.truetype(font, size_px) if font else ImageFont.load_default(size_px)
    image = Image.new("L", (side, side))
    for top in np.arange(0, side, 1.2 * size_px):
        ImageDraw.Draw(image).text((2, top), " ".join(rng.choice(WORDS, 30)), 255, font)
    return np.asarray(image)


def text(rng, side=400, size_pt=10, dpi=600, ink=(0, 0, 0), paper=(255, 255, 255), font=None):
    """The scan, and where the letters are."""
    cover = lettering(2 * side, size_pt * 2 * dpi / 72, rng, font)[..., None] / 255
    fine = np.rint(np.add(paper, cover * np.subtract(ink, paper))).astype(np.uint8)
    return scanned(fine, rng), cover[::2, ::2, 0] > 0.5


def clouds(rng, side, largest, roughness=1.0):
    """Noise from 0 to 1 whose strength falls with frequency, as in a photograph."""
    frequency = np.hypot(np.fft.fftfreq(side)[:, None], np.fft.rfftfreq(side)) + 1 / largest
    field = np.fft.irfft2(np.fft.rfft2(rng.normal(size=(side, side))) / frequency ** (2.2 - roughness))
    return (0.5 + 0.2 * (field - field.mean()) / field.std()).clip(0, 1)


def photo(rng, side=400, roughness=0.6):
    """Shaded, textured and coloured, with some hard edges."""
    light = clouds(rng, 2 * side, side, roughness) + 0.2 * (clouds(rng, 2 * side, side, -0.5) > 0.55) - 0.1
    hues = np.dstack([clouds(rng, 2 * side, side, 0) for _ in range(3)])
    return scanned((255 * (light[..., None] + 0.5 * (hues - 0.5))).clip(0, 255).astype(np.uint8), rng)


def dots(tint, side, period_px, angle_deg):
    y, x = np.mgrid[:side, :side] * (2 * np.pi / period_px)
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    spot = np.cos(x * cos + y * sin) + np.cos(y * cos - x * sin)
    return spot < np.quantile(spot, np.linspace(0, 1, 256))[np.rint(np.multiply(tint, 255)).astype(int)]


def halftone(rng, side=400, lpi=133, dpi=600, tints=None):
    """A printed picture in black, or a flat patch of C, M and Y `tints`."""
    period_px = 2 * dpi / lpi
    if tints is None:
        inks = [dots(clouds(rng, 2 * side, side, 0).clip(0.1, 0.9), 2 * side, period_px, 45)] * 3
    else:
        inks = [dots(t, 2 * side, period_px, angle) for t, angle in zip(tints, (15, 75, 0), strict=True)]
    return scanned(np.where(np.dstack(inks), 0, 255).astype(np.uint8), rng)


def misregistered(pixels, red, blue):
    """Red and blue moved by (down, across) from green."""
    moved = [np.roll(pixels[..., 0], red, (0, 1)), pixels[..., 1], np.roll(pixels[..., 2], blue, (0, 1))]
    return np.dstack(moved)
