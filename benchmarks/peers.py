"""Time whole print jobs beside Ghostscript and MuPDF, in the same run.

    python -m benchmarks.peers [--paper FILE.pdf] [--svg FILE.svg] [--maps FILE.pdf] [--runs N]

Each job that is given no file gets one made from the example drawing. Times are the median wall
clock of interleaved runs. Memory is the peak of the largest process.
"""

import argparse
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FIXTURES = Path(__file__).parent.parent / "fixtures"
LINEFIX = shlex.join([sys.executable, "-m", "linefix"])
GS = "gs -q -dSAFER"
COLOUR = f"{LINEFIX} print {{0}} -q --dpi 1200 --inks cmyk -o ours.tif"
JOBS = {
    "paper": (
        "600 dpi, K, PWG",
        f"{LINEFIX} print {{0}} -q -o ours.pwg",
        f"{GS} -sDEVICE=pwgraster -dcupsColorSpace=3 -dcupsBitsPerColor=1 -r600 -o gs.pwg {{0}}",
        "mutool draw -q -r 600 -c mono -o mu.pwg {0}",
    ),
    "svg": (
        "1200 dpi, CMYK, TIFF",
        COLOUR,
        f"rsvg-convert -f pdf {{0}} | {GS} -sDEVICE=tiffsep1 -r1200 -o gs.tif -",
        "rsvg-convert -f pdf -o mu.pdf {0} && mutool draw -q -r 1200 -B 256 -o mu.pkm mu.pdf",
    ),
    "maps": (
        "1200 dpi, CMYK, TIFF",
        COLOUR,
        f"{GS} -sDEVICE=tiffsep1 -r1200 -o gs.tif {{0}}",
        "mutool draw -q -r 1200 -B 256 -o mu.pkm {0}",
    ),
}


def measure(command, folder):
    """Seconds and peak MiB."""
    os.sync()  # so that no program pays for flushing the output of the one before
    start = time.perf_counter()
    process = subprocess.Popen(
        command, shell=True, cwd=folder, stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL
    )
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        raise SystemExit(f"failed: {command}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def compare(commands, runs, folder):
    rounds = [[measure(command, folder) for command in commands] for _ in range(runs + 1)][1:]
    return [
        (statistics.median(seconds for seconds, _ in results), max(mib for _, mib in results))
        for results in zip(*rounds, strict=True)
    ]


def generated(job, folder):
    if job != "paper":
        return FIXTURES / ("drawing.svg" if job == "svg" else "drawing.pdf")
    copies = [FIXTURES / "drawing.pdf"] * 30
    subprocess.run(["qpdf", "--empty", "--pages", *copies, "--", Path(folder, "drawings.pdf")], check=True)
    return Path(folder, "drawings.pdf")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for job in JOBS:
        parser.add_argument(f"--{job}", type=Path)
    parser.add_argument("--runs", type=int, default=5)
    args = parser.parse_args()
    print("| file | job | linefix | Ghostscript | ratio | MuPDF | ratio |\n|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for job, (label, *commands) in JOBS.items():
            source = (getattr(args, job) or generated(job, folder)).resolve()
            ours, *peers = compare(
                [text.format(shlex.quote(str(source))) for text in commands], args.runs, folder
            )
            cells = [f"{seconds:.2f} s, {mib:.0f} MiB | {ours[0] / seconds:.2f}" for seconds, mib in peers]
            print(f"| `{source.name}` | {label} | {ours[0]:.2f} s, {ours[1]:.0f} MiB | {' | '.join(cells)} |")
        sheet = (
            f"{LINEFIX} print {shlex.quote(str(FIXTURES / 'drawing.svg'))} --paper A0 --inks cmyk -o a0.tif"
        )
        print(
            "\nThe example drawing on A0, 600 dpi, CMYK: {:.2f} s, {:.0f} MiB".format(*measure(sheet, folder))
        )
        print(f"linefix --help: {compare([f'{LINEFIX} --help'], 11, folder)[0][0]:.3f} s")


if __name__ == "__main__":
    main()
