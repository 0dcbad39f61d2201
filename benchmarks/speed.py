"""Time whole jobs beside Ghostscript, in the same run.

    python -m benchmarks.speed [FOLDER] [--paper FILE] [--lines FILE] [--cmyk FILE...] [--runs N] [--cpu]

Every PDF in FOLDER, by default the fixtures, and a generated plan are printed to 600 dpi black_1 PWG Raster.
Their ratios leave 0.25 s of ours out, for start-up. --paper is printed to PWG and to sRGB Apple Raster,
--lines is fixed, and each --cmyk, PDF or SVG, is printed at 1200 dpi; these ratios have no allowance.
"""

import argparse
import shlex
import statistics
import tempfile
from pathlib import Path

from benchmarks.timing import LINEFIX, ROOT, compare, measure, plan

START_UP_S = 0.25
GS = "gs -q -dSAFER"
GS_PWG = f"{GS} -sDEVICE=pwgraster -dcupsColorSpace=3 -dcupsBitsPerColor=1 -r600 -o gs.pwg {{0}}"
GS_CMYK = f"{GS} -sDEVICE=tiffsep1 -r1200 -o gs.tif"
JOBS = {
    "PWG": (f"{LINEFIX} print {{0}} -q -o ours.pwg", GS_PWG),
    "sRGB Apple Raster": (
        f"{LINEFIX} print {{0}} -q --inks cmyk -o ours.urf",
        f"{GS} -sDEVICE=appleraster -dcupsColorSpace=19 -dcupsBitsPerColor=8 -r600 -o gs.urf {{0}}",
    ),
    "fix": (f"{LINEFIX} fix {{0}} -q -o ours.pdf", GS_PWG),
    "1200 dpi CMYK": (f"{LINEFIX} print {{0}} -q --dpi 1200 --inks cmyk -o ours.tif", f"{GS_CMYK} {{0}}"),
}


def row(source, job, args, folder, allowance_s=0.0):
    """Print one row of the table. Returns its ratio and our peak memory."""
    ours, theirs = JOBS[job]
    if source.suffix == ".svg":
        theirs = f"rsvg-convert -f pdf {{0}} | {theirs.format('-')}"
    costs = compare(
        [text.format(shlex.quote(str(source.resolve()))) for text in (ours, theirs)], args.runs, folder
    )
    seconds = [cost.cpu_s if args.cpu else cost.wall_s for cost in costs]
    ratio = (seconds[0] - allowance_s) / seconds[1]
    cells = [f"{time:.2f} s, {cost.mib:.0f} MiB" for time, cost in zip(seconds, costs, strict=True)]
    print(f"| `{source.name}` | {job} | {' | '.join(cells)} | {ratio:.2f} |", flush=True)
    return ratio, costs[0].mib


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?", default=ROOT / "fixtures")
    parser.add_argument("--paper", type=Path)
    parser.add_argument("--lines", type=Path)
    parser.add_argument("--cmyk", type=Path, nargs="*", default=[])
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--cpu", action="store_true", help="compare CPU times, not wall times")
    args = parser.parse_args()
    print("| file | job | linefix | Ghostscript | ratio |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for command in JOBS["PWG"]:  # so that both programs are in the disk cache
            measure(command.format(shlex.quote(str(ROOT / "fixtures" / "drawing.pdf"))), folder)
        pages = [row(path, "PWG", args, folder, START_UP_S) for path in sorted(args.folder.glob("*.pdf"))]
        row(plan(folder, "plan.pdf"), "PWG", args, folder, START_UP_S)
        others = [(args.paper, "PWG"), (args.paper, "sRGB Apple Raster"), (args.lines, "fix")]
        for source, job in others + [(path, "1200 dpi CMYK") for path in args.cmyk]:
            if source:
                row(source, job, args, folder)
    ratios, peaks = zip(*pages, strict=True)
    print(
        f"\n{len(ratios)} files in {args.folder.name}: mean ratio {statistics.mean(ratios):.2f}, "
        f"median {statistics.median(ratios):.2f}, worst {max(ratios):.2f}, peak {max(peaks):.0f} MiB"
    )


if __name__ == "__main__":
    main()
