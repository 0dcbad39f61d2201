"""Write a site plan as a PDF: 150 dpi pictures under a grid, contours, walls and labels.

python -m benchmarks.plan OUT.pdf [--inches 42 30] [--lines 20000] [--pages 1] [--no-pictures]
"""

import argparse
import io

import numpy as np
import pikepdf
from PIL import Image

PICTURE_DPI = 150


def aerial_photo(pdf, rng, columns, rows):
    """Fields and trees: noise at three scales, as a JPEG."""
    pixels = np.full((rows, columns, 3), (130, 145, 110), np.int16)
    for cell, swing in ((200, 70), (24, 35), (3, 18)):
        noise = rng.integers(0, 2 * swing, (rows // cell + 2, columns // cell + 2, 3), np.uint8)
        pixels += np.asarray(Image.fromarray(noise).resize((columns, rows), Image.Resampling.BILINEAR))
        pixels -= swing
    Image.fromarray(pixels.clip(0, 255).astype(np.uint8)).save(jpeg := io.BytesIO(), "JPEG", quality=80)
    entries = (
        b"<</Subtype/Image/ColorSpace/DeviceRGB/BitsPerComponent 8/Filter/DCTDecode/Width %d/Height %d>>"
    )
    return pdf.make_stream(jpeg.getvalue(), pikepdf.Object.parse(entries % (columns, rows)))


def drawing(rng, width_pt, height_pt, lines):
    yield "0.7 G 0.2 w"
    yield from (f"{x} 0 m {x} {height_pt} l S" for x in range(36, int(width_pt), 72))
    yield from (f"0 {y} m {width_pt} {y} l S" for y in range(36, int(height_pt), 72))
    pens = ("0 G 0.25 w", "0.5 G 0.15 w", "0 G 1 w", "0.6 0.3 0.1 RG 0.3 w")
    for number, (x, y) in enumerate(rng.random((lines, 2)) * (width_pt, height_pt)):
        if number % 50 == 0:
            yield pens[number // 50 % len(pens)]
            yield f"BT /F 8 Tf {x:.2f} {y:.2f} Td (Plot {number}) Tj ET"
        ends = np.add((x, y), rng.normal(0, 12, (3 if number % 5 == 0 else 1, 2)).cumsum(axis=0))
        operator = "l" if len(ends) == 1 else "c"
        yield f"{x:.2f} {y:.2f} m {' '.join(f'{v:.2f}' for v in ends.flat)} {operator} S"


def write_plan(path, inches=(42, 30), lines=20_000, pages=1, pictures=True):
    """Two pictures cover 60% of each page."""
    rng, pdf = np.random.default_rng(1), pikepdf.new()
    width_pt, height_pt = (72 * side for side in inches)
    for _ in range(pages):
        page = pdf.add_blank_page(page_size=(width_pt, height_pt))
        page.Resources = pikepdf.Object.parse(
            b"<</XObject<<>>/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>"
        )
        content = []
        for number, left in enumerate((0.05, 0.5) if pictures else ()):
            across, down = 0.4 * width_pt, 0.75 * height_pt
            size = (round(side / 72 * PICTURE_DPI) for side in (across, down))
            page.Resources.XObject[f"/P{number}"] = aerial_photo(pdf, rng, *size)
            content.append(f"q {across} 0 0 {down} {left * width_pt} {0.15 * height_pt} cm /P{number} Do Q")
        page.Contents = pdf.make_stream(
            "\n".join([*content, *drawing(rng, width_pt, height_pt, lines)]).encode()
        )
    pdf.save(path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("path")
    parser.add_argument("--inches", type=float, nargs=2, default=(42, 30))
    parser.add_argument("--lines", type=int, default=20_000)
    parser.add_argument("--pages", type=int, default=1)
    parser.add_argument("--no-pictures", dest="pictures", action="store_false")
    write_plan(**vars(parser.parse_args()))
