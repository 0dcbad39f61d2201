"""Convert a document's thin lines, one page at a time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from linefix.collector import collector_paused
from linefix.convert.converter import Converter
from linefix.formats.document import Document
from linefix.jobs.fix.plan import plan_page
from linefix.line_log import LineLog
from linefix.report import LineReport
from linefix.units import page_indices

if TYPE_CHECKING:
    from linefix.settings import Settings


def fix_document(document: Document, settings: Settings) -> LineLog:
    """Rewrite the chosen pages of `document`, which is then ready to save."""
    converter = Converter(settings.device, settings.table)
    reports = LineLog()
    for index in page_indices(settings.pages, document.page_count):
        with collector_paused():
            reports.extend(_fix_page(document, index, settings, converter))
    return reports


def _fix_page(
    document: Document, index: int, settings: Settings, converter: Converter
) -> Sequence[LineReport]:
    plan = plan_page(document, index, document.page(index), settings, converter)
    return plan.without(document.rewrite(index, plan.edits) if plan.edits else {}).reports
