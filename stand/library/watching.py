"""Runs the engine in a process of its own, which can be stopped at any moment."""

import errno
import multiprocessing
import os
import signal
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from engine.errors import StandError
from stand.library import decoding
from stand.library.folders import is_full_disk

PATIENCE = 900.0  # seconds without one page finished; the engine gives up on a single page sooner
GLANCE = 0.2  # seconds between looks at whether the work is still wanted


def run_engine(
    files: list[Path], out: Path, name: str, progress: Callable[[int, int], None], wanted: Callable[[], bool]
) -> bool:
    """Prepare the files in `out`. Return False if the work stopped being wanted."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(files, out, theirs))
    process.start()
    theirs.close()
    silence = 0.0
    try:
        while wanted():
            if not ours.poll(GLANCE):
                silence += GLANCE
                if silence > PATIENCE:
                    raise StandError(f"{name}: preparing it made no progress for {PATIENCE:g} seconds.")
                continue
            silence = 0.0
            match ours.recv():
                case (done, total):
                    progress(done, total)
                case Exception() as error:
                    raise error
                case _:
                    return True
        return False
    except EOFError:
        raise StandError(f"{name}: preparing it crashed or ran out of memory.") from None
    finally:
        process.kill()
        process.join()
        ours.close()


def _work(files: list[Path], out: Path, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C by ending this process
    decoding.yield_to_readers()
    from engine.prepare import prepare

    with suppress(BrokenPipeError):  # the server is gone
        try:
            prepare(files, out, progress=lambda done, total: pipe.send((done, total)))
        except (StandError, OSError) as error:
            full = OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))  # a cause does not cross a pipe
            pipe.send(full if is_full_disk(error) else error)
        else:
            pipe.send(None)
