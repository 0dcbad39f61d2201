"""The proof job."""

from __future__ import annotations

import base64
import hashlib
import html
import json
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from importlib.resources import files
from itertools import chain, groupby, product
from pathlib import PurePath
from string import Template
from typing import Any, BinaryIO

from linefix.files import Source
from linefix.formats.registry import open_document
from linefix.jobs.check.risks import Assessor
from linefix.jobs.print.bands import regrouped
from linefix.jobs.print.run import PrintRun
from linefix.jobs.proof.page_images import AT_PLACE, NEAR_PLACE, TILE_PX, Cell, ProofPage
from linefix.jobs.proof.rows import Row, table_rows
from linefix.report import Report
from linefix.settings import Settings

# What all the pages of one proof may spend together.
TILE_BYTES = 9 << 20
_PLAIN_TILE_BYTES = 1 << 20  # of those, on pages where there is nothing to see
MARK_BYTES = 2 << 20
OVERVIEW_PX = 40_000_000
_MOST_OVERVIEW_PX = 9_000_000  # for one page
_LEAST_OVERVIEW_PX = 150_000


def write_proof(source: Source, settings: Settings, stream: BinaryIO) -> Report:
    settings = replace(settings, screened=True)
    with closing(PrintRun(source, settings)) as run:
        pages = [_script("page", page) for page in _pages(source, settings, run)]
    report = Report(source.name, len(pages), run.lines, tuple(run.warnings))
    device, name = settings.device, PurePath(source.name).name
    facts = {
        "name": name,
        "device": device.name,
        "dpi": device.dpi,
        "inks": settings.inks,
        "screen": device.screen.name,
        "distanceMm": round(device.distance_mm),
        "tile": TILE_PX,
        "warnings": [warning.replace(source.name, name) for warning in report.warnings],
    }
    stream.write(_document(name, "\n".join([_script("facts", facts), *pages])).encode("utf-8", "replace"))
    return report


def _pages(source: Source, settings: Settings, run: PrintRun) -> Iterator[dict[str, Any]]:
    assessor, count = Assessor(settings), len(run.indices)
    area_px = min(max(OVERVIEW_PX // count, _LEAST_OVERVIEW_PX), _MOST_OVERVIEW_PX)
    room, reported = TILE_BYTES, 0
    with ExitStack() as stack:
        document = stack.enter_context(closing(open_document(source, settings)))
        plain = stack.enter_context(closing(PrintRun(source, replace(settings, fix=False))))
        prints = [stack.enter_context(closing(regrouped(each, TILE_PX))) for each in (plain, run)]
        pages = groupby(zip(*prints, strict=True), lambda pair: pair[0].page)
        for position, (number, pairs) in enumerate(pages):
            page, risks = assessor.page(document, number - 1)
            outcomes = [line for line in run.lines[reported:] if line.page == number]
            reported += len(outcomes)
            rows = table_rows(page, risks, outcomes, MARK_BYTES // count)
            size_px = page.size_px(settings.device.dpi)
            if any(row["converted"] or row["atRisk"] for row in rows):
                share = min(room, 2 * room // (count - position))
            else:
                share = min(room, _PLAIN_TILE_BYTES // count)
            sheet = ProofPage(settings, size_px, _cells(rows, settings.device.dpi), share, area_px)
            for before, after in pairs:
                sheet.add(before, after)
            room -= sheet.used
            yield {"number": number, "table": rows, **sheet.to_json()}


def _cells(rows: list[Row], dpi: int) -> dict[Cell, int]:
    """The tiles that come into view when a row is chosen, with their ranks."""
    spots = [[row["places"][0][axis] * dpi / 72 / TILE_PX for axis in "xy"] for row in rows]
    near = (product((int(x - 0.4), int(x + 0.4)), (int(y - 0.3), int(y + 0.3))) for x, y in spots)
    return dict.fromkeys(chain(*near), NEAR_PLACE) | {(int(x), int(y)): AT_PLACE for x, y in spots}


def _script(kind: str, data: object) -> str:
    """Data that no name from the document can break out of."""
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return f'<script type="application/json" class="{kind}">{text}</script>'


def _document(name: str, data: str) -> str:
    page, style, script = (
        files(__package__).joinpath(f"proof.{kind}").read_text("utf-8") for kind in ("html", "css", "js")
    )
    hashes = {
        f"{kind}_hash": base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
        for kind, text in (("style", style), ("script", script))
    }
    return Template(page).substitute(hashes, title=html.escape(name), style=style, script=script, data=data)
