"""A long job's line reports: `LineLog` beside a plain list.

python benchmarks/line_log.py
"""

import time
import tracemalloc

from linefix import LineReport, LineStyle
from linefix.report import LineLog

PAGES, LINES = 300, 1000


def page(number):
    style = LineStyle((192.0, 192.0, 192.0), 0.25)
    boxes = ((n * 0.61, number * 1.3, n * 0.61 + 90, number * 1.3 + 0.25) for n in range(LINES))
    return [LineReport(number, f"path {n}", None, box, style, method="exact") for n, box in enumerate(boxes)]


def filled(kind):
    held = kind()
    for number in range(PAGES):
        held.extend(page(number))
    return held


if __name__ == "__main__":
    for kind in (list, LineLog):
        start = time.process_time()
        filled(kind)
        seconds = time.process_time() - start
        tracemalloc.start()
        held = filled(kind)
        print(f"{kind.__name__:8} {tracemalloc.get_traced_memory()[0] / 2**20:6.1f} MiB {seconds:5.2f} s")
        tracemalloc.stop()
        del held
