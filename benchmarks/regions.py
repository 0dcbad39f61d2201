"""How well, and how fast, images are classified. Run as `python -m benchmarks.regions [SEED [FONT]]`."""

import sys
import time

import numpy as np
from PIL import Image, ImageFilter

from halftone.kinds import Kind
from halftone.regions import classify, enhance
from halftone.separator import Separator
from tests.regions import pages

TEXT = [Kind.BLACK_TEXT, Kind.COLOUR_TEXT, Kind.FRINGE]
SHIFTS = {"1 px": ((0, 1), (0, -1)), "2 px": ((2, 0), (-2, 0)), "2 px diagonal": ((2, 2), (-1, -1))}


def accuracy(rng, dpi, font):
    for size_pt in (6, 8, 10, 14, 24):
        pixels, letters = pages.text(rng, size_pt=size_pt, dpi=dpi, font=font)
        yield f"text, {size_pt} pt", np.isin(classify(pixels, dpi)[letters], TEXT).mean()
    for lpi in (65, 85, 106, 133, 150, 175):
        if lpi <= 0.45 * dpi:
            kinds = classify(pages.halftone(rng, lpi=lpi, dpi=dpi), dpi)
            yield f"halftone, {lpi} lpi", (kinds == Kind.HALFTONE).mean()
    for roughness in (0.3, 0.6, 1.0):
        kinds = classify(pages.photo(rng, roughness=roughness), dpi)
        yield f"photo, roughness {roughness}", np.isin(kinds, [Kind.PHOTO, Kind.DETAIL]).mean()
    for name, shifts in SHIFTS.items():
        pixels = pages.misregistered(pages.text(rng, dpi=dpi, font=font)[0], *shifts)
        kinds = classify(pixels, dpi)
        plates = Separator().separate(enhance(pixels, kinds, dpi), kinds)
        on_text = np.isin(kinds, TEXT) | (pixels.min(axis=2) < 200)
        yield f"K share of black text, off by {name}", plates[3, on_text].sum() / plates[:, on_text].sum()


def cpu_seconds(job):
    start = time.process_time()
    job()
    return time.process_time() - start


def speed(rng):
    parts = [pages.text(rng, 1024)[0], pages.halftone(rng, 1024), pages.photo(rng, 1024)]
    page = np.tile(np.hstack(parts), (3, 1, 1))
    for pixels in (page, page[..., 1].copy()):
        ours = cpu_seconds(lambda pixels=pixels: enhance(pixels, classify(pixels)))
        peer = cpu_seconds(lambda pixels=pixels: Image.fromarray(pixels).filter(ImageFilter.UnsharpMask()))
        name, megapixels = "RGB" if pixels.ndim == 3 else "grey", page[..., 0].size / 1e6
        print(f"classify and filter, {name}: {megapixels / ours:.0f} Mpx/s, {ours / peer:.2f} x unsharp mask")


def main(seed="1", font=None):
    rng = np.random.default_rng(int(seed))
    for dpi in (600, 300):
        for name, share in accuracy(rng, dpi, font):
            print(f"{dpi} dpi, {name}: {share:.3f}")
    speed(rng)


if __name__ == "__main__":
    main(*sys.argv[1:])
