"""Runs jobs in worker processes, so that one that crashes or hangs fails alone.

The standard pools cannot do that: a crash breaks the whole pool, and a running job cannot be stopped.
"""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from multiprocessing.connection import wait
from typing import Any, Self, TypeVar

import cv2

Job = TypeVar("Job")
Result = TypeVar("Result")

PATIENCE = 240.0  # seconds for one job: a page takes a few on the slowest machine


@dataclass(frozen=True)
class Lost:
    """Stands for the result of a job whose process died or had to be stopped."""

    cause: str


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """Up to `count` processes, started when needed and ended with the `with` block."""

    def __init__(self, count: int | None = None, patience: float = PATIENCE) -> None:
        self._count = max(1, count or usable_cores())
        self._patience = patience
        self._idle: list[_Worker] = []
        self._busy: dict[_Worker, int] = {}

    def __enter__(self) -> Self:
        # A forked child would wait for ever on OpenCV threads that it does not have.
        self._threads = cv2.getNumThreads()
        cv2.setNumThreads(1)
        return self

    def __exit__(self, *_: object) -> None:
        for worker in [*self._idle, *self._busy]:
            worker.stop()
        cv2.setNumThreads(self._threads)

    def run(self, work: Callable[[Job], Result], jobs: Sequence[Job]) -> Iterator[tuple[int, Result | Lost]]:
        """Yield each job's index and result as it ends. An exception in `work` is raised here."""
        waiting = list(enumerate(jobs))[::-1]
        while waiting or self._busy:
            while waiting and len(self._busy) < self._count:
                index, job = waiting.pop()
                worker = self._idle.pop() if self._idle else _Worker()
                self._busy[worker] = index
                worker.start(work, job)
            # Short waits are counted, not the clock, so a laptop that sleeps does not lose its pages.
            began = time.monotonic()
            ready = wait([worker.pipe for worker in self._busy], timeout=min(1.0, self._patience))
            waited = min(time.monotonic() - began, 2.0)
            for worker in list(self._busy):
                worker.seconds += waited
                if worker.pipe in ready or worker.seconds > self._patience:
                    yield self._busy[worker], self._collect(worker)

    def _collect(self, worker: "_Worker") -> Any:
        del self._busy[worker]
        try:
            if not worker.pipe.poll():
                worker.stop()
                return Lost(f"reading it took more than {self._patience:g} seconds")
            result, error = worker.pipe.recv()
        except (EOFError, OSError):
            worker.stop()
            return Lost("reading it crashed or ran out of memory")
        self._idle.append(worker)
        if error is not None:
            raise error
        return result


class _Worker:
    def __init__(self) -> None:
        # Forking skips the imports, but is safe only on Linux and with no other thread running.
        can_fork = sys.platform == "linux" and threading.active_count() == 1
        context: Any = multiprocessing.get_context("fork" if can_fork else "spawn")
        self.pipe, theirs = context.Pipe()
        self.seconds = 0.0
        self._process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self._process.start()
        theirs.close()

    def start(self, work: Callable[[Any], Any], job: object) -> None:
        self.seconds = 0.0
        try:
            self.pipe.send((work, job))
        except OSError:
            self._process.kill()  # it died while idle, which its pipe now reports

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C by ending its workers
    threading.Thread(target=_end_with_parent, daemon=True).start()
    cv2.setNumThreads(1)
    while True:
        try:
            work, job = pipe.recv()
        except EOFError:
            return
        try:
            pipe.send((work(job), None))
        except Exception as error:
            pipe.send((None, error))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
