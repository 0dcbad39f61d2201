"""Measure how Ghostscript, Poppler and MuPDF draw, and write the built-in profiles.

    python -m benchmarks.measure_devices [FOLDER]

It counts pixels on pages of its own, and shares no measuring code with `linefix calibrate`, so each
is a check on the other. FOLDER defaults to the package's own.
"""

import math
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pikepdf

from benchmarks.line_judge import read_ink
from linefix.device import Device, Engine
from linefix.device.profile import MEASURED_FROM_DPI, profile_text

COMMANDS = {
    "ghostscript": "gs -q -dSAFER -sDEVICE=pbmraw -r{dpi} -o {out}.pbm {pdf}",
    "poppler": "pdftoppm -mono -singlefile -r {dpi} {pdf} {out}",
    "mupdf": "mutool draw -q -r {dpi} -o {out}.pbm {pdf}",
}
CELL_PX, COLUMNS, LENGTH_PX, LINES = 300, 8, 240, 12
TINT_STEPS = 255


def rasterize(program, pdf, dpi):
    """The program's bilevel print of a PDF file: (rows, columns), True for ink."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "page")
        command = [word.format(dpi=dpi, pdf=pdf, out=out) for word in COMMANDS[program].split()]
        subprocess.run(command, check=True, capture_output=True)
        return read_ink(out.with_suffix(".pbm"))


def draw_cells(program, dpi, cells):
    """Draw each piece of PDF content (lengths end in px) in its own cell: (cells, rows, columns)."""
    rows, pixel_pt = math.ceil(len(cells) / COLUMNS), 72 / dpi
    # The page keeps points as its unit, because what Poppler takes for a hairline depends on the unit.
    marks = [f"1 0 0 -1 0 {rows * CELL_PX * pixel_pt} cm"]
    for place, cell in enumerate(cells):
        content = f"q 1 0 0 1 {place % COLUMNS * CELL_PX}px {place // COLUMNS * CELL_PX}px cm {cell} Q"
        marks.append(re.sub(r"([\d.]+)px", lambda found: f"{float(found[1]) * pixel_pt:.5f}", content))
    with tempfile.TemporaryDirectory() as folder, pikepdf.new() as pdf:
        page = pdf.add_blank_page(page_size=(COLUMNS * CELL_PX * pixel_pt, rows * CELL_PX * pixel_pt))
        page.Contents = pdf.make_stream("\n".join(marks).encode())
        pdf.save(Path(folder, "cells.pdf"))
        ink = rasterize(program, Path(folder, "cells.pdf"), dpi)[: rows * CELL_PX, : COLUMNS * CELL_PX]
    return (
        ink.reshape(rows, CELL_PX, COLUMNS, CELL_PX)
        .swapaxes(1, 2)
        .reshape(-1, CELL_PX, CELL_PX)[: len(cells)]
    )


def printed_widths(program, dpi, widths_px, angle_deg):
    """The mean printed width of strokes of each width, at evenly spread places between pixels."""
    dx, dy = (LENGTH_PX * part(math.radians(angle_deg)) for part in (math.cos, math.sin))
    offsets = [10 + 13 * line + (line + 0.5) / LINES for line in range(LINES)]
    starts = [(at, 10) if angle_deg == 90 else (10, at) for at in offsets]
    lines = " ".join(f"{x:.4f}px {y:.4f}px m {x + dx:.4f}px {y + dy:.4f}px l S" for x, y in starts)
    cells = draw_cells(program, dpi, [f"{width:.3f}px w {lines}" for width in widths_px])
    return cells.sum(axis=(1, 2)) / (LINES * LENGTH_PX)


def tone_curve(program, dpi):
    patches = [f"{1 - step / TINT_STEPS:.5f} g 4px 4px 292px 292px re f" for step in range(TINT_STEPS + 1)]
    tone = np.maximum.accumulate(draw_cells(program, dpi, patches)[:, 20:276, 20:276].mean(axis=(1, 2))) * 255
    tone[0], tone[-1] = 0, 255
    identity = np.abs(tone - np.linspace(0, 255, TINT_STEPS + 1)).max() < 1.5
    return () if identity else tuple(round(float(value), 1) for value in tone)


def measure(program, dpi):
    wide = np.arange(2.25, 4.3, 0.25)
    level = np.mean([printed_widths(program, dpi, wide, angle) - wide for angle in (0, 90)])
    slanting = np.mean(printed_widths(program, dpi, wide, 25) - wide)
    fine = np.arange(0.25, 2.5, 0.1)
    printed = printed_widths(program, dpi, fine, 25)
    alike = fine[np.abs(printed - printed[0]) < 0.05]
    # Anti-aliasing gives a stroke that holds no pixel centre some ink all the same.
    between = draw_cells(
        program, dpi, [" ".join(f"0.5px w 9px {y}px m 290px {y}px l S" for y in range(9, 290, 7))]
    )
    engine = Engine(
        sampling="touch" if slanting > 1 else "smooth" if between.any() else "centre",
        hairline=f"{alike.max() + 0.05 if len(alike) > 5 else 0:.3g}px",
        spread=f"{round(level, 1) + 0:g}px",
        thinnest="1px",
        tone=tone_curve(program, dpi),
    )
    return Device(name=program, dpi=dpi, engine=engine)


def version(program):
    command = [COMMANDS[program].split()[0], "-v"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return (done.stdout or done.stderr).splitlines()[0]


def main():
    folder = Path(sys.argv[1] if sys.argv[1:] else Path(__file__).parent.parent / "linefix/device/builtin")
    for program, command in COMMANDS.items():
        for dpi in sorted({measured for _, measured in MEASURED_FROM_DPI[program]}):
            shown = command.format(dpi=dpi, pdf="page.pdf", out="page")
            head = f"# Measured by benchmarks/measure_devices.py from {version(program)}:\n# {shown}\n"
            (folder / f"{program}-{dpi}.toml").write_text(head + profile_text(measure(program, dpi)))
            print(f"{program} at {dpi} dpi")


if __name__ == "__main__":
    main()
