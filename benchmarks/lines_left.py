"""Count the thin tinted lines that `fix` converts in each file, and its reasons for leaving the rest.

    python -m benchmarks.lines_left [--form FORM] [--no-verify] FILE...

Lines that are solid already, that do not show, or that were converted before are not counted.
"""

import argparse
from collections import Counter
from pathlib import Path

import linefix
from linefix.reasons import Reason

NOT_TINTED = (
    Reason.SOLID,
    Reason.NO_CONTRAST,
    Reason.NO_WIDTH,
    Reason.CLIPPED_AWAY,
    Reason.ALREADY_CONVERTED,
)


def outcomes(path, form, verify):
    """The number of lines for each reason. The empty reason counts those converted."""
    report = linefix.fix(path, form=form, verify=verify, min_width=0, jobs=1)
    return Counter(line.reason for line in report.lines if line.reason not in NOT_TINTED)


def row(name, counts):
    total = counts.total()
    share = f"{counts[''] / total:.1%}" if total else ""
    reasons = "; ".join(f"{count:,} {reason}" for reason, count in counts.most_common() if reason)
    return f"| {name} | {total:,} | {share} | {reasons} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--form", default="strokes")
    parser.add_argument("--no-verify", action="store_true")
    arguments = parser.parse_args()
    print("| File | Thin tinted lines | Converted | Left |\n|---|---|---|---|")
    everything = Counter()
    for path in arguments.files:
        try:
            counts = outcomes(path, arguments.form, not arguments.no_verify)
        except linefix.LinefixError as error:
            print(f"| {path.name} | | | {error} |")
            continue
        everything += counts
        print(row(path.name, counts), flush=True)
    print(row("All", everything))


if __name__ == "__main__":
    main()
