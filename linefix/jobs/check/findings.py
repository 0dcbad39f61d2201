"""Assess the chosen pages of a file, and group the lines at risk into findings."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field

from linefix.formats.document import Document
from linefix.jobs.check.damage import Damage, Problem
from linefix.jobs.check.pale_text import pale_text_warning
from linefix.jobs.check.report import Finding
from linefix.jobs.check.risks import Assessor
from linefix.jobs.check.unrecorded import lost_dots
from linefix.report import LineReport, LineStyle
from linefix.settings import Settings
from linefix.units import page_indices


@dataclass(slots=True)
class Tally:
    """What the pages of one file hold. The counters are by page number."""

    pages: int = 0
    findings: list[Finding] = field(default_factory=list)
    thin_lines: Counter[int] = field(default_factory=Counter)
    at_risk: Counter[int] = field(default_factory=Counter)
    converted: int = 0  # of those at risk: already replaced by `fix`
    extractable: int = 0  # of those at risk: `print` can lay their ink
    coloured: bool = False  # some of those at risk are not grey
    has_unrecorded: bool = False
    warnings: list[str] = field(default_factory=list)


def tally_of(document: Document, settings: Settings, name: str, *, text: bool = True) -> Tally:
    """With `text`, pale small text gets a warning."""
    tally = Tally()
    with closing(Assessor(document, settings)) as assessor:
        for index in page_indices(settings.pages, document.page_count):
            _add_page(tally, assessor, index, name, text)
    return tally


def _add_page(tally: Tally, assessor: Assessor, index: int, name: str, text: bool) -> None:
    page, risks, unrecorded, has_unrecorded = assessor.page(index)
    damaged = [(risk.damage, risk.report) for risk in risks if risk.damage]
    dots = list(lost_dots(unrecorded, page, index, assessor.engine))
    damaged += [(damage, report) for damage, report in dots if damage]
    tally.pages += 1
    tally.thin_lines[index + 1], tally.at_risk[index + 1] = len(risks) + len(dots), len(damaged)
    tally.findings += sorted(
        _grouped(damaged), key=lambda each: (Problem(each.problem).rank, -len(each.lines))
    )
    tally.converted += sum(risk.converted for risk in risks if risk.damage) + sum(bool(d) for d, _ in dots)
    tally.extractable += sum(risk.extractable for risk in risks if risk.damage)
    tally.coloured |= any(_is_coloured(report) for _, report in damaged)
    tally.has_unrecorded |= has_unrecorded
    if text and (warning := pale_text_warning(assessor.document.text_runs(index, page), assessor.engine)):
        tally.warnings.append(f"{name}, page {index + 1}: {warning}")


def _is_coloured(line: LineReport) -> bool:
    return line.space not in ("rgb", "grey") or len(set(line.before.colour)) > 1


def _grouped(damaged: Iterable[tuple[Damage, LineReport]]) -> Iterator[Finding]:
    groups: dict[tuple[Problem, LineStyle, str], list[tuple[Damage, LineReport]]] = defaultdict(list)
    for damage, report in damaged:
        groups[damage.problem, report.before.rounded(), report.space].append((damage, report))
    for (problem, style, space), members in groups.items():
        worst = min((damage for damage, _ in members), key=lambda damage: damage.order)
        lines = tuple(report for _, report in members)
        yield Finding(lines[0].page, problem.value, worst.reason, style, space, lines)
