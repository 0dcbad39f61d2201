"""Rasterize a job as PWG Raster or Apple Raster."""

from __future__ import annotations

import signal
import sys
from contextlib import closing
from types import FrameType
from typing import BinaryIO

from linefix.cups.chain import is_drawing
from linefix.cups.envelope import Envelope
from linefix.cups.job import Job
from linefix.cups.messages import tell, tell_report
from linefix.cups.ppd import RASTER_FORMATS
from linefix.cups.ticket import copies, is_collated, page_count, page_ranges, print_options
from linefix.files import Source, Target
from linefix.jobs.print.copies import Copies
from linefix.jobs.print.job import write_pages
from linefix.jobs.print.output import RasterOutput, encoder, output_settings
from linefix.jobs.print.run import PrintRun
from linefix.report import Report

_IPP_BACKENDS = ("ipp", "http", "dnssd")  # they ask the printer for the copies, unless the PPD forbids it
GRACE_SECONDS = 3


class _Cancellation:
    """SIGTERM ends the job after the page in hand, so that the printer is not left waiting for its rows."""

    def __init__(self) -> None:
        self.asked = False
        signal.signal(signal.SIGTERM, self._ask)
        signal.signal(signal.SIGALRM, lambda *_: sys.exit(0))

    def _ask(self, number: int, frame: FrameType | None) -> None:
        if not self.asked:
            self.asked = True
            signal.alarm(GRACE_SECONDS)


def rasterize(job: Job, source: Source, content_type: str, stream: BinaryIO) -> None:
    """Copies are written out in full, because printers ignore the count in a page's header."""
    options = print_options(job, content_type) | {"pages": page_ranges(job, lambda: page_count(source))}
    name = RASTER_FORMATS[content_type]
    settings = output_settings(name, options)
    repeats = Copies(_copies_to_make(job, source), is_collated(job), settings["duplex"] != "one-sided")
    output = RasterOutput(encoder(name, settings, 1), repeats)
    cancellation = _Cancellation()

    def page_done(done: int, total: int) -> None:
        if job.from_ipp:
            tell("ATTR", f"job-impressions={total} job-impressions-completed={done}")
        else:
            tell("PAGE", f"{done} 1")
        if cancellation.asked:
            sys.exit(0)

    try:
        with closing(PrintRun(source, settings)) as run, closing(run.bands(output.format.encode)) as bands:
            write_pages(run, output, bands, Target(stream), page_done)
        tell_report(Report(run.name, len(run.indices), run.lines, tuple(run.warnings)))
    except Exception:
        if not cancellation.asked:  # the signal may have reached the workers and the next filter too
            raise


def _copies_to_make(job: Job, source: Source) -> int:
    """The first filter makes the copies. `pdftopdf` may leave them to the printer, in a comment."""
    by_backend = (
        job.device_uri.startswith(_IPP_BACKENDS) and job.ppd.value("cupsManualCopies").lower() != "true"
    )
    if by_backend and job.ppd.entries:
        return 1
    return copies(job) if job.path or is_drawing(job, source.data) else Envelope.of(source.data).device_copies
