"""Prepares a score in a worker process that can be cancelled at any moment."""

import errno
import os
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import NamedTuple

from engine.errors import StandError
from engine.workers import Progress, WorkerFailure, WorkerPool, lower_priority
from stand.library.folders import is_full_disk

STALL_TIMEOUT_SECONDS = 900.0  # without one page finished; the engine gives up on a single page sooner
SPARE_SECONDS = 60.0  # for which a process waits for its book


class EngineJob(NamedTuple):
    files: list[Path]
    out: Path
    turns: dict[int, int]  # of the pages that the player has turned
    resume: Path | None = None  # where finished pages outlast an interruption
    pages: list[int] | None = None  # the source pages to take, in order; None takes all


class SpareProcess:
    """A worker that starts up while an upload is still being checked. Threads may share it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pool: WorkerPool | None = None
        self._owner = ExitStack()
        self._started = 0.0

    def start(self) -> None:
        with self._lock, suppress(OSError):  # the preparation will try for itself, and say what is wrong
            self._started = time.monotonic()
            if self._pool is None:
                self._pool = self._owner.enter_context(_new_pool())
                self._pool.start_early("engine.prepare")

    def take(self, owner: ExitStack) -> WorkerPool | None:
        """Hand it over, if there is one. It ends with `owner`."""
        with self._lock:
            pool, self._pool = self._pool, None
            owner.enter_context(self._owner.pop_all())
        return pool

    def end(self) -> None:
        with ExitStack() as owner:
            self.take(owner)

    def end_if_unused(self) -> None:
        if time.monotonic() - self._started > SPARE_SECONDS:
            self.end()


def _new_pool() -> WorkerPool:
    return WorkerPool(1, STALL_TIMEOUT_SECONDS, nested=True)


def run_engine(
    job: EngineJob,
    name: str,
    progress: Progress,
    wanted: Callable[[], bool],
    spare: SpareProcess | None = None,
) -> bool:
    """Prepare the files in `job.out`. Return False if the work stopped being wanted."""
    with ExitStack() as owner:
        pool = (spare and spare.take(owner)) or owner.enter_context(_new_pool())
        result = pool.run_with_progress(prepare_job, job, progress, wanted)
    if not isinstance(result, WorkerFailure):
        return result is not None
    if result.timeout is None:
        raise StandError(f"{name}: preparing it crashed or ran out of memory.")
    raise StandError(f"{name}: preparing it made no progress for {result.timeout:g} seconds.")


def prepare_job(job: EngineJob, progress: Progress) -> Path:
    """Runs in the worker."""
    lower_priority()
    from engine.prepare import prepare  # here, so that the server starts without it

    files, out, turns, resume, pages = job
    order = pages and [page + 1 for page in pages]
    try:
        # The finished pages are shown, and outlast a kill, until the library has taken the folder in.
        prepare(files, out, progress=progress, turns=turns, resume=resume, order=order, keep_finished=True)
    except (StandError, OSError) as error:
        if is_full_disk(error):  # an error's cause does not reach the parent process
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from None
        raise
    except Exception as error:
        traceback.print_exc()
        raise StandError(f"{files[0]}: preparing it crashed or ran out of memory.") from error
    return out
