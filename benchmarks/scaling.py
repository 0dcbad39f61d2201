"""How the CPU time of a job grows with ten times the lines, the pages or the area of a generated plan.

    python -m benchmarks.scaling [print] [fix]

Exits 1 if any takes over twelve times as long.
"""

import sys
import tempfile

from benchmarks.timing import LINEFIX, measure, plan

MOST_GROWTH = 12
OUTPUTS = {"print": "out.pwg", "fix": "out.pdf"}
CASES = {
    "lines": [("--inches", 11, 8.5, "--no-pictures", "--lines", count) for count in (4000, 40_000)],
    "pages": [("--inches", 11, 8.5, "--lines", 500, "--pages", count) for count in (2, 20)],
    "area": [("--inches", *inches, "--lines", 2000) for inches in ((13.3, 9.5), (42, 30))],
}


def main():
    worst = 0
    with tempfile.TemporaryDirectory() as folder:
        for case, sizes in CASES.items():
            sources = [plan(folder, f"{number}.pdf", *size) for number, size in enumerate(sizes)]
            for job in sys.argv[1:] or OUTPUTS:
                few, many = (
                    measure(f"{LINEFIX} {job} {one.name} -q -j 1 -o {OUTPUTS[job]}", folder)
                    for one in sources
                )
                worst = max(worst, growth := many.cpu_s / few.cpu_s)
                times = f"{few.cpu_s:.1f} s, then {many.cpu_s:.1f} s"
                print(f"{job}, {case}: {times} and {many.mib:.0f} MiB: {growth:.1f} times", flush=True)
    raise SystemExit(worst > MOST_GROWTH)


if __name__ == "__main__":
    main()
