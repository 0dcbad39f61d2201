"""`print` on simulated engines that lose small dots, each calibrated from its own print of the target.

python -m benchmarks.small_dots
"""

import io
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

import linefix
from benchmarks import line_judge

ENGINES = ((600, 2), (1200, 4))  # the resolution, and the pixels of the smallest dot
SEEDS = range(1, 6)


def printed(document, **options):
    return np.concatenate([band.plates[0] > 0 for band in linefix.bands(document, **options)])


def calibrated(dpi, least_dot, profile):
    target = printed(linefix.calibrate(dpi=dpi).data, dpi=dpi, fix=False)
    Image.fromarray(~line_judge.without_small_dots(target, least_dot)).save(picture := io.BytesIO(), "PNG")
    linefix.calibrate(picture.getvalue(), profile)
    return profile


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for dpi, least_dot in ENGINES:
            device = calibrated(dpi, least_dot, Path(folder) / "engine.toml")
            for seed in SEEDS:
                ink = printed(line_judge.as_pdf(*line_judge.chart(seed)), device=device, min_width=0)
                score = line_judge.summary([each for _, each in line_judge.judge(seed, ink, least_dot)])
                print(f"{dpi} dpi, least dot {least_dot}, seed {seed}: {score}")
