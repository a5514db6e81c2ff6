"""`Library`, the class that programs open: the store, together with the operations built on it."""

from collections.abc import Sequence
from pathlib import Path

from stand.library.adding import add_prepared
from stand.library.model import Entry
from stand.library.store import LibraryStore


class Library(LibraryStore):
    """Safe to share between threads. Several processes may open the same folder at once."""

    def adopt(self, files: Sequence[Path], prepared: Path) -> Entry:
        """Add a score together with the folder that `stand prepare` made of it."""
        return add_prepared(self, files, prepared)
