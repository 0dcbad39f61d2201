"""The colour and weight of a page's text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from halftone.kinds import Kind
from render.displaylist import Fill, Group, Item, Rgb, Solid

_FLATNESS_PT = 0.02


class TextRun(NamedTuple):
    """Some glyphs in one colour."""

    rgb: Rgb
    alpha: float
    stem_pt: float  # the usual width of their strokes
    place_pt: tuple[float, float]  # where they start on the page


def outlined_runs(items: Sequence[Item], alpha: float = 1.0) -> Iterator[TextRun]:
    """The text of a display list that holds its glyphs as fills. Black and white text is passed over."""
    from render._flatten import flatten

    for item in items:
        if isinstance(item, Group):
            yield from outlined_runs(item.items, alpha * item.alpha)
        elif isinstance(item, Fill) and item.kind == Kind.TEXT and isinstance(item.paint, Solid):
            if alpha * item.alpha == 1 and item.paint.rgb in ((0, 0, 0), (255, 255, 255)):
                continue
            xy, starts = flatten(item.path.verbs, item.path.points, item.matrix, _FLATNESS_PT)
            outlines = [(xy[begin:end] - xy[begin]) @ (1, 1j) for begin, end in pairwise(starts)]
            # Counters wind the other way, so their area is taken off. Twice the area over the perimeter
            # is the width of a long strip.
            twice_area = abs(sum((each[:-1].conj() * each[1:]).imag.sum() for each in outlines))
            perimeter = sum(abs(each[1:] - each[:-1]).sum() + abs(each[-1]) for each in outlines)
            if perimeter > 0:
                yield TextRun(
                    item.paint.rgb, alpha * item.alpha, twice_area / perimeter, (xy[0, 0], xy[0, 1])
                )
