"""The proof job: print a file three ways in simulation, and gather the pages into one HTML file."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import groupby
from pathlib import PurePath
from typing import Any, BinaryIO

from linefix.files import Source
from linefix.formats.registry import format_of, open_document
from linefix.jobs.check.risks import Assessor
from linefix.jobs.fix.job import Fixed, fix_source
from linefix.jobs.print.bands import regrouped
from linefix.jobs.print.run import PrintRun
from linefix.jobs.proof.html_file import html_file
from linefix.jobs.proof.page_images import TILE_PX, PageImages
from linefix.jobs.proof.places import tile_ranks, worst_place
from linefix.jobs.proof.rows import table_rows
from linefix.report import Report
from linefix.settings import Settings

# What all the pages of one proof may spend together.
TILE_BYTES = 9 << 20
_PLAIN_TILE_BYTES = 1 << 20  # of those, on pages where there is nothing to see
MARK_BYTES = 2 << 20
OVERVIEW_PX = 30_000_000
_MOST_OVERVIEW_PX = 9_000_000  # for one page
_LEAST_OVERVIEW_PX = 150_000


def write_proof(source: Source, settings: Settings, stream: BinaryIO) -> Report:
    """The report is that of `print`, unless a form is given: then it is that of `fix`."""
    settings = replace(settings, screened=True)
    fixed = fix_source(source, settings, ".pdf" if format_of(source).vectorizer else "")
    with closing(PrintRun(source, settings)) as run:
        pages = list(_pages(source, settings, run, fixed))
    shows_fixed = settings.options.get("form") is not None
    warnings = tuple(dict.fromkeys([*run.warnings, *fixed.warnings]))
    report = Report(source.name, len(pages), fixed.lines if shows_fixed else run.lines, warnings)
    device, name = settings.device, PurePath(source.name).name
    facts = {
        "name": name,
        "device": device.name,
        "dpi": device.dpi,
        "inks": settings.inks,
        "screen": device.screen.name,
        "distanceMm": round(device.distance_mm),
        "tile": TILE_PX,
        "after": "fixed" if shows_fixed else "print",
        "form": fixed.settings.form,
        "otherRasterizer": device.engine.sampling != "centre",
        "warnings": [warning.replace(source.name, name) for warning in warnings],
    }
    stream.write(html_file(name, facts, pages).encode("utf-8", "replace"))
    return report


def _pages(source: Source, settings: Settings, run: PrintRun, fixed: Fixed) -> Iterator[dict[str, Any]]:
    count, dpi = len(run.indices), settings.device.dpi
    area_px = min(max(OVERVIEW_PX // count, _LEAST_OVERVIEW_PX), _MOST_OVERVIEW_PX)
    room, reported = TILE_BYTES, 0
    fix_reports = {page: list(lines) for page, lines in groupby(fixed.lines, lambda line: line.page)}
    with ExitStack() as stack:
        document = stack.enter_context(closing(open_document(source, settings)))
        fixed_document = stack.enter_context(closing(open_document(fixed.source, fixed.settings)))
        assessor = stack.enter_context(closing(Assessor(document, settings)))
        fixed_assessor = stack.enter_context(closing(Assessor(fixed_document, settings)))
        plain = stack.enter_context(closing(PrintRun(source, replace(settings, fix=False), as_written=True)))
        as_fixed = stack.enter_context(
            closing(PrintRun(fixed.source, replace(fixed.settings, fix=False), as_written=True))
        )
        prints = [stack.enter_context(closing(regrouped(each, TILE_PX))) for each in (plain, run, as_fixed)]
        pages = zip(*(groupby(bands, lambda band: band.page) for bands in prints), strict=True)
        for position, ((number, before), (_, printed), (fixed_number, after)) in enumerate(pages):
            page, risks, _, _ = assessor.page(number - 1)
            print_reports = [line for line in run.lines[reported:] if line.page == number]
            reported += len(print_reports)
            left = fixed_assessor.page(fixed_number - 1).risks
            reports = print_reports, fix_reports.get(fixed_number, [])
            rows = table_rows(page, risks, *reports, left, MARK_BYTES // count)
            if any(row["atRisk"] or row["print"]["converted"] for row in rows):
                share = min(room, 2 * room // (count - position))
            else:
                share = min(room, _PLAIN_TILE_BYTES // count)
            images = PageImages(settings, page.size_px(dpi), tile_ranks(rows, dpi), share, area_px)
            for first, second in zip(before, printed, strict=True):
                images.add(first, second, next(after, None))
            room -= images.used
            yield {
                "number": number,
                "table": rows,
                "worst": worst_place(rows, images, dpi),
                **images.to_json(),
            }
