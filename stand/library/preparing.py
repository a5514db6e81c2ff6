"""Prepares books in the background. The queue is the database, so work that a kill cut short resumes."""

import logging
import shutil
import threading
from collections.abc import Callable
from pathlib import Path

from engine.errors import StandError
from engine.layout_file import read_layout
from stand.library import decoding, guessing
from stand.library.folders import PREPARED, is_full_disk, move_in
from stand.library.library import Library
from stand.library.model import ConflictError, StorageError, new_id
from stand.library.watching import run_engine

REST = 2.0  # seconds between looks for books that another process added
FULL_DISK_REST = 60.0
NO_ROOM = "The disk is full. Preparing goes on once there is room."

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
            rest = REST
            try:
                self._library.folders.sweep()
                if any(self._prepare(book) for book in self._library.catalogue.unfinished_books()):
                    continue
            except StorageError as error:
                log.warning("%s", error)
                rest = FULL_DISK_REST
            except Exception:
                log.exception("Preparing stopped, and will be tried again.")
            if not self._stopping.is_set():
                self._library.work_waiting.wait(rest)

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
            if run_engine(decoding.paths(folder, sources), out, sources[0].name, progress, wanted):
                finish(library, book, out)
        except (StandError, OSError) as error:
            if is_full_disk(error):  # no fault of the book's, so it keeps its place in the queue
                library.catalogue.set_state(book, "waiting", NO_ROOM)
                raise StorageError(f"{library.root}: {NO_ROOM}") from error
            library.catalogue.set_state(book, "failed", decoding.as_named(str(error), folder, sources))


def finish(library: Library, book: str, made: Path) -> None:
    """Make a newly prepared folder the book's own. The caller holds the claim."""
    layout = read_layout(made)
    name = f"{PREPARED}{new_id()}"
    move_in(made, library.folders.book(book) / name)
    with library.db.transaction():
        entries = library.catalogue.entries_of(book)
        library.catalogue.set_prepared(book, name, len(layout.pages))
        for entry in entries:
            if entry.prepared is None and entry.excerpt is None:
                library.catalogue.save(guessing.refine(entry, layout))
    shutil.rmtree(library.folders.caches(book), ignore_errors=True)  # the plain pages have done their turn
    for entry in entries:
        library.score(entry.id)  # times it
