"""Score the chart as it leaves CUPS's filters for a one-bit raster driver.

    python -m benchmarks.cups_queues [SEED]

It needs cups-filters 1 and Ghostscript, and runs pdftopdf, linefix-cups and gstoraster as CUPS would.
The sheet is larger than the chart, and has margins of 4 mm that move the pixel grid.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks import line_judge
from tests.cups.servers import ENTRY, SERVER_BIN, ppd
from tests.writers.readback import read_pwg

MARGIN_PT = 11.3386
BORDER_PT = 24  # around the chart; a whole number of pixels at each resolution
CHART_PT = (540, 1134)
QUEUE = ppd('*cupsFilter: "application/vnd.cups-raster 0 -"').replace(
    "*HWMargins: 0 0 0 0", "*HWMargins:" + f" {MARGIN_PT}" * 4
)
ROUTES = {"without linefix": "linefix-fix=no", "portable": "", "dots": "linefix-form=dots"}


def score(seed: int, options: str, dpi: int, *, colour: bool = False) -> dict[str, float]:
    width, height = (side + 2 * BORDER_PT for side in CHART_PT)
    options += f" PageSize=Custom.{width}x{height} print-scaling=none Resolution={dpi}dpi"
    data = line_judge.as_pdf(*line_judge.chart(seed, colour))
    with tempfile.TemporaryDirectory() as folder:
        queue, raster = Path(folder, "queue.ppd"), Path(folder, "raster")
        queue.write_text(QUEUE)
        environment = os.environ | {"PPD": str(queue), "FINAL_CONTENT_TYPE": "application/vnd.cups-raster"}
        filters = (
            [SERVER_BIN / "filter/pdftopdf"],
            [sys.executable, "-c", ENTRY],
            [SERVER_BIN / "filter/gstoraster"],
        )
        for command in filters:
            arguments = [*command, "1", "user", "chart", "1", options]
            data = subprocess.run(
                arguments, input=data, env=environment, capture_output=True, check=True
            ).stdout
        raster.write_bytes(data)
        ink = read_pwg(raster)[0].plates[0] > 0
    start = round((BORDER_PT - MARGIN_PT) * dpi / 72)
    columns, rows = (round(side * dpi / 72) for side in CHART_PT)
    verdicts = line_judge.judge(seed, ink[start : start + rows, start : start + columns])
    return line_judge.summary([verdict for _, verdict in verdicts])


def main() -> None:
    seed = int(sys.argv[1]) if sys.argv[1:] else 1
    print("| chart | dpi | route | good | unbroken | weight error |\n|---|---|---|---|---|---|")
    for colour, dpi in ((False, 600), (True, 600)):
        for name, options in ROUTES.items():
            found = score(seed, options, dpi, colour=colour)
            figures = " | ".join(f"{found[key]:.2f}" for key in ("good", "unbroken", "weight_error"))
            print(f"| {'colour' if colour else 'grey'} | {dpi} | {name} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
