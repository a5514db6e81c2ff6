"""A set with all that another Stand needs to play it.

Prepared folders stay behind: the receiver makes its own, so it decodes a stranger's pictures only in workers.
"""

import time
from contextlib import ExitStack
from typing import IO

import msgspec
from msgspec.structs import replace

from engine.errors import BadFileError, TooLargeError
from stand.archive.manifest import FORMAT, Manifest, StoredBook, StoredEntry, as_entry, describe_book
from stand.archive.packing import MAX_BUNDLE_BOOKS, Archive, pack
from stand.archive.records import check_records
from stand.library import Library, documents
from stand.library.catalogue import tidy
from stand.library.folders import move_in
from stand.library.model import new_id
from stand.sets.model import ConcertSet
from stand.sets.store import all_sets, get_set, put_set


def write_bundle(library: Library, set_id: str, out: IO[bytes]) -> None:
    with library.folders.keeping_everything():
        with library.db.transaction(write=False):
            concert = get_set(library, set_id)
            entries = {
                item.entry: library.entry(item.entry)
                for item in concert.items
                if item.entry and item.kind == "piece"
            }
            books = [describe_book(library, book, entries) for book in {e.book: 0 for e in entries.values()}]
        pack(library, Manifest(FORMAT, "bundle", books, [msgspec.Raw(msgspec.json.encode(concert))]), out)


def import_bundle(library: Library, stream: IO[bytes], name: str) -> list[ConcertSet]:
    """Add a bundle whole, or not at all. Nothing that the library has is changed.

    A score that is here already is used if it has the same corrections and markings; if they differ,
    the bundle's arrives as a second copy.
    """
    archive = Archive(stream, name)
    if archive.manifest.kind != "bundle":
        raise BadFileError(f"{name}: this is a backup of a whole library. Use `stand restore`.")
    if len(archive.manifest.books) > MAX_BUNDLE_BOOKS:
        raise TooLargeError(f"{name}: a bundle may hold {MAX_BUNDLE_BOOKS} scores at most.")
    for book in archive.manifest.books:
        check_records(book, name)
    with ExitStack() as claims:
        homes = []
        for book in archive.manifest.books:
            home = _same_book(library, book)
            if home is None:
                home = new_id()
                made = claims.enter_context(library.folders.claim(home)) / "book"
                archive.unpack(book, made)
                move_in(made, library.folders.book(home))
            homes.append(home)
        with library.db.transaction():
            renamed: dict[str, str] = {}
            for book, home in zip(archive.manifest.books, homes, strict=True):
                renamed |= _enter(library, book, home)
            sets = [_enter_set(library, concert, renamed) for concert in archive.sets]
    library.work_waiting.set()
    return sets


def _same_book(library: Library, book: StoredBook) -> str | None:
    for candidate in library.catalogue.books_made_of(book.sources):
        ours = describe_book(library, candidate)
        if _records(book, book.id) == _records(ours, candidate):
            return candidate
    return None


def _enter(library: Library, book: StoredBook, home: str) -> dict[str, str]:
    """Record a book under its id here, and return its entries' ids here."""
    if library.catalogue.book(home) is None:
        if not library.folders.book(home).exists():
            raise BadFileError("A score of this bundle was deleted during the import. Import it again.")
        library.catalogue.add_book(home, [replace(s, name=tidy(s.name)) for s in book.sources], book.pages)
        _copy_records(library, book, book.id, home, home)
    renamed = {}
    for stored in book.entries:
        twin = _same_entry(library, book, stored, home)
        renamed[stored.id] = own = twin or (new_id() if stored.excerpt else home)
        if twin:
            library.take_from_bin(twin)
            continue
        entry = replace(as_entry(stored, home), id=own, title=tidy(stored.title) or "Untitled")
        library.catalogue.save(replace(entry, added=time.time(), binned=None))
        if stored.excerpt:
            _copy_records(library, book, stored.id, home, own)
    return renamed


def _same_entry(library: Library, book: StoredBook, stored: StoredEntry, home: str) -> str | None:
    entries = [entry for entry in library.catalogue.entries_of(home) if entry.excerpt == stored.excerpt]
    ours = describe_book(library, home) if entries else book
    return next((e.id for e in entries if _records(book, stored.id) == _records(ours, e.id)), None)


def _enter_set(library: Library, concert: ConcertSet, renamed: dict[str, str]) -> ConcertSet:
    items = [replace(item, entry=renamed.get(item.entry or "")) for item in concert.items]
    arriving = replace(concert, id=new_id(), items=items, revision=0, binned=None)
    for ours in all_sets(library):
        if replace(ours, id=arriving.id, revision=0) == arriving:
            return ours
    return put_set(library, arriving)


def _records(book: StoredBook, owner: str) -> set[tuple[str, int, bytes]]:
    return {(d.name, d.format, bytes(d.body)) for d in book.documents if d.owner == owner}


def _copy_records(library: Library, book: StoredBook, owner: str, home: str, own: str) -> None:
    for name, format, body in _records(book, owner):
        documents.write(library.db, home, own, name, format, body)
