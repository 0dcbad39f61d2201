"""Write previews as PNG: the page in continuous tone, and its map of regions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from halftone.kinds import Kind
from linefix.files import Target
from linefix.formats.document import Document
from linefix.jobs.print.job import page_tag_of
from linefix.jobs.print.rasterizer import check_size
from linefix.jobs.print.run import PrintRun
from render.writers.png import PictureWriter

SCREEN_DPI = 96
_PREVIEW_BYTES = 64 << 20

KIND_COLOURS = {
    Kind.GRAPHIC: (255, 255, 255),
    Kind.LINE: (0, 114, 178),
    Kind.TEXT: (90, 90, 90),
    Kind.IMAGE: (200, 200, 200),
    Kind.PHOTO: (130, 210, 150),
    Kind.HALFTONE: (240, 200, 60),
    Kind.COLOUR_TEXT: (213, 60, 0),
    Kind.BLACK_TEXT: (0, 0, 0),
    Kind.FRINGE: (220, 90, 220),
    Kind.DETAIL: (0, 120, 70),
}


def write_previews(
    name: str,
    document: Document,
    indices: Sequence[int],
    width: int | None,
    dpi: float | None,
    target: Target,
) -> None:
    """Each page as an RGB PNG on white paper, `width` pixels wide or at `dpi`."""
    for position, index in enumerate(indices):
        page = document.page(index)
        page_dpi = width * 72 / page.width_pt if width else dpi or SCREEN_DPI
        columns, rows = page.size_px(page_dpi)
        check_size(name, columns, rows, "Ask for a smaller --width.")
        tag = page_tag_of(indices, position)
        stream = target.open(tag, seekable=False)
        writer = PictureWriter(stream, columns, rows, 3, page_dpi)
        step = max(1, _PREVIEW_BYTES // (4 * columns))
        for top_px in range(0, rows, step):
            writer.append(on_paper(document.preview(index, columns, rows, top_px, min(step, rows - top_px))))
        writer.close()
        if tag:
            stream.close()


def on_paper(rgba: np.ndarray) -> np.ndarray:
    """Straight RGBA over white, as (rows, columns, 3) uint8."""
    ink = (255 - rgba[..., :3]).astype(np.uint16)
    ink *= rgba[..., 3:]
    ink += 127
    ink //= 255
    return 255 - ink.astype(np.uint8)


def write_region_maps(run: PrintRun, target: Target) -> None:
    """Each page as a PNG at the device's resolution, coloured by the kind of each pixel."""
    palette = np.array([KIND_COLOURS[kind] for kind in Kind], np.uint8)
    for position in range(len(run.indices)):
        rasterizer = run.rasterizer(position)
        tag = page_tag_of(run.indices, position)
        stream = target.open(tag)
        writer = PictureWriter(
            stream, rasterizer.raster.columns, rasterizer.raster.rows, 3, rasterizer.raster.dpi
        )
        for top_px in rasterizer.tops_px:
            writer.append(palette[rasterizer.kinds(top_px)])
        writer.close()
        if tag:
            stream.close()
