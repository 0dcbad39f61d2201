"""Fix real files in every form, and judge whether each page keeps its look and each file its text.

    python -m benchmarks.keeps_look [--forms strokes,dots] [--no-verify] FILE...

The look is judged by `look_judge.py`, with `--min-width 0`. An SVG in the portable form is a PDF, so it is
compared with the PDF that has no line converted. A page with no converted line is judged too, unless the
file is unchanged. It needs mutool, pdftotext and rsvg-convert.
"""

from __future__ import annotations

import argparse
import subprocess
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from lxml import etree

import linefix
from benchmarks import look_judge
from linefix.options.table import FORMS
from linefix.reasons import Reason


def text_of(path: Path) -> str:
    if path.suffix == ".pdf":
        return subprocess.run(["pdftotext", "-q", path, "-"], capture_output=True, check=True).stdout.decode()
    root = etree.parse(path, etree.XMLParser(huge_tree=True)).getroot()
    return " ".join("".join(element.itertext()) for element in root.iter("{*}text"))


def seen(path: Path, page: int) -> np.ndarray:
    return look_judge.seen(look_judge.draw(path, page))


def changed_share(before: np.ndarray, after: np.ndarray) -> float:
    """As the judge's own command works it out."""
    if before.shape != after.shape:
        return 1.0
    moved = abs(before - after).max(axis=2) > look_judge.SEEN_LEVELS
    return moved.sum() / max((np.minimum(before, after).min(axis=2) < 254).sum(), 1)


def judge(path: Path, form: str, verify: bool, folder: Path, original: Callable) -> tuple[str, bool]:
    """A row of the table, and whether the file passes."""
    fixed = folder / f"fixed{'.pdf' if form == 'portable' else path.suffix}"
    report = linefix.fix(path, fixed, form=form, min_width=0, verify=verify, jobs=1)
    if fixed.suffix != path.suffix:
        linefix.fix(path, path := folder / "plain.pdf", form="strokes", thin=0, min_width=0)
    growth = fixed.stat().st_size / path.stat().st_size
    pages = range(1, report.pages + 1) if fixed.read_bytes() != path.read_bytes() else ()
    faults = [] if text_of(path) == text_of(fixed) else ["text"]
    if form == "strokes" and growth > 2 and not any("times the size" in text for text in report.warnings):
        faults.append("grew unannounced")
    try:
        worst = max((changed_share(original(path, page), seen(fixed, page)) for page in pages), default=0)
    except subprocess.CalledProcessError:
        worst, faults = float("nan"), [*faults, "the judge cannot draw it"]
    faults += ["look"] * bool(worst > look_judge.SEEN_SHARE)
    put_back = report.reasons().get(Reason.CHANGES_LOOK, 0)
    figures = f"{report.converted:,} | {put_back:,} | {worst:.4f} | {growth:.2f}"
    return f"| {Path(report.name).name} | {form} | {figures} | {', '.join(faults)} |", not faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--forms", default=",".join(FORMS))
    parser.add_argument("--no-verify", dest="verify", action="store_false")
    arguments = parser.parse_args()
    print("| File | Form | Converted | Put back | Worst page | Size | Faults |\n" + "|---" * 7 + "|")
    verdicts = []
    for path in arguments.files:
        with tempfile.TemporaryDirectory() as folder:
            original = cache(seen)
            for form in arguments.forms.split(","):
                row, passed = judge(path, form, arguments.verify, Path(folder), original)
                print(row, flush=True)
                verdicts.append(passed)
    print(f"{sum(verdicts)} of {len(verdicts)} pass")
    raise SystemExit(not all(verdicts))


if __name__ == "__main__":
    main()
