"""Rasterize a job as PWG Raster or Apple Raster."""

from __future__ import annotations

import signal
import sys
from types import FrameType
from typing import BinaryIO

import linefix
from linefix.cups.envelope import Envelope
from linefix.cups.job import Job
from linefix.cups.messages import tell, tell_report
from linefix.cups.ticket import copies, page_count, page_ranges, print_options
from linefix.files import Source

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
    options = print_options(job, content_type)
    options["pages"] = page_ranges(job, lambda: page_count(source))
    # Only the filter that is given the file makes copies. `pdftopdf` may leave that to the printer.
    options["copies"] = count = copies(job) if job.path else Envelope.of(source.data).device_copies
    cancellation = _Cancellation()

    def page_done(done: int, total: int) -> None:
        if job.from_ipp:
            tell("ATTR", f"job-impressions={total} job-impressions-completed={done}")
        else:
            tell("PAGE", f"{done} {count}")
        if cancellation.asked:
            sys.exit(0)

    try:
        tell_report(linefix.print(source, stream, progress=page_done, **options))
    except Exception:
        if not cancellation.asked:  # the signal may have reached the workers and the next filter too
            raise
