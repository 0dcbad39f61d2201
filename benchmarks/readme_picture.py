"""Make the README's picture: part of the example drawing, printed without and with correction.

python -m benchmarks.readme_picture
"""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

import linefix

ROOT = Path(__file__).parent.parent
DETAIL = np.s_[330:900, 1330:2130]
CAPTION_PX, GUTTER_PX = 44, 24


def main():
    panels = []
    for fix, caption in ((False, "Before: linefix print --no-fix"), (True, "After: linefix print")):
        ink = np.concatenate(
            [band.plates[0] for band in linefix.bands(ROOT / "fixtures/drawing.svg", fix=fix)]
        )
        panel = Image.fromarray(np.pad(255 - ink[DETAIL], ((CAPTION_PX, 0), (0, 0)), constant_values=255))
        ImageDraw.Draw(panel).text((4, 4), caption, 0, ImageFont.load_default(28))
        panels.append(np.asarray(panel))
    gutter = np.full((len(panels[0]), GUTTER_PX), 255, np.uint8)
    Image.fromarray(np.hstack([panels[0], gutter, panels[1]])).save(
        ROOT / "docs/before-after.png", optimize=True
    )


if __name__ == "__main__":
    main()
