"""Feed mutated PDF content streams and display lists to every job, and report any crash or hang.

    python -m benchmarks.fuzz_pages [--runs N] [--seed N] [--keep FOLDER]

A file may be refused with one of our errors. Anything else that is raised is a finding.
"""

from __future__ import annotations

import argparse
import copy
import faulthandler
import json
import random
import re
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import linefix
from linefix.formats.displaylist.reader import KEYS
from linefix.formats.pdf._scanner import scan
from linefix.options.table import FORMS
from tests.pdf.making import form, make, tile
from tests.support import ROOT

SLOW_S = 10
HUNG_S = 300  # on the wall, since compiled code cannot be interrupted
CONTENT = rb"""q 1 0 0 1 2 3 cm .7 G .3 w 1 J 2 j 4 M [2 1] .5 d 5 5 m 40 9 l 9 20 30 30 40 40 c 1 2 3 4 v h S
/G gs .2 .4 .9 rg 3 30 40 .3 re f* 0 .5 0 .1 K 8 8 20 20 re W B Q % a comment (
/OC /L BDC /F Do EMC /Span <</A [(x\)) <41>] /B <</C 1>>>> BDC BT /T 9 Tf 7 Tr [(a(b)) -5 <0a>] TJ ET EMC
q 30 0 0 .2 5 44 cm BI /W 8 /H 1 /IM true /F /AHx ID 0f> EI Q BI /W 2 /H 1 /BPC 8 /CS /G ID EI EI
/Pattern cs /P scn 20 2 25 25 re f /Pattern CS /P SCN 5 w 2 2 m 2 40 l s
/Linefix BMC /LinefixLine BMC q .6 G /LinefixWas BMC 1 1 m 9 9 l n EMC Q 1 1 m 9 9 l S EMC EMC"""
RESOURCES = "/ExtGState<</G<</CA .5/LW .2>>>>/XObject<</F 5 0 R>>/Pattern<</P 6 0 R>>"
OBJECTS = form(".5 G .2 w 1 40 m 45 30 l S"), tile(".6 G .2 w 0 5 m 10 5 l S")
NUMBERS = (0, -1, 0.5, 1e-9, 1e-3, 255, 256, 1e5, -1e9, 2**31, 2**63, 1e38)
VALUES = (*NUMBERS, 1e308, float("nan"), float("inf"), None, True, "", "x", "M", [], [[]], [0] * 6, {})
TOKENS = (
    *CONTENT.split(),
    b"(",
    b")",
    b"<<",
    b">>",
    b"[" * 99,
    b"\\",
    b"\0",
    b"-.",
    b"1e9",
    b"9" * 400,
    b"/#",
)
_NUMBER = re.compile(r"-?[\d.]+")


def mutated_bytes(data: bytes, chance: random.Random) -> bytes:
    start = chance.randrange(len(data) + 1)
    end = start + chance.choice((0, 1, 1, 8, 60, len(data)))
    new = chance.choice((b"", chance.randbytes(chance.randrange(1, 5)), data[start : start + 40] * 3))
    return data[:start] + new + data[end:]


def mutated_content(chance: random.Random) -> bytes:
    words = CONTENT.split(b" ")
    for _ in range(chance.choice((1, 2, 4, 12))):
        at = chance.randrange(len(words))
        number = f"{chance.choice(NUMBERS):f}".encode()
        words[at : at + chance.randrange(2)] = chance.choice(
            ([number], [number], [chance.choice(TOKENS)], [])
        )
    data = b" ".join(words)
    return mutated_bytes(data, chance) if chance.random() < 0.3 else data


def mutated_pdf(chance: random.Random) -> bytes:
    return make(mutated_content(chance), RESOURCES, *OBJECTS, size=(50, 50))


def _holders(value: object) -> Iterator[dict | list]:
    if isinstance(value, dict | list) and value:
        yield value
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _holders(inner)


def mutated_list(chance: random.Random) -> bytes:
    root = json.loads((ROOT / "fixtures/page.json").read_bytes())
    for _ in range(chance.choice((1, 1, 2, 4))):
        holders = list(_holders(root))
        holder = chance.choice(holders)
        key = chance.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        old = holder[key]
        if isinstance(old, str) and chance.random() < 0.7:
            holder[key] = _NUMBER.sub(lambda one: str(chance.choice((*NUMBERS, *[one[0]] * 20))), old)
        elif isinstance(old, int | float) and chance.random() < 0.7:
            holder[key] = chance.choice(NUMBERS)
        else:
            if isinstance(holder, dict) and chance.random() < 0.5:
                key = chance.choice(chance.choice(list(KEYS.values())))
            holder[key] = copy.deepcopy(chance.choice((*VALUES, *chance.choices(holders, k=8))))
    data = json.dumps(root).encode()
    return mutated_bytes(data, chance) if chance.random() < 0.1 else data


def scanned(data: bytes) -> None:
    for _, _, start, end in scan(data, 10_000, {}):
        assert 0 <= start <= end <= len(data)


def job_for(chance: random.Random) -> Callable[[bytes], object]:
    jobs = [lambda data, form=form: linefix.fix(data, form=form, dpi=150, jobs=1) for form in FORMS]
    jobs += [lambda data, job=job: job(data, dpi=150, jobs=1) for job in (linefix.print, linefix.check)]
    return chance.choice(jobs)


def outcome(job: Callable[[bytes], object], data: bytes) -> str:
    """One of `done` and `refused`, or what went wrong."""
    start = time.process_time()
    try:
        with warnings.catch_warnings(action="error"):
            job(data)
        result = "done"
    except linefix.LinefixError:
        result = "refused"
    except Exception as error:
        where = traceback.extract_tb(error.__traceback__)[-1]
        return f"{type(error).__name__} at {Path(where.filename).name}:{where.lineno}"
    return "slow" if time.process_time() - start > SLOW_S else result


def fuzz(runs: int, seed: int, keep: Path | None = None) -> Counter[tuple[str, str]]:
    """The count of each outcome, for each kind of input. The scanner alone is quick, so it gets more."""
    chance, counts = random.Random(seed), Counter[tuple[str, str]]()
    for _ in range(runs):
        for _ in range(50):
            counts["scanner", outcome(scanned, mutated_content(chance))] += 1
        for kind, mutate in (("pdf", mutated_pdf), ("json", mutated_list)):
            data = mutate(chance)
            if keep:  # so that a crash in compiled code leaves its cause behind
                (keep / "current").write_bytes(data)
                faulthandler.dump_traceback_later(HUNG_S, exit=True)
            result = outcome(job_for(chance), data)
            if keep and result not in ("done", "refused") and not counts[kind, result]:
                (keep / (re.sub(r"\W+", "-", result) + f".{kind}")).write_bytes(data)
            counts[kind, result] += 1
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, help="a folder for the current input and one of each finding")
    arguments = parser.parse_args()
    counts = fuzz(arguments.runs, arguments.seed, arguments.keep)
    for (kind, result), count in sorted(counts.items()):
        print(f"{count:7} {kind}: {result}")
    raise SystemExit(any(result not in ("done", "refused") for _, result in counts))


if __name__ == "__main__":
    main()
