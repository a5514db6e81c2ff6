"""Prepares books in the background. The queue is the database, so work that a kill cut short resumes."""

import logging
import multiprocessing
import shutil
import signal
import threading
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from engine.errors import StandError
from engine.layout_file import read_layout
from stand.library import decoding, guessing
from stand.library.folders import PREPARED, move_in
from stand.library.library import Library
from stand.library.model import ConflictError, new_id

PATIENCE = 900.0  # seconds without one page finished; the engine gives up on a single page sooner
GLANCE = 0.2  # seconds between looks at whether the work is still wanted
REST = 2.0  # seconds between looks for books that another process added

log = logging.getLogger(__name__)


class Preparer:
    """Works through the queue on a thread of its own, for as long as its `with` block lasts."""

    def __init__(self, library: Library) -> None:
        self.progress: dict[str, float] = {}  # the share done, for the book in hand
        self._library = library
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="preparer", daemon=True)

    def __enter__(self) -> "Preparer":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._library.work_waiting.set()
        self._thread.join()

    def _run(self) -> None:
        while not self._stopping.is_set():
            self._library.work_waiting.clear()
            try:
                self._library.folders.sweep()
                if any(self._prepare(book) for book in self._library.catalogue.unfinished_books()):
                    continue
            except Exception:
                log.exception("Preparing stopped, and will be tried again.")
            if not self._stopping.is_set():
                self._library.work_waiting.wait(REST)

    def _prepare(self, book: str) -> bool:
        def report(done: int, total: int) -> None:
            self.progress = {book: done / max(total, 1)}

        try:
            prepare_book(self._library, book, report, self._stopping)
        except ConflictError:
            return False  # another process has it
        finally:
            self.progress = {}
        return True


def prepare_again(library: Library, entry_id: str) -> None:
    """Queue a book. What it has now stays readable until the new reading is whole."""
    with library.db.transaction():
        entry = library.entry(entry_id)
        if entry.state != "preparing":
            library.catalogue.set_state(entry.book, "waiting")
    library.work_waiting.set()


def cancel(library: Library, entry_id: str) -> None:
    with library.db.transaction():
        entry = library.entry(entry_id)
        if entry.state in ("waiting", "preparing"):
            library.catalogue.set_state(entry.book, "ready" if entry.prepared else "cancelled")


def prepare_book(
    library: Library, book: str, progress: Callable[[int, int], None], stopping: threading.Event | None = None
) -> None:
    """Prepare a queued book. A failure is recorded as its state; ConflictError means it is in other hands."""

    def wanted() -> bool:
        if stopping and stopping.is_set():
            return False
        return any(e.state == "preparing" and e.binned is None for e in library.catalogue.entries_of(book))

    with library.folders.claim(book) as scratch:
        with library.db.transaction():
            row = library.catalogue.book(book)
            if row is None or row["state"] not in ("waiting", "preparing"):
                return
            library.catalogue.set_state(book, "preparing")
        folder, sources = library.folders.book(book), library.catalogue.sources(book)
        out = scratch / new_id()  # the worker of a killed server may still be writing to the last one
        try:
            if _watch(decoding.paths(folder, sources), out, sources[0].name, progress, wanted):
                finish(library, book, out)
        except (StandError, OSError) as error:
            library.catalogue.set_state(book, "failed", decoding.as_named(str(error), folder, sources))


def finish(library: Library, book: str, made: Path) -> None:
    """Make a newly prepared folder the book's own. The caller holds the claim."""
    layout = read_layout(made)
    name = f"{PREPARED}{new_id()}"
    move_in(made, library.folders.book(book) / name)
    with library.db.transaction():
        entries = library.catalogue.entries_of(book)
        library.catalogue.set_prepared(book, name)
        for entry in entries:
            if entry.prepared is None and entry.excerpt is None:
                library.catalogue.save(guessing.refine(entry, layout))
    shutil.rmtree(library.folders.caches(book), ignore_errors=True)  # the plain pages have done their turn
    for entry in entries:
        library.score(entry.id)  # times it


def _watch(
    files: list[Path], out: Path, name: str, progress: Callable[[int, int], None], wanted: Callable[[], bool]
) -> bool:
    """Run the engine in a process of its own. Return False if the work stopped being wanted."""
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
                case str(message):
                    raise StandError(message)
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
        except StandError as error:
            pipe.send(str(error))
        except OSError as error:
            pipe.send(f"It could not be prepared: {error.strerror or error}.")
        else:
            pipe.send(None)
