"""Writes the whole library to one file. It works while a server is running."""

import hashlib
from pathlib import Path
from typing import NamedTuple

import msgspec

from stand.archive.manifest import FORMAT, Manifest, StoredBook, describe_book
from stand.archive.zip_file import pack
from stand.library import Library, StorageError
from stand.library.folders import SOURCES, durable_file
from stand.library.model import SourceFile
from stand.sets.model import ConcertSet
from stand.sets.store import all_sets


class BackedUp(NamedTuple):
    books: int
    sets: int
    faults: list[str]


def back_up(library: Library, path: Path) -> BackedUp:
    """Write the library as it stands at this moment. The pairing key and the cache are left out."""
    with library.folders.postponing_removals(), durable_file(path) as out:
        with library.db.transaction(write=False):
            manifest = manifest_of(library, library.catalogue.books(), all_sets(library))
            names = {book.id: library.catalogue.book(book.id)["prepared"] for book in manifest.books}
        faults = [
            f"{book.entries[0].title}: the library's copy of {source.name} is missing or damaged."
            for book in manifest.books
            for source in bad_sources(library, book)
        ]
        if faults and path.exists():
            raise StorageError(f"{faults[0]} {path} may hold a good one, so it is kept. Choose another name.")
        pack(library, manifest, out, {b: library.folders.book(b) / name for b, name in names.items() if name})
    return BackedUp(len(manifest.books), len(manifest.sets), faults)


def manifest_of(library: Library, books: list[str], sets: list[ConcertSet]) -> Manifest:
    described = [describe_book(library, book) for book in books]
    return Manifest(FORMAT, "backup", described, [msgspec.Raw(msgspec.json.encode(each)) for each in sets])


def bad_sources(library: Library, book: StoredBook) -> list[SourceFile]:
    folder = library.folders.book(book.id) / SOURCES
    return [source for source in book.sources if _sha256(folder / source.file) != source.sha256]


def _sha256(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
