"""The check job: assess a file for the right device and inks, and find a cure."""

from __future__ import annotations

from contextlib import ExitStack, closing

from linefix.files import Source
from linefix.formats.made_for import MadeFor
from linefix.formats.registry import open_document
from linefix.jobs.check.conditions import as_made_for, record_of
from linefix.jobs.check.findings import tally_of
from linefix.jobs.check.report import CheckReport, Cure
from linefix.settings import Settings


def check_source(source: Source, settings: Settings) -> CheckReport:
    told = settings.options
    notes = []
    with ExitStack() as stack:
        document = stack.enter_context(closing(open_document(source, settings)))
        record = record_of(document, settings)
        if made_for := MadeFor.from_text(record):
            stack.close()
            settings = as_made_for(made_for, settings, told)
            document = stack.enter_context(closing(open_document(source, settings)))
        elif record:
            notes.append(
                "its record of the device that it was fixed for cannot be read. Give --device and --inks."
            )
        tally = tally_of(document, settings, source.name)
    if tally.has_unrecorded:
        notes.append(
            "some lines were fixed with no record of their originals, so their weight is not judged. "
            "Fix the original file again to have it judged."
        )
    cure = None
    if tally.findings and settings["cure"]:
        from linefix.jobs.check.cure import find_cure

        cure = find_cure(source, settings, told, tally) or Cure()
    warnings = [*document.warnings, *(f"{source.name}: {note}" for note in notes), *tally.warnings]
    return CheckReport(
        source.name,
        tally.pages,
        settings.device.name,
        settings.device.dpi,
        tally.thin_lines.total(),
        tuple(tally.findings),
        tuple(dict.fromkeys(warnings)),
        settings.inks,
        cure,
        tally.converted,
    )
