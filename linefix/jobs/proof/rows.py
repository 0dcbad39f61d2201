"""The proof's table: thin lines grouped by style, each with places to look at."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from linefix.jobs.check.damage import Problem
from linefix.jobs.check.risks import Risk
from linefix.lines.records import ThinLine
from linefix.report import LineReport
from render._flatten import flatten
from render.displaylist import Page, Solid
from render.geometry import Box, map_box, overlap

MAX_ROWS = 250  # to a page; rarer styles share a row
MAX_PLACES = 12  # to a row
_OTHER_STYLES = "other styles"
_MARK_TOLERANCE_PT = 0.25

Row = dict[str, Any]


def table_rows(
    page: Page,
    risks: Sequence[Risk],
    printed: Iterable[LineReport],
    fixed: Iterable[LineReport],
    fixed_risks: Iterable[Risk],
    room: int,
) -> list[Row]:
    """One row for each style, with the worst damage first. The outlines that mark lines get `room` bytes.

    `printed` and `fixed` are what `print` and `fix` did, and `fixed_risks` is the check of the fixed page.
    """
    groups: dict[str, list[Risk]] = defaultdict(list)
    for risk in risks:
        groups[_style(risk.report)].append(risk)
    ranked = sorted(groups, key=lambda style: _order(groups[style]))
    shown = set(ranked[:MAX_ROWS])

    def name(report: LineReport) -> str:
        return style if (style := _style(report)) in shown else _OTHER_STYLES

    for style in ranked[MAX_ROWS:]:
        groups[_OTHER_STYLES] += groups.pop(style)
    marked = sum(len(risk.line.path.points) for risk in risks if risk.damage)
    points_each = None if 6 * marked <= room else max(2, room // (12 * len(risks)))
    rows = {
        style: _row(page, style, groups[style], points_each)
        for style in sorted(groups, key=lambda style: _order(groups[style]))
    }
    for job, reports in (("print", printed), ("fixed", fixed)):
        by_style: dict[str, list[LineReport]] = defaultdict(list)
        for report in reports:
            by_style[name(report)].append(report)
        for style, row in rows.items():
            row[job] = _outcome(by_style[style])
    left = Counter(name(risk.report) for risk in fixed_risks if risk.damage)
    for style, row in rows.items():
        row["fixed"]["atRisk"] = left[style]
    return list(rows.values())


def _style(report: LineReport) -> str:
    return report.before.rounded().describe(report.space)


def _order(risks: list[Risk]) -> tuple[int, int]:
    ranks = [risk.damage.problem.rank for risk in risks if risk.damage]
    return min(ranks, default=len(Problem)), -(len(ranks) or len(risks))


def _outcome(reports: list[LineReport]) -> dict[str, Any]:
    """How many lines were converted and left, with the commonest method and reason."""
    methods = Counter(report.method for report in reports if report.converted)
    reasons = Counter(report.reason for report in reports if not report.converted)
    method, reason = (max(counts, key=counts.__getitem__, default="") for counts in (methods, reasons))
    return {"converted": methods.total(), "method": method, "left": reasons.total(), "reason": reason}


def _row(page: Page, style: str, risks: list[Risk], points_each: int | None) -> Row:
    damaged = [risk for risk in risks if risk.damage]
    worst = min((risk.damage for risk in risks if risk.damage), key=lambda damage: damage.order, default=None)
    marks: dict[Box, list[str]] = defaultdict(list)
    for risk in damaged:
        marks[_window(page, risk.line)].append(_outline(risk.line, points_each))
    shown = [
        risk for risk in risks if worst and risk.damage and risk.damage.problem is worst.problem
    ] or risks
    paint = risks[0].line.item.paint
    return {
        "style": style,
        "swatch": paint.rgb if isinstance(paint, Solid) and style != _OTHER_STYLES else None,
        "count": len(risks),
        "atRisk": len(damaged),
        "problem": worst.problem if worst else "",
        "risk": worst.reason if worst else "",
        "places": [_place(page, risk) for risk in shown[:: -(-len(shown) // MAX_PLACES)]],
        "marks": [{"window": window, "path": "".join(paths)} for window, paths in marks.items()],
    }


def _window(page: Page, line: ThinLine) -> Box:
    """The box that the line's clips leave of the page."""
    window: Box = (0, 0, page.width_pt, page.height_pt)
    for group in line.groups[: line.page_depth] if line.hosts else line.groups:
        if group.clip and len(group.clip.shapes) == 1:
            shape = group.clip.shapes[0]
            window = overlap(window, map_box(shape.matrix, shape.path.hull())) or window
    return window


def _polylines(line: ThinLine) -> list[np.ndarray]:
    """The line on the page. Hatching goes by the outline of the shape that it fills."""
    path, matrix = (line.host.path, line.host.matrix) if line.host else (line.path, line.matrix)
    xy, starts = flatten(path.verbs, path.points, matrix, _MARK_TOLERANCE_PT)
    return np.split(xy, starts[1:-1])


def _outline(line: ThinLine, most_points: int | None) -> str:
    polylines = _polylines(line)
    if most_points:
        polylines = sorted(polylines, key=len, reverse=True)[: max(1, most_points // 2)]
    total = sum(map(len, polylines))
    step = -(-total // most_points) if most_points else 1
    thinned = (np.concatenate([xy[:-1:step], xy[-1:]]) for xy in polylines)
    return "".join("M" + " ".join(f"{value:g}" for value in xy.round(1).ravel().tolist()) for xy in thinned)


def _place(page: Page, risk: Risk) -> dict[str, Any]:
    """A point on the line that the clips leave in view, near the middle of it."""
    line, window = risk.line, _window(page, risk.line)
    xy = max(_polylines(line), key=len)
    if line.host:
        points = xy.mean(axis=0, keepdims=True)
    else:
        stops = np.linspace(0, len(xy) - 1, 43)[1:-1]
        points = np.column_stack([np.interp(stops, np.arange(len(xy)), axis) for axis in xy.T])
    inside = points[((points >= window[:2]) & (points <= window[2:])).all(axis=1)]
    x, y = inside[len(inside) // 2] if len(inside) else np.clip(points[0], window[:2], window[2:])
    return {"label": risk.report.label, "line": risk.report.source_line, "x": round(x, 2), "y": round(y, 2)}
