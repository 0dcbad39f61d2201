"""The CPU time of `fix` with and without verification, in each file's default form.

python -m benchmarks.verification FILE...
"""

import sys
import time
from pathlib import Path

import linefix
from linefix.reasons import Reason


def timed(path, verify):
    start = time.process_time()
    report = linefix.fix(path, verify=verify, jobs=1)
    return time.process_time() - start, report


def main():
    print("| File | Lines | Put back | Without, s | With, s |\n|---|---|---|---|---|")
    for suffix in ("svg", "pdf"):  # so that no file pays for the imports
        timed(Path(__file__).parent.parent / f"fixtures/drawing.{suffix}", True)
    for path in map(Path, sys.argv[1:]):
        (without_s, plain), (with_s, verified) = timed(path, False), timed(path, True)
        put_back = verified.reasons().get(Reason.CHANGES_LOOK, 0)
        print(
            f"| {path.name} | {plain.converted:,} | {put_back:,} | {without_s:.2f} | {with_s:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
