"""Score both forms of `fix` on the judge's chart, printed by Ghostscript, Poppler and MuPDF.

    python -m benchmarks.rasterizers [DPI] [SEED]

The rows marked "calibrated" use a profile fitted to the program's print of the calibration target.
"""

import sys
import tempfile
from pathlib import Path

from PIL import Image

import linefix
from benchmarks import line_judge
from benchmarks.measure_devices import COMMANDS, rasterize


def calibrated(program, folder, dpi=600):
    """The path of a profile fitted to the program's print of the target."""
    linefix.calibrate(None, folder / "target.pdf", dpi=dpi)
    Image.fromarray(~rasterize(program, folder / "target.pdf", dpi)).save(folder / "target.pbm")
    linefix.calibrate(folder / "target.pbm", folder / f"{program}-fit.toml")
    return folder / f"{program}-fit.toml"


def score(program, folder, dpi=600, seed=1, **options):
    """The judge's figures for the chart, fixed with `options` unless there are none."""
    chart = line_judge.as_pdf(*line_judge.chart(seed))
    (folder / "chart.pdf").write_bytes(linefix.fix(chart, dpi=dpi, **options).data if options else chart)
    ink = rasterize(program, folder / "chart.pdf", dpi)
    return line_judge.summary([verdict for _, verdict in line_judge.judge(seed, ink)])


def main():
    dpi, seed = (int(word) for word in [*sys.argv[1:], *["600", "1"][len(sys.argv) - 1 :]])
    shown = ("good", "unbroken", "vanished", "weight_error", "ripple")
    print(f"| program | file | {' | '.join(shown)} |\n|{'---|' * (len(shown) + 2)}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for program in COMMANDS:
            rows = {"untouched": {}}
            for note, device in (("", program), (", calibrated", calibrated(program, folder, dpi))):
                rows |= {form + note: {"device": device, "form": form} for form in ("strokes", "dots")}
            for label, options in rows.items():
                figures = score(program, folder, dpi, seed, **options)
                print(f"| {program} | {label} | {' | '.join(f'{figures[key]:g}' for key in shown)} |")


if __name__ == "__main__":
    main()
