"""Score the judge's chart as printed by linefix, and by its peers, over several seeds.

    python -m benchmarks.chart [SEED...]

Each figure is the worst of the seeds, which are 1 to 5 unless given.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import linefix
from benchmarks import line_judge
from benchmarks.measure_devices import COMMANDS, rasterize

WORST = {"good": min, "vanished": max, "weight_error": max, "ripple": max}


def ours(write, colour=False, plate=0, **options):
    def printed(seed, dpi):
        bands = linefix.bands(write(*line_judge.chart(seed, colour)), dpi=dpi, **options)
        return np.concatenate([band.plates[plate] > 0 for band in bands])

    return printed


def theirs(program):
    def printed(seed, dpi):
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "chart.pdf")).write_bytes(line_judge.as_pdf(*line_judge.chart(seed)))
            return rasterize(program, path, dpi)

    return printed


PRINTERS = {
    "linefix, from SVG": ours(line_judge.as_svg),
    "linefix, from PDF": ours(line_judge.as_pdf),
    **{
        f"linefix, colour chart, {ink}": ours(line_judge.as_svg, True, plate, inks="cmyk")
        for plate, ink in enumerate("CMY")
    },
    "linefix `--no-fix`": ours(line_judge.as_svg, fix=False),
    **{program: theirs(program) for program in COMMANDS},
}


def main():
    seeds = [int(word) for word in sys.argv[1:]] or range(1, 6)
    print(f"| printed by | dpi | {' | '.join(WORST)} |\n|{'---|' * (len(WORST) + 2)}")
    for dpi in (600, 1200):
        for name, printed in PRINTERS.items():
            judged = (line_judge.judge(seed, printed(seed, dpi)) for seed in seeds)
            scores = [line_judge.summary([verdict for _, verdict in lines]) for lines in judged]
            cells = (f"{worst(score[key] for score in scores):g}" for key, worst in WORST.items())
            print(f"| {name} | {dpi} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
