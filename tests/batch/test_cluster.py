"""The same batches on a Dask cluster on loopback."""

import socket
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.batch.drawings import contents, drawing, folder_of, number_of, slow_drawing
from tests.support import ROOT, run

pytest.importorskip("distributed")

# A process of its own keeps Dask's threads and warnings out of the other tests.
CLUSTER = """
import sys
from distributed import LocalCluster

with LocalCluster(
    n_workers=2, threads_per_worker=2, host="127.0.0.1",
    scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    dashboard_address=None,
    local_directory=sys.argv[1], preload=sys.argv[1] + "/dying.py", silence_logs=50,
) as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""


@contextmanager
def cluster(folder, once, always):
    (folder / "dying.py").write_text(
        f"import sys\nsys.path.insert(0, {str(ROOT)!r})\nfrom linefix.batch import child\n"
        "from tests.batch.drawings import dying_worker\n"
        f"child.perform_in_child = dying_worker({once!r}, {always!r}, {str(folder / 'died')!r})\n"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", CLUSTER, folder], text=True, **pipes) as process:
        yield process.stdout.readline().strip()


def test_a_corrupt_file_and_dead_workers_cost_only_the_guilty(tmp_path):
    source, output = folder_of(tmp_path / "in", 20), tmp_path / "out"
    (source / "005.svg").write_text("<svg")
    with cluster(tmp_path, "009.svg", "014.svg") as address:
        done = run("print", "in", "-o", "out", "--scheduler", address, cwd=tmp_path)
    *_, corrupt, deadly, summary = done.stderr.decode().splitlines()
    assert (tmp_path / "died").exists()
    assert corrupt.startswith("linefix: failed: in/005.svg")
    assert deadly.startswith("linefix: failed: in/014.svg: its worker died")
    assert (done.returncode, summary) == (2, "20 files: 18 done, 2 failed")
    good = [number for number in range(20) if number not in (5, 14)]
    assert contents(output) == [f"{number:03}.tif" for number in good]
    assert [number_of(output / name) for name in contents(output)] == good


def test_a_worker_stops_a_file_that_overruns_and_goes_on(tmp_path):
    slow, quick = slow_drawing(tmp_path / "slow.svg"), drawing(tmp_path / "quick.svg")
    script = (
        "import sys; from pathlib import Path; from linefix.batch import child, task\n"
        "for name, seconds in zip(sys.argv[1:], (0.5, 60)):\n"
        "    job = task.Task('print', Path(name), 'in', Path('a.tif'), {'dpi': 2400}, Path.cwd(), seconds)\n"
        "    print(child.perform_in_child(job).error or 'done')"
    )
    done = subprocess.run([sys.executable, "-c", script, slow, quick], cwd=tmp_path, capture_output=True)
    assert done.stdout.splitlines() == [
        b"in: it was stopped after 0.5 s. Raise --time-limit to go on.",
        b"done",
    ]


@pytest.mark.parametrize("scheme", ["tcp", "tpc"])
def test_no_scheduler_is_one_clear_error(tmp_path, scheme):
    script = (
        "import linefix.batch.cluster, linefix.cli, sys\n"
        "linefix.batch.cluster.CONNECT_SECONDS = 0.2; sys.exit(linefix.cli.main())"
    )
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"{scheme}://127.0.0.1:{unused.getsockname()[1]}"
        arguments = ["fix", folder_of(tmp_path / "in", 1), "-o", tmp_path / "out", "--scheduler", address]
        done = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True)
    assert done.returncode == 2
    assert f"no Dask scheduler answers at {address}" in done.stderr
    assert done.stderr.count("\n") == 1
    assert contents(tmp_path / "out") == []
