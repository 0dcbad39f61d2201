"""How much of the fine detail of real pages `print` keeps, with and without correction.

python -m benchmarks.page_detail FILE.pdf...
"""

import sys
from pathlib import Path

import numpy as np

import linefix
from benchmarks import page_judge


def printed(path, fix):
    bands = linefix.bands(path, pages="1", min_width=0, fix=fix)
    return np.concatenate([band.plates[0] > 0 for band in bands])


def main(paths):
    print("| page | faithful with `--no-fix` | faithful | lost | lone_in_flats |\n|---|---|---|---|---|")
    scores = []
    for path in paths:
        ours = printed(path, True)
        page = page_judge.load(path, 1, ours)
        before, after = (page_judge.summary(page, ink) for ink in (printed(path, False), ours))
        scores.append((before["faithful"], after["faithful"], after["lost"], after["lone_in_flats"]))
        print(f"| {path.stem} |", *(f"{value:g} |" for value in scores[-1]), flush=True)
    print("| mean |", *(f"{value:.3g} |" for value in np.mean(scores, axis=0)))


if __name__ == "__main__":
    main([Path(name) for name in sys.argv[1:]])
