"""A batch of 200 files, one of them corrupt, with a worker killed midway: here, and on a local Dask cluster.

    python -m benchmarks.batch

Each output is compared byte for byte with that of a single job.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from distributed import LocalCluster

import linefix

FILES, CORRUPT = 200, 77
DRAWING = Path(__file__).parent.parent / "fixtures/drawing.svg"


def make_inputs(folder):
    """Copies of the fixture, each with a mark in a place of its own. Returns the outputs that are due."""
    folder.mkdir()
    expected = {}
    for number in range(FILES):
        mark = f'<rect x="{number / 2}" width="3" height="3"/></svg>'.encode()
        data = mark.join(DRAWING.read_bytes().rsplit(b"</svg>", 1))
        (folder / f"{number:03}.svg").write_bytes(data[:500] if number == CORRUPT else data)
        if number != CORRUPT:
            expected[f"{number:03}.tif"] = linefix.print(data, jobs=1).data
    return expected


def trial(label, source, output, expected, victim, *flags):
    command = [sys.executable, "-m", "linefix", "print", source, "-o", output, "--quiet", *flags]
    start = time.perf_counter()
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as batch:
        while batch.poll() is None and len(list(output.glob("*.tif"))) < FILES // 2:
            time.sleep(0.01)
        victim(batch).kill()
        messages = batch.communicate()[1]
    seconds = time.perf_counter() - start
    found = {path.name: path for path in output.iterdir() if path.name != ".linefix-batch.jsonl"}
    whole = sum(name in found and found[name].read_bytes() == data for name, data in expected.items())
    print(f"{label}: {whole} whole, {len(found) - whole} others, exit {batch.returncode}, {seconds:.1f} s")
    print(*(f"  {line}" for line in messages.splitlines()[-2:]), sep="\n")
    start = time.perf_counter()
    summary = subprocess.run(command, capture_output=True, text=True).stderr.splitlines()[-1]
    print(f"  rerun, {time.perf_counter() - start:.1f} s: {summary}")


def main():
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        expected = make_inputs(root / "in")
        trial("local", root / "in", root / "local", expected, lambda b: psutil.Process(b.pid).children()[0])
        with LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=name,
            silence_logs=50,
        ) as cluster:
            worker = psutil.Process(cluster.workers[0].pid)
            flags = ("--scheduler", cluster.scheduler_address)
            trial("Dask", root / "in", root / "dask", expected, lambda _: worker, *flags)


if __name__ == "__main__":
    main()
