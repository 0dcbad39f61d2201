"""Tasks on a Dask cluster whose machines see the same files at the same paths."""

from __future__ import annotations

import queue
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from typing import Any

from halftone.errors import SettingError
from linefix.batch import child
from linefix.batch.task import Outcome, Task, failure, killed

try:
    import distributed
except ImportError:
    raise SettingError(
        '--scheduler needs Dask. Install the extra: pip install ".[dask]" in the source folder.'
    ) from None

CONNECT_SECONDS = 10
PATIENCE_SECONDS = 60  # with no worker at all
_MOST_SUBMITTED = 2000


def run_on_cluster(tasks: Sequence[Task], address: str) -> Generator[tuple[Task, Outcome]]:
    """Outcomes as they come.

    Dask itself moves a dead worker's tasks to another. After several deaths it gives up on every task that
    was present at them all, guilty or not, so those get a last attempt alone.
    """
    try:
        # A client that is given a malformed address hangs when it is collected.
        distributed.comm.get_address_host_port(address, strict=False)
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise SettingError(
            f"no Dask scheduler answers at {address}. Start one, and give its address as tcp://HOST:PORT."
        ) from None
    try:
        suspects: list[Task] = []
        guilty: list[Task] = []
        yield from _run_once(client, tasks, _MOST_SUBMITTED, suspects)
        yield from _run_once(client, suspects, 1, guilty)
        for task in guilty:
            yield task, killed(task)
    finally:
        with suppress(OSError):
            client.close(timeout=CONNECT_SECONDS)


def _run_once(
    client: Any, tasks: Sequence[Task], at_once: int, lost: list[Task]
) -> Generator[tuple[Task, Outcome]]:
    waiting = deque(tasks)
    running: dict[str, tuple[Task, Any]] = {}
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    while waiting or running:
        _require_scheduler(client)
        while waiting and len(running) < at_once:
            future = client.submit(child.perform_in_child, waiting[0], pure=False)
            running[future.key] = waiting.popleft(), future
            future.add_done_callback(finished.put)
        task, future = running.pop(_next_finished(client, finished).key)
        try:
            outcome = future.result(timeout=PATIENCE_SECONDS)
        except (distributed.KilledWorker, TimeoutError):
            lost.append(task)
            continue
        except Exception as error:
            _require_scheduler(client)
            cause = f"the cluster could not run it ({type(error).__name__}: {error})"
            outcome = failure(task.name, f"{cause}. Install the same linefix on every worker.")
        yield task, outcome


def _next_finished(client: Any, finished: queue.SimpleQueue[Any]) -> Any:
    idle_seconds = 0
    while idle_seconds < PATIENCE_SECONDS:
        with suppress(queue.Empty):
            return finished.get(timeout=1)
        _require_scheduler(client)
        with suppress(OSError):
            idle_seconds = 0 if client.nthreads() else idle_seconds + 1
    raise SettingError(
        f"the cluster has had no workers for {PATIENCE_SECONDS} s. Start some, and run the batch again."
    )


def _require_scheduler(client: Any) -> None:
    if client.status != "running":
        raise SettingError("the Dask scheduler has gone. Start it again, and rerun the batch to finish it.")
