"""How much ink viewers show for the chart's lines at 96 dpi, as a multiple of the true ink.

python -m benchmarks.viewers [SEED]
"""

import io
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pypdfium2
from PIL import Image

import linefix
from benchmarks import line_judge

DPI = 96
COMMANDS = {
    "Poppler": "pdftoppm -gray -r {dpi} {pdf}",
    "Poppler, cairo": "pdftocairo -png -gray -singlefile -r {dpi} {pdf} -",
    "MuPDF": "mutool draw -q -r {dpi} -F pgm -o - {pdf}",
    "PDFium": "",
}


def shown(viewer, pdf):
    """The page's ink on screen: (rows, columns), from 0 to 1."""
    if COMMANDS[viewer]:
        command = [word.format(dpi=DPI, pdf=pdf) for word in COMMANDS[viewer].split()]
        picture = Image.open(io.BytesIO(subprocess.run(command, check=True, capture_output=True).stdout))
    else:
        with pypdfium2.PdfDocument(pdf) as document:
            picture = document[0].render(DPI / 72).to_pil()
    return 1 - np.asarray(picture.convert("L")) / 255


def ink_ratios(seed, ink):
    """For each line of the chart, the ink in its cell over its true ink."""
    lines, colours = line_judge.chart(seed)
    side = line_judge.CELL_PT * DPI // 72
    cells = ink[: line_judge.ROWS * side, : line_judge.COLUMNS * side].reshape(
        -1, side, line_judge.COLUMNS, side
    )
    true = [line.width_pt * line_judge.LINE_PT * (1 - colours[line.tint][0] / 255) for line in lines]
    return cells.sum(axis=(1, 3)).ravel()[: len(lines)] * (72 / DPI) ** 2 / true


def main():
    seed = int(sys.argv[1]) if sys.argv[1:] else 1
    original = line_judge.as_pdf(*line_judge.chart(seed))
    files = {
        "untouched": original,
        "portable": linefix.fix(original).data,
        "portable, --view-layer": linefix.fix(original, view_layer=True).data,
        "strokes": linefix.fix(original, form="strokes").data,
    }
    print("mean (least to most)".ljust(24) + "".join(viewer.ljust(24) for viewer in COMMANDS))
    with tempfile.TemporaryDirectory() as folder:
        for name, data in files.items():
            (pdf := Path(folder, "chart.pdf")).write_bytes(data)
            found = (ink_ratios(seed, shown(viewer, pdf)) for viewer in COMMANDS)
            cells = (f"{each.mean():.2f} ({each.min():.2f} to {each.max():.2f})" for each in found)
            print(name.ljust(24) + "".join(cell.ljust(24) for cell in cells))


if __name__ == "__main__":
    main()
