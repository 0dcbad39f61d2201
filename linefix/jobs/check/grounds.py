"""The colours beside a line whose background varies, read from a small picture of the page."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from linefix.formats.document import Document
from linefix.lines.records import ThinLine
from render._flatten import flatten
from render.displaylist import Page, Rgb

_PX_PER_PT = 1.0
_MOST_PX = 2_000_000
_SAMPLES = 24  # on each side of the line
_LEVELS = 8  # colours this close count as one
_LEAST_SHARE = 0.2  # of the samples; a rarer colour is something that the line only crosses


class Grounds:
    """The page is drawn only if a line asks."""

    def __init__(self, document: Document, index: int, page: Page) -> None:
        self._document, self._index, self._page = document, index, page
        self._scale = min(_PX_PER_PT, math.sqrt(_MOST_PX / (page.width_pt * page.height_pt)))

    @cached_property
    def _picture(self) -> NDArray[np.uint8]:
        """(rows, columns, 3) RGB, on paper."""
        columns, rows = self._page.size_px(72 * self._scale)
        pixels = self._document.preview(self._index, columns, rows, 0, rows)
        return (255 - (255 - pixels[..., :3]).astype(np.uint16) * pixels[..., 3:] // 255).astype(np.uint8)

    def beside(self, line: ThinLine) -> list[Rgb]:
        """The colours that a good part of the line runs over, commonest first."""
        path, matrix = (line.host.path, line.host.matrix) if line.host else (line.path, line.matrix)
        xy, starts = flatten(path.verbs, path.points, matrix, 1.0)
        points, steps = (np.delete(each, starts[1:-1] - 1, axis=0) for each in (xy[:-1], np.diff(xy, axis=0)))
        lengths = np.hypot(*steps.T)
        if not lengths.sum() > 0:
            return []
        ends = np.cumsum(lengths)
        at = (np.arange(_SAMPLES) + 0.5) / _SAMPLES * ends[-1]
        segment = np.searchsorted(ends, at)
        ways = steps[segment] / lengths[segment, None]
        middles = points[segment] + ways * (at - (ends - lengths)[segment])[:, None]
        aside = ways[:, ::-1] * (-1, 1) * (line.width_pt / 2 + 1.5 / self._scale)
        rows, columns, _ = self._picture.shape
        x, y = np.clip(
            np.concatenate([middles + aside, middles - aside]) * self._scale, 0, (columns - 1, rows - 1)
        ).T
        found = self._picture[y.astype(np.intp), x.astype(np.intp)]
        _, first, counts = np.unique(
            (found // _LEVELS) @ (1 << 16, 1 << 8, 1), return_index=True, return_counts=True
        )
        common = first[np.argsort(-counts)][: max((counts >= _LEAST_SHARE * len(found)).sum(), 1)]
        return [(float(red), float(green), float(blue)) for red, green, blue in found[common].tolist()]
