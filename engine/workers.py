"""Runs jobs in worker processes, so that one that crashes or hangs fails alone.

The standard pools cannot do that: a crash breaks the whole pool, and a running job cannot be stopped.
"""

import importlib
import multiprocessing
import os
import signal
import sys
import threading
import time
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from multiprocessing.connection import wait
from typing import Any, Self, TypeVar

import cv2

Job = TypeVar("Job")
Result = TypeVar("Result")
Progress = Callable[[int, int], None]  # steps done, and their total

JOB_TIMEOUT_SECONDS = 240.0  # a page takes a few on the slowest machine
POLL_SECONDS = 0.2  # how soon a timeout or a cancellation is noticed
MAX_COUNTED_WAIT_SECONDS = 2.0  # a longer poll means that the computer slept, which is no fault of the job's
BACKGROUND_NICENESS = 10  # not the lowest priority, at which any busy program would stall the work
PARENT_WATCHER = "parent watcher"  # the name of a thread in each worker


@dataclass(frozen=True)
class WorkerFailure:
    """Stands for the result of a job whose process crashed, or was stopped after `timeout` seconds."""

    timeout: float | None = None

    @property
    def cause(self) -> str:
        if self.timeout is None:
            return "reading it crashed or ran out of memory"
        return f"reading it took more than {self.timeout:g} seconds"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def lower_priority() -> None:
    """Let other processes, such as the server that turns the pages, go before this one."""
    if hasattr(os, "nice"):
        os.nice(BACKGROUND_NICENESS)


class WorkerPool:
    """Up to `count` processes, started when needed and ended with the `with` block.

    A job gets `timeout` seconds to end or to report progress. Only with `nested` may it use a pool itself.
    """

    def __init__(
        self, count: int | None = None, timeout: float = JOB_TIMEOUT_SECONDS, *, nested: bool = False
    ) -> None:
        self.count = max(1, count or usable_cores())
        self._timeout = timeout
        self._nested = nested
        self._idle: list[_Worker] = []
        self._busy: dict[_Worker, int] = {}

    def __enter__(self) -> Self:
        self._forks = _can_fork()
        if self._forks:  # a forked child would wait for ever on OpenCV threads that it does not have
            self._opencv_threads = cv2.getNumThreads()
            cv2.setNumThreads(1)
        return self

    def __exit__(self, *_: object) -> None:
        for worker in [*self._idle, *self._busy]:
            worker.stop()
        if self._forks:
            cv2.setNumThreads(self._opencv_threads)

    def start_early(self, module: str) -> None:
        """Start a worker that imports a module now, so that its first job need not wait for that."""
        self._idle.append(_Worker(self._forks and _can_fork(), self._nested, module))

    def run(
        self,
        work: Callable[[Job], Result],
        jobs: Sequence[Job],
        first: Callable[[], int] = lambda: 0,
        *,
        awaited: bool = False,
    ) -> Iterator[tuple[int, Result | WorkerFailure]]:
        """Yield each job's index and result as it ends. An exception in `work` is raised here.

        `first` is asked before each job starts. The jobs from that index on go before the earlier ones.
        If the first result is `awaited`, one core is left free until it comes, for whoever is to show it.
        """
        return self._supervise(work, jobs, None, lambda: True, first, awaited)

    def run_one(self, work: Callable[[Job], Result], job: Job) -> Result | WorkerFailure:
        [(_, result)] = self.run(work, [job])
        return result

    def run_with_progress(
        self,
        work: Callable[[Job, Progress], Result],
        job: Job,
        progress: Progress,
        wanted: Callable[[], bool],
    ) -> Result | WorkerFailure | None:
        """Run a job whose reports reach `progress` in this process. Stop it, with None, once not `wanted`."""
        return dict(self._supervise(work, [job], progress, wanted)).get(0)

    def _supervise(
        self,
        work: Callable[..., Result],
        jobs: Sequence[Job],
        progress: Progress | None,
        wanted: Callable[[], bool],
        first: Callable[[], int] = lambda: 0,
        awaited: bool = False,
    ) -> Iterator[tuple[int, Result | WorkerFailure]]:
        waiting = list(range(len(jobs)))
        while (waiting or self._busy) and wanted():
            awaited = awaited and len(waiting) + len(self._busy) == len(jobs)
            while waiting and len(self._busy) < max(1, self.count - awaited):
                index = waiting.pop(bisect_left(waiting, first()) % len(waiting))
                worker = (
                    self._idle.pop() if self._idle else _Worker(self._forks and _can_fork(), self._nested)
                )
                self._busy[worker] = index
                worker.start(work, jobs[index], reports=progress is not None)
            began = time.monotonic()
            wait([worker.pipe for worker in self._busy], timeout=min(POLL_SECONDS, self._timeout))
            waited = min(time.monotonic() - began, MAX_COUNTED_WAIT_SECONDS)
            for worker, index in list(self._busy.items()):
                match worker.receive(waited, self._timeout):
                    case ("progress", (done, total)) if progress:
                        progress(done, total)
                    case ("result", result):
                        self._release(worker)
                        yield index, result
                    case ("error", error):
                        self._release(worker)
                        raise error
                    case WorkerFailure() as failure:
                        del self._busy[worker]
                        worker.stop()
                        yield index, failure
        while self._busy:  # no longer wanted
            self._busy.popitem()[0].stop()

    def _release(self, worker: "_Worker") -> None:
        del self._busy[worker]
        self._idle.append(worker)


class _Worker:
    def __init__(self, fork: bool, nested: bool, module: str | None = None) -> None:
        context: Any = multiprocessing.get_context("fork" if fork else "spawn")
        self.pipe, theirs = context.Pipe()
        self._silent_seconds = 0.0
        self._process = context.Process(target=_serve, args=(theirs, module), daemon=not nested)
        self._process.start()
        theirs.close()

    def start(self, work: Callable[..., Any], job: object, *, reports: bool) -> None:
        self._silent_seconds = 0.0
        try:
            self.pipe.send((work, job, reports))
        except OSError:
            self._process.kill()  # it died while idle, which its pipe now reports

    def receive(self, waited: float, timeout: float) -> tuple[str, Any] | WorkerFailure | None:
        """Return the worker's next message, its failure, or None while it is at work."""
        try:
            if self.pipe.poll():
                self._silent_seconds = 0.0
                message: tuple[str, Any] = self.pipe.recv()
                return message
        except (EOFError, OSError):
            return WorkerFailure()
        self._silent_seconds += waited
        return WorkerFailure(timeout) if self._silent_seconds > timeout else None

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _can_fork() -> bool:
    """Forking skips the imports, but is safe only on Linux and with no other thread that may hold a lock."""
    return sys.platform == "linux" and sum(t.name != PARENT_WATCHER for t in threading.enumerate()) == 1


def _serve(pipe: Any, module: str | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C by ending its workers
    threading.Thread(target=_end_with_parent, name=PARENT_WATCHER, daemon=True).start()
    cv2.setNumThreads(1)
    if module:
        importlib.import_module(module)

    def report(done: int, total: int) -> None:
        pipe.send(("progress", (done, total)))

    while True:
        try:
            work, job, reports = pipe.recv()
        except EOFError:
            return
        try:
            pipe.send(("result", work(job, report) if reports else work(job)))
        except Exception as error:
            pipe.send(("error", error))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
