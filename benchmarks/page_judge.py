#!/usr/bin/env python3
"""Judge how faithfully a black-only print keeps the fine detail of any PDF page.

    page_judge.py SOURCE.pdf RASTER [--page N] [--worst OUT.png] [--json]

RASTER is the whole page, bilevel, black on white, from a device whose ink is 255 less the
Rec. 601 luma. Needs numpy, Pillow, pypdfium2 and mutool. docs/measurements.md defines the figures.
"""

from __future__ import annotations

import argparse
import io
import json
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pypdfium2
from PIL import Image

Image.MAX_IMAGE_PIXELS = None
OVERSAMPLING = 3
TILE_MM = 2.0
FINE_MM = 0.55  # anything narrower than this is detail
EYE_SIGMA_MM = 0.1
SEEN = 0.03  # the least contrast, after the eye's blur, that counts as detail
SOLID = 0.85  # a tile with this much contrast holds black on white
FAITHFUL = 0.2
LOST = 0.25
MOST_TILES = 2000  # of each kind, evenly picked

Area = tuple[slice, slice]


@dataclass(frozen=True)
class Page:
    """The ideal page, and its tiles by what they hold. Each tile has a margin for the blur."""

    ideal: np.ndarray  # ink, 0 to 255
    margin: int
    blur: np.ndarray
    pale: list[tuple[Area, np.ndarray]]  # with the detail as the eye sees it
    sparse: list[Area]
    flat: list[Area]

    def inner(self, tile: np.ndarray) -> np.ndarray:
        return tile[self.margin : -self.margin, self.margin : -self.margin]

    def seen(self, tile: np.ndarray) -> np.ndarray:
        return self.inner(self.blur @ tile @ self.blur.T)


def by_mupdf(source: Path, number: int, dpi: int) -> Image.Image:
    """With no anti-aliasing, which would leave seams between fills."""
    command = [
        "mutool",
        "draw",
        "-q",
        "-N",
        "-A",
        "0",
        "-r",
        str(dpi),
        "-F",
        "pgm",
        "-o",
        "-",
        str(source),
        str(number),
    ]
    return Image.open(io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout))


def by_pdfium(source: Path, number: int, dpi: int) -> Image.Image:
    with pypdfium2.PdfDocument(source) as document:
        return document[number - 1].render(scale=dpi / 72, grayscale=True).to_pil().copy()


def extreme(tile: np.ndarray, reach: int, pick: np.ufunc) -> np.ndarray:
    for _ in range(2):
        padded = tile[np.clip(np.arange(-reach, len(tile) + reach), 0, len(tile) - 1)]
        tile = pick.reduce([padded[i : i + len(tile)] for i in range(2 * reach + 1)]).T
    return tile


def some(areas: list[Area]) -> list[Area]:
    if len(areas) <= MOST_TILES:
        return areas
    return [areas[i] for i in np.random.default_rng(0).choice(len(areas), MOST_TILES, replace=False)]


def survey(ideal: np.ndarray, second: np.ndarray, dpi: int) -> Page:
    """Sort the tiles, and drop those that a second renderer draws differently."""
    px = dpi / 25.4
    side, reach, sigma = round(TILE_MM * px), round(FINE_MM * px / 2), EYE_SIGMA_MM * px
    margin = 2 * reach + round(2 * sigma)
    places = np.arange(side + 2 * margin)
    blur = np.exp(-0.5 * ((places[:, None] - places) / sigma) ** 2).astype(np.float32)
    page = Page(ideal, margin, blur / blur.sum(axis=1, keepdims=True), [], [], [])
    varied, flat = [], []
    for top in range(0, ideal.shape[0] - len(places) - 1, side):
        for left in range(0, ideal.shape[1] - len(places) - 1, side):
            area = np.s_[top : top + len(places), left : left + len(places)]
            least, most = int(ideal[area].min()), int(ideal[area].max())
            if most - least <= 2:
                flat += [area] * (25 < most < 230)
                continue
            if most - least < SOLID * 255:
                varied.append(area)
            ink_px = page.inner(ideal[area]).sum() / 255
            if (
                least == 0
                and 3 <= ink_px <= side * side / 10
                and page.inner(second[area]).sum() / 255 > 0.8 * ink_px
            ):
                page.sparse.append(area)
    page.flat.extend(some(flat))
    for area in some(varied):
        opened = extreme(extreme(ideal[area], reach, np.minimum), reach, np.maximum)
        closed = extreme(extreme(ideal[area], reach, np.maximum), reach, np.minimum)
        detail = page.seen((closed - opened) / np.float32(255))
        if detail.max() >= SEEN and error(page, area, detail, second[area] / np.float32(255)) <= FAITHFUL / 2:
            page.pale.append((area, detail))
    return page


