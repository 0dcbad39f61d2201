"""Judge dots that come with no record of their lines, as the first release wrote them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from linefix.convert.records import Layer
from linefix.jobs.check.damage import PAPER, Damage, Due, Problem, Trial, worst_damage
from linefix.jobs.check.engine import SimulatedEngine
from linefix.jobs.check.mask_trial import kept_share
from linefix.lines.originals import PlacedMask
from linefix.report import LineReport, LineStyle
from render.displaylist import Page
from render.geometry import map_box, stretches

_FEWEST_DOTS = 50  # with fewer, chance decides how many the screen keeps


def lost_dots(
    masks: Sequence[PlacedMask], page: Page, index: int, engine: SimulatedEngine
) -> Iterator[tuple[Damage | None, LineReport]]:
    """Each run of masks in one colour counts as a line, which is due the ink of its own dots."""
    for rgb, run in groupby(masks, lambda mask: mask.rgb):
        some = list(run)
        due = Due(Layer(rgb, 1.0, alpha=some[0].alpha), PAPER, engine, in_inks=False)
        damage = None
        if due.pale:
            damage = Damage(Problem.BREAK, 0, "its dots are a tint with these inks, so the screen drops many")
        elif not due.faint and sum(len(mask.rows) for mask in some) >= _FEWEST_DOTS:
            share = kept_share(some, due, engine, page.size_px(engine.device.dpi))
            damage = worst_damage([Trial(share, share, 0.0)], due.tolerance)
        boxes = (map_box(mask.matrix, (0, 0, *mask.shape[::-1])) for mask in some)
        lefts, tops, rights, bottoms = zip(*boxes, strict=True)
        box = (min(lefts), min(tops), max(rights), max(bottoms))
        style = LineStyle(rgb, round(stretches(some[0].matrix)[1], 2))
        yield damage, LineReport(index + 1, "dots", None, box, style, reason=damage.reason if damage else "")
