"""PDF or SVG to PWG Raster."""

from __future__ import annotations

import signal
import sys
from contextlib import closing
from types import FrameType

import linefix
from halftone.errors import SettingError
from linefix.cups.comments import device_copies
from linefix.cups.job import Job
from linefix.cups.messages import tell, tell_report
from linefix.cups.ticket import page_ranges, print_options
from linefix.files import Source
from linefix.formats.registry import open_document
from linefix.settings import resolve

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


def rasterize(job: Job, source: Source) -> None:
    """Stream the job's raster to standard output."""
    options = print_options(job)
    options["pages"] = page_ranges(job, lambda: _page_count(source))
    options["copies"] = copies = _copies(job, source)
    cancellation = _Cancellation()

    def page_done(done: int, total: int) -> None:
        if job.from_ipp:
            tell("ATTR", f"job-impressions={total} job-impressions-completed={done}")
        else:
            tell("PAGE", f"{done} {copies}")
        if cancellation.asked:
            sys.exit(0)

    try:
        tell_report(linefix.print(source, sys.stdout.buffer, progress=page_done, **options))
    except Exception:
        if not cancellation.asked:  # the signal may have reached the workers and the next filter too
            raise


def _page_count(source: Source) -> int:
    with closing(open_document(source, resolve({}))) as document:
        return document.page_count


def _copies(job: Job, source: Source) -> int:
    """Only the filter that is given the file makes copies. `pdftopdf` may leave that to the printer."""
    if job.path is None:
        return device_copies(source.data)
    try:
        return int(job.copies)
    except ValueError:
        raise SettingError(f"{job.copies!r} is not a number of copies. Give a whole number.") from None
