"""Run generators in forked processes, and read what they yield.

A fork shares the open document with its workers at no cost, where a pool would have each parse it again.
"""

from __future__ import annotations

import os
import pickle
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO, NoReturn

from halftone.errors import LinefixError
from linefix.runtime import core_count

_BACKLOG_BYTES = 24 << 20  # how far a worker may run ahead of the reader

Work = Callable[[int], Iterator[Any]]


def worker_count(jobs: int | None) -> int:
    """How many processes to use. Unless asked, a program that has other threads is not forked."""
    if not hasattr(os, "fork") or sys.platform == "darwin":  # Apple's font services do not survive a fork
        return 1
    if jobs:
        return jobs
    if threading.active_count() > 1:
        return 1
    return core_count()


@contextmanager
def forked(work: Work, count: int) -> Iterator[list[Iterator[Any]]]:
    """An iterator over `work(n)` for each n below `count`. With a count of 1, no process is started."""
    if count == 1:
        yield [work(0)]
        return
    pids: list[int] = []
    pipes: list[BinaryIO] = []
    try:
        for number in range(count):
            reading, writing = os.pipe()
            _widen(writing)
            pipes.append(os.fdopen(reading, "rb"))
            pid = os.fork()
            if not pid:
                _serve(work, number, writing, pipes)
            pids.append(pid)
            os.close(writing)
        yield [_received(pipe) for pipe in pipes]
    finally:
        for pid in pids:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        for pid in pids:
            with suppress(ChildProcessError):
                os.waitpid(pid, 0)
        for pipe in pipes:
            pipe.close()


def _widen(pipe: int) -> None:
    """A pipe that holds a page saves its two ends from waking each other for every band."""
    import fcntl

    with suppress(AttributeError, OSError):  # only Linux can, and only up to the user's allowance
        fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)


def _received(pipe: BinaryIO) -> Iterator[Any]:
    while True:
        try:
            failed, value = pickle.load(pipe)
        except (EOFError, pickle.UnpicklingError):
            raise LinefixError(
                "a worker process died, perhaps for lack of memory. Try again with --jobs 1."
            ) from None
        if failed:
            raise value
        yield value


def _serve(work: Work, number: int, writing: int, others: list[BinaryIO]) -> NoReturn:
    """Never returns: the parent's clean-up, such as removing its temporary files, is not the child's."""
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        for pipe in others:
            pipe.close()
        outbox = _Outbox(os.fdopen(writing, "wb"))
        try:
            for value in work(number):
                outbox.put(pickle.dumps((False, value), pickle.HIGHEST_PROTOCOL))
        except Exception as error:
            outbox.put(pickle.dumps((True, error)))
        outbox.drain()
    finally:
        os._exit(0)


class _Outbox:
    """Sends from a thread of its own, so that work goes on while the reader is busy with another worker."""

    def __init__(self, pipe: BinaryIO) -> None:
        self._pipe = pipe
        self._messages: deque[bytes] = deque()
        self._bytes = 0
        self._changed = threading.Condition()
        threading.Thread(target=self._send, daemon=True).start()

    def put(self, message: bytes) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._bytes < _BACKLOG_BYTES)
            self._messages.append(message)
            self._bytes += len(message)
            self._changed.notify_all()

    def drain(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._bytes)

    def _send(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._messages)
                batch = b"".join(self._messages)
                self._messages.clear()
            try:
                self._pipe.write(batch)
                self._pipe.flush()
            except OSError:  # the parent has gone
                os._exit(1)
            with self._changed:
                self._bytes -= len(batch)
                self._changed.notify_all()
