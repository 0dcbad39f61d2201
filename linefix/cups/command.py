"""The command itself: which role to play, and how to end."""

from __future__ import annotations

import os
import signal
import sys
from pathlib import Path

from halftone.errors import InputError
from linefix.cups.job import Job, read_job
from linefix.cups.messages import describe, tell
from linefix.files import Source

_USAGE = """\
Usage: linefix-cups JOB USER TITLE COPIES OPTIONS [FILE]   as a CUPS filter
       linefix-cups FILE                                   as the command of ippeveprinter
       linefix-cups --files                                list the .convs, .types and .ppd files

Writes PWG Raster if FINAL_CONTENT_TYPE is image/pwg-raster, and otherwise corrected PDF.
"""
_PWG = "image/pwg-raster"
_PREFILTERED = b"\n%linefix-cups\n"


def main() -> int:
    arguments = sys.argv[1:]
    if arguments in (["--help"], ["-h"]):
        print(_USAGE, end="")
        return 0
    if arguments == ["--files"]:
        print(*sorted(Path(__file__).parent.glob("linefix.*")), sep="\n")
        return 0
    if len(arguments) not in (1, 5, 6):
        print(_USAGE, end="", file=sys.stderr)
        return 1
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads only slow the import of NumPy
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    try:
        _filter(read_job(arguments, os.environ))
    except KeyboardInterrupt:
        return 1
    except Exception as error:
        tell("ERROR", describe(error))
        return 1
    finally:
        _release_output()
    return 0


def _filter(job: Job) -> None:
    # With no folder, a document cannot reach the other jobs that lie beside it in the spool.
    source = Source(job.title, _read(job))
    if source.data.startswith(b"RaS2") and job.final_type == _PWG:
        _send(source.data)
    elif _wants_raster(job, source.data):
        from linefix.cups.raster import rasterize

        rasterize(job, source)
    else:
        from linefix.cups.prefilter import corrected

        _send(corrected(job, source) + (_PREFILTERED if job.final_type == _PWG else b""))


def _wants_raster(job: Job, data: bytes) -> bool:
    """CUPS tells a filter what the whole chain ends in, not what its own step must give.

    So on a PWG queue whose PPD names us as a pre-filter, PDF stays PDF. If we come again as that queue's
    rasterizer, the mark that we left tells the two steps apart.
    """
    is_pdf = b"%PDF-" in data[:1024]
    if job.final_type != _PWG:  # with no type at all we were run by hand, and SVG has only one way to go
        return not job.final_type and not is_pdf and b"<svg" in data[:4096]
    is_prefilter = any("linefix-cups" in line for line in job.ppd.values("cupsPreFilter"))
    return not (is_prefilter and is_pdf) or (job.path is None and data.endswith(_PREFILTERED))


def _read(job: Job) -> bytes:
    try:
        return job.path.read_bytes() if job.path else sys.stdin.buffer.read()
    except OSError as error:
        raise InputError(f"{job.path}: cannot read it ({error.strerror}). Send the job again.") from None


def _send(data: bytes) -> None:
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def _release_output() -> None:
    """Python flushes standard output as it exits, which would hang or complain once the reader has gone."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
