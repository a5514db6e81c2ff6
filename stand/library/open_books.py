"""Knows which unprepared books are open on a stand, and at which page, so that those are read first."""

import time
from collections.abc import Collection, Sequence
from enum import IntEnum
from typing import NamedTuple

from stand.library.model import Entry
from stand.library.store import LibraryStore

OPEN_SECONDS = 10.0  # after a tablet last said so; it does every second
NEEDED_PAGES = 3  # the open one, and those after it


class Rank(IntEnum):
    AWAITED = 0  # a player lacks the open page, or one that comes soon
    OPEN = 1
    CLOSED = 2


class _Opening(NamedTuple):
    at: float
    needed: range


class OpenBooks:
    """Requests write to it, and the preparer reads it."""

    def __init__(self, library: LibraryStore) -> None:
        self._library = library
        self._openings: dict[str, _Opening] = {}

    def note(self, entry: Entry, page: int) -> None:
        """A player has this page open. A book that has a reading already can wait for its next."""
        if entry.prepared:
            return
        needed = range(page, min(page + NEEDED_PAGES, entry.page_range.stop))
        self._openings[entry.book] = _Opening(time.monotonic(), needed)
        if self._rank(entry.book) == Rank.AWAITED:  # else another tablet may have more need
            self._library.folders.finished_pages(entry.book).set_open_page(page)

    def in_order(self, queue: Sequence[str]) -> list[str]:
        return sorted(queue, key=self._rank)

    def has_any_before(self, book: str, but_for: Collection[str]) -> bool:
        """Tell whether a book should give way. Among equals it does not, or two would take turns for ever."""
        others = [other for other in list(self._openings) if other != book and other not in but_for]
        before = {other for other in others if self._rank(other) < self._rank(book)}
        return bool(before and before.intersection(self._library.catalogue.unfinished_books()))

    def _rank(self, book: str) -> Rank:
        opening = self._openings.get(book)
        if opening is None or time.monotonic() - opening.at > OPEN_SECONDS:
            return Rank.CLOSED
        read = self._library.folders.finished_pages(book).indices()
        return Rank.OPEN if set(opening.needed) <= set(read) else Rank.AWAITED
