"""Warn of text whose stems are too thin and too pale for the screen."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from linefix.convert.records import Layer
from linefix.formats.text_runs import TextRun
from linefix.jobs.check.damage import PAPER, Due
from linefix.jobs.check.engine import SimulatedEngine
from linefix.lines.records import rgb_bytes
from linefix.units import PT_PER_MM

_PERIODS = 1.1  # a stem narrower than this many periods of the screen is a single file of dots, or none
_COLOURS_SHOWN = 3


def pale_text_warning(runs: Iterable[TextRun], engine: SimulatedEngine) -> str:
    """Empty if the page has no such text."""
    device = engine.device
    styles: dict[Layer, list[TextRun]] = defaultdict(list)
    for run in runs:
        if run.stem_pt < _PERIODS * engine.period_pt:
            styles[Layer(run.rgb, 0.0, alpha=run.alpha)].append(run)
    pale = [style for style in styles if Due(style, PAPER, engine, in_inks=False).pale]
    if not pale:
        return ""
    pale.sort(key=lambda style: -len(styles[style]))
    names = [f"#{rgb_bytes(style.colour).hex()}" for style in pale]
    shown = ", ".join(names[:_COLOURS_SHOWN]) + " and others" * (len(names) > _COLOURS_SHOWN)
    x, y = (at_pt / PT_PER_MM for at_pt in styles[pale[0]][0].place_pt)
    return (
        f"pale small text ({shown}, as at {x:.0f}, {y:.0f} mm) may break up at {device.dpi} dpi. "
        "fix does not change text: darken or enlarge it, or use linefix print."
    )
