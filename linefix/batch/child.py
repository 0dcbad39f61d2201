"""A cluster worker's child process, which does its tasks, so that one that overruns can be stopped.

Dask's workers run threads and may not use `multiprocessing`, so the child is a new interpreter. It is kept
from task to task, and ends when its worker does.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress

from linefix.batch.task import ATTEMPTS, Outcome, Task, killed, overdue, perform

_ONE_AT_A_TIME = threading.Lock()  # a worker may have several threads, but has one child
_idle: list[subprocess.Popen[bytes]] = []


def perform_in_child(task: Task) -> Outcome:
    with _ONE_AT_A_TIME:
        for _ in range(ATTEMPTS):
            if outcome := _attempt(task):
                return outcome
    return killed(task)


def _attempt(task: Task) -> Outcome | None:
    """None if the child died."""
    command = [sys.executable, "-P", "-m", __name__]
    child = _idle.pop() if _idle else subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert child.stdin and child.stdout
    late = threading.Event()

    def stop() -> None:
        late.set()
        child.kill()

    timer = threading.Timer(task.time_limit_s, stop)
    timer.daemon = True
    if task.time_limit_s:
        timer.start()
    try:
        pickle.dump(task, child.stdin)
        child.stdin.flush()
        outcome: Outcome = pickle.load(child.stdout)
    except (OSError, EOFError, pickle.UnpicklingError):
        with suppress(OSError), child:
            child.kill()
        return overdue(task) if late.is_set() else None
    finally:
        timer.cancel()
    _idle.append(child)
    return outcome


def _serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing a library prints can get among the answers
    with suppress(EOFError, OSError, KeyboardInterrupt):
        while True:
            pickle.dump(perform(pickle.load(sys.stdin.buffer)), answers)
            answers.flush()


if __name__ == "__main__":
    _serve()
