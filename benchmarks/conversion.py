"""Measure `search` and its table on a simulated engine with dot gain, and the converter's speed.

    python -m benchmarks.conversion [SEED]

The engine is calibrated from a simulated scan. A line is judged by its weight beside a flat patch of
its colour on the round-dot engine, which `search` neither models nor minimizes.
"""

import math
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import linefix
from benchmarks import line_judge
from benchmarks.engine import RoundDots, scanned, uncorrected
from linefix.convert.converter import Converter
from linefix.convert.records import Line
from linefix.device import load_device, with_overrides

PX_PER_PT = 600 / 72


def weights(engine, seed, **options):
    """Each line's ink over what is due to it, on the chart fixed with `options` unless there are none."""
    lines, colours = line_judge.chart(seed)
    chart = line_judge.as_svg(lines, colours)
    printed = engine.coverage(uncorrected(linefix.fix(chart, **options).data if options else chart))
    flats = [line_judge.patch_coverage(printed, PX_PER_PT, tint) for tint in range(len(colours))]
    cell_px = round(line_judge.CELL_PT * PX_PER_PT)
    found = []
    for line in lines:
        top, left = (math.floor(at / line_judge.CELL_PT) * cell_px for at in (line.y_pt, line.x_pt))
        ink_pt2 = printed[top : top + cell_px, left : left + cell_px].sum() / PX_PER_PT**2
        found.append(ink_pt2 / (line_judge.LINE_PT * line.width_pt * flats[line.tint]))
    return np.array(found)


def chart_lines(seed):
    lines, colours = line_judge.chart(seed)
    return [Line(colours[line.tint], (255.0,) * 3, line.width_pt, angle_deg=line.angle_deg) for line in lines]


def microseconds(converter, seed, charts):
    """CPU time for each line that is not in the cache, once the converter is warm."""
    for line in chart_lines(seed):
        converter.convert(line)
    lines = [line for other in range(1, charts + 1) for line in chart_lines(seed + other)]
    start = time.process_time()
    for line in lines:
        converter.convert(line)
    return (time.process_time() - start) / len(lines) * 1e6


def main():
    seed, engine = int(sys.argv[1]) if sys.argv[1:] else 1, RoundDots(0.8)
    with tempfile.TemporaryDirectory() as folder:
        profile, table = Path(folder, "engine.toml"), Path(folder, "search.json")
        scan = scanned(engine.coverage(uncorrected(linefix.calibrate(format="svg").data)))
        print(linefix.calibrate(scan, profile).summary())
        print(f"  true dot gain {engine.gain:.0%}, spread {engine.spread_px:.2f}px")
        start = time.process_time()
        print(
            linefix.table(None, table, device=profile, method="search").summary().rpartition(": ")[2], end=""
        )
        print(f", in {time.process_time() - start:.1f} s")
        cases = {
            "untouched": {},
            "auto, uncalibrated": {"method": "auto"},
            "auto, calibrated": {"device": profile},
            "search, calibrated": {"device": profile, "method": "search"},
            "search by the mean, calibrated": {"device": profile, "method": "search", "objective": "mean"},
            "search from the table": {"device": profile, "table": table},
        }
        found = {label: weights(engine, seed, **options) for label, options in cases.items()}
        for label, each in found.items():
            print(f"{label}: mean weight {each.mean():.3f}, mean error {np.abs(each - 1).mean():.3f}")
        apart = np.abs(found["search from the table"] - found["search, calibrated"])
        print(f"table against search: weights differ by {apart.mean():.3f}, at most {apart.max():.3f}")
        device = with_overrides(load_device(profile), method="search")
        searched, tabled = (
            microseconds(Converter(device), seed, 1),
            microseconds(Converter(device, table), seed, 20),
        )
    print(f"search {searched:.0f} us a line, table {tabled:.0f} us: {searched / tabled:.0f} times faster")
    print(f"auto on the generic device: {microseconds(Converter(load_device()), seed, 50):.1f} us a line")


if __name__ == "__main__":
    main()
