"""Tasks on this machine's cores.

`ProcessPoolExecutor` fails every task when one process dies, and cannot say which task it held. Here each
worker holds one task, so a death touches that file alone.
"""

from __future__ import annotations

import math
import multiprocessing
import signal
import sys
import time
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from linefix.batch.task import ATTEMPTS, Outcome, Task, killed, overdue, perform
from linefix.runtime import core_count

_LONGEST_WAIT_S = 3600

if sys.platform == "linux":
    _CONTEXT = multiprocessing.get_context("fork")
else:
    _CONTEXT = multiprocessing.get_context("spawn")


class _Worker:
    def __init__(self) -> None:
        self.pipe, far_end = multiprocessing.Pipe()
        self._process = _CONTEXT.Process(target=_serve, args=(far_end, self.pipe), daemon=True)
        self._process.start()
        far_end.close()
        self.deadline = math.inf

    def give(self, task: Task) -> None:
        self.deadline = time.monotonic() + (task.time_limit_s or math.inf)
        with suppress(OSError):  # a death shows when the answer is read
            self.pipe.send(task)

    def answer(self) -> Outcome | None:
        """None if the worker died."""
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            return None

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(pipe: Connection, parents_end: Connection) -> None:
    parents_end.close()  # or the pipe would outlive the parent, and the worker with it
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    with suppress(EOFError, OSError):
        while True:
            pipe.send(perform(pipe.recv()))


def run_locally(tasks: Sequence[Task], jobs: int | None) -> Generator[tuple[Task, Outcome]]:
    """Outcomes as they come. A file's last attempt runs alone, in case it was memory that ran out."""
    workers = jobs or core_count()
    for attempt in range(1, ATTEMPTS + 1):
        lost: list[Task] = []
        yield from _run_once(tasks, 1 if attempt == ATTEMPTS else workers, lost)
        tasks = lost
    for task in tasks:
        yield task, killed(task)


def _run_once(tasks: Sequence[Task], workers: int, lost: list[Task]) -> Generator[tuple[Task, Outcome]]:
    """Try each task once, and add those whose worker died to `lost`."""
    waiting = deque(tasks)
    idle: list[_Worker] = []
    busy: dict[_Worker, Task] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                worker = idle.pop() if idle else _Worker()
                busy[worker] = waiting.popleft()
                worker.give(busy[worker])
            left_s = min(worker.deadline for worker in busy) - time.monotonic()
            ready = wait([worker.pipe for worker in busy], min(max(left_s, 0), _LONGEST_WAIT_S))
            now = time.monotonic()
            for worker in [worker for worker in busy if worker.pipe not in ready and worker.deadline <= now]:
                worker.stop()
                task = busy.pop(worker)
                yield task, overdue(task)
            for worker in [worker for worker in busy if worker.pipe in ready]:
                outcome = worker.answer()
                if outcome is None:
                    worker.stop()
                    lost.append(busy.pop(worker))
                else:
                    idle.append(worker)
                    yield busy.pop(worker), outcome
    finally:
        for worker in (*idle, *busy):
            worker.stop()
