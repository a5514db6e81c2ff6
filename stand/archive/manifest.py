"""The manifest of a bundle or backup: its books, entries, documents and sets.

Beside the manifest lie `<book>/sources/<file>` and `<book>/thumbnail.jpg`, and in a backup
`<book>/prepared/<path>`.
"""

import zipfile
from collections.abc import Collection
from typing import IO, Annotated, Literal

import msgspec
from msgspec import Meta, Raw, Struct

from engine.load.limits import MAX_PAGES
from stand.library import Entry, Excerpt, Library
from stand.library.format_versions import Upgrades
from stand.library.model import Id, SourceFile
from stand.sets.model import Seconds, ShortText

FORMAT = 1
UPGRADES: Upgrades = {}
MANIFEST = "stand.json"

# No part starts with a dot, so none climbs out of its folder.
RelativePath = Annotated[str, Meta(pattern=r"\A[\w-][\w.-]*(/[\w-][\w.-]*)*\Z", max_length=200)]


class StoredEntry(Struct):
    id: Id
    title: ShortText
    composer: ShortText = ""
    tags: list[ShortText] = []
    seconds: Seconds | None = None
    guessed_seconds: Annotated[float, Meta(ge=0, le=1e9)] | None = None
    excerpt: Excerpt | None = None
    added: float = 0.0
    binned: float | None = None


class StoredDocument(Struct):
    owner: Id
    name: ShortText
    format: Annotated[int, Meta(ge=1, le=10**6)]
    body: Raw


class StoredBook(Struct):
    id: Id
    pages: Annotated[int, Meta(ge=1, le=MAX_PAGES)]
    sources: Annotated[list[SourceFile], Meta(min_length=1, max_length=MAX_PAGES)]
    entries: Annotated[list[StoredEntry], Meta(min_length=1)]
    documents: list[StoredDocument] = []
    prepared: list[RelativePath] = []

    def __post_init__(self) -> None:
        ids = [entry.id for entry in self.entries]
        if len(set(ids)) < len(ids) or len({source.file for source in self.sources}) < len(self.sources):
            raise ValueError("it names something twice")
        if any(document.owner not in (self.id, *ids) for document in self.documents):
            raise ValueError("it has a record that belongs to no score")
        for entry in self.entries:
            part = entry.excerpt
            if (part is None) != (entry.id == self.id) or (
                part and not part.first_page <= part.last_page < self.pages
            ):
                raise ValueError("it has an excerpt that does not fit its book")


class Manifest(Struct):
    format: int
    kind: Literal["bundle", "backup"]
    books: list[StoredBook]
    sets: list[Raw]  # each has its own format number


def is_archive(stream: IO[bytes]) -> bool:
    """Tell ours from a ZIP of pictures. The stream is left at its start."""
    try:
        with zipfile.ZipFile(stream) as archive:
            return MANIFEST in archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        return False
    finally:
        stream.seek(0)


def describe_book(library: Library, book: str, only: Collection[str] | None = None) -> StoredBook:
    """Return a book's records, with all its entries or `only` those named."""
    entries = [entry for entry in library.catalogue.entries_of(book) if only is None or entry.id in only]
    owners = {book, *(entry.id for entry in entries)}
    rows = library.db.rows("SELECT * FROM documents WHERE book = ? ORDER BY owner, name", book)
    return StoredBook(
        book,
        entries[0].pages,
        library.catalogue.sources(book),
        [msgspec.convert(entry, StoredEntry, from_attributes=True) for entry in entries],
        [
            StoredDocument(r["owner"], r["name"], r["format"], Raw(r["body"]))
            for r in rows
            if r["owner"] in owners
        ],
    )


def as_entry(stored: StoredEntry, book: str) -> Entry:
    return Entry(book=book, **msgspec.structs.asdict(stored))
