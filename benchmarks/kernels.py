"""Time the colour and screen kernels beside Pillow and LittleCMS, on one core.

python benchmarks/kernels.py CMYK.icc [PHOTO]
"""

import argparse
import math
import time

import numpy as np
from PIL import Image, ImageCms, ImageDraw

from halftone import ColourSettings, Kind, ScreenSettings, Separator, make_screen

SIZE = (2400, 1600)


def photo(path):
    if path:
        return Image.open(path).convert("RGB").resize(SIZE, Image.Resampling.BICUBIC)
    blotches = np.random.default_rng(1).integers(0, 256, (100, 150, 3), np.uint8)
    return Image.fromarray(blotches).resize(SIZE, Image.Resampling.BICUBIC)


def drawing():
    """Flat fills and thin lines on paper."""
    image = Image.new("RGB", SIZE, "white")
    pen, chance = ImageDraw.Draw(image), np.random.default_rng(1)
    for x, y, *colour in chance.integers(0, (*SIZE, 256, 256, 256), (30, 5)).tolist():
        pen.ellipse((x, y, x + 400, y + 300), tuple(colour), "black", 3)
    return image


def best_ns(job, prepare=lambda: None):
    """CPU time per pixel, the least of several runs."""
    best = math.inf
    for _ in range(9):
        prepare()
        start = time.process_time()
        job()
        best = min(best, time.process_time() - start)
    return best * 1e9 / math.prod(SIZE)


def time_separation(image, inks, settings, kind=None):
    separator, pixels = Separator(inks, settings), np.asarray(image.convert("RGBX"))
    kinds = None if kind is None else np.full(pixels.shape[:2], kind, np.uint8)
    out = separator.separate(pixels, kinds)
    return best_ns(lambda: separator.separate(pixels, kinds, out))


def time_screen(grey, name, bits):
    screen, tints = make_screen(ScreenSettings(name, bits), 600), ~np.asarray(grey)
    plate = tints.copy()
    return best_ns(lambda: screen.apply(plate), lambda: np.copyto(plate, tints))


def measure(image, icc):
    """Rows of (kernel, our time, peer, its time)."""
    transform = ImageCms.buildTransform(ImageCms.createProfile("sRGB"), icc, "RGB", "CMYK")
    peer = "ImageCms", best_ns(lambda: transform.apply(image))
    for interpolation in ("tetrahedral", "prism", "trilinear"):
        settings = ColourSettings(icc=icc, interpolation=interpolation)
        yield f"table, {interpolation}", time_separation(image, "cmyk", settings), *peer
    yield "table, by region", time_separation(image, "cmyk", ColourSettings(), Kind.PHOTO), *peer
    peer = 'convert("L")', best_ns(lambda: image.convert("L"))
    yield "RGB to K", time_separation(image, "k", ColourSettings()), *peer
    grey = image.convert("L")
    peer = 'convert("1")', best_ns(lambda: grey.convert("1"))
    for name in ("am", "fm", "diffusion", "clustered"):
        for bits in (1, 2):
            yield f"{name}, {bits}-bit", time_screen(grey, name, bits), *peer


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("icc", help="a CMYK output profile")
    parser.add_argument("photo", nargs="?", help="a picture to use in place of the generated one")
    arguments = parser.parse_args()
    print("| input | kernel | ns a pixel | peer | ns a pixel | ratio |\n|---|---|---|---|---|---|")
    for title, image in (("photo", photo(arguments.photo)), ("drawing", drawing())):
        for kernel, ours, peer, theirs in measure(image, arguments.icc):
            print(f"| {title} | {kernel} | {ours:.2f} | `{peer}` | {theirs:.2f} | {ours / theirs:.2f} |")


if __name__ == "__main__":
    main()
