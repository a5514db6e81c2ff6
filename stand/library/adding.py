"""Adds files to the library as a score. It arrives whole, on disk, or not at all."""

import hashlib
import re
import shutil
import time
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from PIL import Image

from engine.folder import read_page_image
from engine.layout_file import read_layout
from engine.load.limits import check_bytes
from stand.library import decode_sources, guess_details
from stand.library.folders import SOURCES, THUMBNAIL, move_in
from stand.library.model import Entry, SourceFile, new_id
from stand.library.normalise_text import tidy
from stand.library.preparing import install_prepared, prepare_again
from stand.library.store import LibraryStore

CHUNK_BYTES = 1 << 20


class Upload(NamedTuple):
    name: str
    stream: IO[bytes]


class Added(NamedTuple):
    entry: Entry
    new: bool  # False when the library already had these very files


def add(library: LibraryStore, files: Iterable[Upload], title: str = "") -> Added:
    """Add files as one score, to be prepared later. `title` may be a folder's name."""
    book = new_id()
    with library.folders.lock_book(book) as scratch:
        made = scratch / "book"
        sources = copy_sources(files, made)
        if known := _existing_entry(library, sources):
            return Added(known, new=False)
        added = _register(library, book, made, sources, decode_sources.summarise(made, sources), title)
    library.work_waiting.set()  # only now, or the preparer would find it locked and wait
    return added


def add_paths(library: LibraryStore, files: Sequence[Path], title: str = "") -> Added:
    for file in files:
        check_bytes(str(file), file.stat().st_size)
    return add(library, _opened(files), title)


def add_prepared(library: LibraryStore, files: Sequence[Path], prepared: Path) -> Entry:
    layout = read_layout(prepared)
    cover = decode_sources.jpeg(Image.fromarray(read_page_image(prepared, 0)), decode_sources.THUMBNAIL_SIZE)
    book = new_id()
    with library.folders.lock_book(book) as scratch:
        sources = copy_sources(_opened(files), scratch / "book")
        summary = decode_sources.SourceSummary(len(layout.pages), "", "", cover)
        entry, new = _register(library, book, scratch / "book", sources, summary, "")
        if new:
            install_prepared(library, book, shutil.copytree(prepared, scratch / "prepared"))
    library.work_waiting.set()
    return library.entry(entry.id)


def copy_stream(stream: IO[bytes], path: Path, name: str) -> str:
    """Copy up to the size limit, and return the SHA-256."""
    digest = hashlib.sha256()
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        while chunk := stream.read(CHUNK_BYTES):
            check_bytes(name, file.tell() + len(chunk), "is at least")
            digest.update(chunk)
            file.write(chunk)
    return digest.hexdigest()


def _opened(files: Sequence[Path]) -> Iterable[Upload]:
    for file in files:
        with file.open("rb") as stream:
            yield Upload(file.name, stream)


def copy_sources(files: Iterable[Upload], made: Path) -> list[SourceFile]:
    """Copy files into the sources of the folder `made`."""
    sources = []
    for number, (given, stream) in enumerate(files, 1):
        name = PurePosixPath(given.replace("\\", "/")).name
        suffix = re.search(r"\.[a-z0-9]{1,5}\Z", name.lower())
        file = f"{number:04}{suffix[0] if suffix else ''}"
        name = tidy(name) or "Untitled"
        sources.append(SourceFile(name, file, copy_stream(stream, made / SOURCES / file, name)))
    return sources


def _register(
    library: LibraryStore,
    book: str,
    made: Path,
    sources: list[SourceFile],
    summary: decode_sources.SourceSummary,
    title: str,
) -> Added:
    (made / THUMBNAIL).write_bytes(summary.thumbnail)
    move_in(made, library.folders.book(book))
    title, composer, tags = guess_details.guess(title or sources[0].name, summary.title, summary.author)
    with library.db.transaction():
        if known := _existing_entry(library, sources):  # another device was quicker
            return Added(known, new=False)
        library.catalogue.add_book(book, sources, summary.pages)
        library.catalogue.save(Entry(book, book, title, composer, tags, added=time.time()))
    return Added(library.entry(book), new=True)


def _existing_entry(library: LibraryStore, sources: list[SourceFile]) -> Entry | None:
    """Return the entry that these files already have, bringing it back if it was deleted or given up."""
    with library.db.transaction():
        for book in library.catalogue.books_made_of(sources):
            if all(entry.id != book for entry in library.catalogue.entries_of(book)):
                library.catalogue.save(
                    Entry(book, book, *guess_details.guess(sources[0].name), added=time.time())
                )
            if library.entry(book).state in ("failed", "cancelled"):
                prepare_again(library, book)
            return library.take_from_bin(book)
    return None
