"""The `linefix-cups` command line: read the job, choose between PDF and raster, and exit."""

from __future__ import annotations

import os
import signal
import sys
from pathlib import Path

from halftone.errors import InputError, LinefixError
from linefix.cups.chain import PREFILTERED, output_stream, output_type, printer_type
from linefix.cups.job import Job, read_job
from linefix.cups.messages import describe, tell
from linefix.cups.ppd import RASTER_FORMATS
from linefix.cups.queue_setup import with_linefix
from linefix.files import Source

_USAGE = """\
Usage: linefix-cups JOB USER TITLE COPIES OPTIONS [FILE]   as a CUPS filter
       linefix-cups FILE                                   as the command of ippeveprinter
       linefix-cups --ppd FILE                             write a queue's PPD with linefix in it
       linefix-cups --attributes ADDRESS                   describe a printer for ippeveprinter -a
       linefix-cups --files                                list the .convs, .types and .ppd files

A filter writes a raster if FINAL_CONTENT_TYPE is image/pwg-raster or image/urf, and otherwise corrected PDF.
"""
_RASTER_SIGNATURES = (b"RaS2", b"UNIRAST\0")


def main() -> int:
    arguments = sys.argv[1:]
    if arguments in (["--help"], ["-h"]):
        print(_USAGE, end="")
        return 0
    if arguments == ["--files"]:
        print(*sorted(Path(__file__).parent.glob("linefix.*")), sep="\n")
        return 0
    if len(arguments) == 2 and arguments[0] in _SET_UP_COMMANDS:
        return _set_up(*arguments)
    if len(arguments) not in (1, 5, 6) or arguments[0].startswith("--"):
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


def _ppd(path: str) -> bytes:
    return with_linefix(_read(Path(path)).decode("latin-1")).encode("latin-1")


def _attributes(address: str) -> bytes:
    from linefix.cups.virtual_printer import description

    return description(address).encode()


_SET_UP_COMMANDS = {"--ppd": _ppd, "--attributes": _attributes}


def _set_up(flag: str, argument: str) -> int:
    try:
        sys.stdout.buffer.write(_SET_UP_COMMANDS[flag](argument))
    except LinefixError as error:
        print(f"linefix-cups: {error}", file=sys.stderr)
        return 1
    return 0


def _filter(job: Job) -> None:
    # With no folder, a document cannot reach the other jobs that lie beside it in the spool.
    source = Source(job.title, _read(job.path))
    if job.from_ipp and (address := job.defaults.get("linefix-printer")):
        from linefix.cups.virtual_printer import forward

        return forward(job, source, address)
    content_type = output_type(job, source.data)
    with output_stream(job, sys.stdout.buffer) as stream:
        if content_type not in RASTER_FORMATS:
            from linefix.cups.layout import as_job_pdf
            from linefix.cups.prefilter import corrected

            stream.write(corrected(job, as_job_pdf(job, source)))
            if printer_type(job) in RASTER_FORMATS:
                stream.write(PREFILTERED)
        elif source.data.startswith(_RASTER_SIGNATURES):
            stream.write(source.data)
        else:
            from linefix.cups.raster import rasterize

            rasterize(job, source, content_type, stream)


def _read(path: Path | None) -> bytes:
    try:
        return path.read_bytes() if path else sys.stdin.buffer.read()
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}). Check its name and owner.") from None


def _release_output() -> None:
    """Python flushes standard output as it exits, which would hang or complain once the reader has gone."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
