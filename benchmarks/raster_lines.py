"""The line chart as an anti-aliased PNG, printed and scored. Run as `python -m benchmarks.raster_lines`."""

import io
import subprocess
import sys
import tempfile
import time

import numpy as np
from PIL import Image, ImageFilter

import linefix
from benchmarks import line_judge

DRAWERS = {
    "rsvg-convert": (line_judge.as_svg, ["rsvg-convert", "-d", "600", "-p", "600", "-b", "white"]),
    "mutool": (line_judge.as_pdf, ["mutool", "draw", "-r", "600", "-F", "png", "-o", "-", "/dev/stdin"]),
}


def drawn(drawer, seed):
    write, command = DRAWERS[drawer]
    with tempfile.TemporaryFile() as chart:
        chart.write(write(*line_judge.chart(seed)))
        chart.seek(0)
        return subprocess.run(command, stdin=chart, capture_output=True, check=True).stdout


def as_scan(png, seed):
    """Blurred by 0.7 pixels, with noise of 2 levels, as a JPEG of quality 90."""
    image = Image.open(io.BytesIO(png)).convert("L").filter(ImageFilter.GaussianBlur(0.7))
    noise = 2 * np.random.default_rng(seed).standard_normal(image.size[::-1], np.float32)
    pixels = np.rint(np.asarray(image) + noise).clip(0, 255).astype(np.uint8)
    Image.fromarray(pixels).save(jpeg := io.BytesIO(), "JPEG", quality=90, dpi=(600, 600))
    return jpeg.getvalue()


def report(name, seed, image, **options):
    start = time.process_time()
    Image.open(io.BytesIO(image)).load()
    decoded = time.process_time()
    printed = linefix.print(image, jobs=1, **options).data
    ratio = (time.process_time() - decoded) / (decoded - start)
    figures = line_judge.summary(
        [v for _, v in line_judge.judge(seed, line_judge.read_ink(io.BytesIO(printed)))]
    )
    shown = ", ".join(f"{key} {figures[key]:g}" for key in ("good", "vanished", "weight_error"))
    print(f"seed {seed}, {name}: {shown}; {ratio:.1f} x the time to decode it", flush=True)


def main(seeds):
    for seed in seeds:
        for drawer in DRAWERS:
            report(drawer, seed, png := drawn(drawer, seed))
    report("mutool, not fixed", seed, png, fix=False)
    scan = as_scan(drawn("rsvg-convert", seed), seed)
    for mode in ("mixed", "photo"):
        report(f"as a scan, mode {mode}", seed, scan, mode=mode)


if __name__ == "__main__":
    main([int(seed) for seed in sys.argv[1:]] or [1, 2, 3])
