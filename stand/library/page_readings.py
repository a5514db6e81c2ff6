"""Provisional readings of single pages, to play from while their book is prepared.

They are caches, outside the book's folder and the database, so nothing can take them for the score.
"""

import hashlib
from contextlib import suppress
from copy import deepcopy
from pathlib import Path

import msgspec

from engine.atomic_file import write_atomically
from engine.layout import Layout, Page
from stand.library.folders import as_storage_error
from stand.library.model import Entry
from stand.library.store import LibraryStore

NAME_DIGITS = 24  # hexadecimal


class PageReading(msgspec.Struct):
    name: str  # equal names are equal readings
    index: int  # the page's position
    page: Page
    prepared: str | None = None  # the book's folder that has its strips, if it is whole by now


def read_positions(library: LibraryStore, entry: Entry) -> list[int]:
    """Return which pages of an entry have been read."""
    if entry.prepared:
        return list(entry.page_range)
    order = library.page_order(entry.id)
    if order.latest != order.shown:  # they are being read for other positions
        return []
    return [at for at in library.folders.finished_pages(entry.book).indices() if at in entry.page_range]


def read_page(library: LibraryStore, entry: Entry, index: int, after: str = "") -> PageReading | None:
    """Return a page's reading, or None until it has one. It carries on from the one named `after`."""
    folder = library.folders.provisional(entry.book)
    with as_storage_error(folder):
        page = (
            _of_whole(library, entry, index) if entry.prepared else _of_finished(library, entry, index, after)
        )
        if page is None:
            return None
        digest = hashlib.sha256(msgspec.msgpack.encode((entry.book, entry.prepared, index, page)))
        reading = PageReading(digest.hexdigest()[:NAME_DIGITS], index, page, entry.prepared)
        write_atomically(folder / f"{reading.name}.msgpack", msgspec.msgpack.encode(reading), sync=False)
    return reading


def find_reading(library: LibraryStore, entry: Entry, name: str) -> PageReading | None:
    if name.isascii() and name.isalnum():
        with suppress(OSError, msgspec.DecodeError):
            stored = (library.folders.provisional(entry.book) / f"{name}.msgpack").read_bytes()
            return msgspec.msgpack.decode(stored, type=PageReading)
    return None


def folder_of(library: LibraryStore, entry: Entry, reading: PageReading) -> Path:
    if reading.prepared:
        return library.folders.book(entry.book) / reading.prepared
    return library.folders.provisional(entry.book)


def _of_finished(library: LibraryStore, entry: Entry, index: int, after: str) -> Page | None:
    from engine.provisional import read_provisionally  # here, so that commands start without it

    folder = library.folders.provisional(entry.book)
    page = library.folders.finished_pages(entry.book).unpack(index, folder)
    if page is None or page.number != library.page_order(entry.id).shown[index] + 1:
        return None
    before = find_reading(library, entry, after)
    read_provisionally(page, index, folder, before.page if before else None)
    return page


def _of_whole(library: LibraryStore, entry: Entry, index: int) -> Page:
    """A tablet goes on page by page until it can change to the whole score without moving its lines."""
    from engine.provisional import tempo_after

    pages = library.score(entry.id).layout.pages
    page = deepcopy(pages[index])
    if first := next(Layout(pages=[page]).measures(), None):
        first.tempo = tempo_after([*Layout(pages=pages[:index]).measures(), first])
    return page