def error(page: Page, area: Area, detail: np.ndarray, ink: np.ndarray) -> float:
    """The visible error beside a tile's detail, over the detail's own strength."""
    near = detail > detail.max() / 4
    wrong = page.seen(ink - page.ideal[area] / np.float32(255))
    return float(np.sqrt((wrong[near] ** 2).sum() / (detail[near] ** 2).sum()))


def errors(page: Page, ink: np.ndarray) -> np.ndarray:
    return np.array([error(page, area, detail, ink[area]) for area, detail in page.pale])


def lost(page: Page, ink: np.ndarray) -> list[Area]:
    """Sparse tiles that got little of their ink, even counting what fell just outside them."""
    wide = slice(page.margin - 2, 2 - page.margin)
    return [a for a in page.sparse if ink[a][wide, wide].sum() < LOST * page.inner(page.ideal[a]).sum() / 255]


def lone_share(tile: np.ndarray) -> float:
    middle = tile[1:-1, 1:-1]
    sides = (tile[:-2, 1:-1], tile[2:, 1:-1], tile[1:-1, :-2], tile[1:-1, 2:])
    return float(np.logical_and.reduce([middle != side for side in sides]).mean())


def summary(page: Page, ink: np.ndarray) -> dict[str, float]:
    found = errors(page, ink)
    figures = {
        "tiles": len(found),
        "faithful": (found <= FAITHFUL).mean() if len(found) else 1,
        "error": np.median(found) if len(found) else 0,
        "lost": len(lost(page, ink)),
        "lone_in_flats": np.mean([lone_share(ink[area]) for area in page.flat] or [0]),
    }
    return {name: round(float(value), 3) for name, value in figures.items()}


def worst_tiles(page: Page, ink: np.ndarray) -> Image.Image:
    """Lost tiles, then a spread of the unfaithful ones: the ideal above, the print below."""
    found = errors(page, ink)
    bad = [page.pale[i][0] for i in np.argsort(-found) if found[i] > FAITHFUL]
    areas = (lost(page, ink)[:3] + bad[:: max(1, len(bad) // 10)])[:10] or [np.s_[:1, :1]]
    rows = [
        np.hstack([np.pad(picture[a], 1, constant_values=128) for a in areas])
        for picture in (page.ideal, ink * np.uint8(255))
    ]
    sheet = Image.fromarray(255 - np.vstack(rows))
    return sheet.resize((2 * sheet.width, 2 * sheet.height), Image.Resampling.NEAREST)


def load(source: Path, number: int, ink: np.ndarray) -> Page:
    with pypdfium2.PdfDocument(source) as document:
        dpi = round(ink.shape[1] / document[number - 1].get_width() * 72)
    drawn = [
        255 - np.asarray(by(source, number, OVERSAMPLING * dpi).reduce(OVERSAMPLING))
        for by in (by_mupdf, by_pdfium)
    ]
    if np.abs(np.subtract(drawn[0].shape, ink.shape)).max() > 2:
        raise SystemExit(f"a raster of {ink.shape[1]}x{ink.shape[0]} px is not this page")
    rows, columns = np.min([picture.shape for picture in (*drawn, ink)], axis=0)
    return survey(*(picture[:rows, :columns] for picture in drawn), dpi)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("source", type=Path)
    parser.add_argument("raster", type=Path)
    parser.add_argument("--page", type=int, default=1)
    parser.add_argument("--worst", type=Path, help="write a picture of tiles that fail")
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")
    args = parser.parse_args()
    ink = np.asarray(Image.open(args.raster).convert("L")) < 128
    page = load(args.source, args.page, ink)
    if args.worst:
        worst_tiles(page, ink).save(args.worst)
    figures = summary(page, ink)
    print(json.dumps(figures) if args.json else "  ".join(f"{k} {v:g}" for k, v in figures.items()))


if __name__ == "__main__":
    main()
