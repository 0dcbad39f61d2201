"""Measure how true `check` is, and how much of what it finds `fix` cures.

    python -m benchmarks.check_verdicts [SEED]        its verdicts on the judge's chart, against real rasters
    python -m benchmarks.check_verdicts FILE...       lines at risk before and after `fix`, on each first page

The chart is printed at every phase of the screen's 8-pixel cell. A line that prints well at them all, and
is flagged, is a false alarm. One that is bad at the first phase, and is not flagged, is missed.
"""

import sys
import tempfile
from itertools import product
from pathlib import Path

import numpy as np

import linefix
from benchmarks import line_judge
from benchmarks.measure_devices import rasterize
from halftone.screens import make_screen
from halftone.settings import ScreenSettings

DPI = 600
PHASES = 8


def flagged(report):
    """The numbers of the chart's cells that hold a line at risk."""
    boxes = (line.box_pt for finding in report.findings for line in finding.lines)
    cells = (
        (int((top + bottom) / 2 // line_judge.CELL_PT), int((left + right) / 2 // line_judge.CELL_PT))
        for left, top, right, bottom in boxes
    )
    return {row * line_judge.COLUMNS + column for row, column in cells}


def bad(seed, ink, tolerance=line_judge.WEIGHT_TOLERANCE):
    """The numbers of the lines that the judge finds broken, or of the wrong weight."""
    verdicts = enumerate(verdict for _, verdict in line_judge.judge(seed, ink))
    return {number for number, each in verdicts if not each.unbroken or abs(each.weight - 1) > tolerance}


def bad_at_any_phase(seed, svg):
    """Of the chart as linefix's own rasterizer draws it, uncorrected."""
    grey = np.concatenate([band.plates[0] for band in linefix.bands(svg, fix=False, bits=8, jobs=1)])
    screen, found = make_screen(ScreenSettings(), DPI), set()
    for down, across in product(range(PHASES // 2), range(PHASES)):  # half a cell each way is a period too
        plate = np.pad(grey, ((down, 0), (across, 0)))
        screen.apply(plate, 0)
        found |= bad(seed, plate[down:, across:] > 0)
    return found


def chart_verdicts(seed):
    drawn = line_judge.chart(seed)
    svg, pdf, every = line_judge.as_svg(*drawn), line_judge.as_pdf(*drawn), set(range(len(drawn[0])))
    good = every - bad_at_any_phase(seed, svg)
    alarms = good & flagged(linefix.check(svg, cure=False))
    print(f"Lines that print well at every phase: {len(good)}; flagged: {len(alarms)}\n")
    print("| printed by | file | bad | missed | good | false alarms |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "chart.pdf")
        for program in ("ghostscript", "poppler"):
            files = {
                "untouched": None,
                "portable": {},
                "strokes for generic": {"form": "strokes"},
                "strokes for it": {"form": "strokes", "device": program},
                "dots for it": {"form": "dots", "device": program},
            }
            for name, options in files.items():
                path.write_bytes(pdf if options is None else linefix.fix(pdf, verify=False, **options).data)
                damaged = bad(seed, rasterize(program, path, DPI))
                found = flagged(linefix.check(path, device=program, inks="k", cure=False))
                counts = (damaged, damaged - found, every - damaged, found - damaged)
                print(f"| {program} | {name} | {' | '.join(str(len(each)) for each in counts)} |", flush=True)


def before_and_after(paths):
    print("| file | at risk | after fix | at risk, ghostscript | after fix |\n|---|---|---|---|---|")
    totals = np.zeros(4, int)
    for path in paths:
        counts = []
        for device in (None, "ghostscript"):
            fixed = linefix.fix(path, device=device, pages="1").data
            counts += [
                linefix.check(each, device=device, pages="1", cure=False).at_risk for each in (path, fixed)
            ]
        totals += counts
        if any(counts):
            print(f"| {Path(path).name} | {' | '.join(map(str, counts))} |", flush=True)
    print(f"| all {len(paths)} | {' | '.join(map(str, totals))} |")


if __name__ == "__main__":
    words = sys.argv[1:] or ["1"]
    chart_verdicts(int(words[0])) if words[0].isdigit() else before_and_after(words)
