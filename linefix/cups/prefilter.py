"""Correct a PDF, ahead of another driver or of a PDF printer.

The job must print whatever happens. So the correction runs in a process of its own, where even a crash, a
hang or a missing library costs only the correction.
"""

from __future__ import annotations

import multiprocessing
import signal
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any

import linefix
from linefix.cups.chain import printer_type
from linefix.cups.job import Job
from linefix.cups.messages import describe, tell, tell_report
from linefix.cups.ppd import CUPS_RASTER
from linefix.files import Source
from linefix.report import Report

TIMEOUT_SECONDS = 300
_USUAL_DPI = (600, 600)


def corrected(job: Job, source: Source) -> bytes:
    """The corrected PDF, or the original with a warning."""
    try:
        result = _in_child(job, source)
    except OSError as error:
        result = f"linefix could not start ({error.strerror})."
    if isinstance(result, str):
        tell("WARNING", f"Printing without line correction: {result}")
    return result if isinstance(result, bytes) else source.data


def _in_child(job: Job, source: Source) -> bytes | str | None:
    """The new file, or why there is none, or None if nothing needs to change."""
    seconds = _timeout_seconds(job)
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=_answer, args=(job, source, receiver, sender))
    child.start()
    try:
        sender.close()
        if not receiver.poll(seconds):
            return f"it took over {seconds:g} s. Raise linefix-timeout in the queue's PPD."
        return receiver.recv()
    except (EOFError, OSError):
        return "linefix crashed, or ran out of memory."
    finally:
        child.kill()
        child.join()
        receiver.close()


def _timeout_seconds(job: Job) -> float:
    with suppress(KeyError, ValueError):
        if 0 < (seconds := float(job.defaults["linefix-timeout"])) <= 86_400:
            return seconds
    return TIMEOUT_SECONDS


def _answer(job: Job, source: Source, receiver: Connection, sender: Connection) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    receiver.close()
    result: bytes | str | None
    try:
        result = _correct(job, source)
    except Exception as error:
        result = describe(error)
    with suppress(OSError):
        sender.send(result)


def _correct(job: Job, source: Source) -> bytes | None:
    from linefix.cups.choices import margins_pt, resolution
    from linefix.cups.envelope import Envelope
    from linefix.cups.pdf_pages import on_raster_grid
    from linefix.cups.ticket import drawn_by_ghostscript, fix_options, screening_options

    options = fix_options(job)
    if not options.pop("fix", True):
        return None
    screening = screening_options(job)

    def correct(pdf: bytes) -> bytes | None:
        own = replace(source, data=pdf)
        report = linefix.print(own, **screening, jobs=1) if screening else _fixed(job, own, options)
        tell_report(report)
        return None if report.data == pdf else report.data

    envelope = Envelope.of(source.data)
    if envelope.pdf.startswith(b"%PDF-") and drawn_by_ghostscript(job) and options["form"] != "strokes":
        margins = margins_pt(job) if printer_type(job) == CUPS_RASTER else (0.0, 0.0)
        pdf = on_raster_grid(envelope.pdf, margins, resolution(job, ours=False) or _USUAL_DPI, correct)
    else:
        pdf = correct(envelope.pdf)
    return pdf and envelope.around(pdf)


def _fixed(job: Job, source: Source, options: dict[str, Any]) -> Report:
    from linefix.cups.pdf_pages import blend_count

    report = linefix.fix(source, **options, jobs=1)
    may_blend = "postscript" in printer_type(job) and options["form"] != "portable"
    if may_blend and report.data and blend_count(report.data) > blend_count(source.data):
        tell("INFO", "Using the portable form: PostScript could blend these inks only as one large picture.")
        return _fixed(job, source, options | {"form": "portable"})
    return report
