"""Peak memory against page count, and how soon runaway PDFs are refused.

    python -m benchmarks.pdf_pages [FILE.pdf]

The file's first page is repeated, each copy with its own streams. Each run is a whole process with one
job. Exits 1 if 300 pages take over 1.5 times the memory of 30, or a refusal takes over 3 s of CPU.
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

import pikepdf

from tests.pdf.making import form, make, runaway_chain
from tests.support import FIXTURES

MAX_GROWTH, MAX_REFUSAL_S = 1.5, 3.0


# A child's peak starts at its parent's size, so a bare interpreter does the measuring.
METER = """
import resource, subprocess, sys
code = subprocess.run(sys.argv[1:], capture_output=True).returncode
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(code, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
"""


def run(*arguments: object) -> tuple[int, float, float]:
    """The exit code, CPU seconds and peak MiB of one command."""
    command = [sys.executable, "-m", "linefix", *map(str, arguments), "--jobs", "1"]
    code, seconds, mib = subprocess.check_output([sys.executable, "-c", METER, *command]).split()
    return int(code), float(seconds), float(mib)


def repeat(source: Path, count: int, target: Path) -> None:
    with pikepdf.open(source) as pdf:
        del pdf.pages[1:]
        pdf.pages[0].contents_coalesce()
        content = pdf.pages[0].Contents.read_bytes()
        for number in range(1, count):
            pdf.pages.append(pdf.pages[0])
            pdf.pages[-1].Contents = pdf.make_stream(b"%% copy %d\n%s" % (number, content))
        pdf.save(target)


def runaways() -> dict[str, bytes]:
    packer = zlib.compressobj(9)
    spaces = b"".join([*(packer.compress(b" " * (1 << 20)) for _ in range(1024)), packer.flush()])
    calls = "/XObject<</F 5 0 R>>"
    return {
        "a form that draws itself": make("/F Do", calls, form("/F Do", "")),
        "10^12 forms": runaway_chain(12, 10),
        "a stream of 1 GiB": make("/F Do", calls, form(spaces, "/Filter/FlateDecode")),
    }


def main() -> None:
    source = Path(sys.argv[1]) if sys.argv[1:] else FIXTURES / "drawing.pdf"
    passed = True
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        jobs = {"fix": folder / "out.pdf", "print": folder / "out.pwg"}
        for count in (30, 300):
            repeat(source, count, folder / f"{count}.pdf")
        for job, output in jobs.items():
            few, many = (run(job, folder / f"{count}.pdf", "-o", output) for count in (30, 300))
            print(f"{job}: 30 pages {few[2]:.0f} MiB, 300 pages {many[2]:.0f} MiB in {many[1]:.1f} s")
            passed &= few[0] == many[0] == 0 and many[2] <= MAX_GROWTH * few[2]
        for what, data in runaways().items():
            (folder / "bad.pdf").write_bytes(data)
            for job, output in jobs.items():
                code, seconds, mib = run(job, folder / "bad.pdf", "-o", output)
                print(f"{job}, {what}: exit {code} in {seconds:.2f} s, {mib:.0f} MiB")
                passed &= code == 2 and seconds <= MAX_REFUSAL_S
    raise SystemExit(not passed)


if __name__ == "__main__":
    main()
