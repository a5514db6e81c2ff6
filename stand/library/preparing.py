"""Prepares books in the background. The queue is the database, so work that a kill cut short resumes."""

import logging
import shutil
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from msgspec.structs import replace

from engine.errors import StandError
from engine.four_hands import SIDES, pages_of
from engine.layout import Side
from engine.layout_file import read_layout
from engine.workers import Progress
from stand.corrections.page_turns import wanted_turns
from stand.library import decode_sources, guess_details
from stand.library.carry_records import carry_records
from stand.library.engine_process import EngineJob, SpareProcess, run_engine
from stand.library.folders import PREPARED, is_full_disk, move_in
from stand.library.model import ConflictError, Entry, Excerpt, NotFoundError, StorageError, new_id
from stand.library.open_books import OpenBooks
from stand.library.page_order import PAGE_ORDER
from stand.library.store import CORRECTIONS, LibraryStore

POLL_SECONDS = 2.0  # between checks for books that another process added
FULL_DISK_RETRY_SECONDS = 60.0
NO_ROOM = "The disk is full. Preparing goes on once there is room."

log = logging.getLogger(__name__)


class Preparer:
    """Works through the queue on a thread of its own, for as long as its `with` block lasts."""

    def __init__(self, library: LibraryStore) -> None:
        self.progress: dict[str, float] = {}  # the share done, for the book being prepared
        self.open_books = OpenBooks(library)
        self._library = library
        self._spare = SpareProcess()
        self._elsewhere: set[str] = set()  # the books that another process was found to have
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="preparer", daemon=True)

    def __enter__(self) -> "Preparer":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._library.work_waiting.set()
        self._thread.join()
        self._spare.end()

    def expect_book(self) -> None:
        """Get ready for a book that is being added."""
        if self._thread.is_alive() and not self._stopping.is_set():
            self._spare.start()

    def _run(self) -> None:
        while not self._stopping.is_set():
            self._library.work_waiting.clear()
            pause = POLL_SECONDS
            try:
                self._library.folders.clean_up()
                self._elsewhere.clear()
                queue = self._library.catalogue.unfinished_books()
                if any(self._prepare(book) for book in self.open_books.in_order(queue)):
                    continue
                self._spare.end_if_unused()
                self._summarise()
            except StorageError as error:
                log.warning("%s", error)
                pause = FULL_DISK_RETRY_SECONDS
            except Exception:
                log.exception("Preparing stopped, and will be tried again.")
            if not self._stopping.is_set():
                self._library.work_waiting.wait(pause)

    def _summarise(self) -> None:
        """Catch up on the scores that an earlier release or a restore left without a summary."""
        for entry_id in self._library.summaries.stale():
            if self._library.work_waiting.is_set():
                return
            with suppress(NotFoundError):
                self._library.summarise(entry_id)

    def _prepare(self, book: str) -> bool:
        def report(done: int, total: int) -> None:
            self.progress = {book: done / max(total, 1)}

        def gives_way() -> bool:
            return self.open_books.has_any_before(book, self._elsewhere)

        try:
            prepare_book(self._library, book, report, self._stopping, gives_way, self._spare)
        except ConflictError:
            self._elsewhere.add(book)
            return False
        finally:
            self.progress = {}
        return True


def prepare_again(library: LibraryStore, entry_id: str) -> None:
    """Queue a book. What it has now stays readable until the new reading is whole."""
    with library.db.transaction():
        entry = library.entry(entry_id)
        if entry.state != "preparing":
            library.catalogue.set_state(entry.book, "waiting")
    library.work_waiting.set()


def cancel(library: LibraryStore, entry_id: str) -> None:
    with library.db.transaction():
        entry = library.entry(entry_id)
        if entry.state in ("waiting", "preparing"):
            library.catalogue.set_state(entry.book, "ready" if entry.prepared else "cancelled")
            if entry.prepared and library.page_order(entry_id).wanted:
                library.update(entry_id, PAGE_ORDER, lambda old: replace(old, wanted=None))


