"""Convert a document's thin lines, one page at a time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from linefix.convert.converter import Converter
from linefix.formats.document import EditableDocument, Purpose
from linefix.formats.seal import Seal
from linefix.jobs.fix.plan import plan_page
from linefix.lines.stroke_patterns import lines_in_stroke_patterns
from linefix.reasons import Reason
from linefix.report import LineLog, LineReport
from linefix.runtime import collector_paused
from linefix.units import page_indices
from render.displaylist import Page

if TYPE_CHECKING:
    from linefix.settings import Settings


def fix_document(
    name: str, document: EditableDocument, settings: Settings, seal: Seal, *, trace: bool
) -> LineLog:
    """Rewrite the chosen pages of `document`, which is then ready to save."""
    converter = Converter(settings.device, settings.table)

    def fix_page(index: int) -> Sequence[LineReport]:
        page = document.page(index, Purpose.FIX, trace=trace)
        unreached = [
            document.origin(line).report(index, line, reason=Reason.PATTERN_ON_STROKE)
            for line in lines_in_stroke_patterns(page, settings.device.thin_pt)
        ]
        return [*rewrite(index, page), *unreached]

    def rewrite(index: int, page: Page) -> Sequence[LineReport]:
        plan = plan_page(document, index, page, settings, converter)
        if not plan.edits:
            return plan.reports
        if not settings["verify"]:
            return plan.without(document.rewrite(index, plan.edits, seal)).reports
        from linefix.jobs.fix.verify import rewrite_verified

        plan, warning = rewrite_verified(document, index, page, plan, settings, seal)
        if warning:
            document.warnings.append(f"{name}: {warning}")
        return plan.reports

    reports = LineLog()
    for index in page_indices(settings.pages, document.page_count):
        with collector_paused():
            reports.extend(fix_page(index))
    return reports
