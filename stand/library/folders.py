"""Where a library keeps its files, and how it changes them so that a kill at any moment is harmless.

Files are written under work/, flushed, and moved into scores/ before the database names them. They are
removed only after it stops naming them. Whoever does either holds the book's lock, and has a folder
under work/ that outlives a kill. So that folder says where to clean up, and no other book is ever touched.
"""

import errno
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout

from engine.atomic_file import atomic_file
from engine.finished_pages import FinishedPages
from stand.library.catalogue import Catalogue
from stand.library.model import ConflictError, StorageError

SOURCES, THUMBNAIL, PREPARED = "sources", "thumbnail.jpg", "prepared-"
REMOVAL_WAIT_SECONDS = 0.2  # for another removal; a backup holds the lock for much longer
PROVISIONAL_SECONDS = 24 * 3600  # a tablet may show such pages long after the book is whole


class Folders:
    def __init__(self, root: Path, catalogue: Catalogue) -> None:
        self._root = root
        self._catalogue = catalogue
        self._scores, self._work, self._locks = root / "scores", root / "work", root / "locks"
        self._provisional = root / "cache" / "provisional"
        for folder in (self._scores, self._work, self._locks):
            folder.mkdir(exist_ok=True)

    def book(self, book: str) -> Path:
        return self._scores / book

    def caches(self, book: str) -> Path:
        return self._root / "cache" / "pages" / book

    def finished_pages(self, book: str) -> FinishedPages:
        return FinishedPages(self.caches(book) / "finished")

    def provisional(self, book: str) -> Path:
        """Return where the pages that were shown during a preparation are. They outlast it for a while."""
        return self._provisional / book

    @contextmanager
    def lock_book(self, book: str, wait: float = 0) -> Iterator[Path]:
        """Take sole charge of a book's files, and yield a scratch folder on the same disk."""
        lock = FileLock(self._locks / book)
        with as_storage_error(self._root):
            try:
                lock.acquire(timeout=wait)
            except Timeout:
                raise ConflictError("That score is being worked on. Try again in a moment.") from None
            try:
                scratch = self._work / book
                scratch.mkdir(exist_ok=True)
                yield scratch
            finally:
                try:
                    self._remove_unused(book)
                finally:
                    lock.release()
                    if self._catalogue.book(book) is None:
                        with suppress(OSError):
                            (self._locks / book).unlink()

    @contextmanager
    def postponing_removals(self) -> Iterator[None]:
        """Put off all removals, so that a backup can copy what the database named a moment ago."""
        with FileLock(self._locks / "removals"):
            yield
        self.clean_up()

    def clean_up(self) -> None:
        """Remove the files left by a process that was killed while it held a book's lock, and old caches."""
        for scratch in list(self._work.iterdir()):
            with suppress(ConflictError, StorageError), self.lock_book(scratch.name):
                pass
        with suppress(OSError):
            for folder in list(self._provisional.iterdir()):
                if time.time() - folder.stat().st_mtime > PROVISIONAL_SECONDS:
                    shutil.rmtree(folder)

    def _remove_unused(self, book: str) -> None:
        row = self._catalogue.book(book)
        if row is None:
            unused = [self.book(book), self.caches(book), self.provisional(book)]
        else:
            unused = [path for path in self.book(book).glob(f"{PREPARED}*") if path.name != row["prepared"]]
        if any(path.exists() for path in unused):
            try:
                with FileLock(self._locks / "removals", timeout=REMOVAL_WAIT_SECONDS):
                    for path in unused:
                        shutil.rmtree(path, ignore_errors=True)
            except Timeout:
                return  # the scratch folder stays, for the next clean-up
        shutil.rmtree(self._work / book, ignore_errors=True)


def move_in(made: Path, place: Path) -> None:
    """Move a finished folder to its place, and see that all of it is on the disk."""
    for folder, _, files in os.walk(made):
        for name in files:
            flush(Path(folder, name))
        flush(Path(folder))
    made.rename(place)
    flush(place.parent)


@contextmanager
def durable_file(path: Path) -> Iterator[BinaryIO]:
    """Write a file atomically, and see that its new name is on the disk too."""
    with as_storage_error(path):
        with atomic_file(path) as file:
            yield file
        flush(path.parent)


def flush(path: Path) -> None:
    if os.name == "nt" and path.is_dir():
        return
    handle = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


def is_full_disk(error: BaseException | None) -> bool:
    """Tell whether an error, or what caused it, is a lack of room."""
    while error and not isinstance(error, OSError):
        error = error.__cause__
    return isinstance(error, OSError) and (
        error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        or "No usable temporary directory" in str(error)  # how tempfile tells that its trial writes failed
    )


@contextmanager
def as_storage_error(place: Path) -> Iterator[None]:
    """Turn the disk's refusal into a message."""
    try:
        yield
    except OSError as error:
        raise StorageError(
            f"{place}: {error.strerror or error}. Nothing that was saved before is lost."
        ) from error
