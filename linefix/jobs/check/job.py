"""The check job."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from contextlib import closing

from linefix.files import Source
from linefix.formats.registry import open_document
from linefix.jobs.check.report import CheckReport, Finding
from linefix.jobs.check.risks import PROBLEMS, Assessor, Damage, Risk
from linefix.report import LineReport, LineStyle
from linefix.settings import Settings
from linefix.units import page_indices


def check_source(source: Source, settings: Settings) -> CheckReport:
    assessor, device = Assessor(settings), settings.device
    findings: list[Finding] = []
    thin_lines = 0
    with closing(open_document(source, settings)) as document:
        indices = page_indices(settings.pages, document.page_count)
        for index in indices:
            _, risks = assessor.page(document, index)
            thin_lines += len(risks)
            findings += _grouped(risks)
    warnings = tuple(dict.fromkeys(document.warnings))
    return CheckReport(
        source.name, len(indices), device.name, device.dpi, thin_lines, tuple(findings), warnings
    )


def _grouped(risks: Iterable[Risk]) -> list[Finding]:
    groups: dict[tuple[str, LineStyle, str], list[tuple[Damage, LineReport]]] = defaultdict(list)
    for risk in risks:
        if risk.damage:
            key = (risk.damage.problem, risk.report.before.rounded(), risk.report.space)
            groups[key].append((risk.damage, risk.report))
    findings = []
    for (problem, style, space), members in groups.items():
        worst = max((damage for damage, _ in members), key=lambda damage: damage.size)
        lines = tuple(report for _, report in members)
        findings.append(Finding(lines[0].page, problem, worst.reason, style, space, lines))
    return sorted(findings, key=lambda finding: (PROBLEMS.index(finding.problem), -len(finding.lines)))
