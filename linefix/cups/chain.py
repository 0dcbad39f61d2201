"""The filter's place in a job's chain: what it must write, and the other filters that it runs itself."""

from __future__ import annotations

import os
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from halftone.errors import OutputError
from linefix.cups.job import Job
from linefix.cups.ppd import (
    CUPS_PDF,
    CUPS_POSTSCRIPT,
    CUPS_RASTER,
    NO_PROGRAM,
    PDF,
    PWG,
    RASTER_FORMATS,
    SVG,
    URF,
    FilterLine,
)

PREFILTERED = b"\n%linefix-cups\n"
"""Ends a PDF that we corrected as a pre-filter, where we may be called again as the rasterizer."""

# The programs that make each type, in the scheduler's order. cups-filters 2 may have only `universal`.
_CONVERTERS = {
    CUPS_PDF: ("pdftopdf", "universal"),
    CUPS_RASTER: ("gstoraster", "pdftoraster", "mupdftoraster", "universal"),
    CUPS_POSTSCRIPT: ("pdftops", "universal"),
}
_SERVER_BIN = "/usr/lib/cups"


class _Step(NamedTuple):
    program: Path
    content_type: str
    final_type: str


def driver_of(job: Job) -> FilterLine | None:
    """The line whose place we took in the PPD, if `--ppd` wrote it."""
    return next(iter(job.ppd.filter_lines("linefixDriver")), None)


def printer_type(job: Job) -> str:
    """The type in which the queue's driver, or else its printer, takes the pages."""
    if driver := driver_of(job):
        return driver.source
    others = [line for line in _last_lines(job) if not line.is_ours]
    if not others or len(others) < len(_last_lines(job)):
        return job.final_type
    return min(others, key=lambda line: line.cost).source


def output_type(job: Job, data: bytes) -> str:
    """PDF or a raster type. CUPS tells a filter what the whole chain ends in, not what its own step gives."""
    is_pdf, wanted = b"%PDF-" in data[:1024], printer_type(job)
    if not wanted:  # run by hand
        return PWG if is_drawing(job, data) else PDF
    if is_pdf and is_prefilter(job) and not (job.path is None and data.endswith(PREFILTERED)):
        return PDF
    last = _last_lines(job)
    if wanted == PDF and job.path is None and last and all(_takes_plain_pdf(line) for line in last):
        return URF  # by linefix.convs, the only way on from a laid-out PDF is through `rastertopdf`
    return wanted if wanted in RASTER_FORMATS else PDF


def is_drawing(job: Job, data: bytes) -> bool:
    """Whether `data` is an SVG. The job's type stays that of its file, all down the chain."""
    return b"%PDF-" not in data[:1024] and (job.content_type == SVG or b"<svg" in data[:4096])


def is_prefilter(job: Job) -> bool:
    return any(line.is_ours for line in job.ppd.filter_lines("cupsPreFilter"))


def _takes_plain_pdf(line: FilterLine) -> bool:
    return line.source == PDF and not line.is_ours


def _last_lines(job: Job) -> list[FilterLine]:
    return [line for line in job.ppd.filters if line.result == job.final_type]


def converter(content_type: str) -> Path | None:
    """The installed filter that makes `content_type` from PDF."""
    return next(filter(Path.exists, map(_filter_path, _CONVERTERS[content_type])), None)


def _filter_path(program: str) -> Path:
    return Path(os.environ.get("CUPS_SERVERBIN", _SERVER_BIN), "filter", program)


def laid_out(job: Job, pdf: bytes) -> bytes | None:
    """`pdf` with the job's sheet, pages and copies applied by CUPS's own filter, or None if there is none."""
    program = converter(CUPS_PDF)
    if program is None or not job.ppd.entries:
        return None
    final_type = job.final_type if program.name == "pdftopdf" else CUPS_PDF
    with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as result:
        source.write(pdf)
        _run(job, [_Step(program, PDF, final_type)], source, result)
        result.seek(0)
        return result.read()


@contextmanager
def output_stream(job: Job, standard_output: BinaryIO) -> Iterator[BinaryIO]:
    """Where to write: standard output, or a file that then passes through the queue's own driver."""
    steps = _driver_steps(job)
    if not steps:
        yield standard_output
        standard_output.flush()
        return
    with tempfile.TemporaryFile() as spool:
        yield spool
        _run(job, steps, spool, standard_output)


def _driver_steps(job: Job) -> list[_Step]:
    driver, steps = driver_of(job), []
    if driver and driver.source in (CUPS_RASTER, CUPS_POSTSCRIPT):
        program = converter(driver.source)
        if program is None:
            raise OutputError(f"no filter here makes {driver.source}. Install cups-filters.")
        steps.append(_Step(program, CUPS_PDF, driver.source))
    if driver and driver.program != NO_PROGRAM:
        steps.append(_Step(_filter_path(driver.program), job.content_type, driver.result))
    return steps


def _run(job: Job, steps: Sequence[_Step], source: BinaryIO, target: BinaryIO) -> None:
    """Run filters in a pipe, as the scheduler would. They inherit its back and side channels."""
    source.seek(0)
    source.flush()
    processes: list[subprocess.Popen[bytes]] = []
    with ExitStack() as running:
        for step in steps:
            types = {"CONTENT_TYPE": step.content_type, "FINAL_CONTENT_TYPE": step.final_type}
            try:
                process = subprocess.Popen(
                    [os.environ.get("PRINTER", step.program.name), *job.arguments],
                    executable=step.program,
                    stdin=processes[-1].stdout if processes else source,
                    stdout=target if step is steps[-1] else subprocess.PIPE,
                    env=os.environ | types,
                    close_fds=False,
                )
            except OSError as error:
                raise OutputError(
                    f"cannot run {step.program} ({error.strerror}). Install it again."
                ) from None
            running.enter_context(process)
            running.callback(process.terminate)
            if processes and processes[-1].stdout:
                processes[-1].stdout.close()  # so that it learns when its reader has gone
            processes.append(process)
        for step, process in reversed(list(zip(steps, processes, strict=True))):
            if process.wait():
                raise OutputError(f"{step.program.name} failed. Its own messages are in CUPS's error_log.")