def prepare_book(
    library: LibraryStore,
    book: str,
    progress: Progress,
    stopping: threading.Event | None = None,
    gives_way: Callable[[], bool] = lambda: False,
    spare: SpareProcess | None = None,
) -> None:
    """Prepare a queued book. A failure is recorded as its state; ConflictError: another process has it.

    Once it `gives_way` to another, it goes back into the queue with the pages that it has finished.
    """

    def wanted() -> bool:
        if stopping and stopping.is_set():
            return False
        if gives_way():
            library.catalogue.put_back(book)
        return any(e.state == "preparing" and e.binned is None for e in library.catalogue.entries_of(book))

    with library.folders.lock_book(book) as scratch:
        with library.db.transaction():
            row = library.catalogue.book(book)
            if row is None or row["state"] not in ("waiting", "preparing"):
                return
            library.catalogue.set_state(book, "preparing")
        folder, sources = library.folders.book(book), library.catalogue.sources(book)
        out = scratch / new_id()  # the worker of a killed server may still be writing to the last one
        try:
            finished = library.folders.finished_pages(book)
            resume = finished.folder
            if spare and not row["prepared"] and finished.open_page() is None:
                finished.set_open_page(0)  # whoever has just added it is about to open it
            with library.db.transaction(write=False):  # pages may be added at any moment
                sources, pages = library.catalogue.sources(book), _pages(library, book)
                job = EngineJob(
                    decode_sources.paths(folder, sources), out, _turns(library, book), resume, pages
                )
            if run_engine(job, sources[0].name, progress, wanted, spare):
                install_prepared(library, book, out, job.turns, pages)
        except (StandError, OSError) as error:
            if is_full_disk(error):  # no fault of the book's, so it keeps its place in the queue
                library.catalogue.set_state(book, "waiting", NO_ROOM)
                raise StorageError(f"{library.root}: {NO_ROOM}") from error
            library.catalogue.set_state(book, "failed", decode_sources.as_named(str(error), folder, sources))


def install_prepared(
    library: LibraryStore,
    book: str,
    made: Path,
    turns: dict[int, int] | None = None,
    pages: list[int] | None = None,
) -> None:
    """Make a folder that was prepared with these `turns` and `pages` the book's own, under its lock."""
    layout = read_layout(made)
    name = f"{PREPARED}{new_id()}"
    move_in(made, library.folders.book(book) / name)
    with library.db.transaction():
        entries = library.catalogue.entries_of(book)
        shown = pages or list(range(len(layout.pages)))
        carry_records(library, entries[0], layout, shown)
        library.catalogue.set_prepared(book, name, len(layout.pages))
        changed_meanwhile = _turns(library, book) != (turns or {}) or _pages(library, book) not in (
            None,
            shown,
        )
        if changed_meanwhile:
            library.catalogue.set_state(book, "waiting")
        for entry in entries:
            if entry.prepared is None and entry.excerpt is None:
                library.catalogue.save(guess_details.refine(entry, layout))
    sides = {side: pages_of(layout, side) for side in SIDES} if layout.has_both_sides() else {}
    del layout  # the library reads its own, and a long book's is large
    shutil.rmtree(library.folders.caches(book), ignore_errors=True)  # the plain pages are not shown again
    for entry in entries:
        library.score(entry.id)  # works out its duration and summary
    if not any(entry.side for entry in entries):
        _add_sides(library, library.entry(entries[0].id), sides)


def _add_sides(library: LibraryStore, whole: Entry, sides: dict[Side, range]) -> None:
    """Give each player of a duet on facing pages an entry."""
    for side, pages in sides.items():
        excerpt = Excerpt(pages[0], pages[-1], side=side)
        library.add_excerpt(whole.id, f"{whole.title}, {side.capitalize()}", excerpt)


def _turns(library: LibraryStore, book: str) -> dict[int, int]:
    """Return the turns that the player has set, by the positions that their pages are to have."""
    entry = library.catalogue.entries_of(book)[0]
    order, turns = library.page_order(entry.id), wanted_turns(library.read(entry.id, CORRECTIONS))
    now = order.positions()
    return {
        position: turns[now[source]] for position, source in enumerate(order.latest) if now[source] in turns
    }


def _pages(library: LibraryStore, book: str) -> list[int] | None:
    return library.read(library.catalogue.entries_of(book)[0].id, PAGE_ORDER).latest or None
