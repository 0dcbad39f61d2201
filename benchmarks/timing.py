"""Time whole processes. It imports nothing large, because a child's peak memory starts at its parent's."""

import os
import shlex
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
LINEFIX = shlex.join([sys.executable, "-m", "linefix"])


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float  # of every process
    mib: float  # the peak of the largest


def measure(command, folder):
    start = time.perf_counter()
    process = subprocess.Popen(
        command, shell=True, cwd=folder, stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL
    )
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        raise SystemExit(f"failed: {command}")
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def compare(commands, runs, folder):
    """The median cost of each command, over interleaved runs. A slow round is not repeated."""
    rounds = [[measure(command, folder) for command in commands]]
    while len(rounds) < runs and sum(cost.wall_s for cost in rounds[0]) < 4:
        rounds.append([measure(command, folder) for command in commands])
    return [Cost(*map(statistics.median, zip(*costs, strict=True))) for costs in zip(*rounds, strict=True)]


def plan(folder, name, *arguments):
    """The path of a plan from `benchmarks.plan`."""
    path = Path(folder, name)
    subprocess.run(
        [sys.executable, "-m", "benchmarks.plan", path, *map(str, arguments)], check=True, cwd=ROOT
    )
    return path
